//! Large graphs on a small stack, and the limits.

#[path = "../../../../bench/normal-form/families.rs"]
pub(crate) mod families;

use coil_types::{
    Access, Aliases, Draft, Field, Literal, Property, Shape, Table, Term, TypeErrorKind, TypeId,
    Types,
};

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn each_family_has_as_many_types_as_it_should() {
    on_a_small_stack(|| {
        for family in families::ALL {
            let graph = (family.make)(4000);
            let (draft, nodes) = families::draft(&graph);
            let mut types = Types::new();
            let normalized = types.normalize(draft).unwrap();
            let mut distinct: Vec<TypeId> = nodes.iter().map(|&node| normalized[node]).collect();
            distinct.sort();
            distinct.dedup();
            assert_eq!(distinct.len(), (family.distinct)(graph.len()), "{}", family.name);

            let (first, last) = (normalized[nodes[0]], normalized[nodes[nodes.len() - 1]]);
            assert_eq!(types.difference(first, last).is_none(), first == last);
            let stored = types.representation(last);
            assert_eq!(types.representation(stored), stored);
        }
    });
}

/// Every member of the ring points to one hub, so no edge into the ring tells where a new cycle belongs.
#[test]
fn a_partial_unrolling_is_found_among_many_lookalikes() {
    let count = 300;
    let link = |node: usize| Shape::Tuple(vec![(node + 1) % count, 0]);
    let ring: Vec<Shape<usize>> =
        (0..count).map(|node| if node == 0 { Shape::List(1) } else { link(node) }).collect();
    let (draft, nodes) = families::draft(&ring);
    let mut types = Types::new();
    let old = types.normalize(draft).unwrap();

    for length in [count, count - 1] {
        let mut draft = Draft::new();
        let (hub, start) = (draft.existing(old[nodes[0]]), draft.reserve());
        let second = (1..length).fold(start, |next, _| draft.add(Shape::Tuple(vec![next, hub])));
        draft.define(start, Shape::List(second));
        assert_eq!(types.normalize(draft).unwrap()[start] == old[nodes[0]], length == count);
    }
}

#[test]
fn a_long_chain_of_generic_aliases_is_instantiated() {
    on_a_small_stack(|| {
        let mut aliases = Aliases::new();
        let mut body = aliases.add(Term::Parameter(0));
        let (parameter, text) = (body, aliases.add(Term::Shape(Shape::Str)));
        for step in 0..=5000 {
            let alias = aliases.declare("Same", 1);
            aliases.define(alias, body);
            body = aliases
                .add(Term::Use { alias, args: vec![if step == 5000 { text } else { parameter }] });
        }
        let mut types = Types::new();
        let ty = aliases.instantiate(body, &mut types, &mut |_, _| None).unwrap();
        assert_eq!(*types.shape(ty), Shape::Str);
    });
}

#[test]
fn wide_unions_of_tagged_tables_intersect_and_absorb_within_the_limit() {
    let mut types = Types::new();
    let tags: Vec<TypeId> = (0..400_u32)
        .map(|it| types.intern(Shape::Singleton(Literal::Str(it.to_le_bytes().into()))))
        .collect();
    let mut union = |names: &[&str]| {
        let table = |&tag: &TypeId| {
            let property =
                |name: &&str| Property { name: (*name).into(), access: Access::both(tag) };
            let properties = names.iter().map(property).collect();
            types.intern(Shape::Table(Box::new(Table { properties, ..Table::default() })))
        };
        let members = tags.iter().map(table).collect();
        types.intern(Shape::Union(members))
    };
    let (wide, narrow) = (union(&["kind"]), union(&["kind", "more"]));
    assert_eq!(types.try_intern(Shape::Intersection(vec![wide, narrow])), Ok(narrow));
    assert_eq!(types.try_intern(Shape::Union(vec![wide, narrow])), Ok(wide));
    assert_eq!(types.is_subtype(narrow, wide), Ok(true));
}

#[test]
fn an_alias_with_too_many_instances_passes_a_limit() {
    let count = 39;
    let mut aliases = Aliases::new();
    let alias = aliases.declare("Flip", count);
    let parameters: Vec<_> = (0..count).map(|index| aliases.add(Term::Parameter(index))).collect();
    let (text, number) =
        (aliases.add(Term::Shape(Shape::Str)), aliases.add(Term::Shape(Shape::F64)));
    let mut fields = vec![Field {
        name: "all".into(),
        ty: aliases.add(Term::Shape(Shape::Tuple(parameters.clone()))),
    }];
    for index in 0..count {
        let mut args = parameters.clone();
        args[index] = number;
        fields.push(Field {
            name: format!("f{index}").into(),
            ty: aliases.add(Term::Use { alias, args }),
        });
    }
    let body = aliases.add(Term::Shape(Shape::Record(fields)));
    aliases.define(alias, body);
    let root = aliases.add(Term::Use { alias, args: vec![text; count] });
    let error = aliases.instantiate(root, &mut Types::new(), &mut |_, _| None).unwrap_err();
    assert!(matches!(error.kind, TypeErrorKind::TooLarge { .. }), "{error}");
}

#[test]
fn an_intersection_with_too_many_cases_passes_a_limit() {
    let mut types = Types::new();
    let mut choice = |index: usize| {
        let members = ["a", "b"].map(|side| {
            let properties = vec![Property {
                name: format!("{side}{index}").into(),
                access: Access::both(types.nil()),
            }];
            types.intern(Shape::Table(Box::new(Table { properties, ..Table::default() })))
        });
        types.intern(Shape::Union(members.into()))
    };
    let choices: Vec<TypeId> = (0..40).map(&mut choice).collect();
    let few = types.try_intern(Shape::Intersection(choices[..5].to_vec())).unwrap();
    assert_eq!(types.shape(few).children().len(), 32);
    let error = types.try_intern(Shape::Intersection(choices)).unwrap_err();
    assert!(matches!(error.kind, TypeErrorKind::TooLarge { .. }), "{error}");
}
