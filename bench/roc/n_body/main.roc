# Five bodies under gravity, as immutable records, for three million steps.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Vector : { x : F64, y : F64, z : F64 }
Body : { position : Vector, velocity : Vector, mass : F64 }

plus : Vector, Vector -> Vector
plus = |a, b| { x: a.x + b.x, y: a.y + b.y, z: a.z + b.z }

minus : Vector, Vector -> Vector
minus = |a, b| { x: a.x - b.x, y: a.y - b.y, z: a.z - b.z }

times : Vector, F64 -> Vector
times = |a, k| { x: a.x * k, y: a.y * k, z: a.z * k }

square : Vector -> F64
square = |a| a.x * a.x + a.y * a.y + a.z * a.z

pull : Body, Vector, Body -> Vector
pull = |body, total, other|
    offset = minus(other.position, body.position)
    softened = square(offset) + 0.01
    plus(total, times(offset, other.mass / (softened * Num.sqrt(softened))))

step : List Body, F64 -> List Body
step = |bodies, dt|
    List.map(
        bodies,
        |body|
            acceleration = List.walk(bodies, { x: 0, y: 0, z: 0 }, |total, other| pull(body, total, other))
            velocity = plus(body.velocity, times(acceleration, dt))
            { body & velocity, position: plus(body.position, times(velocity, dt)) },
    )

simulate : List Body, I64 -> List Body
simulate = |bodies, steps| if steps == 0 then bodies else simulate(step(bodies, 0.001), steps - 1)

orbiting : F64, F64 -> Body
orbiting = |radius, mass| { position: { x: radius, y: 0, z: 0.1 }, velocity: { x: 0, y: Num.sqrt(40 / radius), z: 0 }, mass }

main! : List _ => Result {} _
main! = |_args|
    sun = { position: { x: 0, y: 0, z: 0 }, velocity: { x: 0, y: 0, z: 0 }, mass: 40 }
    bodies = simulate([sun, orbiting(5, 0.04), orbiting(9, 0.01), orbiting(19, 0.002), orbiting(30, 0.002)], 3_000_000)
    energy = List.walk(bodies, 0, |total, body| total + body.mass * square(body.velocity))
    rounded : I64
    rounded = Num.floor(energy * 1_000_000_000)
    Stdout.line!(Num.to_str(rounded))
