use std::rc::Rc;

use Node::{Add, Ln, Mul, Pow, Val, Var};

type Expr = Rc<Node>;

enum Node {
    Val(i64),
    Var(&'static str),
    Add(Expr, Expr),
    Mul(Expr, Expr),
    Pow(Expr, Expr),
    Ln(Expr),
}

fn val(n: i64) -> Expr {
    Rc::new(Val(n))
}

fn add(a: &Expr, b: &Expr) -> Expr {
    match (&**a, &**b) {
        (Val(n), Val(m)) => val(n + m),
        (Val(0), _) => b.clone(),
        (_, Val(0)) => a.clone(),
        (_, Val(_)) => add(b, a),
        (Val(n), Add(first, f)) if let Val(m) = **first => add(&val(n + m), f),
        (_, Add(first, g)) if matches!(**first, Val(_)) => add(first, &add(a, g)),
        (Add(f, g), _) => add(f, &add(g, b)),
        _ => Rc::new(Add(a.clone(), b.clone())),
    }
}

fn mul(a: &Expr, b: &Expr) -> Expr {
    match (&**a, &**b) {
        (Val(n), Val(m)) => val(n * m),
        (Val(0), _) | (_, Val(1)) => a.clone(),
        (_, Val(0)) | (Val(1), _) => b.clone(),
        (_, Val(_)) => mul(b, a),
        (Val(n), Mul(first, f)) if let Val(m) = **first => mul(&val(n * m), f),
        (_, Mul(first, g)) if matches!(**first, Val(_)) => mul(first, &mul(a, g)),
        (Mul(f, g), _) => mul(f, &mul(g, b)),
        _ => Rc::new(Mul(a.clone(), b.clone())),
    }
}

fn pow(a: &Expr, b: &Expr) -> Expr {
    match (&**a, &**b) {
        (_, Val(0)) => val(1),
        (_, Val(1)) | (Val(0), _) => a.clone(),
        _ => Rc::new(Pow(a.clone(), b.clone())),
    }
}

fn ln(a: &Expr) -> Expr {
    if matches!(**a, Val(1)) { val(0) } else { Rc::new(Ln(a.clone())) }
}

fn derive(x: &str, expr: &Expr) -> Expr {
    match &**expr {
        Val(_) => val(0),
        Var(y) => val((x == *y).into()),
        Add(f, g) => add(&derive(x, f), &derive(x, g)),
        Mul(f, g) => add(&mul(f, &derive(x, g)), &mul(g, &derive(x, f))),
        Pow(f, g) => mul(
            &pow(f, g),
            &add(&mul(&mul(g, &derive(x, f)), &pow(f, &val(-1))), &mul(&ln(f), &derive(x, g))),
        ),
        Ln(f) => mul(&derive(x, f), &pow(f, &val(-1))),
    }
}

fn leaves(expr: &Expr) -> i64 {
    match &**expr {
        Val(_) | Var(_) => 1,
        Add(f, g) | Mul(f, g) | Pow(f, g) => leaves(f) + leaves(g),
        Ln(f) => leaves(f),
    }
}

fn main() {
    let x = Rc::new(Var("x"));
    let mut expr = pow(&x, &x);
    for _ in 0..10 {
        expr = derive("x", &expr);
        println!("{}", leaves(&expr));
    }
}
