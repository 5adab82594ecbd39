app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Value : [Int I64, Map (Dict Value Value), Bag (Set Value)]

map : List (I64, Value) -> Value
map = |pairs| Map(Dict.from_list(List.map(pairs, |(key, value)| (Int(key), value))))

main! = |_|
    inner = map([(3, Int(4))])
    value = map([(1, inner), (2, Bag(Set.from_list([inner, Int(5)])))])
    others = [
        map([(2, Bag(Set.from_list([Int(5), inner]))), (1, inner)]),
        map([(1, inner)]),
        map([(1, inner), (9, Bag(Set.from_list([inner, Int(5)])))]),
        map([(1, map([(3, Int(0))])), (2, Bag(Set.from_list([inner, Int(5)])))]),
        map([]),
    ]
    Stdout.line!(Inspect.to_str(List.map(others, |other| (value == other, other == value))))?
    Stdout.line!(Inspect.to_str((value, Map(Dict.single(inner, map([]))))))
