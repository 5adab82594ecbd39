# Builds and walks many short-lived trees beside one of depth 19 that lives on.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Tree : [Node Tree Tree, Leaf]

make : I64 -> Tree
make = |depth| if depth == 0 then Node(Leaf, Leaf) else Node(make(depth - 1), make(depth - 1))

size : Tree -> I64
size = |tree|
    when tree is
        Leaf -> 0
        Node(left, right) -> 1 + size(left) + size(right)

churn : I64, I64, I64 -> I64
churn = |depth, times, total| if times == 0 then total else churn(depth, times - 1, total + size(make(depth)))

report! : I64, I64 => Result {} _
report! = |depth, deepest|
    if depth > deepest then
        Ok({})
    else
        times = Num.shift_left_by(1, Num.to_u8(deepest - depth + 4))
        Stdout.line!(Num.to_str(churn(depth, times, 0)))?
        report!(depth + 2, deepest)

main! : List _ => Result {} _
main! = |_args|
    Stdout.line!(Num.to_str(size(make(20))))?
    lasting = make(19)
    report!(4, 19)?
    Stdout.line!(Num.to_str(size(lasting)))
