# One recursive type, written twice with the knot tied in different places.
# coil gives both the same layout, so a value of one is a value of the other.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Chain : [Link I64 Chain, End]
Pairs : [Link I64 [Link I64 Pairs, End], End]

countdown : I64 -> Chain
countdown = |n| if n == 0 then End else Link(n, countdown(n - 1))

total : Pairs -> I64
total = |pairs|
    when pairs is
        Link(a, Link(b, rest)) -> a + b + total(rest)
        Link(a, End) -> a
        End -> 0

main! : _ => Result {} _
main! = |_args|
    chain = countdown(3)
    Stdout.line!("${Inspect.to_str(chain)} adds up to ${Num.to_str(total(chain))}")
