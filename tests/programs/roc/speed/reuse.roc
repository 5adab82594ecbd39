# native-only:
# allocs: <= 1000100
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

# A list with one owner is updated in place, in constant stack.
Longs : [Cons I64 Longs, Nil]

range : I64, I64 -> Longs
range = |from, to| if from > to then Nil else Cons(from, range(from + 1, to))

map : Longs, (I64 -> I64) -> Longs
map = |list, f|
    when list is
        Nil -> Nil
        Cons(x, rest) -> Cons(f(x), map(rest, f))

sum : Longs, I64 -> I64
sum = |list, total|
    when list is
        Nil -> total
        Cons(x, rest) -> sum(rest, total + x)

rounds : Longs, I64 -> Longs
rounds = |list, n| if n == 0 then list else rounds(map(list, |x| x + n), n - 1)

main! = |_args| Stdout.line!(Num.to_str(sum(rounds(range(1, 1_000_000), 20), 0)))
