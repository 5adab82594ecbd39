parse : Str -> Result U8 [Empty]
parse = |text|
    number = Str.to_u8(text)? # error
    Ok(number)

total : Str -> U8
total = |text| Str.to_u8(text)? + 1 # error

unwrapped = |text|
    number = Str.to_u8(text)?
    number + 1 # error

plain = |text| Str.trim(text)? # error
default = Str.to_u8("1") ?? "none" # error
outside = Str.to_u8("1")? # error

early : I64 -> Str
early = |n|
    if n < 0 then
        return 0 # error
    else
        "fine"
