## What a derived `is_eq` or `hash` remembers of a large value, so as not to walk a shared part again.
##
## Looking every part up would be slow. So a look-up that misses records its part, and buys `stride`
## more without one; a look-up that hits skips its part, and buys none. No part misses twice, so the
## walk takes at most `stride` steps for each distinct part. (After Adams and Dybvig, 2008.)
module []

## The kind of a part, then the address and the length of each of its one or two values.
Place : (U64, U64, U64, U64, U64)

Memo : {
    # How many more parts to pass without a look-up.
    credit : U64,
    # The pairs that have been met, or the hash of each part that has been left.
    known : Dict Place U64,
    # The hashers of the parts around the one that is being hashed.
    outer : List Internal.Table.Mixer,
    # Those of these parts that are to be recorded, each with its depth.
    marked : List (U64, Place),
}

stride : U64
stride = 64

start : {} -> Memo
start = |{}| { credit: 0, known: Dict.empty({}), outer: [], marked: [] }

## Whether to skip a pair. One that has been met may count as equal, since one difference decides all.
meet : Memo, Place -> (Memo, Bool)
meet = |memo, place|
    when look_up(memo, place) is
        Passed -> ({ memo & credit: Num.sub_saturated(memo.credit, 1) }, Bool.false)
        Missed -> ({ memo & credit: stride, known: Dict.insert(memo.known, place, 0) }, Bool.false)
        Hit(_) -> (memo, Bool.true)

## Whether to skip a part, and the hasher to go on with. If not, the part is hashed by itself up to `leave`.
enter : Memo, Place, Internal.Table.Mixer -> (Memo, Bool, Internal.Table.Mixer)
enter = |memo, place, mixer|
    when look_up(memo, place) is
        Passed -> descend({ memo & credit: Num.sub_saturated(memo.credit, 1) }, mixer)
        Missed -> descend({ memo & credit: stride, marked: List.append(memo.marked, (List.len(memo.outer), place)) }, mixer)
        Hit(hash) -> (memo, Bool.true, Hash.add_u64(mixer, hash))

descend : Memo, Internal.Table.Mixer -> (Memo, Bool, Internal.Table.Mixer)
descend = |memo, mixer| ({ memo & outer: List.append(memo.outer, mixer) }, Bool.false, Internal.Table.seeded)

leave : Memo, Internal.Table.Mixer -> (Memo, Internal.Table.Mixer)
leave = |{ credit, known, outer, marked }, mixer|
    depth = List.len(outer) - 1
    hash = Hash.complete(mixer)
    resumed = Hash.add_u64(List.get_unsafe(outer, depth), hash)
    rest = List.take_first(outer, depth)
    when List.last(marked) is
        Ok((at, place)) if at == depth ->
            ({ credit, known: Dict.insert(known, place, hash), outer: rest, marked: List.drop_last(marked, 1) }, resumed)

        _ -> ({ credit, known, outer: rest, marked }, resumed)

## A value that is stored in place has the address 0.
look_up : Memo, Place -> [Passed, Missed, Hit U64]
look_up = |memo, place|
    if memo.credit > 0 or place.1 == 0 or place.3 == 0 then
        Passed
    else
        when Dict.get(memo.known, place) is
            Ok(hash) -> Hit(hash)
            Err(KeyNotFound) -> Missed
