//! A caller's mistake is an error that names it, never another type.

use coil_types::TypeErrorKind::{ArgumentCount, Foreign, Redefined, Undefined, Unguarded};
use coil_types::{
    Aliases, Declaration, Draft, Pack, Recursion, Shape, Syntax, Term, TermId, Types, Variable,
    try_check_recursion,
};

use crate::scale::families;

#[test]
fn a_type_of_another_table_is_refused() {
    let (mut here, mut there) = (Types::new(), Types::new());
    let (own, foreign) = (here.intern(Shape::Bool), there.intern(Shape::Str));
    assert_eq!(own.index(), foreign.index());
    assert_ne!(own, foreign);
    assert_eq!(here.get(foreign), None);
    assert_eq!(here.try_intern(Shape::List(foreign)).unwrap_err().kind, Foreign);
    assert_eq!(here.is_subtype(foreign, own).unwrap_err().kind, Foreign);
    let mut draft = Draft::new();
    let node = draft.existing(foreign);
    let error = here.normalize(draft).unwrap_err();
    assert_eq!((error.kind, error.at), (Foreign, Some(node)));
}

#[test]
fn a_cycle_at_another_place_in_another_table_is_refused() {
    let (draft, nodes) = families::draft(&families::ring(4, 4));
    let (mut here, mut there) = (Types::new(), Types::new());
    there.unit();
    let (own, foreign) = (here.normalize(&draft).unwrap(), there.normalize(&draft).unwrap());
    for node in nodes {
        assert!(here.get(own[node]).is_some() && here.get(foreign[node]).is_none());
    }
}

#[test]
fn a_mistake_in_a_draft_is_refused() {
    let mut other = Draft::new();
    let foreign = other.add(Shape::Str);
    let refusal = |mistake: &dyn Fn(&mut Draft, _)| {
        let mut draft = Draft::new();
        let node = draft.add(Shape::Bool);
        mistake(&mut draft, node);
        Types::new().normalize(draft).unwrap_err().kind
    };
    assert_eq!(refusal(&|draft, node| draft.define(node, Shape::Str)), Redefined);
    assert_eq!(refusal(&|draft, node| draft.alias(foreign, node)), Foreign);
    assert_eq!(refusal(&|draft, _| _ = draft.add(Shape::List(foreign))), Foreign);

    let mut draft = Draft::new();
    let node = draft.add(Shape::Bool);
    assert_eq!(Types::new().normalize(&draft).unwrap().get(foreign), None);
    assert_eq!(Types::new().compare(&draft, node, foreign).unwrap_err().kind, Foreign);
}

#[test]
fn a_mistake_in_aliases_is_refused() {
    let foreign = Aliases::new().add(Term::Shape(Shape::Str));
    let refusal = |mistake: &dyn Fn(&mut Aliases, &mut Types, _) -> TermId| {
        let (mut aliases, mut types) = (Aliases::new(), Types::new());
        let (alias, body) = (aliases.declare("Same", 1), aliases.add(Term::Parameter(0)));
        aliases.define(alias, body);
        let term = mistake(&mut aliases, &mut types, alias);
        assert_eq!(aliases.try_written(term), None);
        aliases.instantiate(term, &mut types, &mut |_, _| None).unwrap_err().kind
    };
    assert_eq!(refusal(&|_, _, _| foreign), Foreign);
    assert_eq!(refusal(&|all, _, _| all.add(Term::Shape(Shape::List(foreign)))), Foreign);
    assert_eq!(refusal(&|all, _, alias| all.add(Term::Use { alias, args: vec![] })), ArgumentCount);
    assert_eq!(refusal(&|all, _, _| all.add(Term::Parameter(0))), Undefined);
    let free = Shape::Variable(Variable { number: 0, is_pack: false });
    assert_eq!(
        refusal(&|all, types, _| all.add(Term::Existing(types.intern(free.clone())))),
        Undefined
    );
    let twice = |all: &mut Aliases, _: &mut Types, alias| {
        let body = all.add(Term::Shape(Shape::Str));
        all.define(alias, body);
        body
    };
    assert_eq!(refusal(&twice), Redefined);
}

#[test]
fn syntax_that_is_not_well_formed_is_refused() {
    let refusal = |syntax: Syntax<()>| {
        let declaration = Declaration { parameters: 0, body: () };
        try_check_recursion(Recursion::Finite, &[declaration], |()| syntax.clone())
            .unwrap_err()
            .kind
    };
    assert_eq!(refusal(Syntax::Use { alias: 1, args: vec![] }), Undefined);
    assert_eq!(refusal(Syntax::Other(vec![()])), Unguarded);
}

#[test]
fn a_pack_that_holds_itself_has_a_representation() {
    let (draft, nodes) = families::draft(&vec![Shape::Pack(Pack::closed(vec![0]))]);
    let mut types = Types::new();
    let pack = types.normalize(draft).unwrap()[nodes[0]];
    let stored = types.representation(pack);
    assert_eq!(*types.shape(stored), Shape::Tuple(vec![stored]));
}
