use std::rc::Rc;

type Parser<A> = Rc<dyn Fn(&[u8], usize) -> Option<(A, usize)>>;
type Step = fn(i64, i64) -> i64;

fn satisfy(wanted: impl Fn(u8) -> bool + 'static) -> Parser<u8> {
    Rc::new(move |text, at| text.get(at).filter(|&&byte| wanted(byte)).map(|&byte| (byte, at + 1)))
}

fn pure<A: Copy + 'static>(value: A) -> Parser<A> {
    Rc::new(move |_, at| Some((value, at)))
}

fn bind<A: 'static, B: 'static>(
    parser: Parser<A>,
    next: impl Fn(A) -> Parser<B> + 'static,
) -> Parser<B> {
    Rc::new(move |text, at| parser(text, at).and_then(|(value, after)| next(value)(text, after)))
}

fn map<A: 'static, B: Copy + 'static>(
    parser: Parser<A>,
    change: impl Fn(A) -> B + 'static,
) -> Parser<B> {
    bind(parser, move |value| pure(change(value)))
}

fn either<A: 'static>(first: Parser<A>, second: Parser<A>) -> Parser<A> {
    Rc::new(move |text, at| first(text, at).or_else(|| second(text, at)))
}

fn fold_many(parser: Parser<i64>, total: i64, step: Step) -> Parser<i64> {
    either(
        bind(parser.clone(), move |value| fold_many(parser.clone(), step(total, value), step)),
        pure(total),
    )
}

fn symbol(wanted: u8) -> Parser<u8> {
    satisfy(move |byte| byte == wanted)
}

fn chain(operand: Parser<i64>, operator: u8, step: Step) -> Parser<i64> {
    bind(operand.clone(), move |first| {
        let operand = operand.clone();
        fold_many(bind(symbol(operator), move |_| operand.clone()), first, step)
    })
}

fn expression() -> Parser<i64> {
    let digit = map(satisfy(|byte| byte.is_ascii_digit()), |byte| i64::from(byte) - 48);
    let integer = bind(digit.clone(), move |first| {
        fold_many(digit.clone(), first, |total, next| total * 10 + next)
    });
    let bracketed =
        bind(symbol(b'('), |_| bind(expression(), |value| map(symbol(b')'), move |_| value)));
    let product = chain(either(integer, bracketed), b'*', |a, b| a * b % 1_000_003);
    chain(product, b'+', |a, b| (a + b) % 1_000_003)
}

fn source(depth: i64, seed: i64) -> String {
    if depth == 0 {
        return (seed % 10_000).to_string();
    }
    format!(
        "({}+{}*{})",
        source(depth - 1, seed * 3 + 1),
        source(depth - 1, seed + 7),
        source(depth - 1, seed * 2)
    )
}

fn main() {
    let text = source(10, 1);
    println!(
        "{}",
        (0..100).map(|_| expression()(text.as_bytes(), 0).expect("syntax error").0).sum::<i64>()
    );
}
