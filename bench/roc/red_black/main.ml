type colour = Red | Black
type tree = Leaf | Node of colour * tree * int * bool * tree

let is_red (tree : tree) : bool = match tree with Node (Red, _, _, _, _) -> true | _ -> false

let balance_left (left : tree) (k : int) (v : bool) (r : tree) : tree =
  match left with
  | Node (_, Node (Red, a, xk, xv, b), yk, yv, c) -> Node (Red, Node (Black, a, xk, xv, b), yk, yv, Node (Black, c, k, v, r))
  | Node (_, a, xk, xv, Node (Red, b, yk, yv, c)) -> Node (Red, Node (Black, a, xk, xv, b), yk, yv, Node (Black, c, k, v, r))
  | Node (_, a, xk, xv, b) -> Node (Black, Node (Red, a, xk, xv, b), k, v, r)
  | Leaf -> Leaf

let balance_right (l : tree) (k : int) (v : bool) (right : tree) : tree =
  match right with
  | Node (_, Node (Red, a, xk, xv, b), yk, yv, c) -> Node (Red, Node (Black, l, k, v, a), xk, xv, Node (Black, b, yk, yv, c))
  | Node (_, a, xk, xv, Node (Red, b, yk, yv, c)) -> Node (Red, Node (Black, l, k, v, a), xk, xv, Node (Black, b, yk, yv, c))
  | Node (_, a, xk, xv, b) -> Node (Black, l, k, v, Node (Red, a, xk, xv, b))
  | Leaf -> Leaf

let rec place (tree : tree) (key : int) (value : bool) : tree =
  match tree with
  | Leaf -> Node (Red, Leaf, key, value, Leaf)
  | Node (Red, l, k, v, r) ->
    if key < k then Node (Red, place l key value, k, v, r)
    else if key > k then Node (Red, l, k, v, place r key value)
    else Node (Red, l, key, value, r)
  | Node (Black, l, k, v, r) ->
    if key < k then
      if is_red l then balance_left (place l key value) k v r else Node (Black, place l key value, k, v, r)
    else if key > k then
      if is_red r then balance_right l k v (place r key value) else Node (Black, l, k, v, place r key value)
    else Node (Black, l, key, value, r)

let insert (tree : tree) (key : int) (value : bool) : tree =
  match place tree key value with Node (_, l, k, v, r) -> Node (Black, l, k, v, r) | Leaf -> Leaf

let rec count (tree : tree) (total : int) : int =
  match tree with
  | Leaf -> total
  | Node (_, l, _, v, r) -> count r (count l (if v then total + 1 else total))

let rec build (tree : tree) (n : int) : tree = if n = 0 then tree else build (insert tree n (n mod 10 = 0)) (n - 1)

let () = Printf.printf "%d\n" (count (build Leaf 4_200_000) 0)
