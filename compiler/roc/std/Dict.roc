## Keys with their values, in the order of insertion. Removing an entry moves the last into its place.
module [
    Dict, empty, single, from_list, with_capacity, reserve, release_excess_capacity, clear,
    len, is_empty, capacity, get, contains, insert, remove, update,
    to_list, keys, values, walk, walk_until, map, join_map, keep_if, drop_if,
    insert_all, keep_shared, remove_all,
]

Dict k v := { entries : List (k, v), slots : Internal.Table.Slots } where k implements Hash & Eq
    implements [Eq { is_eq: has_same_entries }, Hash { hash: hash_entries }, Inspect { to_inspector: inspect_entries }]

empty : {} -> Dict * *
empty = |{}| @Dict({ entries: [], slots: [] })

single : k, v -> Dict k v where k implements Hash & Eq
single = |key, value| insert(empty({}), key, value)

from_list : List (k, v) -> Dict k v where k implements Hash & Eq
from_list = |pairs| List.walk(pairs, empty({}), |dict, (key, value)| insert(dict, key, value))

with_capacity : U64 -> Dict * *
with_capacity = |count| reserve(empty({}), count)

## Makes room for so many more entries.
reserve : Dict k v, U64 -> Dict k v
reserve = |@Dict({ entries, slots }), extra|
    roomy = List.reserve(entries, extra)
    count = List.len(roomy) + extra
    @Dict({ entries: roomy, slots: if count > Internal.Table.capacity(slots) then Internal.Table.resize(slots, count) else slots })

release_excess_capacity : Dict k v -> Dict k v
release_excess_capacity = |@Dict({ entries, slots })|
    @Dict({ entries: List.copy(entries), slots: Internal.Table.resize(slots, List.len(entries)) })

## Keeps the capacity.
clear : Dict k v -> Dict k v
clear = |@Dict({ entries, slots })| @Dict({ entries: List.take_first(entries, 0), slots: List.map(slots, |_| 0) })

len : Dict * * -> U64
len = |@Dict({ entries })| List.len(entries)

is_empty : Dict * * -> Bool
is_empty = |dict| len(dict) == 0

capacity : Dict * * -> U64
capacity = |@Dict({ slots })| Internal.Table.capacity(slots)

get : Dict k v, k -> Result v [KeyNotFound] where k implements Hash & Eq
get = |@Dict({ entries, slots }), key|
    when Internal.Table.find(slots, entries, key, Internal.Table.hash_of(key)) is
        Found(_, position) -> Ok(List.get_unsafe(entries, position).1)
        Vacant(_) -> Err(KeyNotFound)

contains : Dict k v, k -> Bool where k implements Hash & Eq
contains = |dict, key| Result.is_ok(get(dict, key))

insert : Dict k v, k, v -> Dict k v where k implements Hash & Eq
insert = |@Dict({ entries, slots }), key, value|
    hash = Internal.Table.hash_of(key)
    when Internal.Table.find(slots, entries, key, hash) is
        Found(_, position) -> @Dict({ entries: List.set_unsafe(entries, position, (key, value)), slots })
        Vacant(at) -> add_entry(entries, slots, at, hash, (key, value))

remove : Dict k v, k -> Dict k v where k implements Hash & Eq
remove = |@Dict({ entries, slots }), key|
    when Internal.Table.find(slots, entries, key, Internal.Table.hash_of(key)) is
        Found(at, position) -> remove_entry(entries, slots, at, position)
        Vacant(_) -> @Dict({ entries, slots })

## Looks the key up once. The value is moved out while `change` has it, so it can change in place.
update : Dict k v, k, (Result v [Missing] -> Result v [Missing]) -> Dict k v where k implements Hash & Eq
update = |@Dict({ entries, slots }), key, change|
    hash = Internal.Table.hash_of(key)
    when Internal.Table.find(slots, entries, key, hash) is
        Found(at, position) ->
            if List.len(entries) == 1 then
                when change(Ok(List.get_unsafe(entries, 0).1)) is
                    Ok(new) -> @Dict({ entries: [(key, new)], slots })
                    Err(Missing) -> @Dict({ entries: [], slots: Internal.Table.vacate(slots, at) })
            else
                # If no value comes back, another entry fills the hole until it is removed.
                stand_in = List.get_unsafe(entries, Num.from_bool(position == 0))
                own = List.reserve(entries, 0)
                (own_key, old) = List.take_unsafe(own, position)
                when change(Ok(old)) is
                    Ok(new) -> @Dict({ entries: List.put_unsafe(own, position, (own_key, new)), slots })
                    Err(Missing) -> remove_entry(List.put_unsafe(own, position, stand_in), slots, at, position)

        Vacant(at) ->
            when change(Err(Missing)) is
                Ok(new) -> add_entry(entries, slots, at, hash, (key, new))
                Err(Missing) -> @Dict({ entries, slots })

add_entry : List (k, v), Internal.Table.Slots, U64, U64, (k, v) -> Dict k v
add_entry = |entries, slots, at, hash, entry|
    filled = Internal.Table.fill(slots, at, hash, List.len(entries))
    @Dict({ entries: List.append(entries, entry), slots: filled })

remove_entry : List (k, v), Internal.Table.Slots, U64, U64 -> Dict k v where k implements Hash
remove_entry = |entries, slots, at, position|
    last = List.len(entries) - 1
    vacated = Internal.Table.vacate(slots, at)
    if position == last then
        @Dict({ entries: List.take_first(entries, last), slots: vacated })
    else
        relocated = Internal.Table.relocate(vacated, Internal.Table.hash_of(List.get_unsafe(entries, last).0), last, position)
        @Dict({ entries: entries |> List.swap_unsafe(position, last) |> List.take_first(last), slots: relocated })

to_list : Dict k v -> List (k, v)
to_list = |@Dict({ entries })| entries

keys : Dict k v -> List k
keys = |dict| List.map(to_list(dict), .0)

values : Dict k v -> List v
values = |dict| List.map(to_list(dict), .1)

walk : Dict k v, state, (state, k, v -> state) -> state
walk = |dict, state, step| List.walk(to_list(dict), state, |now, (key, value)| step(now, key, value))

walk_until : Dict k v, state, (state, k, v -> [Continue state, Break state]) -> state
walk_until = |dict, state, step| List.walk_until(to_list(dict), state, |now, (key, value)| step(now, key, value))

map : Dict k a, (k, a -> b) -> Dict k b
map = |@Dict({ entries, slots }), f| @Dict({ entries: List.map(entries, |(key, value)| (key, f(key, value))), slots })

join_map : Dict a b, (a, b -> Dict x y) -> Dict x y where x implements Hash & Eq
join_map = |dict, f| walk(dict, empty({}), |joined, key, value| insert_all(joined, f(key, value)))

keep_if : Dict k v, ((k, v) -> Bool) -> Dict k v where k implements Hash & Eq
keep_if = |dict, test| keep_from(dict, 0, test)

keep_from : Dict k v, U64, ((k, v) -> Bool) -> Dict k v where k implements Hash & Eq
keep_from = |dict, position, test|
    when List.get(to_list(dict), position) is
        Ok(entry) -> if test(entry) then keep_from(dict, position + 1, test) else keep_from(remove_at(dict, position), position, test)
        Err(OutOfBounds) -> dict

remove_at : Dict k v, U64 -> Dict k v where k implements Hash
remove_at = |@Dict({ entries, slots }), position|
    hash = Internal.Table.hash_of(List.get_unsafe(entries, position).0)
    remove_entry(entries, slots, Internal.Table.slot_of(slots, hash, position), position)

drop_if : Dict k v, ((k, v) -> Bool) -> Dict k v where k implements Hash & Eq
drop_if = |dict, test| keep_from(dict, 0, |entry| !test(entry))

## Where both have a key, the second's value wins. The larger one's entries come first.
insert_all : Dict k v, Dict k v -> Dict k v where k implements Hash & Eq
insert_all = |a, b|
    if len(a) >= len(b) then
        walk(b, a, insert)
    else
        walk(a, b, |union, key, value| if contains(union, key) then union else insert(union, key, value))

## The entries that both have, with the same value, in the order of the smaller one.
keep_shared : Dict k v, Dict k v -> Dict k v where k implements Hash & Eq, v implements Eq
keep_shared = |a, b|
    if len(a) <= len(b) then
        walk(a, empty({}), |shared, key, value| if has_entry(b, key, value) then insert(shared, key, value) else shared)
    else
        keep_shared(b, a)

remove_all : Dict k v, Dict k v -> Dict k v where k implements Hash & Eq
remove_all = |dict, unwanted| walk(unwanted, dict, |rest, key, _| remove(rest, key))

has_entry : Dict k v, k, v -> Bool where k implements Hash & Eq, v implements Eq
has_entry = |dict, key, value|
    when get(dict, key) is
        Ok(found) -> found == value
        Err(KeyNotFound) -> Bool.false

has_same_entries : Dict k v, Dict k v -> Bool where k implements Hash & Eq, v implements Eq
has_same_entries = |a, b| len(a) == len(b) and List.all(to_list(a), |(key, value)| has_entry(b, key, value))

hash_entries : h, Dict k v -> h where h implements Hasher, k implements Hash, v implements Hash
hash_entries = |hasher, dict| Hash.hash_unordered(hasher, to_list(dict), List.walk)

inspect_entries : Dict k v -> Inspector f where k implements Inspect, v implements Inspect, f implements InspectFormatter
inspect_entries = |dict| Inspect.dict(dict, walk, Inspect.to_inspector, Inspect.to_inspector)

# A type may recur through a `Dict`. Its derived functions use these, which go by the hashes in the
# table and leave the keys and values to the caller's loop.

## For each entry of `model`, the only one of the other that can equal it. There are as many only if each has one.
counterparts : Dict k v, Dict k v -> List (k, v) where k implements Eq
counterparts = |@Dict(model), @Dict({ entries, slots })|
    align = |aligned, slot|
        if slot == 0 then
            Continue(aligned)
        else
            own = Internal.Table.position_in(slot)
            when Internal.Table.candidate(slots, entries, List.get_unsafe(model.entries, own).0, Internal.Table.hash_in(slot)) is
                Found(_, position) if position == own -> Continue(aligned)
                Found(_, position) -> Continue(List.set_unsafe(aligned, own, List.get_unsafe(entries, position)))
                Vacant(_) -> Break([])
    if List.len(model.entries) == List.len(entries) then List.walk_until(model.slots, entries, align) else entries

add_key_hashes : h, Dict k v -> h where h implements Hasher
add_key_hashes = |hasher, @Dict({ slots })|
    Hash.add_u64(hasher, List.walk(slots, 0, |sum, slot| Num.add_wrap(sum, Internal.Table.hash_in(slot))))

## The values in an order that equal dicts agree on. Those whose keys share a hash have none, and are left out.
values_by_hash : Dict k v -> List v
values_by_hash = |@Dict({ entries, slots })|
    sorted = List.sort_asc(List.drop_if(slots, |slot| slot == 0))
    hash_at = |index| Result.map_ok(List.get(sorted, index), Internal.Table.hash_in)
    add_value = |found, slot, index|
        is_tied = hash_at(index) == hash_at(index + 1) or hash_at(index) == hash_at(Num.sub_wrap(index, 1))
        if is_tied then found else List.append(found, List.get_unsafe(entries, Internal.Table.position_in(slot)).1)
    List.walk_with_index(sorted, [], add_value)
