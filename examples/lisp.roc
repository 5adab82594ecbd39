# A small Lisp. It reads a program from standard input and prints the value of each expression.
#
#     echo '(define square (lambda (x) (* x x))) (square 12)' | coil run examples/lisp.roc
app [main!] { pf: platform "basic-cli" }

import pf.Stdin
import pf.Stdout

## Code and data are one type. It recurs through a List, a Dict, a record and a function.
Value : [
    Number I64,
    Symbol Str,
    Items (List Value),
    Closure { parameters : List Str, body : Value, scope : Scope },
    Builtin (List Value -> Outcome),
]

Scope : Dict Str Value

Outcome : Result Value [Failed Str]

main! : _ => Result {} _
main! = |_args|
    source = Str.from_utf8_lossy(Stdin.read_to_end!({})?)
    run!(tokens(source), builtins)

run! : List Str, Scope => Result {} _
run! = |input, globals|
    if List.is_empty(input) then
        Ok({})
    else
        (form, rest) = read(input) ? stop
        when form is
            Items([Symbol("define"), Symbol(name), body]) ->
                value = eval(body, Dict.empty({}), globals) ? stop
                run!(rest, Dict.insert(globals, name, value))

            _ ->
                value = eval(form, Dict.empty({}), globals) ? stop
                Stdout.line!(show(value))?
                run!(rest, globals)

stop : [Failed Str] -> [Exit I32 Str]
stop = |Failed(reason)| Exit(1, "error: ${reason}")

# Reading

tokens : Str -> List Str
tokens = |source|
    Str.split_on(source, "\n")
    |> List.map(|line| Str.split_first(line, ";") |> Result.map_ok(.before) |> Result.with_default(line))
    |> Str.join_with(" ")
    |> Str.replace_each("(", " ( ")
    |> Str.replace_each(")", " ) ")
    |> Str.split_on(" ")
    |> List.map(Str.trim)
    |> List.drop_if(Str.is_empty)

read : List Str -> Result (Value, List Str) [Failed Str]
read = |input|
    when input is
        [] -> Err(Failed("a ( is never closed"))
        [")", ..] -> Err(Failed("a ) closes nothing"))
        ["(", .. as rest] -> read_items([], rest)
        [word, .. as rest] -> Ok((Result.map_ok(Str.to_i64(word), Number) ?? Symbol(word), rest))

read_items : List Value, List Str -> Result (Value, List Str) [Failed Str]
read_items = |found, input|
    when input is
        [")", .. as rest] -> Ok((Items(found), rest))
        _ ->
            (item, rest) = read(input)?
            read_items(List.append(found, item), rest)

# Evaluating

## A tail call in Lisp is a tail call here, so loops take no stack.
eval : Value, Scope, Scope -> Outcome
eval = |form, scope, globals|
    when form is
        Symbol(name) ->
            Dict.get(scope, name)
            |> Result.on_err(|_| Dict.get(globals, name))
            |> Result.map_err(|_| Failed("${name} is not defined"))

        Items([Symbol("quote"), quoted]) -> Ok(quoted)
        Items([Symbol("if"), condition, yes, no]) ->
            when eval(condition, scope, globals)? is
                Items([]) -> eval(no, scope, globals)
                _ -> eval(yes, scope, globals)

        Items([Symbol("lambda"), Items(names), body]) ->
            Ok(Closure({ parameters: List.map(names, show), body, scope }))

        Items([callee, .. as operands]) ->
            arguments = List.map_try(operands, |operand| eval(operand, scope, globals))?
            apply(eval(callee, scope, globals)?, arguments, globals)

        _ -> Ok(form)

apply : Value, List Value, Scope -> Outcome
apply = |callee, arguments, globals|
    when callee is
        Builtin(function) -> function(arguments)
        Closure({ parameters, body, scope }) if List.len(parameters) == List.len(arguments) ->
            bindings = List.map2(parameters, arguments, |name, argument| (name, argument))
            eval(body, List.walk(bindings, scope, |inner, (name, argument)| Dict.insert(inner, name, argument)), globals)

        _ -> Err(Failed("${show(callee)} cannot take ${show(Items(arguments))}"))

builtins : Scope
builtins = Dict.from_list(
    [
        ("+", on_numbers(|a, b| checked(Num.add_checked(a, b)))),
        ("-", on_numbers(|a, b| checked(Num.sub_checked(a, b)))),
        ("*", on_numbers(|a, b| checked(Num.mul_checked(a, b)))),
        ("<", on_numbers(|a, b| Ok(truth(a < b)))),
        ("=", on_numbers(|a, b| Ok(truth(a == b)))),
        ("list", Builtin(|items| Ok(Items(items)))),
        ("first", on_list(|first, _| first)),
        ("rest", on_list(|_, rest| Items(rest))),
        ("cons", Builtin(cons)),
    ],
)

on_numbers : (I64, I64 -> Outcome) -> Value
on_numbers = |function|
    Builtin(
        |arguments|
            when arguments is
                [Number(a), Number(b)] -> function(a, b)
                _ -> Err(Failed("expected two numbers, not ${show(Items(arguments))}")),
    )

on_list : (Value, List Value -> Value) -> Value
on_list = |function|
    Builtin(
        |arguments|
            when arguments is
                [Items([first, .. as rest])] -> Ok(function(first, rest))
                _ -> Err(Failed("expected one list with items, not ${show(Items(arguments))}")),
    )

cons : List Value -> Outcome
cons = |arguments|
    when arguments is
        [first, Items(rest)] -> Ok(Items(List.prepend(rest, first)))
        _ -> Err(Failed("expected a value and a list, not ${show(Items(arguments))}"))

checked : Result I64 [Overflow] -> Outcome
checked = |result| Result.map_both(result, Number, |Overflow| Failed("the number is too large"))

## The empty list is false, and all else is true.
truth : Bool -> Value
truth = |holds| if holds then Symbol("true") else Items([])

show : Value -> Str
show = |value|
    when value is
        Number(n) -> Num.to_str(n)
        Symbol(name) -> name
        Items(items) -> "(${Str.join_with(List.map(items, show), " ")})"
        Closure(_) | Builtin(_) -> "<function>"

expect tokens("(f 1) ; note") == ["(", "f", "1", ")"]

expect
    outcome = read(tokens("((lambda (x) (* x x)) 12)")) |> Result.try(|(form, _)| eval(form, Dict.empty({}), builtins))
    Result.map_ok(outcome, show) == Ok("144")
