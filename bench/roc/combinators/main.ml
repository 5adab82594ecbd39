type 'a outcome = Parsed of 'a * int | Failed
type 'a parser = string -> int -> 'a outcome

(* Keeps each combinator a function that returns a closure, which is faster here than partial application. *)
external closure : 'a -> 'a = "%opaque"

let satisfy (wanted : char -> bool) : char parser =
  closure (fun text at -> if at < String.length text && wanted text.[at] then Parsed (text.[at], at + 1) else Failed)

let pure (value : 'a) : 'a parser = closure (fun _ at -> Parsed (value, at))

let bind (parser : 'a parser) (next : 'a -> 'b parser) : 'b parser =
  closure (fun text at -> match parser text at with Parsed (value, after) -> (closure (next value)) text after | Failed -> Failed)

let map (parser : 'a parser) (change : 'a -> 'b) : 'b parser = bind parser (fun value -> pure (change value))

let either (first : 'a parser) (second : 'a parser) : 'a parser =
  closure (fun text at -> match first text at with Failed -> second text at | parsed -> parsed)

let rec fold_many (parser : 'a parser) (total : 'b) (step : 'b -> 'a -> 'b) : 'b parser =
  either (bind parser (fun value -> fold_many parser (step total value) step)) (pure total)

let symbol (wanted : char) : char parser = satisfy (fun byte -> byte = wanted)

let chain (operand : int parser) (operator : char) (step : int -> int -> int) : int parser =
  bind operand (fun first -> fold_many (bind (symbol operator) (fun _ -> operand)) first step)

let rec expression () : int parser =
  let digit = map (satisfy (fun byte -> byte >= '0' && byte <= '9')) (fun byte -> Char.code byte - 48) in
  let integer = bind digit (fun first -> fold_many digit first (fun total next -> (total * 10) + next)) in
  let bracketed = bind (symbol '(') (fun _ -> bind (expression ()) (fun value -> map (symbol ')') (fun _ -> value))) in
  let product = chain (either integer bracketed) '*' (fun a b -> a * b mod 1_000_003) in
  chain product '+' (fun a b -> (a + b) mod 1_000_003)

let rec source (depth : int) (seed : int) : string =
  if depth = 0 then string_of_int (seed mod 10_000)
  else
    String.concat ""
      [ "("; source (depth - 1) ((seed * 3) + 1); "+"; source (depth - 1) (seed + 7); "*"; source (depth - 1) (seed * 2); ")" ]

let rec rounds (text : string) (times : int) (total : int) : int =
  if times = 0 then total
  else
    match expression () text 0 with
    | Parsed (value, _) -> rounds text (times - 1) (total + value)
    | Failed -> failwith "syntax error"

let () = Printf.printf "%d\n" (rounds (source 10 1) 100 0)
