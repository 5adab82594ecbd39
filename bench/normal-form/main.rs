//! How the cost of the normal form grows, beside what egg takes just to load the same graph.
//!
//! `cargo bench -p coil-types [-- LARGEST [FAMILY]]` prints Markdown. Growth is from a tenth of the nodes.
//! Each measurement runs in a process of its own, and reads its processor time and peak memory
//! from Linux's `/proc`.

mod families;

use std::process::Command;

use coil_types::{Draft, Field, Shape, Types};
use egg::{EGraph, Id, Symbol, SymbolLang};
use families::Graph;

const RUNS: usize = 2;
const SMALL_DRAFTS: usize = 20_000;

fn main() {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    match &args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--measure", job, family, size] => {
            measure(job, family.parse().unwrap(), size.parse().unwrap())
        }
        [] => report(1_000_000, ""),
        [largest, filter @ ..] => {
            report(largest.parse().expect("a number of nodes"), &filter.join(" "))
        }
    }
}

fn report(largest: usize, filter: &str) {
    let smaller = largest / 10;
    println!(
        "| Family | {largest} nodes | egg's load | Ratio | Growth of time | of egg's | of memory |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (index, family) in
        families::ALL.iter().enumerate().filter(|(_, family)| family.name.contains(filter))
    {
        let [ours, eggs] =
            ["coil", "egg"].map(|job| [smaller, largest].map(|size| best(job, index, size)));
        let (name, time, egg_time) = (family.name, ours[1].seconds, eggs[1].seconds);
        print!("| {name} | {time:.2} s | {egg_time:.2} s | {:.1} ", time / egg_time);
        let growths =
            [time / ours[0].seconds, egg_time / eggs[0].seconds, ours[1].bytes / ours[0].bytes];
        println!("{}|", growths.map(|growth| format!("| {growth:.1} ")).concat());
    }
    if filter.is_empty() {
        println!("\n| Nodes in the old ring | Time for each new cycle |\n|--:|--:|");
        for size in [largest / 100, smaller, largest] {
            println!(
                "| {size} | {:.1} µs |",
                best("add", 0, size).seconds * 1e6 / SMALL_DRAFTS as f64
            );
        }
    }
}

struct Cost {
    seconds: f64,
    bytes: f64,
}

/// The quickest of the runs.
fn best(job: &str, family: usize, size: usize) -> Cost {
    let run = |_| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        let output = command
            .args(["--measure", job, &family.to_string(), &size.to_string()])
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let text = String::from_utf8(output.stdout).unwrap();
        let (seconds, bytes) = text.trim().split_once(' ').unwrap();
        Cost { seconds: seconds.parse().unwrap(), bytes: bytes.parse().unwrap() }
    };
    (0..RUNS).map(run).min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap()
}

fn measure(job: &str, family: usize, size: usize) {
    let family = &families::ALL[family];
    let graph = (family.make)(size);
    let seconds = match job {
        "egg" => load_into_egg(&graph),
        "add" => add_small_cycles(&graph),
        _ => {
            let (draft, nodes) = families::draft(&graph);
            let mut types = Types::new();
            let (seconds, normalized) = timed(|| types.normalize(&draft).unwrap());
            let mut seen = vec![false; types.len()];
            nodes.iter().for_each(|&node| seen[normalized[node].index()] = true);
            assert_eq!(seen.iter().filter(|&&seen| seen).count(), (family.distinct)(graph.len()));
            seconds
        }
    };
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    println!("{seconds} {}", peak.trim().trim_end_matches(" kB"));
}

/// Adds each node, with a placeholder for a child that has not come yet, and rebuilds once.
/// A wide node is split into groups of four, without which egg takes quadratic time.
fn load_into_egg(graph: &Graph) -> f64 {
    // Labels are interned before the clock starts. Only leaves need to be told apart by more than their kind.
    let label = |shape: &Shape<usize>| match shape.children().len() {
        0 => Symbol::from(format!("{shape:?}")),
        _ => Symbol::from(format!("{:?}", std::mem::discriminant(shape))),
    };
    let labels: Vec<Symbol> = graph.iter().map(label).collect();
    let holes: Vec<Symbol> =
        (0..graph.len()).map(|node| Symbol::from(format!("?{node}"))).collect();
    let mut egraph = EGraph::<SymbolLang, ()>::default();
    let load = || {
        let mut classes: Vec<Option<Id>> = vec![None; graph.len()];
        for (node, shape) in graph.iter().enumerate() {
            let class_of = |child: usize| {
                *classes[child].get_or_insert_with(|| egraph.add(SymbolLang::leaf(holes[child])))
            };
            let mut children: Vec<Id> = shape.children().map(class_of).collect();
            while children.len() > 4 {
                let groups =
                    children.chunks(4).map(|group| SymbolLang::new("group", group.to_vec()));
                children = groups.map(|group| egraph.add(group)).collect();
            }
            let class = egraph.add(SymbolLang::new(labels[node], children));
            classes[node].replace(class).map(|hole| egraph.union(hole, class));
        }
        egraph.rebuild()
    };
    timed(load).0
}

/// Many small drafts, each a new cycle that points into one old ring.
fn add_small_cycles(ring: &Graph) -> f64 {
    let (draft, nodes) = families::draft(ring);
    let mut types = Types::new();
    let old = types.normalize(draft).unwrap();
    let mut add = |index: usize| {
        let mut draft = Draft::new();
        let (cycle, member) = (draft.reserve(), draft.existing(old[nodes[index % nodes.len()]]));
        let fields = [("self".to_owned(), cycle), (format!("old{index}"), member)];
        draft.define(
            cycle,
            Shape::Record(fields.map(|(name, ty)| Field { name: name.into(), ty }).into()),
        );
        types.normalize(draft).unwrap();
    };
    // The first one builds the index of the ring.
    add(SMALL_DRAFTS);
    timed(|| (0..SMALL_DRAFTS).for_each(add)).0
}

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let processor_seconds = || {
        // Yielding brings the kernel's count up to date.
        std::thread::yield_now();
        let stat = std::fs::read_to_string("/proc/self/schedstat").unwrap();
        stat.split(' ').next().unwrap().parse::<f64>().unwrap() / 1e9
    };
    let start = processor_seconds();
    let result = work();
    (processor_seconds() - start, result)
}
