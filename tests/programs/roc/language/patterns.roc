app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Id := U8

of_list = |list|
    when list is
        [] -> "empty"
        [0, ..] | [.., 0] -> "edge"
        [x] if x > 5 -> "big ${Num.to_str(x)}"
        [x, y] | [_, x, y, _] -> "pair ${Num.to_str(x * 10 + y)}"
        [first, .. as middle, last] as all -> Inspect.to_str((first, middle, last, List.len(all)))
        [_] -> "small"

of_pair = |pair|
    when pair is
        (A, X) -> 1
        (_, Y(n)) if n == 0 -> 2
        (B(n), Y(7)) | (B(7), Y(n)) -> n
        (B(_), X) -> 4
        (_, Y(n)) -> -n

of_scalars : Str, I128, Dec, F32, Id -> U8
of_scalars = |text, wide, dec, float, id|
    when (text, wide, dec, float, id) is
        ("a", -170141183460469231731687303715884105728, _, _, _) -> 1
        (_, _, 0.1, _, _) -> 2
        ("b", _, _, 2.5, _) -> 3
        (_, _, _, _, @Id('x')) -> 4
        _ -> 5

area = |{ width, height ?? width }| width * height

unwrap : Result Str [] -> Str
unwrap = |result|
    when result is
        Ok(text) -> text

first_even = |numbers|
    found =
        when numbers is
            [] -> return Err(NoEven)
            [n, ..] if n % 2 == 0 -> n
            [_, .. as rest] -> first_even(rest)? + 100
    Ok(found)

# Local functions: generic, mutually recursive, and captured by one another.
local_functions = |base, label|
    pair = |x| (label, x)
    is_even = |n| if n == base then Bool.true else is_odd(n - 1)
    is_odd = |n| if n == base then Bool.false else is_even(n - 1)
    nested = |x|
        again = |y| pair((x, y))
        (again(is_odd(base + 3)), List.map(["s"], again))
    (pair(is_even(base + 100_001)), nested(1u8), nested({}))

# A top-level value is computed once, and shared.
squares = List.range({ start: At(1), end: At(4) }) |> List.map(|n| n * n)
table = [{ name: "day", seconds: 24 * 60 * 60, unit: Some(@Id(1)) }]

show! = |value| Stdout.line!(Inspect.to_str(value))

main! = |_args|
    show!(List.map([[], [0], [1, 2, 0], [9], [1], [1, 2], [1, 2, 3, 4], [1, 2, 3], [5, 4, 3, 2, 1]], of_list))?
    show!(List.map([(A, X), (A, Y(0)), (B(30), Y(7)), (B(7), Y(31)), (B(1), X), (A, Y(7))], of_pair))?
    show!([of_scalars("a", Num.min_i128, 0.1, 0, @Id(0)), of_scalars("a", 0, 0.1, 0, @Id(0)), of_scalars("b", 0, 1, 2.5, @Id(0))])?
    show!([of_scalars("b", 0, 1, 2, @Id(120)), of_scalars("", 0, 1, 2.5, @Id(0))])?
    show!((area({ width: 3 }), area({ width: 3, height: 4 }), unwrap(Ok("only"))))?
    show!((first_even([1, 3, 4]), first_even([1])))?
    show!(local_functions(5, "l"))?
    show!((List.set(squares, 0, 0u8), List.append(squares, 25u8), table))
