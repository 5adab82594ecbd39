//! Paths to differences, and explanations of equalities.

use coil_types::{Comparison, Draft, Int, Law, Shape, Types, Variant};

use crate::notation::Module;

fn compare(aliases: &'static str, texts: [&'static str; 2]) -> Comparison {
    let mut module = Module::new(aliases);
    let [a, b] = texts.map(|text| {
        let term = module.term(text);
        module.aliases.instantiate(term, &mut module.types, &mut |_, _| None).unwrap();
        module.aliases.written(term)
    });
    module.types.compare(module.aliases.draft(), a, b).unwrap()
}

#[test]
fn the_path_to_a_difference() {
    let path_to_the_odd_item = |length: usize| {
        let mut draft = Draft::new();
        let (long, byte) = (draft.add(Shape::Int(Int::I64)), draft.add(Shape::Int(Int::U8)));
        let cons = |head, tail| {
            Shape::Tagged(vec![Variant { name: "Cons".into(), payload: vec![head, tail] }])
        };
        let longs = draft.reserve();
        draft.define(longs, cons(long, longs));
        let odd = (0..=length)
            .fold(longs, |tail, at| draft.add(cons(if at == 0 { byte } else { long }, tail)));

        let mut types = Types::new();
        let Comparison::Different(found) = types.compare(&draft, odd, longs).unwrap() else {
            panic!("they differ")
        };
        assert_eq!(
            [types.shape(found.left), types.shape(found.right)],
            [&Shape::Int(Int::U8), &Shape::Int(Int::I64)]
        );
        found.path.to_string()
    };
    assert_eq!(path_to_the_odd_item(1), "Cons.1 -> Cons.0");
    assert_eq!(path_to_the_odd_item(500), "Cons.1 (500 times) -> Cons.0");
}

#[test]
fn a_path_goes_through_the_members_that_differ() {
    for (a, b, path) in [
        ("{ next : { x : number } ? }", "{ next : { x : string } ? }", "next -> x"),
        (
            "{ k : 'a' , x : number } | number",
            "number | { k : 'a' , x : string }",
            "as {k: \"a\"} -> x",
        ),
        ("{ f : [ nil , number ] -> [ ] }", "{ f : [ nil , string ] -> [ ] }", "f -> parameter 2"),
        ("{ x : number ? }", "{ x : string ? }", "x"),
    ] {
        let Comparison::Different(found) = compare("", [a, b]) else { panic!("{a} equals {b}") };
        assert_eq!(found.path.to_string(), path);
    }
}

#[test]
fn a_proof_lists_the_pairs_that_it_matched() {
    let aliases = "A = { x : number , next : A ? } ; B = { next : C ? , x : number } ; C = { x : number , next : B ? }";
    let Comparison::Equal(proof) = compare(aliases, ["A", "B"]) else { panic!("they are equal") };
    let named = proof.pairs.iter().filter_map(|pair| {
        Some(format!(
            "{} {} at [{}] {}",
            pair.left.as_ref()?,
            pair.right.as_ref()?,
            pair.path,
            pair.closes_cycle
        ))
    });
    assert_eq!(
        named.collect::<Vec<_>>(),
        ["A B at [] false", "A C at [next] false", "A B at [next -> next] true"]
    );
    assert_eq!(
        proof.laws.iter().map(|(law, _)| *law).collect::<Vec<_>>(),
        [Law::Reorder, Law::Unroll]
    );
}

#[test]
fn a_cycle_is_closed_also_below_the_top() {
    let aliases = "A = { x : A } ; B = { x : { x : B } }";
    let Comparison::Equal(proof) = compare(aliases, ["{ y : A }", "{ y : B }"]) else {
        panic!("they are equal")
    };
    let last = proof.pairs.last().unwrap();
    assert_eq!((last.path.to_string(), last.closes_cycle), ("y -> x -> x".to_owned(), true));
}

#[test]
fn a_proof_names_the_laws_that_it_needed() {
    use Law::*;
    for (a, b, laws) in [
        ("{ x : number }", "{ x : number }", &[][..]),
        ("number | string", "string | number", &[Reorder]),
        ("number | ( string | number ) | never", "number | string", &[Flatten, Repeat, Never]),
        ("{ x : 'a' | string }", "{ x : string }", &[AbsorbSubtype]),
        ("true | false", "boolean", &[Booleans]),
        ("{ x : nil } & { y : nil }", "{ x : nil , y : nil }", &[MergeTables]),
        ("number & string", "{ x : never }", &[Disjoint, EmptyTable]),
        ("number ? & string ?", "nil", &[Distribute]),
        ("[ string ] -> [ ] & [ 'a' ] -> [ ]", "[ string ] -> [ ]", &[AbsorbSupertype]),
        ("< a > [ a ] -> [ ]", "< b > [ b ] -> [ ]", &[Rename]),
    ] {
        let Comparison::Equal(proof) = compare("", [a, b]) else { panic!("{a} differs from {b}") };
        assert_eq!(proof.laws.iter().map(|(law, _)| *law).collect::<Vec<_>>(), laws, "{a}");
    }
}
