# flags: --recursion=nominal
Chain a := [Link a (Chain a), End]
Index : [Entries (Dict Str Index)]

length = |list| # error
    when list is
        Nil -> 0
        Cons(_, rest) -> 1 + length(rest)

two = length(Cons(1, Cons(2, Nil)))

expect length(Nil) == 0

expect # error
    count = |n| if n == 0 then Zero else Next(count(n - 1))
    count(1) != Zero
