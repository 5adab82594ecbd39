## What a derived `is_eq` or `hash` remembers of a large value, so as not to walk a shared part again.
##
## Looking every part up would be slow. So a look-up that misses records its part, and buys `stride`
## more without one; a look-up that hits skips its part, and buys none. No part misses twice, so the
## walk takes at most `stride` steps for each distinct part. (After Adams and Dybvig, 2008.)
module []

## The kind of a part, then the address and the length of each of its one or two values.
Place : (U64, U64, U64, U64, U64)

Memo : {
    # The pairs that have been met, or the hash of each part that has been left.
    known : Dict Place U64,
    # How many more parts to hash without a look-up.
    credit : U64,
    # The hashers of the parts around the one that is being hashed.
    outer : List Internal.Table.Mixer,
    # Those of these parts that are to be recorded, each with its depth.
    marked : List (U64, Place),
}

stride : U64
stride = 64

start : {} -> Memo
start = |{}| { known: Dict.empty({}), credit: 0, outer: [], marked: [] }

## Whether to skip a pair, and how many more to pass without asking. One that has been met may count
## as equal, since one difference decides all.
meet : Memo, Place, U64 -> (Memo, Bool, U64)
meet = |memo, place, credit|
    when look_up(memo.known, place) is
        InPlace -> (memo, Bool.false, credit)
        Missed -> ({ memo & known: Dict.insert(memo.known, place, 0) }, Bool.false, stride)
        Hit(_) -> (memo, Bool.true, credit)

## Whether to skip a part, and the hasher to go on with. If not, the part is hashed by itself up to `leave`.
enter : Memo, Place, Internal.Table.Mixer -> (Memo, Bool, Internal.Table.Mixer)
enter = |memo, place, mixer|
    if memo.credit > 0 then
        descend({ memo & credit: memo.credit - 1 }, mixer)
    else
        when look_up(memo.known, place) is
            InPlace -> descend(memo, mixer)
            Missed -> descend({ memo & credit: stride, marked: List.append(memo.marked, (List.len(memo.outer), place)) }, mixer)
            Hit(hash) -> (memo, Bool.true, Hash.add_u64(mixer, hash))

descend : Memo, Internal.Table.Mixer -> (Memo, Bool, Internal.Table.Mixer)
descend = |memo, mixer| ({ memo & outer: List.append(memo.outer, mixer) }, Bool.false, Internal.Table.seeded)

leave : Memo, Internal.Table.Mixer -> (Memo, Internal.Table.Mixer)
leave = |{ known, credit, outer, marked }, mixer|
    depth = List.len(outer) - 1
    hash = Hash.complete(mixer)
    resumed = Hash.add_u64(List.get_unsafe(outer, depth), hash)
    rest = List.take_first(outer, depth)
    when List.last(marked) is
        Ok((at, place)) if at == depth ->
            ({ known: Dict.insert(known, place, hash), credit, outer: rest, marked: List.drop_last(marked, 1) }, resumed)

        _ -> ({ known, credit, outer: rest, marked }, resumed)

look_up : Dict Place U64, Place -> [InPlace, Missed, Hit U64]
look_up = |known, place|
    if place.1 == 0 or place.3 == 0 then InPlace else Result.map_ok(Dict.get(known, place), Hit) ?? Missed
