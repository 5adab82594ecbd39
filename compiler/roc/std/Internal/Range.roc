## The numbers of `List.range`.
module []

## A `step` of 0 stands for none given.
numbers : [At (Num a), After (Num a)], [At (Num a), Before (Num a), Length U64], Num a -> List (Num a)
numbers = |start, end, step|
    (origin, skips_origin) =
        when start is
            At(n) -> (n, Bool.false)
            After(n) -> (n, Bool.true)
    rising =
        when end is
            _ if step != 0 -> step > 0
            At(bound) | Before(bound) -> origin < bound
            Length(_) -> Bool.true
    next = |n| if step != 0 then Num.add_checked(n, step) else if rising then Num.add_checked(n, 1) else Num.sub_checked(n, 1)
    first = if skips_origin then next(origin) else Ok(origin)
    when end is
        At(bound) -> collect(room(origin, bound, step), first, next, |n, _| if rising then n <= bound else n >= bound)
        Before(bound) -> collect(room(origin, bound, step), first, next, |n, _| if rising then n < bound else n > bound)
        Length(count) ->
            list = collect(List.with_capacity(count), first, next, |_, length| length < count)
            if List.len(list) == count then list else crash("List.range overflowed its number type")

## An empty list. Where the length is plain to see, it has the room that will be needed.
room : Num a, Num a, Num a -> List (Num a)
room = |origin, bound, step|
    if Num.is_float(origin) then
        []
    else if Num.has_bits(origin, 128) then
        []
    else if step == 0 or (step == 1 and origin < bound) then
        span = Num.sub_wrap(Num.cast(Num.max(origin, bound)), Num.cast(Num.min(origin, bound)))
        List.with_capacity(Num.add_saturated(span, 1))
    else
        []

collect : List (Num a), Result (Num a) [Overflow], (Num a -> Result (Num a) [Overflow]), (Num a, U64 -> Bool) -> List (Num a)
collect = |list, candidate, next, belongs|
    when candidate is
        Ok(n) if belongs(n, List.len(list)) -> collect(List.append(list, n), next(n), next, belongs)
        _ -> list
