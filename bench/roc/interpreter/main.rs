use std::rc::Rc;

use Expr::{Add, Call, Fun, If, Int, Less, Let, Name, Sub};

enum Expr {
    Int(i64),
    Name(i64),
    Add(Box<Expr>, Box<Expr>),
    Sub(Box<Expr>, Box<Expr>),
    Less(Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Let(i64, Box<Expr>, Box<Expr>),
    Fun(i64, i64, Box<Expr>),
    Call(Box<Expr>, Box<Expr>),
}

#[derive(Clone)]
enum Value<'a> {
    Number(i64),
    Closure(i64, i64, &'a Expr, Env<'a>),
}

type Env<'a> = Option<Rc<Bind<'a>>>;

struct Bind<'a>(i64, Value<'a>, Env<'a>);

fn bind<'a>(name: i64, value: Value<'a>, rest: Env<'a>) -> Env<'a> {
    Some(Rc::new(Bind(name, value, rest)))
}

fn lookup<'a>(env: &Env<'a>, wanted: i64) -> Value<'a> {
    let Bind(name, value, rest) = env.as_deref().expect("unbound name");
    if *name == wanted { value.clone() } else { lookup(rest, wanted) }
}

fn number<'a>(expr: &'a Expr, env: &Env<'a>) -> i64 {
    let Value::Number(n) = evaluate(expr, env) else { panic!("not a number") };
    n
}

fn evaluate<'a>(expr: &'a Expr, env: &Env<'a>) -> Value<'a> {
    match expr {
        Int(n) => Value::Number(*n),
        Name(name) => lookup(env, *name),
        Add(a, b) => Value::Number(number(a, env) + number(b, env)),
        Sub(a, b) => Value::Number(number(a, env) - number(b, env)),
        Less(a, b) => Value::Number((number(a, env) < number(b, env)).into()),
        If(condition, yes, no) => evaluate(if number(condition, env) != 0 { yes } else { no }, env),
        Let(name, value, body) => evaluate(body, &bind(*name, evaluate(value, env), env.clone())),
        Fun(own, param, body) => Value::Closure(*own, *param, body, env.clone()),
        Call(function, argument) => {
            let callee = evaluate(function, env);
            let Value::Closure(own, param, body, outer) = callee.clone() else {
                panic!("not a function")
            };
            evaluate(body, &bind(param, evaluate(argument, env), bind(own, callee, outer)))
        }
    }
}

fn main() {
    let recur =
        |less: i64| Box::new(Call(Name(0).into(), Sub(Name(1).into(), Int(less).into()).into()));
    let sum = Let(2, recur(1), Add(Name(2).into(), recur(2)).into());
    let fibonacci = Fun(
        0,
        1,
        If(Less(Name(1).into(), Int(2).into()).into(), Name(1).into(), sum.into()).into(),
    );
    println!("{}", number(&Call(fibonacci.into(), Int(35).into()), &None));
}
