use std::collections::HashMap;

fn main() {
    let mut seed: i64 = 1;
    let random = |_| {
        seed = seed * 48_271 % 2_147_483_647;
        seed % 200_000
    };
    let mut numbers: Vec<i64> = (0..3_000_000).map(random).collect();
    let mut counts: HashMap<i64, i64> = HashMap::new();
    for &number in &numbers {
        *counts.entry(number).or_default() += 1;
    }
    numbers.sort();
    let checksum = numbers.iter().fold(0, |total, number| (total * 31 + number) % 1_000_000_007);
    println!("{} {} {checksum}", counts.len(), counts.values().max().unwrap());
}
