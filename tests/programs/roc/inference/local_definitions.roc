app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Parser a := Str -> Result a [NoMatch]

parse = |@Parser(step), text| step(text)

# What a local function learns of an outer row is not generic in that function.
new_field = |record|
    known = record.a
    get = |{}| record.b
    (known, get({}))

new_tag = |flag|
    start = if flag then Start else Stop
    pick = |item| if flag then start else Item(item)
    pick("x")

# A wrapped lambda is generic.
wrapped = |text|
    fail = @Parser(|_| Err(NoMatch))
    (parse(fail, text) ?? 1, parse(fail, text) ?? "one")

# A value may hold a function that mentions it.
cycle = |item|
    stream = { item, next }
    next = |{}| stream
    (stream.next)({}).item

sibling = |record|
    { width, height ?? width } = record
    width * height

zero = |pair|
    when pair is
        (0.0f64, A) -> 1
        (-0.0, B) -> 2
        _ -> 3

show! = |value| Stdout.line!(Inspect.to_str(value))

main! = |_args|
    show!((new_field({ a: 1, b: "b" }), new_tag(Bool.true), new_tag(Bool.false)))?
    show!((wrapped(""), cycle("c"), sibling({ width: 3 }), zero((0, B))))?

    # A function that uses a later value does not bring that value's effects forward.
    outer = |{}| inner({})
    inner = |{}| later
    show!(First)?
    later = show!(Second)
    outer({})
