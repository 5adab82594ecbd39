# Constructors of recursive and opaque types, passed as functions.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Tree : [Leaf I64, Wrap Tree, Fork Tree Tree]
Forest := List Tree implements [Inspect]

apply_times = |value, f, n| if n == 0 then value else apply_times(f(value), f, n - 1)

main! = |_args|
    leaves : List Tree
    leaves = List.map([1, 2], Leaf)
    joined = List.walk(leaves, apply_times(Leaf(0), Wrap, 2), Fork)
    pairs = List.map2(leaves, List.map(leaves, Wrap), Fork)
    Stdout.line!(Inspect.to_str(joined))?
    Stdout.line!(Inspect.to_str(List.map([pairs], @Forest)))
