//! One random recursive type, spelled differently in two modules, is one type.
//!
//! Each module unrolls the type's cycles by its own amounts, names other points on them, and orders
//! fields and tags in its own way. Values made by either module go to the other's functions, and the
//! program must print what this test works out for itself.

use fastrand::Rng;

use crate::support::{Folder, check_each, interpret, join, run_native, seeds, targets};

/// Building a program costs more than a type in it does.
const TYPES_PER_PROGRAM: usize = 25;

#[test]
fn values_cross_between_spellings() {
    let seeds: Vec<u64> = seeds(100).collect();
    check_each(seeds.chunks(TYPES_PER_PROGRAM), |seeds| {
        let cases: Vec<Case> = seeds.iter().map(|&seed| Case::new(seed)).collect();
        let folder = Folder::new();
        for (side, name) in ["Left", "Right"].into_iter().enumerate() {
            let exposed =
                seeds.iter().map(|seed| format!("same{seed}, other{seed}, weigh{seed}_0"));
            let code: String = cases.iter().map(|case| case.modules[side].as_str()).collect();
            folder.write(&format!("{name}.roc"), format!("module [{}]\n\n{code}", join(exposed)));
        }
        let statements: String = cases.iter().map(|case| case.statement.as_str()).collect();
        let main = folder.write("main.roc", format!("{MAIN}{statements}    Ok({{}})\n"));
        let expected: String = cases.iter().map(|case| case.expected.as_str()).collect();

        assert_eq!(interpret(&main, "").exits(0).stdout, expected);
        for &target in targets() {
            let ran = run_native(&main, target, &["--heap-stats"], "");
            assert_eq!(ran.exits(0).frees_everything().stdout, expected, "{target}");
        }
    });
}

/// `one` is 1, but the optimizer cannot know that.
const MAIN: &str = r#"app [main!] { pf: platform "basic-cli" }

import pf.Stdout
import Left
import Right

report! = |seed, weights, same, other|
    Stdout.line!("${Inspect.to_str(seed)} ${Inspect.to_str(weights)} ${Inspect.to_str([same, other])}")

main! = |args|
    one = List.len(args)
"#;

/// A node of the type's graph. Numbers are other nodes.
enum Node {
    Leaf(&'static str),
    List(usize),
    Record(Vec<usize>),
    Tuple(Vec<usize>),
    /// The first tag has no payload, which ends every cycle.
    Union(Vec<Vec<usize>>),
}

struct Case {
    modules: [String; 2],
    statement: String,
    expected: String,
}

impl Case {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let nodes = graph(&mut random);
        let mut writer = Writer { seed, random, nodes: &nodes };
        let [(same, same_weight), (other, other_weight)] = [(); 2].map(|()| writer.value(0, 5));
        let modules = [(); 2].map(|()| writer.module(&same, &other));
        let statement = format!(
            "    report!({seed}, [Left.weigh{seed}_0(Right.same{seed}(one)), Right.weigh{seed}_0(Left.other{seed}(one))], \
             Left.same{seed}(one) == Right.same{seed}(one), Right.same{seed}(one) == Left.other{seed}(one))?\n"
        );
        let expected =
            format!("{seed} [{same_weight}, {other_weight}] [Bool.true, Bool.{}]\n", same == other);
        Self { modules, statement, expected }
    }
}

/// A ring of nodes with chords, and then the leaves. A record or a tuple points only forwards, and
/// the ring closes through a union or a list, so that every node has finite values.
fn graph(random: &mut Rng) -> Vec<Node> {
    let (ring, leaves) = (random.usize(1..6), ["U64", "U8", "Str"]);
    let mut nodes = vec![];
    for at in 0..ring {
        let next = (at + 1) % ring;
        let parts = |random: &mut Rng, least: usize, from: usize| {
            let mut parts: Vec<usize> = (0..random.usize(least..3))
                .map(|_| random.usize(from..ring + leaves.len()))
                .collect();
            parts.insert(random.usize(..=parts.len()), next);
            parts
        };
        nodes.push(match random.u8(..6) {
            0 | 1 if next > at => Node::Record(parts(random, 0, next)),
            2 if next > at => Node::Tuple(parts(random, 1, next)),
            3 => Node::List(next),
            _ => Node::Union(
                (0..random.usize(2..4))
                    .map(|tag| if tag == 0 { vec![] } else { parts(random, 0, 0) })
                    .collect(),
            ),
        });
    }
    nodes.extend(leaves.map(Node::Leaf));
    nodes
}

struct Writer<'a> {
    seed: u64,
    random: Rng,
    nodes: &'a [Node],
}

impl Writer<'_> {
    /// Each node gets from one to three aliases, and a function that weighs its values.
    fn module(&mut self, same: &str, other: &str) -> String {
        let seed = self.seed;
        let copies: Vec<usize> = self.nodes.iter().map(|_| self.random.usize(1..4)).collect();
        let mut items = vec![];
        for (node, &count) in copies.iter().enumerate() {
            items.extend(
                (0..count).map(|copy| {
                    format!("S{seed}N{node}C{copy} : {}\n", self.spell(node, 2, &copies))
                }),
            );
            let (ty, body) = (self.name(node, &copies), self.weigher(node));
            items.push(format!(
                "weigh{seed}_{node} : {ty} -> U64\nweigh{seed}_{node} = |x|{body}\n"
            ));
        }
        for (name, value) in [("same", same), ("other", other)] {
            items.push(format!(
                "{name}{seed} : U64 -> {}\n{name}{seed} = |one| {value}\n",
                self.spell(0, 1, &copies)
            ));
        }
        self.random.shuffle(&mut items);
        items.join("\n") + "\n"
    }

    fn name(&mut self, node: usize, copies: &[usize]) -> String {
        format!("S{}N{node}C{}", self.seed, self.random.usize(..copies[node]))
    }

    /// A node's constructor, over parts that are named or, up to a depth, spelled out in their turn.
    fn spell(&mut self, node: usize, depth: u8, copies: &[usize]) -> String {
        let (nodes, mut order) = (self.nodes, self.random.fork());
        let mut part = |&part: &usize| match depth > 0 && self.random.u8(..3) == 0 {
            true => self.spell(part, depth - 1, copies),
            false => self.name(part, copies),
        };
        let mut shuffled = |mut items: Vec<String>| {
            order.shuffle(&mut items);
            items.join(", ")
        };
        match &nodes[node] {
            Node::Leaf(name) => name.to_string(),
            Node::List(item) => format!("(List {})", part(item)),
            Node::Tuple(items) => format!("({})", join(items.iter().map(part))),
            Node::Record(fields) => {
                let fields =
                    fields.iter().enumerate().map(|(at, field)| format!("f{at} : {}", part(field)));
                format!("{{ {} }}", shuffled(fields.collect()))
            }
            Node::Union(tags) => {
                let tag = |(at, payload): (usize, &Vec<usize>)| {
                    payload
                        .iter()
                        .fold(format!("T{at}"), |text, field| format!("{text} {}", part(field)))
                };
                format!("[{}]", shuffled(tags.iter().enumerate().map(tag).collect()))
            }
        }
    }

    /// A value's weight is the sum of its leaves and its tags' numbers, and the count of its lists' items.
    fn weigher(&self, node: usize) -> String {
        let seed = self.seed;
        let sum = |start: usize, parts: &[usize], prefix: &str| {
            let terms = parts
                .iter()
                .enumerate()
                .map(|(at, part)| format!(" + weigh{seed}_{part}({prefix}{at})"));
            format!(" {start}{}", terms.collect::<String>())
        };
        match &self.nodes[node] {
            Node::Leaf("Str") => " Str.count_utf8_bytes(x)".into(),
            Node::Leaf(_) => " Num.to_u64(x)".into(),
            Node::List(item) => {
                format!(" List.walk(x, 0, |sum, item| sum + 1 + weigh{seed}_{item}(item))")
            }
            Node::Record(fields) => sum(0, fields, "x.f"),
            Node::Tuple(items) => sum(0, items, "x."),
            Node::Union(tags) => {
                tags.iter().enumerate().fold("\n    when x is".into(), |text, (at, payload)| {
                    let pattern = applied(at, (0..payload.len()).map(|field| format!("p{field}")));
                    format!("{text}\n        {pattern} ->{}", sum(at, payload, "p"))
                })
            }
        }
    }

    /// An expression, and its weight. Different expressions have different values.
    fn value(&mut self, node: usize, depth: u8) -> (String, usize) {
        let (nodes, mut random, mut weight) = (self.nodes, self.random.fork(), 0);
        let mut part = |&part: &usize| {
            let (text, part_weight) = self.value(part, depth.saturating_sub(1));
            weight += part_weight;
            text
        };
        let (text, own_weight) = match (&nodes[node], random.usize(..3)) {
            (Node::Leaf("Str"), n) => (format!("Str.repeat(\"{}\", one)", "x".repeat(n)), n),
            (Node::Leaf("U8"), n) => (format!("{}", 253 + n), 253 + n),
            (Node::Leaf(_), n) => (format!("one * {}", n << 40), n << 40),
            (Node::List(_), _) if depth == 0 => ("[]".into(), 0),
            (Node::List(item), n) => {
                (format!("[{}]", join((0..n.max(1)).map(|_| part(item)))), n.max(1))
            }
            (Node::Tuple(items), _) => (format!("({})", join(items.iter().map(part))), 0),
            (Node::Record(fields), _) => {
                let fields =
                    fields.iter().enumerate().map(|(at, field)| format!("f{at}: {}", part(field)));
                (format!("{{ {} }}", join(fields)), 0)
            }
            (Node::Union(tags), n) => {
                let at = if depth == 0 || (depth < 4 && n == 0) {
                    0
                } else {
                    random.usize(1..tags.len())
                };
                (applied(at, tags[at].iter().map(part)), at)
            }
        };
        (text, weight + own_weight)
    }
}

fn applied(tag: usize, payload: impl Iterator<Item = String>) -> String {
    match join(payload) {
        payload if payload.is_empty() => format!("T{tag}"),
        payload => format!("T{tag}({payload})"),
    }
}
