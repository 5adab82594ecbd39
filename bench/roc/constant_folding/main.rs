#![allow(dead_code, reason = "the number of a variable is stored but never read")]

use Expr::{Add, Mul, Val, Var};

enum Expr {
    Var(i64),
    Val(i64),
    Add(Box<Expr>, Box<Expr>),
    Mul(Box<Expr>, Box<Expr>),
}

fn make(depth: i64, seed: i64) -> Expr {
    match (depth, seed) {
        (0, 0) => Var(1),
        (0, _) => Val(seed),
        _ => Add(make(depth - 1, seed + 1).into(), make(depth - 1, (seed - 1).max(0)).into()),
    }
}

fn join_sums(first: Expr, last: Expr) -> Expr {
    match first {
        Add(a, b) => Add(a, join_sums(*b, last).into()),
        _ => Add(first.into(), last.into()),
    }
}

fn join_products(first: Expr, last: Expr) -> Expr {
    match first {
        Mul(a, b) => Mul(a, join_products(*b, last).into()),
        _ => Mul(first.into(), last.into()),
    }
}

fn reassociate(expr: Expr) -> Expr {
    match expr {
        Add(a, b) => join_sums(reassociate(*a), reassociate(*b)),
        Mul(a, b) => join_products(reassociate(*a), reassociate(*b)),
        _ => expr,
    }
}

fn fold(expr: Expr) -> Expr {
    match expr {
        Add(a, b) => match (fold(*a), fold(*b)) {
            (Val(n), Val(m)) => Val(n + m),
            (Val(n), Add(rest, other)) if let Val(m) = *other => Add(Val(n + m).into(), rest),
            (Val(n), Add(other, rest)) if let Val(m) = *other => Add(Val(n + m).into(), rest),
            (x, y) => Add(x.into(), y.into()),
        },
        Mul(a, b) => match (fold(*a), fold(*b)) {
            (Val(n), Val(m)) => Val(n * m),
            (Val(n), Mul(rest, other)) if let Val(m) = *other => Mul(Val(n * m).into(), rest),
            (Val(n), Mul(other, rest)) if let Val(m) = *other => Mul(Val(n * m).into(), rest),
            (x, y) => Mul(x.into(), y.into()),
        },
        _ => expr,
    }
}

fn evaluate(expr: &Expr) -> i64 {
    match expr {
        Var(_) => 0,
        Val(n) => *n,
        Add(a, b) => evaluate(a) + evaluate(b),
        Mul(a, b) => evaluate(a) * evaluate(b),
    }
}

fn main() {
    let expr = make(20, 1);
    let before = evaluate(&expr);
    println!("{before} {}", evaluate(&fold(reassociate(expr))));
}
