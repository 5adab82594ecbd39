# A tree-walking interpreter with environments computes Fibonacci's 35th number.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Expr : [Int I64, Name I64, Add Expr Expr, Sub Expr Expr, Less Expr Expr, If Expr Expr Expr, Let I64 Expr Expr, Fun I64 I64 Expr, Call Expr Expr]
Value : [Number I64, Closure I64 I64 Expr Env]
Env : [Bind I64 Value Env, Empty]

lookup : Env, I64 -> Value
lookup = |env, wanted|
    when env is
        Bind(name, value, rest) -> if name == wanted then value else lookup(rest, wanted)
        Empty -> crash "unbound name"

number : Expr, Env -> I64
number = |expr, env|
    when evaluate(expr, env) is
        Number(n) -> n
        Closure(_, _, _, _) -> crash "not a number"

evaluate : Expr, Env -> Value
evaluate = |expr, env|
    when expr is
        Int(n) -> Number(n)
        Name(name) -> lookup(env, name)
        Add(a, b) -> Number(number(a, env) + number(b, env))
        Sub(a, b) -> Number(number(a, env) - number(b, env))
        Less(a, b) -> Number(if number(a, env) < number(b, env) then 1 else 0)
        If(condition, yes, no) -> if number(condition, env) != 0 then evaluate(yes, env) else evaluate(no, env)
        Let(name, value, body) -> evaluate(body, Bind(name, evaluate(value, env), env))
        Fun(self, param, body) -> Closure(self, param, body, env)
        Call(function, argument) ->
            callee = evaluate(function, env)
            when callee is
                Closure(self, param, body, outer) -> evaluate(body, Bind(param, evaluate(argument, env), Bind(self, callee, outer)))
                Number(_) -> crash "not a function"

main! : List _ => Result {} _
main! = |_args|
    recur = |less| Call(Name(0), Sub(Name(1), Int(less)))
    fibonacci = Fun(0, 1, If(Less(Name(1), Int(2)), Name(1), Let(2, recur(1), Add(Name(2), recur(2)))))
    Stdout.line!(Num.to_str(number(Call(fibonacci, Int(35)), Empty)))
