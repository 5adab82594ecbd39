# Symbolic derivatives: x to the power x, differentiated ten times.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Expr : [Val I64, Var Str, Add Expr Expr, Mul Expr Expr, Pow Expr Expr, Ln Expr]

add : Expr, Expr -> Expr
add = |a, b|
    when (a, b) is
        (Val(n), Val(m)) -> Val(n + m)
        (Val(0), f) | (f, Val(0)) -> f
        (f, Val(n)) -> add(Val(n), f)
        (Val(n), Add(Val(m), f)) -> add(Val(n + m), f)
        (f, Add(Val(n), g)) -> add(Val(n), add(f, g))
        (Add(f, g), h) -> add(f, add(g, h))
        (f, g) -> Add(f, g)

mul : Expr, Expr -> Expr
mul = |a, b|
    when (a, b) is
        (Val(n), Val(m)) -> Val(n * m)
        (Val(0), _) | (_, Val(0)) -> Val(0)
        (Val(1), f) | (f, Val(1)) -> f
        (f, Val(n)) -> mul(Val(n), f)
        (Val(n), Mul(Val(m), f)) -> mul(Val(n * m), f)
        (f, Mul(Val(n), g)) -> mul(Val(n), mul(f, g))
        (Mul(f, g), h) -> mul(f, mul(g, h))
        (f, g) -> Mul(f, g)

pow : Expr, Expr -> Expr
pow = |a, b|
    when (a, b) is
        (_, Val(0)) -> Val(1)
        (f, Val(1)) -> f
        (Val(0), _) -> Val(0)
        (f, g) -> Pow(f, g)

ln : Expr -> Expr
ln = |a|
    when a is
        Val(1) -> Val(0)
        f -> Ln(f)

derive : Str, Expr -> Expr
derive = |x, expr|
    when expr is
        Val(_) -> Val(0)
        Var(y) -> if x == y then Val(1) else Val(0)
        Add(f, g) -> add(derive(x, f), derive(x, g))
        Mul(f, g) -> add(mul(f, derive(x, g)), mul(g, derive(x, f)))
        Pow(f, g) -> mul(pow(f, g), add(mul(mul(g, derive(x, f)), pow(f, Val(-1))), mul(ln(f), derive(x, g))))
        Ln(f) -> mul(derive(x, f), pow(f, Val(-1)))

leaves : Expr -> I64
leaves = |expr|
    when expr is
        Val(_) | Var(_) -> 1
        Add(f, g) | Mul(f, g) | Pow(f, g) -> leaves(f) + leaves(g)
        Ln(f) -> leaves(f)

repeat! : Expr, I64 => Result {} _
repeat! = |expr, times|
    if times == 0 then
        Ok({})
    else
        next = derive("x", expr)
        Stdout.line!(Num.to_str(leaves(next)))?
        repeat!(next, times - 1)

main! : List _ => Result {} _
main! = |_args| repeat!(pow(Var("x"), Var("x")), 10)
