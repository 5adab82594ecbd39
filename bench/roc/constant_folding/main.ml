type expr = Var of int | Val of int | Add of expr * expr | Mul of expr * expr

let rec make (depth : int) (seed : int) : expr =
  if depth = 0 then if seed = 0 then Var 1 else Val seed
  else Add (make (depth - 1) (seed + 1), make (depth - 1) (Int.max (seed - 1) 0))

let rec join_sums (first : expr) (last : expr) : expr =
  match first with Add (a, b) -> Add (a, join_sums b last) | _ -> Add (first, last)

let rec join_products (first : expr) (last : expr) : expr =
  match first with Mul (a, b) -> Mul (a, join_products b last) | _ -> Mul (first, last)

let rec reassociate (expr : expr) : expr =
  match expr with
  | Add (a, b) -> join_sums (reassociate a) (reassociate b)
  | Mul (a, b) -> join_products (reassociate a) (reassociate b)
  | _ -> expr

let rec fold (expr : expr) : expr =
  match expr with
  | Add (a, b) -> (
    match (fold a, fold b) with
    | Val n, Val m -> Val (n + m)
    | Val n, Add (rest, Val m) | Val n, Add (Val m, rest) -> Add (Val (n + m), rest)
    | x, y -> Add (x, y))
  | Mul (a, b) -> (
    match (fold a, fold b) with
    | Val n, Val m -> Val (n * m)
    | Val n, Mul (rest, Val m) | Val n, Mul (Val m, rest) -> Mul (Val (n * m), rest)
    | x, y -> Mul (x, y))
  | _ -> expr

let rec evaluate (expr : expr) : int =
  match expr with
  | Var _ -> 0
  | Val n -> n
  | Add (a, b) -> evaluate a + evaluate b
  | Mul (a, b) -> evaluate a * evaluate b

let () =
  let expr = make 20 1 in
  let before = evaluate expr in
  Printf.printf "%d %d\n" before (evaluate (fold (reassociate expr)))
