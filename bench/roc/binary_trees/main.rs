type Tree = Option<Box<Node>>;

struct Node(Tree, Tree);

fn make(depth: i64) -> Tree {
    Some(Box::new(if depth == 0 {
        Node(None, None)
    } else {
        Node(make(depth - 1), make(depth - 1))
    }))
}

fn size(tree: &Tree) -> i64 {
    tree.as_ref().map_or(0, |node| 1 + size(&node.0) + size(&node.1))
}

fn main() {
    println!("{}", size(&make(20)));
    let lasting = make(19);
    for depth in (4..=19).step_by(2) {
        println!("{}", (0..1 << (19 - depth + 4)).map(|_| size(&make(depth))).sum::<i64>());
    }
    println!("{}", size(&lasting));
}
