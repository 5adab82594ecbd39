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
        (tried, done) =
            if end - middle == width then
                merge_ends(source, target, (start, middle), (middle - 1, end - 1), middle, width, is_after)
            else
                (target, Bool.false)
        merged = if done then tried else merge(source, tried, start, middle, middle, end, is_after)
        merge_pairs(source, merged, end, width, is_after)
    else
        target

## Merges two runs of one length from both ends at once. The two chains of comparisons do not wait
## for each other, and neither can run out of items. They meet, unless `is_after` contradicts itself.
merge_ends : List a, List a, (U64, U64), (U64, U64), U64, U64, (a, a -> Bool) -> (List a, Bool)
merge_ends = |source, target, (left, right), (left_top, right_top), middle, steps, is_after|
    if steps == 0 then
        (target, left == Num.add_wrap(left_top, 1))
    else
        low = order(source, left, right, is_after)
        least = List.get_unsafe(source, choose(low, right, left))
        with_least = List.set_unsafe(target, place_of(left, right, middle), least)
        high = order(source, left_top, right_top, is_after)
        greatest = List.get_unsafe(source, choose(high, left_top, right_top))
        with_both = List.set_unsafe(with_least, Num.add_wrap(place_of(left_top, right_top, middle), 1), greatest)
        bottoms = (Num.add_wrap(left, Num.bitwise_xor(low, 1)), Num.add_wrap(right, low))
        tops = (Num.sub_wrap(left_top, high), Num.sub_wrap(right_top, Num.bitwise_xor(high, 1)))
        merge_ends(source, with_both, bottoms, tops, middle, Num.sub_wrap(steps, 1), is_after)

merge : List a, List a, U64, U64, U64, U64, (a, a -> Bool) -> List a
merge = |source, target, left, middle, right, end, is_after|
    place = place_of(left, right, middle)
    if left == middle then
        copy(source, target, right, end, place)
    else if right == end then
        copy(source, target, left, middle, place)
    else
        low = order(source, left, right, is_after)
        filled = List.set_unsafe(target, place, List.get_unsafe(source, choose(low, right, left)))
        merge(source, filled, Num.add_wrap(left, Num.bitwise_xor(low, 1)), middle, Num.add_wrap(right, low), end, is_after)

## 1 if the two items are out of order, else 0. The merges do arithmetic with it, because a branch
## would be mispredicted half the time.
order : List a, U64, U64, (a, a -> Bool) -> U64
order = |list, left, right, is_after| Num.cast(is_after(List.get_unsafe(list, left), List.get_unsafe(list, right)))

choose : U64, U64, U64 -> U64
choose = |bit, if_one, if_zero| Num.add_wrap(if_zero, Num.mul_wrap(bit, Num.sub_wrap(if_one, if_zero)))

place_of : U64, U64, U64 -> U64
place_of = |left, right, middle| Num.add_wrap(left, Num.sub_wrap(right, middle))

copy : List a, List a, U64, U64, U64 -> List a
copy = |source, target, from, end, place|
    if from < end then
        filled = List.set_unsafe(target, place, List.get_unsafe(source, from))
        copy(source, filled, Num.add_wrap(from, 1), end, Num.add_wrap(place, 1))
    else
        target
