module [Even, sum, double, show]

# The same type as Maker's Longs: reordered, and unrolled once.
Even : [Nil, Cons I64 [Nil, Cons I64 Even]]

sum : Even -> I64
sum = |list|
    when list is
        Cons(head, tail) -> head + sum(tail)
        Nil -> 0

double : Even -> Even
double = |list|
    when list is
        Cons(head, tail) -> Cons(2 * head, double(tail))
        Nil -> Nil

show : Even -> Str
show = |list|
    when list is
        Cons(head, tail) -> "${Num.to_str(head)} ${show(tail)}"
        Nil -> "end"
