## The outcome of something that can fail.
module [Result, is_ok, is_err, with_default, map_ok, map, map_err, map_both, map2, try, on_err, on_err!]

Result ok err : [Ok ok, Err err]

is_ok : Result ok err -> Bool
is_ok = |outcome|
    when outcome is
        Ok(_) -> Bool.true
        Err(_) -> Bool.false

is_err : Result ok err -> Bool
is_err = |outcome| !is_ok(outcome)

with_default : Result ok err, ok -> ok
with_default = |outcome, fallback| outcome ?? fallback

map_ok : Result a err, (a -> b) -> Result b err
map_ok = |outcome, f| Ok(f(outcome?))

## The earlier name of `map_ok`.
map : Result a err, (a -> b) -> Result b err
map = |outcome, f| map_ok(outcome, f)

map_err : Result ok a, (a -> b) -> Result ok b
map_err = |outcome, f| on_err(outcome, |problem| Err(f(problem)))

map_both : Result ok1 err1, (ok1 -> ok2), (err1 -> err2) -> Result ok2 err2
map_both = |outcome, for_ok, for_err| outcome |> map_ok(for_ok) |> map_err(for_err)

## If both have failed, the first error is kept.
map2 : Result a err, Result b err, (a, b -> c) -> Result c err
map2 = |first, second, f| Ok(f(first?, second?))

try : Result a err, (a -> Result b err) -> Result b err
try = |outcome, next| next(outcome?)

on_err : Result a err, (err -> Result a other) -> Result a other
on_err = |outcome, recover|
    when outcome is
        Ok(value) -> Ok(value)
        Err(problem) -> recover(problem)

on_err! : Result a err, (err => Result a other) => Result a other
on_err! = |outcome, recover!|
    when outcome is
        Ok(value) -> Ok(value)
        Err(problem) -> recover!(problem)
