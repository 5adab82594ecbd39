let randoms (size : int) : int array =
  let seed = ref 1 in
  Array.init size (fun _ ->
      seed := !seed * 48_271 mod 2_147_483_647;
      !seed mod 200_000)

let tally (counts : (int, int) Hashtbl.t) (number : int) : unit =
  Hashtbl.replace counts number (Option.value (Hashtbl.find_opt counts number) ~default:0 + 1)

let () =
  let numbers = randoms 3_000_000 in
  let counts = Hashtbl.create 16 in
  Array.iter (tally counts) numbers;
  let most = Hashtbl.fold (fun _ count best -> Int.max best count) counts 0 in
  Array.stable_sort Int.compare numbers;
  let checksum = Array.fold_left (fun total number -> ((total * 31) + number) mod 1_000_000_007) 0 numbers in
  Printf.printf "%d %d %d\n" (Hashtbl.length counts) most checksum
