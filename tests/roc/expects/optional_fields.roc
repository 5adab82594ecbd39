# A default takes the type that the caller knows, though the field is left out.
third = |{ x ?? 1.0 }| Num.to_str(x / 3)
single = "0.33333334"

narrow : { x ?? F32 } -> Str
narrow = |r| third(r)
expect narrow({}) == single and narrow({ x: 3 }) == "1" and third({}) == "0.333333333333333333"

renamed : { x ?? F32 } -> Str
renamed = third
expect renamed({}) == single

passed_on = |r| third(r)
wide : { x ?? F64 } -> Str
wide = |r| passed_on(r)
expect wide({}) == "0.3333333333333333"

# In a local function, and around a recursion.
local : { x ?? F32, n : U8 } -> Str
local = |given|
    down = |{ x ?? 1.0, n } as r| if n == 0 then Num.to_str(x / 3) else down({ r & n: n - 1 })
    down(given)
expect local({ n: 2 }) == single

annotated : { x ?? Frac a, n : U8 } -> Str
annotated = |{ x ?? 1.0, n }| if n == 0 then Num.to_str(x / 3) else annotated({ x, n: n - 1 })
through : { x ?? F32, n : U8 } -> Str
through = |r| annotated(r)
expect through({ n: 0 }) == single and through({ n: 2 }) == single

# The variable chooses an implementation.
Named implements
    make : {} -> a where a implements Named
    name : a -> Str where a implements Named
    part : a, { x ?? F32 } -> Str where a implements Named
Cat := {} implements [Named { make: make_cat, name: name_cat, part: part_cat }]
make_cat = |{}| @Cat({})
name_cat = |@Cat({})| "cat"
part_cat = |@Cat({}), { x ?? 1.0 }| Num.to_str(x / 3)
greet = |{ who ?? make({}) }| name(who)
greet_cat : { who ?? Cat } -> Str
greet_cat = |r| greet(r)
expect greet_cat({}) == "cat"
expect part(@Cat({}), {}) == single

# A field that is left out inside one that is left out, or given.
nested = |{ inner ?? {} }| third(inner)
expect nested({}) == third({})
outer = |{ inner }| third(inner)
typed : { inner : { x ?? F32 } } -> Str
typed = |r| outer(r)
expect typed({ inner: {} }) == single

Options : { x ?? F32 }
none : Options
none = {}
expect third(none) == single
mk : {} -> Options
mk = |{}| {}
expect third(mk({})) == single
both = |r| (narrow(r), third(r), r == {})
expect both({}) == (single, single, Bool.true)

# A function that is left out does not keep a record from being compared.
quiet : { name : Str, log ?? Str -> Str }
quiet = { name: "a" }
Job : { name : Str, log ?? Str -> Str }
job : {} -> Job
job = |{}| { name: "a" }
expect quiet == job({}) and Set.len(Set.single(quiet)) == 1
