# Parser combinators made of closures evaluate a large arithmetic expression, many times.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Parser a : List U8, U64 -> [Parsed a U64, Failed]

satisfy : (U8 -> Bool) -> Parser U8
satisfy = |wanted|
    |text, at|
        when List.get(text, at) is
            Ok(byte) if wanted(byte) -> Parsed(byte, at + 1)
            _ -> Failed

pure : a -> Parser a
pure = |value| |_, at| Parsed(value, at)

bind : Parser a, (a -> Parser b) -> Parser b
bind = |parser, next|
    |text, at|
        when parser(text, at) is
            Parsed(value, after) -> next(value)(text, after)
            Failed -> Failed

map : Parser a, (a -> b) -> Parser b
map = |parser, change| bind(parser, |value| pure(change(value)))

either : Parser a, Parser a -> Parser a
either = |first, second|
    |text, at|
        when first(text, at) is
            Failed -> second(text, at)
            parsed -> parsed

fold_many : Parser a, b, (b, a -> b) -> Parser b
fold_many = |parser, total, step| either(bind(parser, |value| fold_many(parser, step(total, value), step)), pure(total))

symbol : U8 -> Parser U8
symbol = |wanted| satisfy(|byte| byte == wanted)

chain : Parser I64, U8, (I64, I64 -> I64) -> Parser I64
chain = |operand, operator, step| bind(operand, |first| fold_many(bind(symbol(operator), |_| operand), first, step))

expression : {} -> Parser I64
expression = |{}|
    digit = map(satisfy(|byte| byte >= '0' and byte <= '9'), |byte| Num.to_i64(byte) - 48)
    integer = bind(digit, |first| fold_many(digit, first, |total, next| total * 10 + next))
    bracketed = bind(symbol('('), |_| bind(expression({}), |value| map(symbol(')'), |_| value)))
    product = chain(either(integer, bracketed), '*', |a, b| (a * b) % 1_000_003)
    chain(product, '+', |a, b| (a + b) % 1_000_003)

source : I64, I64 -> Str
source = |depth, seed|
    if depth == 0 then
        Num.to_str(seed % 10_000)
    else
        "(${source(depth - 1, seed * 3 + 1)}+${source(depth - 1, seed + 7)}*${source(depth - 1, seed * 2)})"

rounds : List U8, I64, I64 -> I64
rounds = |text, times, total|
    if times == 0 then
        total
    else
        when expression({})(text, 0) is
            Parsed(value, _) -> rounds(text, times - 1, total + value)
            Failed -> crash "syntax error"

main! : List _ => Result {} _
main! = |_args| Stdout.line!(Num.to_str(rounds(Str.to_utf8(source(10, 1)), 100, 0)))
