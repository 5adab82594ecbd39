#[derive(Clone, Copy)]
struct Vector {
    x: f64,
    y: f64,
    z: f64,
}

struct Body {
    position: Vector,
    velocity: Vector,
    mass: f64,
}

const ZERO: Vector = Vector { x: 0.0, y: 0.0, z: 0.0 };

fn plus(a: Vector, b: Vector) -> Vector {
    Vector { x: a.x + b.x, y: a.y + b.y, z: a.z + b.z }
}

fn minus(a: Vector, b: Vector) -> Vector {
    Vector { x: a.x - b.x, y: a.y - b.y, z: a.z - b.z }
}

fn times(a: Vector, k: f64) -> Vector {
    Vector { x: a.x * k, y: a.y * k, z: a.z * k }
}

fn square(a: Vector) -> f64 {
    a.x * a.x + a.y * a.y + a.z * a.z
}

fn pull(body: &Body, total: Vector, other: &Body) -> Vector {
    let offset = minus(other.position, body.position);
    let softened = square(offset) + 0.01;
    plus(total, times(offset, other.mass / (softened * softened.sqrt())))
}

fn step(bodies: &[Body], dt: f64) -> Vec<Body> {
    let advance = |body: &Body| {
        let acceleration = bodies.iter().fold(ZERO, |total, other| pull(body, total, other));
        let velocity = plus(body.velocity, times(acceleration, dt));
        Body { velocity, position: plus(body.position, times(velocity, dt)), mass: body.mass }
    };
    bodies.iter().map(advance).collect()
}

fn orbiting(radius: f64, mass: f64) -> Body {
    Body {
        position: Vector { x: radius, y: 0.0, z: 0.1 },
        velocity: Vector { y: (40.0 / radius).sqrt(), ..ZERO },
        mass,
    }
}

fn main() {
    let sun = Body { position: ZERO, velocity: ZERO, mass: 40.0 };
    let mut bodies = vec![
        sun,
        orbiting(5.0, 0.04),
        orbiting(9.0, 0.01),
        orbiting(19.0, 0.002),
        orbiting(30.0, 0.002),
    ];
    for _ in 0..3_000_000 {
        bodies = step(&bodies, 0.001);
    }
    let energy: f64 = bodies.iter().map(|body| body.mass * square(body.velocity)).sum();
    println!("{}", (energy * 1e9) as i64);
}
