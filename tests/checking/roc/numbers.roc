byte : U8
byte = 256 # error
negative = List.get([1], -1) # error
suffix = 128i8 # error
whole : I64
whole = 1.5 # error
hex : F64
hex = 0xff # error
huge = 1e999 # error
add = |x| x + 300
narrow = add(1u8) # error
kind : Int Str -> Str # error
kind = |text| text
