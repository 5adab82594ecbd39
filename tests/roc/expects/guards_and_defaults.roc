# Each alternative tries the guard with its own variables.
big = |pair, least|
    when pair is
        (A(n), _) | (_, A(n)) if n > least -> n
        _ -> 0
expect List.map([(A(9), A(7)), (A(1), A(7)), (B, A(7)), (A(1), A(2))], |it| big(it, 5)) == [9, 7, 7, 0]

parsed = |pair|
    when pair is
        (A(text), _) | (_, A(text)) if Str.to_u8(text)? > 5 -> Ok(text)
        _ -> Ok("none")
expect parsed((A("1"), A("7"))) == Ok("7") and parsed((A("1"), A("x"))) == Err(InvalidNumStr)

later = |record|
    { a ?? k, b ?? a + 1 } = record
    k = 4
    (a, b)
expect later({}) == (4, 5) and later({ a: 1 }) == (1, 2)
