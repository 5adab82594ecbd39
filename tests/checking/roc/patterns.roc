Tree : [Leaf, Node Tree Tree]
Id := [Known U32, Unknown]

nested : Tree -> U8
nested = |tree|
    when tree is # error
        Node(Leaf, Leaf) -> 1

lists = |list|
    when list is # error
        [] -> 0
        [Ok(_), ..] -> 1
        [_, Err(_)] -> 2

guarded = |n|
    when n is # error
        0 -> A
        other if other > 0 -> B

products : { left : Id, right : (Tree, Str) } -> U8
products = |value|
    when value is # error
        { left: @Id(Unknown) } -> 0
        { right: (Leaf, _) } -> 1

open : [A, B]* -> U8
open = |tag|
    when tag is # error
        A -> 0
        B -> 1

redundant : Tree -> U8
redundant = |tree|
    when tree is
        Leaf | Node(_, Leaf) -> 0
        Node(_, _) -> 1
        Node(Leaf, _) -> 2 # warning

unknown : Tree -> U8
unknown = |tree|
    when tree is
        Lead -> 0 # error
        _ -> 1

parameter = |[first, ..]| first # error
Ok(number) = Str.to_u8("1") # error

infallible : Result U8 [] -> U8
infallible = |Ok(value)| value
