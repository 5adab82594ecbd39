module [Longs, count_down, first]

Longs : [Cons I64 Longs, Nil]

count_down : I64 -> Longs
count_down = |n| if n == 0 then Nil else Cons(n, count_down(n - 1))

first : Longs -> Result I64 [Empty]
first = |list|
    when list is
        Cons(head, _) -> Ok(head)
        Nil -> Err(Empty)
