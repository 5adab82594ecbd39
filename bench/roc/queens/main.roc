# All placements of 13 queens, on linked lists.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Seq a : [Cons a (Seq a), Nil]

is_safe : I64, I64, Seq I64 -> Bool
is_safe = |queen, distance, placed|
    when placed is
        Nil -> Bool.true
        Cons(other, rest) -> queen != other and queen != other + distance and queen != other - distance and is_safe(queen, distance + 1, rest)

add_safe : I64, Seq I64, Seq (Seq I64) -> Seq (Seq I64)
add_safe = |queen, placed, found|
    if queen == 0 then
        found
    else if is_safe(queen, 1, placed) then
        add_safe(queen - 1, placed, Cons(Cons(queen, placed), found))
    else
        add_safe(queen - 1, placed, found)

extend : I64, Seq (Seq I64), Seq (Seq I64) -> Seq (Seq I64)
extend = |size, partial, found|
    when partial is
        Nil -> found
        Cons(placed, rest) -> extend(size, rest, add_safe(size, placed, found))

solve : I64, I64 -> Seq (Seq I64)
solve = |size, rows| if rows == 0 then Cons(Nil, Nil) else extend(size, solve(size, rows - 1), Nil)

length : Seq a, I64 -> I64
length = |seq, total|
    when seq is
        Nil -> total
        Cons(_, rest) -> length(rest, total + 1)

main! : List _ => Result {} _
main! = |_args| Stdout.line!(Num.to_str(length(solve(13, 13), 0)))
