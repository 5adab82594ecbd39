app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Program : [Say Str ({} -> Program), Done {}]
Parser a := List U8 -> Result (a, List U8) [NoMatch]

# A literal is generic. Any other value takes the type that its uses give it.
ten = 10
sum = 1 + 2
(low, high) = (1u8, "high")

empty : List a
empty = []

# Bare tags become functions, also by way of a generic definition.
say = |text| Say(text, Done)
pick = |flag| if flag then Left else Right

run : Program -> Str
run = |program|
    when program is
        Say(text, next) -> Str.concat(text, run(next({})))
        Done({}) -> "."

lazy = |make| @Parser(|input| parse(make({}), input))
parse = |@Parser(step), input| step(input)
count_with = |inner|
    @Parser(
        |input|
            when input is
                ['(', .. as rest] -> parse(inner, rest) |> Result.map_ok(|(n, left)| (n + 1, left))
                _ -> Ok((0u8, input)),
    )

depth = count_with(lazy(|{}| depth))

pair = |a, b, combine| combine(a, b)
self_apply = |f, n| if n == 0 then "end" else f(f, n - 1)

show! = |value| Stdout.line!(Inspect.to_str(value))

main! = |_args|
    show!((ten + 0.5, ten + 1u8, sum, sum + 0.5, low, high))?
    show!((List.append(empty, 1), List.append(empty, "a")))?
    show!((run(say("hi")), List.map([1], pick(Bool.true)), pick(Bool.false)))?

    # Blocks are sorted, their functions are generic, and a value may mention itself in a lambda.
    later = twice(early)
    twice = |x| (x, x)
    early = "e"
    is_even = |n| if n == 0 then Bool.true else is_odd(n - 1)
    is_odd = |n| if n == 0 then Bool.false else is_even(n - 1)
    inner : Parser U8
    inner = count_with(lazy(|{}| inner))
    show!((later, twice(1), is_even(4u8), is_odd(4i64)))?
    show!((parse(depth, ['(', '(']), parse(inner, ['(', 'x'])))?

    Local : [Wrap Local, Stop]
    nested : Local
    nested = Wrap(Stop)
    show!(nested)?
    show!({ pair <- a: 1, _: "skipped", b: "two", c: 3.0 })?
    show!((self_apply(self_apply, 3), Num.toStr(18446744073709551615), List.map([{ x: 1 }], .x)))
