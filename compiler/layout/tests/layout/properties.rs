//! What holds of the layouts of random types.

use coil_layout::{BoxReason, Layouts, Target};
use coil_types::{Shape, TypeId, Types};
use fastrand::Rng;

use crate::random::{Graph, Laid};
use crate::seeds;
use crate::values::Machine;

#[test]
fn random_values_survive_memory() {
    let mut trips = 0;
    for seed in seeds(150) {
        let mut rng = Rng::with_seed(seed);
        let Laid { types, ids, layouts } = Graph::random(&mut rng, 12, seed % 3 != 0).lay_out();
        let mut machine = Machine { types: &types, layouts: &layouts, rng, heap: Vec::new() };
        for &ty in &ids {
            assert_eq!(layouts.check(ty, layouts.get(ty)), Ok(()), "seed {seed}");
            for _ in 0..10 {
                let Some(value) = machine.draw(ty, &mut 100) else { continue };
                assert_eq!(machine.round_trip(ty, &value), value, "seed {seed}");
                trips += 1;
            }
        }
    }
    assert!(trips > 100 * seeds(150).count(), "only {trips} values were drawn");
}

#[test]
fn order_and_company_change_no_layout() {
    for seed in seeds(100) {
        let mut rng = Rng::with_seed(seed);
        let graph = Graph::random(&mut rng, 15, true);
        let first = graph.lay_out();

        let mut types = Types::new();
        let unrelated = Graph::random(&mut rng, 5, true);
        unrelated.normalize(&mut types, &(0..unrelated.0.len()).collect::<Vec<_>>());
        let mut order: Vec<usize> = (0..graph.0.len()).collect();
        rng.shuffle(&mut order);
        let ids = graph.normalize(&mut types, &order);
        rng.shuffle(&mut order);
        let mut layouts = Layouts::new(Target::X86_64);
        for index in order {
            layouts.compute(&types, ids[index]).unwrap();
            assert_eq!(layouts.get(ids[index]), first.layouts.get(first.ids[index]), "seed {seed}");
        }
    }
}

#[test]
fn no_box_can_be_dropped() {
    let mut chosen = 0;
    for seed in seeds(200) {
        let laid = Graph::random(&mut Rng::with_seed(seed), 12, true).lay_out();
        let reasons: Vec<_> = laid.ids.iter().map(|&ty| laid.layouts.box_reason(ty)).collect();
        if reasons.contains(&Some(BoxReason::TooLargeInPlace)) {
            continue;
        }
        for (&ty, reason) in laid.ids.iter().zip(reasons) {
            assert_eq!(holds_itself(&laid, ty), reason.is_some(), "seed {seed}");
            chosen += u32::from(reason == Some(BoxReason::BreaksCycle));
        }
    }
    assert!(chosen > 0 || seeds(200).count() < 200, "no box was a choice");
}

/// Whether the type would contain itself if it alone were unboxed.
fn holds_itself(laid: &Laid, root: TypeId) -> bool {
    let (mut pending, mut seen) = (vec![root], Vec::new());
    while let Some(ty) = pending.pop() {
        let lists = match laid.types.shape(ty) {
            Shape::Tagged(variants) => variants.iter().map(|it| it.payload.clone()).collect(),
            Shape::Box(_) | Shape::List(_) => Vec::new(),
            shape => vec![shape.children().collect::<Vec<_>>()],
        };
        let has_values = |&ty: &TypeId| laid.layouts.summary(ty).is_inhabited();
        for field in lists.into_iter().filter(|list| list.iter().all(has_values)).flatten() {
            if !seen.contains(&field) {
                seen.push(field);
                pending.extend(laid.layouts.box_reason(field).is_none().then_some(field));
            }
        }
    }
    seen.contains(&root)
}
