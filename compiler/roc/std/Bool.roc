## Truth values and equality. The type `Bool`, `Bool.true` and `Bool.false` are built into the compiler.
module [Bool, Eq, true, false, not, is_eq, is_not_eq]

## The ability behind `==`. It is derived for every type that holds no function.
Eq implements
    is_eq : a, a -> Bool where a implements Eq

## These two are for a module that imports them by name.
true : Bool
true = Bool.true

false : Bool
false = Bool.false

is_not_eq : a, a -> Bool where a implements Eq
is_not_eq = |a, b| !(a == b)

not : Bool -> Bool
