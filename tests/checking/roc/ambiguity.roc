Named implements
    name : a -> Str where a implements Named
    default : {} -> a where a implements Named

Cat := {} implements [Named { name: cat_name, default: cat }]
cat_name = |@Cat({})| "cat"
cat = |{}| @Cat({})

direct = name(default({})) # error
first_name = |items| name(List.first(items) ?? default({}))
indirect = |{}| first_name([]) # error
decided = first_name([@Cat({})])

annotated = |{}|
    pet : Cat
    pet = default({})
    name(pet)

generic = |{}|
    make = |{}| default({})
    (make({}), cat_name(make({})))

expect first_name([]) == "cat" # error

Zero implements
    zero : a where a implements Zero

Count := U8 implements [Eq, Zero { zero: none }]
none = @Count(0)

expect zero == @Count(0)
