use std::rc::Rc;

type Placed = Option<Rc<Queen>>;
type Solutions = Option<Box<Solution>>;

struct Queen(i64, Placed);
struct Solution(Placed, Solutions);

fn is_safe(queen: i64, distance: i64, placed: &Placed) -> bool {
    let Some(Queen(other, rest)) = placed.as_deref() else { return true };
    queen != *other
        && queen != other + distance
        && queen != other - distance
        && is_safe(queen, distance + 1, rest)
}

fn extend(size: i64, mut partial: Solutions) -> Solutions {
    let mut found = None;
    while let Some(solution) = partial {
        let Solution(placed, rest) = *solution;
        for queen in (1..=size).rev().filter(|&queen| is_safe(queen, 1, &placed)) {
            found = Some(Box::new(Solution(Some(Rc::new(Queen(queen, placed.clone()))), found)));
        }
        partial = rest;
    }
    found
}

fn solve(size: i64, rows: i64) -> Solutions {
    if rows == 0 {
        Some(Box::new(Solution(None, None)))
    } else {
        extend(size, solve(size, rows - 1))
    }
}

fn main() {
    let (mut solutions, mut total) = (solve(13, 13), 0);
    while let Some(solution) = solutions {
        (solutions, total) = (solution.1, total + 1);
    }
    println!("{total}");
}
