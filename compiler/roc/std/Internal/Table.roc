## The index of a `Dict`: an open-addressed hash table with linear probing.
##
## The table is a list of slots whose length is a power of two, at most three quarters full. An
## empty slot is 0. Any other has its key's 32-bit hash in the upper half, and one more than the
## position of its entry in the lower. So growing and removing hash no key again, and a probe looks
## at a key only when the hashes agree. Removal closes the gap it leaves (Knuth, Algorithm 6.4R).
module []

Slots : List U64

## Each step multiplies to 128 bits and folds the halves together. The seed is fixed, because the
## order of a `Dict` does not depend on it and a program's speed should be the same on every run.
Mixer := U64 implements [
    Hasher { add_bytes, add_u8: add_word, add_u16: add_word, add_u32: add_word, add_u64: add_word, add_u128, complete },
]

seeded : Mixer
seeded = @Mixer(0x243F_6A88_85A3_08D3)

hash_of : k -> U64 where k implements Hash
hash_of = |key|
    @Mixer(mixed) = Hash.hash(seeded, key)
    Num.shift_right(Num.mul_wrap(mixed, 0xD1B5_4A32_D192_ED03), 32)

add_word : Mixer, Int a -> Mixer
add_word = |@Mixer(state), word|
    input = Num.bitwise_xor(state, Num.to_u64(word))
    @Mixer(Num.bitwise_xor(Num.mul_high(input, 0x9E37_79B9_7F4A_7C15), Num.mul_wrap(input, 0x9E37_79B9_7F4A_7C15)))

add_u128 : Mixer, U128 -> Mixer
add_u128 = |mixer, n| mixer |> add_word(Num.to_u64(n)) |> add_word(Num.to_u64(Num.shift_right(n, 64)))

add_bytes : Mixer, List U8 -> Mixer
add_bytes = |@Mixer(state), bytes| @Mixer(coil_hash_bytes(state, bytes))

complete : Mixer -> U64
complete = |@Mixer(state)| state

## How many entries the table can take.
capacity : Slots -> U64
capacity = |slots| Num.sub_wrap(List.len(slots), Num.shift_right(List.len(slots), 2))

## The slot that holds `key` and the position of its entry, or the empty slot where it would go.
find : Slots, List (k, v), k, U64 -> [Found U64 U64, Vacant U64] where k implements Eq
find = |slots, entries, key, hash| if List.is_empty(slots) then Vacant(0) else probe(slots, entries, key, hash, wrap(slots, hash))

probe : Slots, List (k, v), k, U64, U64 -> [Found U64 U64, Vacant U64] where k implements Eq
probe = |slots, entries, key, hash, at|
    slot = List.get_unsafe(slots, at)
    if slot == 0 then
        Vacant(at)
    else if hash_in(slot) == hash and List.get_unsafe(entries, position_in(slot)).0 == key then
        Found(at, position_in(slot))
    else
        probe(slots, entries, key, hash, after(slots, at))

## Like `find` in a table that is not empty, but it compares no key if only one has this hash.
candidate : Slots, List (k, v), k, U64 -> [Found U64 U64, Vacant U64] where k implements Eq
candidate = |slots, entries, key, hash|
    at = next_with(slots, hash, wrap(slots, hash))
    slot = List.get_unsafe(slots, at)
    if slot != 0 and List.get_unsafe(slots, next_with(slots, hash, after(slots, at))) == 0 then
        Found(at, position_in(slot))
    else
        probe(slots, entries, key, hash, at)

## The first slot from `at` on that is empty or has this hash.
next_with : Slots, U64, U64 -> U64
next_with = |slots, hash, at|
    slot = List.get_unsafe(slots, at)
    if slot == 0 or hash_in(slot) == hash then at else next_with(slots, hash, after(slots, at))

## Records the entry that comes after `count` others, in the slot that `find` called vacant.
fill : Slots, U64, U64, U64 -> Slots
fill = |slots, at, hash, count|
    if count < capacity(slots) then
        List.set_unsafe(slots, at, slot_for(hash, count))
    else
        place(resize(slots, count + 1), slot_for(hash, count))

## The same table in the least size that takes `count` entries.
resize : Slots, U64 -> Slots
resize = |slots, count|
    size = if count == 0 then 0 else Num.max(8, Num.shift_left(1, 64 - Num.leading_zeros(count + (count - 1) // 3)))
    List.walk(slots, List.repeat(0, size), |table, slot| if slot == 0 then table else place(table, slot))

place : Slots, U64 -> Slots
place = |slots, slot|
    at = seek(slots, wrap(slots, hash_in(slot)), 0)
    List.set_unsafe(slots, at, slot)

## Records that the entry with this hash has moved.
relocate : Slots, U64, U64, U64 -> Slots
relocate = |slots, hash, from, to|
    at = slot_of(slots, hash, from)
    List.set_unsafe(slots, at, slot_for(hash, to))

## The slot of the entry with this hash and position. Its key need not equal itself, and may be NaN.
slot_of : Slots, U64, U64 -> U64
slot_of = |slots, hash, position| seek(slots, wrap(slots, hash), slot_for(hash, position))

seek : Slots, U64, U64 -> U64
seek = |slots, at, wanted| if List.get_unsafe(slots, at) == wanted then at else seek(slots, after(slots, at), wanted)

vacate : Slots, U64 -> Slots
vacate = |slots, at| close_gap(slots, at, after(slots, at))

## A later slot of the cluster moves into the gap unless its probe starts between the two.
close_gap : Slots, U64, U64 -> Slots
close_gap = |slots, gap, at|
    slot = List.get_unsafe(slots, at)
    next = after(slots, at)
    if slot == 0 then
        List.set_unsafe(slots, gap, 0)
    else if wrap(slots, Num.sub_wrap(at, hash_in(slot))) >= wrap(slots, Num.sub_wrap(at, gap)) then
        close_gap(List.set_unsafe(slots, gap, slot), at, next)
    else
        close_gap(slots, gap, next)

wrap : Slots, U64 -> U64
wrap = |slots, n| Num.bitwise_and(n, Num.sub_wrap(List.len(slots), 1))

after : Slots, U64 -> U64
after = |slots, at| wrap(slots, Num.add_wrap(at, 1))

slot_for : U64, U64 -> U64
slot_for = |hash, position| Num.bitwise_or(Num.shift_left(hash, 32), Num.add_wrap(position, 1))

hash_in : U64 -> U64
hash_in = |slot| Num.shift_right(slot, 32)

position_in : U64 -> U64
position_in = |slot| Num.sub_wrap(Num.bitwise_and(slot, 0xFFFF_FFFF), 1)

coil_hash_bytes : U64, List U8 -> U64
