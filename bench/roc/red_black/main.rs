type Tree = Option<Box<Node>>;

struct Node {
    red: bool,
    left: Tree,
    key: i64,
    value: bool,
    right: Tree,
}

fn is_red(tree: &Tree) -> bool {
    tree.as_ref().is_some_and(|node| node.red)
}

fn open(tree: &mut Tree) -> &mut Node {
    tree.as_mut().unwrap()
}

fn rotate_left(tree: &mut Tree) {
    let mut child = open(tree).right.take();
    open(tree).right = open(&mut child).left.take();
    open(&mut child).left = tree.take();
    *tree = child;
}

fn rotate_right(tree: &mut Tree) {
    let mut child = open(tree).left.take();
    open(tree).left = open(&mut child).right.take();
    open(&mut child).right = tree.take();
    *tree = child;
}

fn recolour(tree: &mut Tree) {
    let node = open(tree);
    node.red = true;
    open(&mut node.left).red = false;
    open(&mut node.right).red = false;
}

fn balance_left(tree: &mut Tree) {
    let left = &mut open(tree).left;
    if !is_red(&open(left).left) {
        if !is_red(&open(left).right) {
            return;
        }
        rotate_left(left);
    }
    rotate_right(tree);
    recolour(tree);
}

fn balance_right(tree: &mut Tree) {
    let right = &mut open(tree).right;
    if is_red(&open(right).left) {
        rotate_right(right);
    } else if !is_red(&open(right).right) {
        return;
    }
    rotate_left(tree);
    recolour(tree);
}

fn place(tree: &mut Tree, key: i64, value: bool) {
    if tree.is_none() {
        *tree = Some(Box::new(Node { red: true, left: None, key, value, right: None }));
        return;
    }
    let node = open(tree);
    if key < node.key {
        let balance = !node.red && is_red(&node.left);
        place(&mut node.left, key, value);
        if balance {
            balance_left(tree);
        }
    } else if key > node.key {
        let balance = !node.red && is_red(&node.right);
        place(&mut node.right, key, value);
        if balance {
            balance_right(tree);
        }
    } else {
        node.value = value;
    }
}

fn insert(tree: &mut Tree, key: i64, value: bool) {
    place(tree, key, value);
    open(tree).red = false;
}

fn count(tree: &Tree, total: i64) -> i64 {
    match tree {
        None => total,
        Some(node) => count(&node.right, count(&node.left, total + i64::from(node.value))),
    }
}

fn main() {
    let mut tree: Tree = None;
    for n in (1..=4_200_000).rev() {
        insert(&mut tree, n, n % 10 == 0);
    }
    println!("{}", count(&tree, 0));
}
