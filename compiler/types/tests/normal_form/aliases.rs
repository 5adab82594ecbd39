//! The recursion rules, and type functions within aliases.

use coil_types::{Call, Recursion, Shape, TypeId, Types};

use crate::notation::Module;

#[test]
fn each_rule_accepts_what_it_should() {
    // The strictest rule that accepts the aliases, from 0 for none to 3 for `Exact`.
    for (strictest, text) in [
        (3, "T a = { x : a , n : T ( a ) ? }"),
        (
            3,
            "T a = { n : U ( a ) } ; U b = { n : T ( b ) , x : L ( { x : b } ) } ; L c = { x : c }",
        ),
        (2, "T a = { x : a , n : T ( { x : number } ) ? }"),
        (2, "T a = { x : a , n : < b > [ a ] -> [ T ( { x : b } ) ] }"),
        (
            1,
            "T a = { n : U ( a , nil ) } ; U a b = { x : a , y : b , n : U ( b , a ) , t : T ( b ) }",
        ),
        (1, "T a = { n : T ( { x : a } ) }"),
        (1, "T a = { x : a , n : T ( a ? ) , m : T ( string | a ) }"),
        (1, "T a = { x : a , n : T ( Same ( a ) ) } ; Same b = b ?"),
        (1, "T a = { x : a , n : T ( Drop ( { x : a } ) ) } ; Drop b = { x : nil }"),
        (1, "T a = { x : a , n : Drop ( T ( { x : a } ) ) } ; Drop b = nil"),
        (1, "T a = { n : U ( a , { x : a } ) } ; U a b = { x : b , n : T ( a ) }"),
        (0, "T a = { x : a , n : T ( { x : a } ) }"),
        (0, "T a = { x : a , n : T ( T ( a ) ) }"),
        (0, "T a = { x : a , n : T ( Wrap ( a ) ) } ; Wrap b = b | { x : b }"),
        (0, "T a = { x : a , n : U ( a ) ? } ; U a = { n : T ( { x : a } ) ? }"),
        (0, "T ts = { x : [ * ts ] -> [ ] , n : T ( [ nil , * ts ] ) }"),
    ] {
        let mut module = Module::new(text);
        for (level, rule) in (1..).zip([Recursion::Finite, Recursion::Loose, Recursion::Exact]) {
            let refusals = module.refusals(rule);
            assert_eq!(refusals.is_empty(), level <= strictest, "{rule:?} on {text}");
            assert_eq!(refusals.iter().any(|refusal| refusal.grows), strictest == 0, "{text}");
        }
        assert!(strictest == 0 || module.ty("T ( number )").is_ok(), "{text}");
    }
}

#[test]
fn a_refusal_follows_the_cycle_from_the_use_that_grows() {
    let module =
        Module::new("Ping a = { x : a , n : Pong ( a ) } ; Pong a = { n : Ping ( { x : a } ) }");
    let [refusal] = &module.refusals(Recursion::Finite)[..] else { panic!("one use grows") };
    let depths = refusal.expansions(3, vec![0], |alias, _, args| args[0] + alias);
    assert_eq!(depths, [(0, vec![1]), (1, vec![1]), (0, vec![2])]);
}

#[test]
fn type_functions_are_reduced_once_and_through_cycles() {
    let mut module = Module::new(
        "Box a = { x : !first ( { x : a } ) } ;
         Knot = { a : number , b : !first ( !wrap ( Knot ) ) , c : !first ( Knot ) } ;
         Plain = { a : number , b : Plain , c : number }",
    );
    let mut calls = 0;
    let mut reduce = |types: &mut Types, call: Call<'_>| -> Option<TypeId> {
        calls += 1;
        match &**call.function {
            "first" => types.shape(call.args[0]).children().next(),
            "wrap" => Some(types.intern(Shape::Tuple(call.args.to_vec()))),
            _ => None,
        }
    };
    for (call, result) in [
        ("Box ( string ) | Box ( string | 'a' )", "{ x : string }"),
        ("!first ( { x : 'a' } ) | string", "string"),
        ("< t > [ Box ( t ) ] -> [ ]", "< u > [ { x : !first ( { x : u } ) } ] -> [ ]"),
        ("!unheard ( !first ( { x : string } ) )", "!unheard ( string )"),
        ("Knot", "Plain"),
    ] {
        let [a, b] = [call, result].map(|text| {
            let term = module.term(text);
            module.aliases.instantiate(term, &mut module.types, &mut reduce).unwrap()
        });
        assert_eq!(a, b, "{call}");
    }
    assert_eq!(calls, 6);
}
