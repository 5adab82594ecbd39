# Each of these values has 2^60 paths, so a walk that does not notice sharing never ends.
# native-only:
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Name := Str implements [Eq { is_eq: same_name }, Hash { hash: hash_name }]

same_name = |@Name(a), @Name(b)| Str.caseless_ascii_equals(a, b)

hash_name = |hasher, @Name(text)| Hash.hash(hasher, Str.with_ascii_lowercased(text))

Tree : [Leaf Name, Node Tree Tree]

Value : [Atom Name, Array (List Value), Object (Dict U8 Value), Bag (Set Value), Boxed (Box { left : Value, right : Value })]

## Doubles 60 times. Only the very last leaf is `last`.
grow : t, t, (t, t -> t) -> t
grow = |leaf, last, join|
    step = |(usual, odd), _| (join(usual, usual), join(usual, odd))
    List.walk(List.repeat({}, 60), (leaf, last), step).1

report! = |label, leaf, join|
    make = |usual, last| grow(leaf(@Name(usual)), leaf(@Name(last)), join)
    (one, same, other) = (make("a", "z"), make("A", "Z"), make("a", "y"))
    found = Dict.get(Dict.from_list([(one, 1), (other, 2)]), same)
    Stdout.line!("${label} ${Inspect.to_str((one == same, one == other, found))}")

tree : Name -> Tree
tree = |name| Leaf(name)

atom : Name -> Value
atom = |name| Atom(name)

main! = |_|
    report!("unions", tree, Node)?
    report!("lists", atom, |a, b| Array([a, b]))?
    report!("boxes", atom, |left, right| Boxed(Box.box({ left, right })))?
    report!("dicts", atom, |a, b| Object(Dict.from_list([(1, a), (2, b)])))?
    report!("sets", atom, |a, b| Bag(Set.from_list([Array([a]), Array([b, atom(@Name(""))])])))
