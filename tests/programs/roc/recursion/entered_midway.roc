# Mutually recursive unions, each entered from the middle of the cycle.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Statement : [Do Expression Statement, Stop]
Expression : [Number I64, Lambda Body]
Body : [Body Statement Expression]

in_statement : Statement -> I64
in_statement = |statement|
    when statement is
        Do(first, rest) -> in_expression(first) + in_statement(rest)
        Stop -> 0

in_expression = |expression|
    when expression is
        Number(n) -> n
        Lambda(Body(statement, result)) -> 10 * in_statement(statement) + in_expression(result)

main! = |_args|
    body : Body
    body = Body(Do(Lambda(Body(Do(Number(1), Stop), Number(2))), Stop), Number(3))
    Body(inner, _) = body
    Stdout.line!(Inspect.to_str((in_expression(Lambda(body)), in_statement(Do(Lambda(body), inner)), inner)))
