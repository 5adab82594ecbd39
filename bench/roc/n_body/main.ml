type vector = { x : float; y : float; z : float }
type body = { position : vector; velocity : vector; mass : float }

let plus (a : vector) (b : vector) : vector = { x = a.x +. b.x; y = a.y +. b.y; z = a.z +. b.z }
let minus (a : vector) (b : vector) : vector = { x = a.x -. b.x; y = a.y -. b.y; z = a.z -. b.z }
let times (a : vector) (k : float) : vector = { x = a.x *. k; y = a.y *. k; z = a.z *. k }
let square (a : vector) : float = (a.x *. a.x) +. (a.y *. a.y) +. (a.z *. a.z)
let zero : vector = { x = 0.; y = 0.; z = 0. }

let pull (body : body) (total : vector) (other : body) : vector =
  let offset = minus other.position body.position in
  let softened = square offset +. 0.01 in
  plus total (times offset (other.mass /. (softened *. sqrt softened)))

let step (bodies : body list) (dt : float) : body list =
  List.map
    (fun body ->
      let acceleration = List.fold_left (fun total other -> pull body total other) zero bodies in
      let velocity = plus body.velocity (times acceleration dt) in
      { body with velocity; position = plus body.position (times velocity dt) })
    bodies

let rec simulate (bodies : body list) (steps : int) : body list =
  if steps = 0 then bodies else simulate (step bodies 0.001) (steps - 1)

let orbiting (radius : float) (mass : float) : body =
  { position = { x = radius; y = 0.; z = 0.1 }; velocity = { zero with y = sqrt (40. /. radius) }; mass }

let () =
  let sun = { position = zero; velocity = zero; mass = 40. } in
  let bodies = simulate [ sun; orbiting 5. 0.04; orbiting 9. 0.01; orbiting 19. 0.002; orbiting 30. 0.002 ] 3_000_000 in
  let energy = List.fold_left (fun total body -> total +. (body.mass *. square body.velocity)) 0. bodies in
  Printf.printf "%d\n" (int_of_float (energy *. 1e9))
