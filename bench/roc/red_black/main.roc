# Red-black tree: 4.2 million inserts.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Tree : [Node [Red, Black] Tree I64 Bool Tree, Leaf]

insert : Tree, I64, Bool -> Tree
insert = |tree, key, value|
    when place(tree, key, value) is
        Node(_, l, k, v, r) -> Node(Black, l, k, v, r)
        Leaf -> Leaf

place : Tree, I64, Bool -> Tree
place = |tree, key, value|
    when tree is
        Leaf -> Node(Red, Leaf, key, value, Leaf)
        Node(Red, l, k, v, r) ->
            if key < k then
                Node(Red, place(l, key, value), k, v, r)
            else if key > k then
                Node(Red, l, k, v, place(r, key, value))
            else
                Node(Red, l, key, value, r)

        Node(Black, l, k, v, r) ->
            if key < k then
                if is_red(l) then
                    balance_left(place(l, key, value), k, v, r)
                else
                    Node(Black, place(l, key, value), k, v, r)
            else if key > k then
                if is_red(r) then
                    balance_right(l, k, v, place(r, key, value))
                else
                    Node(Black, l, k, v, place(r, key, value))
            else
                Node(Black, l, key, value, r)

is_red : Tree -> Bool
is_red = |tree|
    when tree is
        Node(Red, _, _, _, _) -> Bool.true
        _ -> Bool.false

balance_left : Tree, I64, Bool, Tree -> Tree
balance_left = |left, k, v, r|
    when left is
        Node(_, Node(Red, a, xk, xv, b), yk, yv, c) -> Node(Red, Node(Black, a, xk, xv, b), yk, yv, Node(Black, c, k, v, r))
        Node(_, a, xk, xv, Node(Red, b, yk, yv, c)) -> Node(Red, Node(Black, a, xk, xv, b), yk, yv, Node(Black, c, k, v, r))
        Node(_, a, xk, xv, b) -> Node(Black, Node(Red, a, xk, xv, b), k, v, r)
        Leaf -> Leaf

balance_right : Tree, I64, Bool, Tree -> Tree
balance_right = |l, k, v, right|
    when right is
        Node(_, Node(Red, a, xk, xv, b), yk, yv, c) -> Node(Red, Node(Black, l, k, v, a), xk, xv, Node(Black, b, yk, yv, c))
        Node(_, a, xk, xv, Node(Red, b, yk, yv, c)) -> Node(Red, Node(Black, l, k, v, a), xk, xv, Node(Black, b, yk, yv, c))
        Node(_, a, xk, xv, b) -> Node(Black, l, k, v, Node(Red, a, xk, xv, b))
        Leaf -> Leaf

count : Tree, I64 -> I64
count = |tree, total|
    when tree is
        Leaf -> total
        Node(_, l, _, v, r) -> count(r, count(l, if v then total + 1 else total))

build : Tree, I64 -> Tree
build = |tree, n| if n == 0 then tree else build(insert(tree, n, n % 10 == 0), n - 1)

main! : List _ => Result {} _
main! = |_args| Stdout.line!(Num.to_str(count(build(Leaf, 4_200_000), 0)))
