# native-only:
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

# Building, comparing and freeing a value never takes stack in proportion to its depth.
Spine : [Node Spine I64 Spine, Leaf]

grow : I64, Spine -> Spine
grow = |n, tree|
    if n == 0 then
        tree
    else if n % 2 == 0 then
        grow(n - 1, Node(tree, n, Leaf))
    else
        grow(n - 1, Node(Leaf, n, tree))

main! = |_args|
    same = grow(5_000_000, Leaf) == grow(5_000_000, Leaf)
    Stdout.line!(if same then "equal" else "different")
