app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Colour : [Red, Green]
Small : [Lit I64, Neg Small]
Options : { width ? U8, label ? Str }

# Open to callers, also through an alias and through recursion.
red : {} -> Colour
red = |{}| Red

small : I64 -> Small
small = |n| Neg(Lit(n))

big : [Lit I64, Neg self, Twice self] as self
big = Twice(small(2))

# The body closes its result, and the recursive use must follow.
pass : Colour, U8 -> Colour
pass = |colour, n| if n == 0 then colour else pass(colour, n - 1)

# Annotated functions that call each other, each with errors of its own.
even : U8 -> Result Str [TooBig]
even = |n|
    if n > 9 then
        Err(TooBig)
    else if n == 0 then
        Ok("even")
    else
        odd(n - 1) |> Result.map_err(|_| TooBig)

odd : U8 -> Result Str [TooBig, Unlucky]
odd = |n| if n == 7 then Err(Unlucky) else if n == 0 then Ok("odd") else Ok(even(n - 1)?)

# Two rows with one rest, which holds a tag that one of them lists.
either : [A]rest, [B]rest -> Str
either = |a, b| "${Inspect.to_str(a)}${Inspect.to_str(b)}"

describe : Options -> Str
describe = |{ width ?? 80, label ?? "none" }| "${Num.to_str(width)} ${label}"

forward : Options -> Str
forward = |options| describe(options)

scale = |{ by ?? 2, value }| value * by
widen = |record| { record & x: record.x + 1 }
second = |tuple| tuple.1

infallible : U8 -> Result U8 []
infallible = |n| Ok(n)

show! = |value| Stdout.line!(Inspect.to_str(value))

main! = |_args|
    show!([red({}), Blue])?
    show!((big, pass(Green, 3)))?
    show!([odd(7), odd(3), even(2), even(10), Err(Other)])?
    show!(either(B, B))?
    none = {}
    show!([describe(none), forward({ width: 1 }), forward({ label: "x", width: 2 })])?
    show!((scale({ value: 1.5 }), scale({ value: 3u8, by: 3, other: "" })))?
    show!((widen({ x: 1, y: "y" }), widen({ a: 0.5, x: 2u8 })))?
    show!((second((1, "a")), second(("b", 2, 3))))?
    Ok(three) = infallible(3)
    show!(three)
