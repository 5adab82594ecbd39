## Sequences of values side by side in memory.
##
## A list that has one owner changes in place, and a part of a list is a view that copies nothing.
## So that it keeps one owner, no function here uses a list again after passing it on to be changed.
module [
    single, repeat, range, with_capacity, reserve, release_excess_capacity,
    len, is_empty, get, first, last, contains, starts_with, ends_with,
    set, replace, update, swap, append, append_if_ok, prepend, prepend_if_ok, concat, concat_utf8,
    reverse, join, intersperse, drop_at, sort_with, sort_asc, sort_desc,
    sublist, take_first, take_last, drop_first, drop_last, chunks_of,
    split_at, split, split_first, split_last, split_on, split_on_list,
    walk, walk_from, walk_with_index, walk_backwards, walk_try,
    walk_until, walk_from_until, walk_with_index_until, walk_backwards_until,
    map, map2, map3, map4, map_with_index, map_try, join_map, keep_if, drop_if, keep_oks, keep_errs,
    any, all, count_if, find_first, find_last, find_first_index, find_last_index,
    sum, product, min, max,
    walk!, walk_try!, for_each!, for_each_try!, map_try!, keep_if_try!,
]

# Making lists

single : a -> List a
single = |item| [item]

repeat : a, U64 -> List a
repeat = |item, count| count_up(0, count, with_capacity(count), |list, _| append(list, item))

## Without a `step`, it counts by one towards the end. It stops where the number type does.
range : { start : [At (Num a), After (Num a)], end : [At (Num a), Before (Num a), Length U64], step ?? Num a } -> List (Num a)
range = |{ start, end, step ?? 0 }| Internal.Range.numbers(start, end, step)

with_capacity : U64 -> List *
with_capacity = |count| reserve([], count)

## Makes room for so many more items.
reserve : List a, U64 -> List a

release_excess_capacity : List a -> List a
release_excess_capacity = |list| copy(list)

copy : List a -> List a
copy = |list| concat(with_capacity(len(list)), list)

# Looking inside

len : List * -> U64

is_empty : List * -> Bool
is_empty = |list| len(list) == 0

get : List a, U64 -> Result a [OutOfBounds]
get = |list, index| if index < len(list) then Ok(get_unsafe(list, index)) else Err(OutOfBounds)

first : List a -> Result a [ListWasEmpty]
first = |list| if len(list) == 0 then Err(ListWasEmpty) else Ok(get_unsafe(list, 0))

last : List a -> Result a [ListWasEmpty]
last = |list| if len(list) == 0 then Err(ListWasEmpty) else Ok(get_unsafe(list, Num.sub_wrap(len(list), 1)))

contains : List a, a -> Bool where a implements Eq
contains = |list, wanted| any(list, |item| item == wanted)

starts_with : List a, List a -> Bool where a implements Eq
starts_with = |list, prefix| take_first(list, len(prefix)) == prefix

ends_with : List a, List a -> Bool where a implements Eq
ends_with = |list, suffix| take_last(list, len(suffix)) == suffix

# Changing. An index that is out of range changes nothing.

set : List a, U64, a -> List a
set = |list, index, item| if index < len(list) then set_unsafe(list, index, item) else list

replace : List a, U64, a -> { list : List a, value : a }
replace = |list, index, item|
    if index < len(list) then
        value = get_unsafe(list, index)
        { list: set_unsafe(list, index, item), value }
    else
        { list, value: item }

update : List a, U64, (a -> a) -> List a
update = |list, index, f| if index < len(list) then update_unsafe(list, index, f) else list

## Moves the item out while `f` has it, so that it too can change in place.
update_unsafe : List a, U64, (a -> a) -> List a
update_unsafe = |list, index, f|
    own = reserve(list, 0)
    changed = f(take_unsafe(own, index))
    put_unsafe(own, index, changed)

swap : List a, U64, U64 -> List a
swap = |list, i, j| if i < len(list) and j < len(list) then swap_unsafe(list, i, j) else list

append : List a, a -> List a

append_if_ok : List a, Result a * -> List a
append_if_ok = |list, outcome|
    when outcome is
        Ok(item) -> append(list, item)
        Err(_) -> list

prepend : List a, a -> List a
prepend = |list, item| with_capacity(len(list) + 1) |> append(item) |> concat(list)

prepend_if_ok : List a, Result a * -> List a
prepend_if_ok = |list, outcome|
    when outcome is
        Ok(item) -> prepend(list, item)
        Err(_) -> list

concat : List a, List a -> List a

concat_utf8 : List U8, Str -> List U8
concat_utf8 = |bytes, text| concat(bytes, Str.to_utf8(text))

reverse : List a -> List a
reverse = |list|
    length = len(list)
    count_up(0, length // 2, list, |items, i| swap_unsafe(items, i, length - 1 - i))

join : List (List a) -> List a
join = |lists| walk(lists, with_capacity(walk(lists, 0, |total, list| total + len(list))), concat)

intersperse : List a, a -> List a
intersperse = |list, separator|
    start = concat(with_capacity(2 * len(list)), take_first(list, 1))
    walk_from(list, 1, start, |items, item| items |> append(separator) |> append(item))

drop_at : List a, U64 -> List a
drop_at = |list, index|
    length = len(list)
    if index == 0 then
        drop_first(list, 1)
    else if index < length then
        count_up(index + 1, length, list, |items, i| swap_unsafe(items, i - 1, i)) |> drop_last(1)
    else
        list

## Items that compare as `EQ` keep their order.
sort_with : List a, (a, a -> [LT, EQ, GT]) -> List a
sort_with = |list, compare|
    is_after = |a, b|
        when compare(a, b) is
            GT -> Bool.true
            LT | EQ -> Bool.false
    Internal.Sort.sort(list, is_after)

sort_asc : List (Num a) -> List (Num a)
sort_asc = |list| Internal.Sort.sort(list, |a, b| a > b)

sort_desc : List (Num a) -> List (Num a)
sort_desc = |list| Internal.Sort.sort(list, |a, b| a < b)

# Parts. A count that is too large takes what there is.

sublist : List a, { start : U64, len : U64 } -> List a
sublist = |list, part| list |> drop_first(part.start) |> take_first(part.len)

take_first : List a, U64 -> List a
take_first = |list, count| slice_unsafe(list, 0, Num.min(count, len(list)))

take_last : List a, U64 -> List a
take_last = |list, count|
    kept = Num.min(count, len(list))
    slice_unsafe(list, Num.sub_wrap(len(list), kept), kept)

drop_first : List a, U64 -> List a
drop_first = |list, count|
    dropped = Num.min(count, len(list))
    slice_unsafe(list, dropped, Num.sub_wrap(len(list), dropped))

drop_last : List a, U64 -> List a
drop_last = |list, count| slice_unsafe(list, 0, Num.sub_wrap(len(list), Num.min(count, len(list))))

chunks_of : List a, U64 -> List (List a)
chunks_of = |list, size|
    if size == 0 then [] else generate(Num.div_ceil(len(list), size), |i| sublist(list, { start: i * size, len: size }))

split_at : List a, U64 -> { before : List a, others : List a }
split_at = |list, index| { before: take_first(list, index), others: drop_first(list, index) }

## The earlier name of `split_at`.
split : List a, U64 -> { before : List a, others : List a }
split = |list, index| split_at(list, index)

split_first : List a, a -> Result { before : List a, after : List a } [NotFound] where a implements Eq
split_first = |list, separator| Ok(around(list, find_first_index(list, |item| item == separator)?))

split_last : List a, a -> Result { before : List a, after : List a } [NotFound] where a implements Eq
split_last = |list, separator| Ok(around(list, find_last_index(list, |item| item == separator)?))

around : List a, U64 -> { before : List a, after : List a }
around = |list, index| { before: take_first(list, index), after: drop_first(list, index + 1) }

split_on : List a, a -> List (List a) where a implements Eq
split_on = |list, separator|
    cut(list, 1, [], |rest| first_index(0, len(rest), |i| get_unsafe(rest, i) == separator))

split_on_list : List a, List a -> List (List a) where a implements Eq
split_on_list = |list, separator|
    if is_empty(separator) then
        [list]
    else
        cut(list, len(separator), [], |rest| first_index(0, len(rest), |i| starts_with(drop_first(rest, i), separator)))

## `find` gives the place of the next separator, or the length of the list if there is none.
cut : List a, U64, List (List a), (List a -> U64) -> List (List a)
cut = |rest, width, pieces, find|
    index = find(rest)
    if index < len(rest) then
        more = append(pieces, take_first(rest, index))
        cut(drop_first(rest, index + width), width, more, find)
    else
        append(pieces, rest)

# Walking

walk : List a, state, (state, a -> state) -> state
walk = |list, state, step| walk_from(list, 0, state, step)

walk_from : List a, U64, state, (state, a -> state) -> state
walk_from = |list, index, state, step|
    if index < len(list) then
        walk_from(list, Num.add_wrap(index, 1), step(state, get_unsafe(list, index)), step)
    else
        state

walk_with_index : List a, state, (state, a, U64 -> state) -> state
walk_with_index = |list, state, step| count_up(0, len(list), state, |now, i| step(now, get_unsafe(list, i), i))

walk_backwards : List a, state, (state, a -> state) -> state
walk_backwards = |list, state, step|
    top = Num.sub_wrap(len(list), 1)
    count_up(0, len(list), state, |now, i| step(now, get_unsafe(list, Num.sub_wrap(top, i))))

walk_until : List a, state, (state, a -> [Continue state, Break state]) -> state
walk_until = |list, state, step| walk_from_until(list, 0, state, step)

walk_from_until : List a, U64, state, (state, a -> [Continue state, Break state]) -> state
walk_from_until = |list, index, state, step| count_until(index, len(list), state, |now, i| step(now, get_unsafe(list, i)))

walk_with_index_until : List a, state, (state, a, U64 -> [Continue state, Break state]) -> state
walk_with_index_until = |list, state, step| count_until(0, len(list), state, |now, i| step(now, get_unsafe(list, i), i))

walk_backwards_until : List a, state, (state, a -> [Continue state, Break state]) -> state
walk_backwards_until = |list, state, step|
    top = Num.sub_wrap(len(list), 1)
    count_until(0, len(list), state, |now, i| step(now, get_unsafe(list, Num.sub_wrap(top, i))))

walk_try : List a, state, (state, a -> Result state err) -> Result state err
walk_try = |list, state, step| try_from(list, 0, state, step)

try_from : List a, U64, state, (state, a -> Result state err) -> Result state err
try_from = |list, index, state, step|
    if index < len(list) then
        try_from(list, Num.add_wrap(index, 1), step(state, get_unsafe(list, index))?, step)
    else
        Ok(state)

# Mapping and filtering

map : List a, (a -> b) -> List b
map = |list, f|
    length = len(list)
    if keeps_type(f) then
        Num.cast(count_up(0, length, list, |items, i| update_unsafe(items, i, |item| Num.cast(f(item)))))
    else
        walk_from(list, 0, with_capacity(length), |mapped, item| append(mapped, f(item)))

map2 : List a, List b, (a, b -> c) -> List c
map2 = |a, b, f| generate(Num.min(len(a), len(b)), |i| f(get_unsafe(a, i), get_unsafe(b, i)))

map3 : List a, List b, List c, (a, b, c -> d) -> List d
map3 = |a, b, c, f|
    shortest = len(a) |> Num.min(len(b)) |> Num.min(len(c))
    generate(shortest, |i| f(get_unsafe(a, i), get_unsafe(b, i), get_unsafe(c, i)))

map4 : List a, List b, List c, List d, (a, b, c, d -> e) -> List e
map4 = |a, b, c, d, f|
    shortest = len(a) |> Num.min(len(b)) |> Num.min(len(c)) |> Num.min(len(d))
    generate(shortest, |i| f(get_unsafe(a, i), get_unsafe(b, i), get_unsafe(c, i), get_unsafe(d, i)))

map_with_index : List a, (a, U64 -> b) -> List b
map_with_index = |list, f| generate(len(list), |i| f(get_unsafe(list, i), i))

map_try : List a, (a -> Result b err) -> Result (List b) err
map_try = |list, f| try_from(list, 0, with_capacity(len(list)), |mapped, item| Ok(append(mapped, f(item)?)))

join_map : List a, (a -> List b) -> List b
join_map = |list, f| walk_from(list, 0, [], |joined, item| concat(joined, f(item)))

keep_if : List a, (a -> Bool) -> List a
keep_if = |list, test| walk_from(list, 0, [], |kept, item| if test(item) then append(kept, item) else kept)

drop_if : List a, (a -> Bool) -> List a
drop_if = |list, test| walk_from(list, 0, [], |kept, item| if test(item) then kept else append(kept, item))

keep_oks : List a, (a -> Result b *) -> List b
keep_oks = |list, f| walk_from(list, 0, [], |kept, item| append_if_ok(kept, f(item)))

keep_errs : List a, (a -> Result * b) -> List b
keep_errs = |list, f|
    keep = |kept, item|
        when f(item) is
            Ok(_) -> kept
            Err(problem) -> append(kept, problem)
    walk_from(list, 0, [], keep)

# Searching and summing up

any : List a, (a -> Bool) -> Bool
any = |list, test| first_index(0, len(list), |i| test(get_unsafe(list, i))) < len(list)

all : List a, (a -> Bool) -> Bool
all = |list, test| first_index(0, len(list), |i| !test(get_unsafe(list, i))) == len(list)

count_if : List a, (a -> Bool) -> U64
count_if = |list, test| walk_from(list, 0, 0, |count, item| Num.add_wrap(count, Num.cast(test(item))))

find_first : List a, (a -> Bool) -> Result a [NotFound]
find_first = |list, test| Ok(get_unsafe(list, find_first_index(list, test)?))

find_last : List a, (a -> Bool) -> Result a [NotFound]
find_last = |list, test| Ok(get_unsafe(list, find_last_index(list, test)?))

find_first_index : List a, (a -> Bool) -> Result U64 [NotFound]
find_first_index = |list, test|
    index = first_index(0, len(list), |i| test(get_unsafe(list, i)))
    if index < len(list) then Ok(index) else Err(NotFound)

find_last_index : List a, (a -> Bool) -> Result U64 [NotFound]
find_last_index = |list, test|
    top = Num.sub_wrap(len(list), 1)
    passed = first_index(0, len(list), |i| test(get_unsafe(list, Num.sub_wrap(top, i))))
    if passed < len(list) then Ok(top - passed) else Err(NotFound)

sum : List (Num a) -> Num a
sum = |list| walk_from(list, 0, 0, |total, n| total + n)

product : List (Num a) -> Num a
product = |list| walk_from(list, 0, 1, |total, n| total * n)

min : List (Num a) -> Result (Num a) [ListWasEmpty]
min = |list| Ok(walk_from(list, 1, first(list)?, |least, n| Num.min(n, least)))

max : List (Num a) -> Result (Num a) [ListWasEmpty]
max = |list| Ok(walk_from(list, 1, first(list)?, |most, n| Num.max(n, most)))

# With effects

walk! : List a, state, (state, a => state) => state
walk! = |list, state, step!|
    if is_empty(list) then
        state
    else
        next = step!(state, get_unsafe(list, 0))
        walk!(drop_first(list, 1), next, step!)

walk_try! : List a, state, (state, a => Result state err) => Result state err
walk_try! = |list, state, step!|
    if is_empty(list) then
        Ok(state)
    else
        next = step!(state, get_unsafe(list, 0))?
        walk_try!(drop_first(list, 1), next, step!)

for_each! : List a, (a => {}) => {}
for_each! = |list, act!| walk!(list, {}, |{}, item| act!(item))

for_each_try! : List a, (a => Result {} err) => Result {} err
for_each_try! = |list, act!| walk_try!(list, {}, |{}, item| act!(item))

map_try! : List a, (a => Result b err) => Result (List b) err
map_try! = |list, f!| walk_try!(list, with_capacity(len(list)), |mapped, item| Ok(append(mapped, f!(item)?)))

keep_if_try! : List a, (a => Result Bool err) => Result (List a) err
keep_if_try! = |list, test!| walk_try!(list, [], |kept, item| Ok(if test!(item)? then append(kept, item) else kept))

# Loops over the indices from `index` up to `end`

count_up : U64, U64, state, (state, U64 -> state) -> state
count_up = |index, end, state, step|
    if index < end then count_up(Num.add_wrap(index, 1), end, step(state, index), step) else state

count_until : U64, U64, state, (state, U64 -> [Continue state, Break state]) -> state
count_until = |index, end, state, step|
    if index < end then
        when step(state, index) is
            Continue(next) -> count_until(Num.add_wrap(index, 1), end, next, step)
            Break(final) -> final
    else
        state

## Gives `end` if no index passes the test.
first_index : U64, U64, (U64 -> Bool) -> U64
first_index = |index, end, test|
    if index >= end or test(index) then index else first_index(Num.add_wrap(index, 1), end, test)

generate : U64, (U64 -> a) -> List a
generate = |count, item_at| count_up(0, count, with_capacity(count), |list, i| append(list, item_at(i)))

# Primitives that only the library uses. Their indices must be in range.

get_unsafe : List a, U64 -> a
set_unsafe : List a, U64, a -> List a
swap_unsafe : List a, U64, U64 -> List a

## Takes a start and a length.
slice_unsafe : List a, U64, U64 -> List a

## Moves an item out of the result of `reserve`, which may have no other use until `put_unsafe`.
take_unsafe : List a, U64 -> a
put_unsafe : List a, U64, a -> List a

## Whether `a` and `b` are one type. It is settled at compile time.
keeps_type : (a -> b) -> Bool
