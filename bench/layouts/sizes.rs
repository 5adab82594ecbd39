//! The shapes of sizes.roc in Rust: `rustc bench/layouts/sizes.rs -o /tmp/sizes && /tmp/sizes`.
//!
//! A cell of `Box` is the value; one of `Rc` also has two counts. An empty variant of a list or a
//! tree is `None`, so that it takes no cell.

#![allow(dead_code)]

use std::rc::Rc;

enum Colour { Red, Green, Blue }
enum Either { X(u32), Y(u32) }

enum TwoEnums { A(Colour), B(Colour), C }
enum NestedTags { A(Either), B(Either) }
type ResultOfResults = Result<Result<i64, i64>, Result<i64, i64>>;
struct MaybeAndByte(Option<i64>, u8);
struct ThreeMaybes(Option<i32>, Option<i32>, Option<i32>);
struct InnerPadding((i64, u8), (i64, u8), u8);
enum Shape { Circle(f64), Rect(f64, f64), Empty }

struct Longs(i64, Option<Rc<Longs>>);
struct Ints(i32, Option<Rc<Ints>>);
struct RedBlack(bool, Option<Rc<RedBlack>>, i64, bool, Option<Rc<RedBlack>>);
enum Expr { Lit(i64), Neg(Rc<Expr>), Add(Rc<Expr>, Rc<Expr>), If(Rc<Expr>, Rc<Expr>, Rc<Expr>), Yes, No }

macro_rules! show {
    ($header:expr, $($ty:ty),*) => { $(println!("{} {}", stringify!($ty), $header + size_of::<$ty>());)* };
}

fn main() {
    show!(0, TwoEnums, NestedTags, ResultOfResults, MaybeAndByte, ThreeMaybes, InnerPadding, Shape);
    println!("cells of Box:");
    show!(0, Longs, Ints, RedBlack, Expr);
    println!("cells of Rc:");
    show!(2 * size_of::<usize>(), Longs, Ints, RedBlack, Expr);
}
