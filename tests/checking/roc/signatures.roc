# flags: --types
Tree a : [Leaf, Node (Tree a) a (Tree a)]
Vector a : { x : Num a, y : Num a }
Colour : [Red, Green]
Id := U64 implements [Eq]
Idle a : [Again (Idle (List a)), Stop]

singleton : a -> Tree a
singleton = |value| Node(Leaf, value, Leaf)

norm : Vector a -> Num a
norm = |{ x, y }| x * x + y * y

red : {} -> Colour
red = |{}| Red

# A result is open to callers, unless the body closes it.
wider = |flag| if flag then red({}) else Blue
aliases = |name| (singleton(name), norm, red({}))

length = |list|
    when list is
        Nil -> 0
        Cons(_, rest) -> 1 + length(rest)

is_a = |tag|
    when tag is
        A -> Bool.true
        _ -> Bool.false

self_apply = |f| f(f)
rose = |node| List.map(node.children, rose) |> List.sum
swap = |pair| (pair.1, pair.0)
greet = |{ name, greeting ?? "Hello" }| "${greeting}, ${name}"
rename = &name
count = |dict, key| Dict.insert(dict, key, (Dict.get(dict, key) ?? 0) + 1)
same = |a, b| a == b
parse = |text| Ok(@Id(Str.to_u64(text) ? BadId))
twice! = |action!| [action!(1), action!(2)]
wrapped = List.map([1u8], Some)
limit = 10
half = 0.5
{ width, height } = { width: 2u8, height: "tall" }

idle : Idle Str -> Idle U8
idle = |value| value
