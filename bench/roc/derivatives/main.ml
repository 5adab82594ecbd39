type expr = Val of int | Var of string | Add of expr * expr | Mul of expr * expr | Pow of expr * expr | Ln of expr

let rec add (a : expr) (b : expr) : expr =
  match (a, b) with
  | Val n, Val m -> Val (n + m)
  | Val 0, f | f, Val 0 -> f
  | f, Val n -> add (Val n) f
  | Val n, Add (Val m, f) -> add (Val (n + m)) f
  | f, Add (Val n, g) -> add (Val n) (add f g)
  | Add (f, g), h -> add f (add g h)
  | f, g -> Add (f, g)

let rec mul (a : expr) (b : expr) : expr =
  match (a, b) with
  | Val n, Val m -> Val (n * m)
  | Val 0, _ | _, Val 0 -> Val 0
  | Val 1, f | f, Val 1 -> f
  | f, Val n -> mul (Val n) f
  | Val n, Mul (Val m, f) -> mul (Val (n * m)) f
  | f, Mul (Val n, g) -> mul (Val n) (mul f g)
  | Mul (f, g), h -> mul f (mul g h)
  | f, g -> Mul (f, g)

let pow (a : expr) (b : expr) : expr =
  match (a, b) with _, Val 0 -> Val 1 | f, Val 1 -> f | Val 0, _ -> Val 0 | f, g -> Pow (f, g)

let ln (a : expr) : expr = match a with Val 1 -> Val 0 | f -> Ln f

let rec derive (x : string) (expr : expr) : expr =
  match expr with
  | Val _ -> Val 0
  | Var y -> if String.equal x y then Val 1 else Val 0
  | Add (f, g) -> add (derive x f) (derive x g)
  | Mul (f, g) -> add (mul f (derive x g)) (mul g (derive x f))
  | Pow (f, g) -> mul (pow f g) (add (mul (mul g (derive x f)) (pow f (Val (-1)))) (mul (ln f) (derive x g)))
  | Ln f -> mul (derive x f) (pow f (Val (-1)))

let rec leaves (expr : expr) : int =
  match expr with
  | Val _ | Var _ -> 1
  | Add (f, g) | Mul (f, g) | Pow (f, g) -> leaves f + leaves g
  | Ln f -> leaves f

let rec repeat (expr : expr) (times : int) : unit =
  if times > 0 then begin
    let next = derive "x" expr in
    Printf.printf "%d\n" (leaves next);
    repeat next (times - 1)
  end

let () = repeat (pow (Var "x") (Var "x")) 10
