# Reassociates and folds an expression of depth 20.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Expr : [Var I64, Val I64, Add Expr Expr, Mul Expr Expr]

make : I64, I64 -> Expr
make = |depth, seed|
    if depth == 0 then
        if seed == 0 then Var(1) else Val(seed)
    else
        Add(make(depth - 1, seed + 1), make(depth - 1, Num.max(seed - 1, 0)))

join_sums : Expr, Expr -> Expr
join_sums = |first, last|
    when first is
        Add(a, b) -> Add(a, join_sums(b, last))
        _ -> Add(first, last)

join_products : Expr, Expr -> Expr
join_products = |first, last|
    when first is
        Mul(a, b) -> Mul(a, join_products(b, last))
        _ -> Mul(first, last)

reassociate : Expr -> Expr
reassociate = |expr|
    when expr is
        Add(a, b) -> join_sums(reassociate(a), reassociate(b))
        Mul(a, b) -> join_products(reassociate(a), reassociate(b))
        _ -> expr

fold : Expr -> Expr
fold = |expr|
    when expr is
        Add(a, b) ->
            when (fold(a), fold(b)) is
                (Val(n), Val(m)) -> Val(n + m)
                (Val(n), Add(rest, Val(m))) | (Val(n), Add(Val(m), rest)) -> Add(Val(n + m), rest)
                (x, y) -> Add(x, y)

        Mul(a, b) ->
            when (fold(a), fold(b)) is
                (Val(n), Val(m)) -> Val(n * m)
                (Val(n), Mul(rest, Val(m))) | (Val(n), Mul(Val(m), rest)) -> Mul(Val(n * m), rest)
                (x, y) -> Mul(x, y)

        _ -> expr

evaluate : Expr -> I64
evaluate = |expr|
    when expr is
        Var(_) -> 0
        Val(n) -> n
        Add(a, b) -> evaluate(a) + evaluate(b)
        Mul(a, b) -> evaluate(a) * evaluate(b)

main! : List _ => Result {} _
main! = |_args|
    expr = make(20, 1)
    before = evaluate(expr)
    after = evaluate(fold(reassociate(expr)))
    Stdout.line!("${Num.to_str(before)} ${Num.to_str(after)}")
