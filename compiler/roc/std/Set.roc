## Distinct values. A set is a `Dict` whose values take no room, and keeps its order in the same way.
module [
    Set, empty, single, from_list, with_capacity, reserve, release_excess_capacity,
    len, is_empty, capacity, contains, insert, remove,
    to_list, walk, walk_until, map, join_map, keep_if, drop_if, union, intersection, difference,
]

Set k := Dict k {} where k implements Hash & Eq
    implements [Eq { is_eq: has_same_items }, Hash { hash: hash_items }, Inspect { to_inspector: inspect_items }]

empty : {} -> Set *
empty = |{}| @Set(Dict.empty({}))

single : k -> Set k where k implements Hash & Eq
single = |item| insert(empty({}), item)

from_list : List k -> Set k where k implements Hash & Eq
from_list = |items| List.walk(items, empty({}), insert)

with_capacity : U64 -> Set *
with_capacity = |count| @Set(Dict.with_capacity(count))

reserve : Set k, U64 -> Set k
reserve = |@Set(items), extra| @Set(Dict.reserve(items, extra))

release_excess_capacity : Set k -> Set k
release_excess_capacity = |@Set(items)| @Set(Dict.release_excess_capacity(items))

len : Set * -> U64
len = |@Set(items)| Dict.len(items)

is_empty : Set * -> Bool
is_empty = |set| len(set) == 0

capacity : Set * -> U64
capacity = |@Set(items)| Dict.capacity(items)

contains : Set k, k -> Bool where k implements Hash & Eq
contains = |@Set(items), item| Dict.contains(items, item)

insert : Set k, k -> Set k where k implements Hash & Eq
insert = |@Set(items), item| @Set(Dict.insert(items, item, {}))

remove : Set k, k -> Set k where k implements Hash & Eq
remove = |@Set(items), item| @Set(Dict.remove(items, item))

to_list : Set k -> List k
to_list = |@Set(items)| Dict.keys(items)

walk : Set k, state, (state, k -> state) -> state
walk = |@Set(items), state, step| List.walk(Dict.to_list(items), state, |now, (item, {})| step(now, item))

walk_until : Set k, state, (state, k -> [Continue state, Break state]) -> state
walk_until = |@Set(items), state, step| List.walk_until(Dict.to_list(items), state, |now, (item, {})| step(now, item))

map : Set a, (a -> b) -> Set b where b implements Hash & Eq
map = |set, f| walk(set, with_capacity(len(set)), |mapped, item| insert(mapped, f(item)))

join_map : Set a, (a -> Set b) -> Set b where b implements Hash & Eq
join_map = |set, f| walk(set, empty({}), |joined, item| union(joined, f(item)))

keep_if : Set k, (k -> Bool) -> Set k where k implements Hash & Eq
keep_if = |@Set(items), test| @Set(Dict.keep_if(items, |(item, {})| test(item)))

drop_if : Set k, (k -> Bool) -> Set k where k implements Hash & Eq
drop_if = |set, test| keep_if(set, |item| !test(item))

union : Set k, Set k -> Set k where k implements Hash & Eq
union = |@Set(a), @Set(b)| @Set(Dict.insert_all(a, b))

intersection : Set k, Set k -> Set k where k implements Hash & Eq
intersection = |@Set(a), @Set(b)| @Set(Dict.keep_shared(a, b))

difference : Set k, Set k -> Set k where k implements Hash & Eq
difference = |@Set(a), @Set(b)| @Set(Dict.remove_all(a, b))

has_same_items : Set k, Set k -> Bool where k implements Hash & Eq
has_same_items = |@Set(a), @Set(b)| a == b

hash_items : h, Set k -> h where h implements Hasher, k implements Hash
hash_items = |hasher, @Set(items)| Dict.hash_entries(hasher, items)

inspect_items : Set k -> Inspector f where k implements Inspect, f implements InspectFormatter
inspect_items = |set| Inspect.set(set, walk, Inspect.to_inspector)
