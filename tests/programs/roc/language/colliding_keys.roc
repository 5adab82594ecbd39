app [main!] { pf: platform "basic-cli" }

import pf.Stdout

# Keys whose hashes collide, in a type that recurs through its tables.
Weak := U8 implements [Eq, Hash { hash: hash_weak }]

hash_weak = |hasher, @Weak(n)| Hash.add_u8(hasher, n // 2)

Value : [Key Weak, Map (Dict Value Value), Bag (Set Value)]

map : List (U8, U8) -> Value
map = |pairs| Map(Dict.from_list(List.map(pairs, |(key, value)| (Key(@Weak(key)), Key(@Weak(value))))))

nest : U64, Value -> Value
nest = |depth, inner| if depth == 0 then inner else nest(depth - 1, Bag(Set.single(inner)))

main! = |_|
    model = map([(0, 10), (1, 20), (4, 30)])
    others = [
        map([(4, 30), (1, 20), (0, 10)]),
        map([(1, 20), (0, 10), (4, 30)]),
        map([(1, 10), (0, 20), (4, 30)]),
        map([(0, 10), (1, 20), (5, 30)]),
        map([(0, 10), (5, 20), (4, 30)]),
    ]
    keys = Set.single([model])
    Stdout.line!(Inspect.to_str(List.map(others, |other| (model == other, other == model, Set.contains(keys, [other])))))?
    deep = |inner| nest(20, inner)
    Stdout.line!(Inspect.to_str(List.map(others, |other| deep(model) == deep(other))))
