# What people bring from other languages.

Shape : [Circle(F64), Box(F64, F64)]

area : Shape -> F64
area = |shape|
    when shape is
        Box(width, height) -> width * height # error
        _ -> 0

Scores : Dict(Str, U8) # error

method = [1].len() # error

indexed : List U8 -> U8
indexed = |list| list[0] # error

spaced = Str.concat ("a", "b") # error

unqualified = to_str(1) # error

filtered = List.filter # error

truncated = Num.to_i64(1.5f64) # error

counted = |start|
    count = start
    count = count + 1 # error
    count

tried = |text| Str.to_u8(text)? + 1 # error

endless = |n|
    later = |{}| (|get| get({}))(|{}| total)
    total = later({}) + n # error
    total

{} = 1 # error
