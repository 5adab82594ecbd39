## Feeding values to a hash function. `Dict` and `Set` use the one in `Internal.Table`.
module [
    Hash, Hasher, hash, complete,
    add_bytes, add_u8, add_u16, add_u32, add_u64, add_u128,
    hash_bool, hash_i8, hash_i16, hash_i32, hash_i64, hash_i128, hash_dec,
    hash_str_bytes, hash_list, hash_unordered,
]

## Values that are equal must feed the hasher the same things.
Hash implements
    hash : hasher, a -> hasher where a implements Hash, hasher implements Hasher

Hasher implements
    add_bytes : a, List U8 -> a where a implements Hasher
    add_u8 : a, U8 -> a where a implements Hasher
    add_u16 : a, U16 -> a where a implements Hasher
    add_u32 : a, U32 -> a where a implements Hasher
    add_u64 : a, U64 -> a where a implements Hasher
    add_u128 : a, U128 -> a where a implements Hasher
    complete : a -> U64 where a implements Hasher

hash_bool : h, Bool -> h where h implements Hasher
hash_bool = |hasher, truth| add_u8(hasher, Num.cast(truth))

hash_i8 : h, I8 -> h where h implements Hasher
hash_i8 = |hasher, n| hash_number(hasher, n)

hash_i16 : h, I16 -> h where h implements Hasher
hash_i16 = |hasher, n| hash_number(hasher, n)

hash_i32 : h, I32 -> h where h implements Hasher
hash_i32 = |hasher, n| hash_number(hasher, n)

hash_i64 : h, I64 -> h where h implements Hasher
hash_i64 = |hasher, n| hash_number(hasher, n)

hash_i128 : h, I128 -> h where h implements Hasher
hash_i128 = |hasher, n| hash_number(hasher, n)

hash_dec : h, Dec -> h where h implements Hasher
hash_dec = |hasher, n| hash_number(hasher, n)

hash_str_bytes : h, Str -> h where h implements Hasher
hash_str_bytes = |hasher, text| add_bytes(hasher, Str.to_utf8(text))

hash_list : h, List a -> h where h implements Hasher, a implements Hash
hash_list = |hasher, list| List.walk(list, hasher, hash)

## Hashes each item by itself and adds up the results, so that their order makes no difference.
hash_unordered : h, container, (container, U64, (U64, item -> U64) -> U64) -> h where h implements Hasher, item implements Hash
hash_unordered = |hasher, container, walk|
    add_item = |sum, item|
        low = Num.add_wrap(sum, complete(hash(hasher, item)))
        carry = if low < sum then 1 else 0
        low + carry
    add_u64(hasher, walk(container, 0, add_item))

## What a derived `hash` does with a number.
hash_number : h, Num a -> h where h implements Hasher
hash_number = |hasher, n|
    if Num.is_float(n) then
        # Adding zero turns -0.0 into the 0.0 that it equals.
        add_u64(hasher, Num.f64_to_bits(Num.cast(n + 0)))
    else if Num.has_bits(n, 8) then
        add_u8(hasher, Num.cast(n))
    else if Num.has_bits(n, 16) then
        add_u16(hasher, Num.cast(n))
    else if Num.has_bits(n, 32) then
        add_u32(hasher, Num.cast(n))
    else if Num.has_bits(n, 64) then
        add_u64(hasher, Num.cast(n))
    else
        add_u128(hasher, Num.cast(n))
