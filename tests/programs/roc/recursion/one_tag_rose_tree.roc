# A union of one tag that recurs through a record and a List.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Rose a : [Rose { label : a, children : List (Rose a) }]

build : U64 -> Rose U64
build = |n| Rose({ label: n, children: List.map(List.range({ start: At(0), end: Before(n) }), build) })

map : Rose a, (a -> b) -> Rose b
map = |Rose({ label, children }), f| Rose({ label: f(label), children: List.map(children, |child| map(child, f)) })

labels = |Rose(node)| List.prepend(List.join_map(node.children, labels), node.label)

main! = |_args|
    Stdout.line!(Str.join_with(labels(map(build(3), Num.to_str)), ""))?
    Stdout.line!(Inspect.to_str((build(1), build(4) == map(build(4), |n| n), build(4) == build(3))))
