Point : { x : I64, y : I64 }
Longs : [Cons I64 Longs, Nil]
Odd : [Cons I64 [Cons U8 Odd, Nil], Nil]
Age := U8

deep : Longs -> Odd
deep = |list| list # error

branches = |flag| if flag then 1 else "one" # error
items = [1, 2, "three", "four"] # error
condition = if 1 then A else B # error
argument = Str.concat("a", 5) # error
too_few = List.map([1]) # error
too_many = Str.trim("a", "b") # error
not_a_function = "a"(1) # error
callback = List.map([1], |a, b| a + b) # error
interpolation = "${1 + 1}" # error
plus = "a" + 1 # error
division = 7u8 / 2 # error
widths = 1u8 + 1i64 # error
truth = Bool.not(True) # error
message = crash 1 # error

origin : Point
origin = { x: 0, yy: 0 } # error
field = origin.xx # error
update = { origin & x: "left" } # error
position = (1, 2).2 # error

payload : Longs
payload = Cons(1) # error

misspelt : Longs
misspelt = Nill # error

identity : a -> a
identity = |_| "a" # error

age : Age
age = 3u8 # error

length : List Str -> U64
length = |words| Str.count_utf8_bytes(List.first(words)) # error

pattern = |text|
    when Str.trim(text) is
        1 -> A # error
        _ -> B

optional : { depth ? U8 } -> U8
optional = |options| options.depth # error
