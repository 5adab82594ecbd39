# Derived Eq, Hash and Inspect, where they meet custom ones, recursion, Dict and Set.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

# Equal when they have the same last digit.
Digit := U64 implements [Eq { is_eq: same_digit }, Hash { hash: hash_digit }, Inspect { to_inspector: inspect_digit }]
same_digit = |@Digit(a), @Digit(b)| a % 10 == b % 10
hash_digit = |hasher, @Digit(n)| Hash.add_u64(hasher, n % 10)
inspect_digit = |@Digit(n)| Inspect.str("..${Num.to_str(n % 10)}")

Tree a := [Tip, Fork (Tree a) a (List (Tree a, Bool))] implements [Eq, Hash, Inspect]

Json : [Number I64, Object (Dict Str Json), Choice (Set Json)]

tree = |a, b| @Tree(Fork(@Tree(Tip), @Digit(a), [(@Tree(Tip), Bool.true), (@Tree(Fork(@Tree(Tip), @Digit(b), [])), Bool.false)]))

object : List (Str, I64) -> Json
object = |pairs| Object(Dict.from_list(List.map(pairs, |(key, n)| (key, Choice(Set.from_list([Number(n), Number(0)]))))))

show! = |value| Stdout.line!(Inspect.to_str(value))

main! = |_args|
    show!([tree(1, 2) == tree(11, 22), tree(1, 2) == tree(1, 3), tree(1, 2) == @Tree(Tip), [@Digit(1)] == [@Digit(1), @Digit(1)]])?
    show!(Set.len(Set.from_list([tree(1, 2), tree(21, 12), tree(2, 1), @Tree(Tip)])))?
    show!(tree(41, 52))?
    (ab, ba, other) = (object([("a", 1), ("b", 2)]), object([("b", 2), ("a", 1)]), object([("a", 2), ("b", 1)]))
    show!((ab == ba, ab == other, Set.len(Set.from_list([ab, ba, other]))))?
    show!(object([("a", 1)]))?
    # The values of a Dict take the way that any formatter would.
    show!(Dict.single({ x: 1.5, y: ("s", Box.box(None)) }, (tree(3, 4), |x| x + 1, {})))
