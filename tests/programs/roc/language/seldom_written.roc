app [main!] { pf: platform "basic-cli" }

import Bool exposing [true, false]
import pf.Stdout

# The unions that a callback gives are open, so it may fail in more ways, and so may the result.
or_zero : (Str -> Result U8 [Empty]), Str -> U8
or_zero = |read, text| read(text) ?? 0

through : (Str -> Result U8 [Empty]), Str -> Result U8 [Empty]
through = |read, text| read(text)

sum = |text|
    a = try(Str.to_u8, text)
    b = [a] |> try(List.get, 0)
    Ok(a + b + through(Str.to_u8, text)?)

# The last functions inherit so many captures that they share a cell.
chain = |n|
    (a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15, a16, a17, a18, a19, a20, a21, a22, a23, a24, a25, a26, a27, a28, a29, a30, a31, a32, a33, a34, a35) =
        (n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, Num.to_str(n))
    low = |{}| a0 + a1 + a2 + a3 + a4 + a5 + a6 + a7 + a8 + a9 + a10 + a11 + a12 + a13 + a14 + a15 + a16 + a17
    high = |{}| a18 + a19 + a20 + a21 + a22 + a23 + a24 + a25 + a26 + a27 + a28 + a29 + a30 + a31 + a32 + a33 + a34
    even = |x, k| if k == 0 then (x, low({})) else odd(x, k - 1)
    odd = |x, k| if k == 0 then (x, high({})) else even(x, k - 1)
    both = |x| List.map([2, 3], |k| even((x, a35), k))
    (both("a"), both(A))

main! = |args|
    text =
    """
    7
    """
    Stdout.line!(Inspect.to_str((true, false, or_zero(Str.to_u8, text), sum(text), sum("x"))))?
    Stdout.line!(Inspect.to_str(chain(List.len(List.take_first(args, 0)) + 1)))
