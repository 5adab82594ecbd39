type expr =
  | Int of int
  | Name of int
  | Add of expr * expr
  | Sub of expr * expr
  | Less of expr * expr
  | If of expr * expr * expr
  | Let of int * expr * expr
  | Fun of int * int * expr
  | Call of expr * expr

type value = Number of int | Closure of int * int * expr * env
and env = Bind of int * value * env | Empty

let rec lookup (env : env) (wanted : int) : value =
  match env with
  | Bind (name, value, rest) -> if name = wanted then value else lookup rest wanted
  | Empty -> failwith "unbound name"

let rec number (expr : expr) (env : env) : int =
  match evaluate expr env with Number n -> n | Closure _ -> failwith "not a number"

and evaluate (expr : expr) (env : env) : value =
  match expr with
  | Int n -> Number n
  | Name name -> lookup env name
  | Add (a, b) -> Number (number a env + number b env)
  | Sub (a, b) -> Number (number a env - number b env)
  | Less (a, b) -> Number (if number a env < number b env then 1 else 0)
  | If (condition, yes, no) -> if number condition env <> 0 then evaluate yes env else evaluate no env
  | Let (name, value, body) -> evaluate body (Bind (name, evaluate value env, env))
  | Fun (self, param, body) -> Closure (self, param, body, env)
  | Call (func, argument) -> (
    match evaluate func env with
    | Closure (self, param, body, outer) as callee ->
      evaluate body (Bind (param, evaluate argument env, Bind (self, callee, outer)))
    | Number _ -> failwith "not a function")

let () =
  let recur (less : int) : expr = Call (Name 0, Sub (Name 1, Int less)) in
  let fibonacci = Fun (0, 1, If (Less (Name 1, Int 2), Name 1, Let (2, recur 1, Add (Name 2, recur 2)))) in
  Printf.printf "%d\n" (number (Call (fibonacci, Int 35)) Empty)
