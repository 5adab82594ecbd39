# Functions without annotations build unrolled values, which then meet the annotated type.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Expr : [Val I64, Neg Expr, Add Expr Expr]

twice_negated = |e| Neg(Neg(e))
sample = |n| Add(twice_negated(Val(n)), Neg(Add(Val(1), Val(2))))
nest = |e, n| if n == 0 then e else nest(Add(Neg(e), Val(n)), n - 1)

eval : Expr -> I64
eval = |e|
    when e is
        Val(n) -> n
        Neg(a) -> -eval(a)
        Add(a, b) -> eval(a) + eval(b)

main! = |_args|
    known : List Expr
    known = [sample(10), twice_negated(sample(4)), nest(Val(0), 3)]
    Stdout.line!(Inspect.to_str((List.map(known, eval), List.contains(known, Neg(Neg(sample(4)))))))
