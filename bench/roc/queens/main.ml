let rec is_safe (queen : int) (distance : int) (placed : int list) : bool =
  match placed with
  | [] -> true
  | other :: rest ->
    queen <> other && queen <> other + distance && queen <> other - distance && is_safe queen (distance + 1) rest

let rec add_safe (queen : int) (placed : int list) (found : int list list) : int list list =
  if queen = 0 then found
  else if is_safe queen 1 placed then add_safe (queen - 1) placed ((queen :: placed) :: found)
  else add_safe (queen - 1) placed found

let rec extend (size : int) (partial : int list list) (found : int list list) : int list list =
  match partial with [] -> found | placed :: rest -> extend size rest (add_safe size placed found)

let rec solve (size : int) (rows : int) : int list list =
  if rows = 0 then [ [] ] else extend size (solve size (rows - 1)) []

let () = Printf.printf "%d\n" (List.length (solve 13 13))
