app [main!] { pf: platform "basic-cli" }

import pf.Stdout
import Check exposing [group]

main! = |_args| Stdout.line!(Str.join_with([order, algebra, keys, against_a_list], "\n"))

abc = Dict.from_list([("a", 1i64), ("b", 2), ("c", 3), ("a", 4)])

order = group("order", [
    Dict.to_list(abc) == [("a", 4), ("b", 2), ("c", 3)], Dict.keys(Dict.remove(abc, "a")) == ["c", "b"], Dict.values(abc) == [4, 2, 3],
    Dict.keys(Dict.keep_if(abc, |(_, n)| n < 4)) == ["c", "b"], Dict.get(Dict.map(abc, |key, _| key), "b") == Ok("b"),
    Dict.get(Dict.empty({}), "a") == Dict.get(abc, "z"), Dict.is_empty(Dict.clear(abc)), !Dict.contains(Dict.clear(abc), "a"),
    Dict.capacity(Dict.reserve(abc, 100)) >= 103, Dict.release_excess_capacity(Dict.reserve(abc, 100)) == abc,
    Dict.walk_until(abc, "", |text, key, n| if n == 3 then Break(text) else Continue(Str.concat(text, key))) == "ab",
])

set = |items| Set.from_list(items)

algebra = group("algebra", [
    Dict.to_list(Dict.insert_all(Dict.single("b", 9), abc)) == Dict.to_list(abc), Dict.get(Dict.insert_all(abc, Dict.single("b", 9)), "b") == Ok(9),
    Dict.to_list(Dict.keep_shared(abc, Dict.from_list([("b", 2), ("c", 0)]))) == [("b", 2)], Dict.keys(Dict.remove_all(abc, Dict.single("c", 0))) == ["a", "b"],
    Set.to_list(Set.union(set([1, 2]), set([3, 2]))) == [1, 2, 3], Set.intersection(set([1, 2]), set([3, 2])) == Set.single(2),
    Set.difference(set([1, 2]), set([3, 2])) == Set.single(1), Set.map(set([1, 2, 3]), |n| n % 2) == set([0, 1]),
    Set.join_map(set([1, 2]), |n| set([n, n + 1])) == set([3, 2, 1]), Set.drop_if(set([1, 2]), Num.is_odd) == Set.single(2), set([1]) != set([1, 2]),
])

Caseless := Str implements [Eq { is_eq: same_letters }, Hash { hash: hash_letters }]
same_letters = |@Caseless(a), @Caseless(b)| Str.caseless_ascii_equals(a, b)
hash_letters = |hasher, @Caseless(text)| Hash.hash(hasher, Str.with_ascii_lowercased(text))

Tree : [Node (Dict Str Tree), Leaves (Set I64)]

tree : List I64 -> Tree
tree = |leaves| Node(Dict.single("x", Node(Dict.single("y", Leaves(set(leaves))))))

keys = group("keys", [
    Set.len(set([set([1, 2]), set([2, 1]), set([])])) == 2, Set.len(set([[@Caseless("Ab")], [@Caseless("aB")], []])) == 2,
    Set.len(set([tree([1, 2]), tree([2, 1]), tree([1])])) == 2, Set.len(set([(1.5, 1u128, Bool.true), (1.50, 1, Bool.true)])) == 1,
    Set.to_list(Set.drop_if(set([Num.nan_f64, 1, Num.nan_f64]), Num.is_nan)) == [1],
])

# The model does what Dict is documented to do, slowly.
model_update = |pairs, key, change|
    when List.find_first_index(pairs, |pair| pair.0 == key) is
        Err(NotFound) -> List.append_if_ok(pairs, change(Err(Missing)) |> Result.map_ok(|value| (key, value)))
        Ok(at) ->
            when change(List.get(pairs, at) |> Result.map_both(.1, |_| Missing)) is
                Ok(value) -> List.set(pairs, at, (key, value))
                Err(Missing) -> pairs |> List.swap(at, List.len(pairs) - 1) |> List.drop_last(1)

agrees = |key_count|
    step = |(dict, pairs), n|
        key = Num.to_str(n // 5 % key_count)
        grow = |old| Ok(List.append(old ?? [], n))
        when n % 5 is
            0 -> (Dict.insert(dict, key, [n]), model_update(pairs, key, |_| Ok([n])))
            1 -> (Dict.remove(dict, key), model_update(pairs, key, |_| Err(Missing)))
            2 -> (Dict.update(dict, key, |_| Err(Missing)), model_update(pairs, key, |_| Err(Missing)))
            _ -> (Dict.update(dict, key, grow), model_update(pairs, key, grow))
    (final, model) = List.walk(Check.random_numbers(key_count, 300, 1_000_000), (Dict.empty({}), []), step)
    Dict.to_list(final) == model and List.all(model, |(key, value)| Dict.get(final, key) == Ok(value))

against_a_list = group("against a list", List.map([1, 3, 10, 40], agrees))
