type tree = Leaf | Node of tree * tree

let rec make (depth : int) : tree = if depth = 0 then Node (Leaf, Leaf) else Node (make (depth - 1), make (depth - 1))

let rec size (tree : tree) : int = match tree with Leaf -> 0 | Node (left, right) -> 1 + size left + size right

let rec churn (depth : int) (times : int) (total : int) : int =
  if times = 0 then total else churn depth (times - 1) (total + size (make depth))

let rec report (depth : int) (deepest : int) : unit =
  if depth <= deepest then begin
    Printf.printf "%d\n" (churn depth (1 lsl (deepest - depth + 4)) 0);
    report (depth + 2) deepest
  end

let () =
  Printf.printf "%d\n" (size (make 20));
  let lasting = make 19 in
  report 4 19;
  Printf.printf "%d\n" (size lasting)
