(* The cells of sizes.roc in OCaml: ocaml bench/layouts/sizes.ml
   Numbers are OCaml's 63-bit int, which is not boxed. A block has one word of header. *)

type longs = Nil | Cons of int * longs
type colour = Red | Black
type red_black = Leaf | Node of colour * red_black * int * bool * red_black
type expr = Lit of int | Neg of expr | Add of expr * expr | If of expr * expr * expr | Yes | No

let show (name : string) (value : 'a) : unit =
  Printf.printf "%s %d\n" name (8 * Obj.(size (repr value) + 1))

let () =
  show "Cons" (Cons (1, Nil));
  show "Node" (Node (Red, Leaf, 1, true, Leaf));
  show "Neg" (Neg Yes);
  show "Add" (Add (Yes, No));
  show "If" (If (Yes, Yes, No))
