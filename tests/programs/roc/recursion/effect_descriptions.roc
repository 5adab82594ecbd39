# Descriptions of effects, which recur through the results of functions.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Program a : [Done a, Say Str ({} -> Program a), Ask (Str -> Program a)]

bind : Program a, (a -> Program b) -> Program b
bind = |program, next|
    when program is
        Done(value) -> next(value)
        Say(text, resume) -> Say(text, |{}| bind(resume({}), next))
        Ask(resume) -> Ask(|answer| bind(resume(answer), next))

say = |text| Say(text, Done)
ask = Ask(Done)

add_up = |total|
    bind(
        ask,
        |answer|
            when Str.to_i64(answer) is
                Ok(n) -> bind(say("got ${answer}"), |{}| add_up(total + n))
                Err(_) -> Done(total),
    )

perform! = |program, answers|
    when program is
        Done(value) -> Ok(value)
        Ask(resume) -> perform!(resume(List.first(answers) ?? ""), List.drop_first(answers, 1))
        Say(text, resume) ->
            Stdout.line!(text)?
            perform!(resume({}), answers)

main! = |_args| Stdout.line!(perform!(bind(add_up(0), |n| Done(Num.to_str(n))), ["20", "22"])?)
