Area implements
    area : a -> Dec where a implements Area
    name : Str -> Str # error

Sized implements
    size : a -> U64 where a implements Sized

Square := Dec implements [Sized { size: side }]
side = |@Square(length)| length # error

Circle := Dec implements [Sized] # error
Thunk := {} -> Str implements [Eq] # error
Secret := Str
Boxed a := List a implements [Eq]

functions = { run: |x| x } == { run: |x| x } # error
opaque = @Secret("a") == @Secret("b") # error
argument = @Boxed([Str.trim]) == @Boxed([]) # error
structural = size((1, 2)) # error
number = size(1) # error
keys = Set.single(@Secret("a")) # error # error
values = Dict.single(1, Str.trim) == Dict.empty({}) # error

same : a, a -> Bool
same = |x, y| x == y # error

as_type : Sized -> U64 # error
as_type = |_| 0

# What `Stack` needs of its items is known only after the function that uses it so.
Stack a := List a implements [Sized { size: height }]
height = |@Stack(items)| List.sum(List.map(items, size)) + sample({})
sample = |{}| size(@Stack(["a"])) # error
