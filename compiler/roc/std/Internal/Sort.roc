## A stable merge sort. It sorts short runs by insertion, then merges runs of doubling width back
## and forth between two lists. `is_after(a, b)` says that `a` must come after `b`.
module []

sort : List a, (a, a -> Bool) -> List a
sort = |list, is_after|
    length = List.len(list)
    if is_sorted(list, 1, is_after) then
        list
    else
        runs = sort_runs(list, 1, is_after)
        if length <= 8 then runs else merge_all(runs, List.copy(runs), 8, is_after)

is_sorted : List a, U64, (a, a -> Bool) -> Bool
is_sorted = |list, index, is_after|
    index >= List.len(list)
    or (!is_after(List.get_unsafe(list, index - 1), List.get_unsafe(list, index)) and is_sorted(list, index + 1, is_after))

## Sorts each run of 8 items.
sort_runs : List a, U64, (a, a -> Bool) -> List a
sort_runs = |list, index, is_after|
    if index < List.len(list) then sort_runs(sink(list, index, is_after), index + 1, is_after) else list

sink : List a, U64, (a, a -> Bool) -> List a
sink = |list, index, is_after|
    before = Num.sub_wrap(index, 1)
    if index % 8 != 0 and is_after(List.get_unsafe(list, before), List.get_unsafe(list, index)) then
        sink(List.swap_unsafe(list, before, index), before, is_after)
    else
        list

merge_all : List a, List a, U64, (a, a -> Bool) -> List a
merge_all = |source, spare, width, is_after|
    if width < List.len(source) then
        merge_all(merge_pairs(source, spare, 0, width, is_after), source, 2 * width, is_after)
    else
        source

merge_pairs : List a, List a, U64, U64, (a, a -> Bool) -> List a
merge_pairs = |source, target, start, width, is_after|
    if start < List.len(source) then
        middle = Num.min(start + width, List.len(source))
        end = Num.min(middle + width, List.len(source))
        merged = merge(source, target, start, middle, middle, end, is_after)
        merge_pairs(source, merged, end, width, is_after)
    else
        target

## The choice of side is arithmetic, because a branch on it would be mispredicted half the time.
merge : List a, List a, U64, U64, U64, U64, (a, a -> Bool) -> List a
merge = |source, target, left, middle, right, end, is_after|
    place = Num.add_wrap(left, Num.sub_wrap(right, middle))
    if left == middle then
        copy(source, target, right, end, place)
    else if right == end then
        copy(source, target, left, middle, place)
    else
        from_right = Num.cast(is_after(List.get_unsafe(source, left), List.get_unsafe(source, right)))
        chosen = Num.add_wrap(left, Num.bitwise_and(Num.sub_wrap(right, left), Num.sub_wrap(0, from_right)))
        filled = List.set_unsafe(target, place, List.get_unsafe(source, chosen))
        next_left = Num.add_wrap(left, Num.bitwise_xor(from_right, 1))
        merge(source, filled, next_left, middle, Num.add_wrap(right, from_right), end, is_after)

copy : List a, List a, U64, U64, U64 -> List a
copy = |source, target, from, end, place|
    if from < end then
        filled = List.set_unsafe(target, place, List.get_unsafe(source, from))
        copy(source, filled, Num.add_wrap(from, 1), end, Num.add_wrap(place, 1))
    else
        target
