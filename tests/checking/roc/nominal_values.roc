# flags: --recursion=nominal
Chain a := [Link a (Chain a), End]
Index : [Entries (Dict Str Index)]

length = |list| # error
    when list is
        Nil -> 0
        Cons(_, rest) -> 1 + length(rest)

two = length(Cons(1, Cons(2, Nil)))
