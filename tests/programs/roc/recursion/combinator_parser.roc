# Parsers that are values, and refer to each other through closures.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Parser a := List U8 -> Result (a, List U8) [NoMatch]
Sum : [Digit U8, Group (List Sum)]

run = |@Parser(parse), input| parse(input)
lazy = |make| @Parser(|input| run(make({}), input))
map = |parser, f| @Parser(|input| run(parser, input) |> Result.map_ok(|(value, rest)| (f(value), rest)))
either = |a, b| @Parser(|input| run(a, input) |> Result.on_err(|_| run(b, input)))
succeed = |value| @Parser(|input| Ok((value, input)))
many = |item| either(map2(item, lazy(|{}| many(item)), |head, tail| List.prepend(tail, head)), succeed([]))

map2 = |a, b, f|
    @Parser(
        |input|
            (x, middle) = run(a, input)?
            (y, rest) = run(b, middle)?
            Ok((f(x, y), rest)),
    )

byte = |test|
    @Parser(
        |input|
            when input is
                [first, .. as rest] if test(first) -> Ok((first, rest))
                _ -> Err(NoMatch),
    )

sum : Parser Sum
sum = either(map(byte(|c| c >= '0' and c <= '9'), |c| Digit(c - '0')), lazy(|{}| group))

group : Parser Sum
group = { map2 <- _: byte(|c| c == '('), items: many(lazy(|{}| sum)), _: byte(|c| c == ')') } |> map(|{ items }| Group(items))

main! = |_args|
    List.for_each_try!(["(1(2)())!", "(1"], |text| Stdout.line!(Inspect.to_str(run(sum, Str.to_utf8(text)))))
