//! Each law on an example, beside a near miss.

use coil_types::{Draft, Field, Shape, TypeErrorKind, Types};

use crate::notation::Module;

const ALIASES: &str = "
    Single = { next : Single ? } ;
    Doubled = { next : Doubled ? } | { next : Single ? } ;
    Left = { next : Left ? , a : number } ;
    Right = { next : { next : Right ? , b : string } ? , b : string } ;
    Both = { next : Both ? , a : number , b : string } ;
    Narrow = { read next : Narrow , read extra : number } ;
    Wide = { read next : Wide } ;
    Fresh = < a > [ a ] -> [ Fresh ] ;
    FreshTwice = < a > [ a ] -> [ < b > [ b ] -> [ FreshTwice ] ] ;
    Stuck = < a > [ a ] -> [ < b > [ a ] -> [ Stuck ] ] ;
    Tree a = { data : a , map : < b > [ [ a ] -> [ b ] ] -> [ Tree ( b ) ] } ;
    Even x = { map : < y > [ [ x ] -> [ y ] ] -> [ Odd ( y ) ] , data : x } ;
    Odd p = { data : p , map : < q > [ [ p ] -> [ q ] ] -> [ Even ( q ) ] } ;
    Call ts = [ number , * ts ] -> [ * ts ] ;
    Doomed = { next : { back : Doomed , end : never } } ;
    Itself = Itself | number";

#[test]
fn equal_types() {
    let mut module = Module::new(ALIASES);
    for (a, b) in [
        ("number | ( string | number ) | never", "string | number"),
        ("'a' | string | 'b'", "string"),
        ("true | nil | false", "boolean ?"),
        ("number | unknown", "unknown"),
        ("unknown | any", "any"),
        ("number & unknown & any", "number"),
        ("number & string", "never"),
        ("( 'a' | 'b' | number ) & ( 'b' | 'c' )", "'b'"),
        ("{ x : { y : number } } & { x : { z : string } }", "{ x : { y : number , z : string } }"),
        ("{ read x : number } & { write x : number }", "{ x : number }"),
        ("( { k : 'a' , x : number } | { k : 'b' } ) & { k : 'a' }", "{ k : 'a' , x : number }"),
        ("{ [ string ] : number ? } & { [ string ] : number }", "{ [ string ] : number }"),
        (
            "{ [ string ] : nil , x : nil } & { [ number ] : nil }",
            "{ [ number ] : nil , x : nil } & { [ string ] : nil }",
        ),
        ("{ x : number } | { x : number , y : number }", "{ x : number }"),
        ("{ read x : 'a' } | { read x : string }", "{ read x : string }"),
        ("{ write x : 'a' } | { write x : string }", "{ write x : 'a' }"),
        ("[ number | string ] -> [ ] & [ number ] -> [ ]", "[ number | string ] -> [ ]"),
        ("[ number , string ? ] -> [ ] & [ number ] -> [ ]", "[ number , string ? ] -> [ ]"),
        ("[ ... number ] -> [ ] & [ number , number ] -> [ ]", "[ ... number ] -> [ ]"),
        ("#Part | #Part & { x : number }", "#Part"),
        ("~ ~ #Part | ~ #Part", "unknown"),
        ("Doubled", "Single"),
        ("Left & Right", "Both"),
        ("Narrow | Wide", "Wide"),
        ("Doomed ?", "nil"),
        ("Fresh", "FreshTwice"),
        ("Tree ( number )", "Even ( number )"),
        ("< a > [ Tree ( a ) ] -> [ ]", "< b > [ Odd ( b ) ] -> [ ]"),
        (
            "< a > [ a ] -> [ < b > [ a | unknown ] -> [ b ] ]",
            "< a > [ a ] -> [ < a > [ unknown ] -> [ a ] ]",
        ),
        ("Call ( [ string , ... nil ] )", "[ number , string , ... nil ] -> [ string , ... nil ]"),
        ("< ts > [ Call ( [ * ts ] ) ] -> [ ]", "< us > [ [ number , * us ] -> [ * us ] ] -> [ ]"),
    ] {
        assert_eq!(module.ty(a).unwrap(), module.ty(b).unwrap(), "{a} against {b}");
    }
}

#[test]
fn different_types() {
    let mut module = Module::new(ALIASES);
    for (a, b) in [
        ("any", "unknown"),
        ("{ x : 'a' } | { x : string }", "{ x : string }"),
        ("{ x : number ? } | { }  & { y : nil }", "{ x : number ? }"),
        (
            "{ [ string ] : number } | { [ string ] : number , x : string }",
            "{ [ string ] : number }",
        ),
        ("[ number , string ] -> [ ] & [ number ] -> [ ]", "[ number , string ] -> [ ]"),
        ("#Part", "#Model"),
        ("#Part & #Model", "never"),
        ("Single", "never"),
        ("Left & Right", "Left"),
        ("Fresh", "Stuck"),
        ("Tree ( number )", "Tree ( string )"),
        ("< a , b > [ a ] -> [ b ]", "< a , b > [ b ] -> [ a ]"),
    ] {
        assert_ne!(module.ty(a).unwrap(), module.ty(b).unwrap(), "{a} against {b}");
    }
}

#[test]
fn a_failure_leaves_the_aliases_usable() {
    let mut module = Module::new(ALIASES);
    assert_eq!(module.ty("Single ? | Itself").unwrap_err().kind, TypeErrorKind::Unguarded);
    assert_eq!(
        module.ty("{ x : Single , x : nil }").unwrap_err().kind,
        TypeErrorKind::Duplicate("x".into())
    );
    assert_eq!(module.ty("Single ?").unwrap(), module.ty("nil | Doubled").unwrap());
}

#[test]
fn malformed_drafts_are_refused_at_their_node() {
    let refusal = |finish: fn(&mut Draft, _)| {
        let mut draft = Draft::new();
        draft.add(Shape::Str);
        let node = draft.reserve();
        finish(&mut draft, node);
        let error = Types::new().normalize(draft).unwrap_err();
        assert_eq!(error.at, Some(node));
        error.kind
    };
    assert_eq!(refusal(|_, _| {}), TypeErrorKind::Undefined);
    assert_eq!(refusal(|draft, node| draft.alias(node, node)), TypeErrorKind::Unguarded);
    let wrapper = |draft: &mut Draft, repr| {
        draft.define(repr, Shape::Nominal { name: "A".into(), args: vec![], repr })
    };
    assert_eq!(refusal(wrapper), TypeErrorKind::Unguarded);
    let twice = |draft: &mut Draft, ty| {
        draft.define(ty, Shape::Record(vec![Field { name: "x".into(), ty }; 2]))
    };
    assert_eq!(refusal(twice), TypeErrorKind::Duplicate("x".into()));
}

#[test]
fn representations() {
    let mut module = Module::new(
        "Node = { next : Node ? , [ number ] : 'a' } ; Two = { k : 'a' } | { x : nil } | { y : any } | { z : any }",
    );
    let (node, two) = (module.ty("Node").unwrap(), module.ty("Two").unwrap());
    let types = &mut module.types;

    let (node, unit) = (types.representation(node), types.unit());
    let items = types.intern(Shape::List(unit));
    let Shape::Ref(fields) = types.shape(node) else { panic!("a table is a reference") };
    assert_eq!((&*fields[0].name, fields[0].ty, &*fields[1].name), ("[items]", items, "next"));
    assert_eq!(types.shape(fields[1].ty).children().collect::<Vec<_>>(), [node]);

    let two = types.representation(two);
    let Shape::Tagged(variants) = types.shape(two) else { panic!("a union gets a tag") };
    let names: Vec<&str> = variants.iter().map(|variant| &*variant.name).collect();
    assert_eq!(names, ["table", "table#2", "{k: \"a\"}", "{x: nil}"]);
}
