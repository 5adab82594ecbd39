module [area, lenght, twice, shadow, either, wrap, loop, local, stub, data] # error

Shape : [Circle Dec, Square Dec]
Pair a : (a, b) # error
Twice : { x : I64, x : I64 } # error
Itself : Itself # error
Nested a : [Here a, Deeper (Nested (List a))] # error

area : Shap -> Dec # error
area = |_shape| size(twise) * Num.pie # error # error

size : List -> Dec # error
size = |_| Lst.len([]) + Stdout.count # error # error

length = true # warning # error

twice = 1
twice = 2 # error

shadow = |size| size # error

either = |value|
    when value is
        Left(x) | Right(_) -> x # error

wrap = @Shape(1) # error

loop = loop + 1 # error

local = |unused| # warning
    total = total + 1 # error
    total

stub : Str -> Str # warning

data = Decode.from_bytes # error

Grown a := [Again (Grown (List a))] # error

shortened = (List.length, Str.join) # error # error # warning
