//! Reads the parts of a value as early as possible, so that the whole does not outlive its need.
//!
//! In `{ list: List.append(r.list, x), n: r.n }`, reading `r.n` last would keep `r` alive, and with
//! it a second reference to the list, which `append` would then copy. So a field or a length is read
//! where its value is defined, and a payload where its variant becomes known. Sinking later moves
//! back down the reads that turn out to be harmless there.

use coil_ir::{Block, Dominators, Function, Inst, Op, Sequence, Terminator, Value};
use rustc_hash::FxHashMap;

use crate::context::Unit;
use crate::edit::Renames;
use crate::table::handles;

pub(crate) fn run(unit: &mut Unit<'_>) {
    unit.for_each_function(|_, function, _| hoist(function));
}

fn hoist(function: &mut Function) {
    let mut hoister = Hoister {
        dominators: Dominators::new(function),
        renames: Renames::new(function),
        known: FxHashMap::default(),
        moved: FxHashMap::default(),
        first: FxHashMap::default(),
    };
    for block in handles(&function.blocks) {
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        insts.retain_mut(|inst| !hoister.take(block, inst));
        function.blocks[block].insts = insts;
        if let Terminator::Switch { on, cases, .. } = &function.blocks[block].terminator {
            for (variant, edge) in cases {
                let key = (hoister.renames.get(*on), *variant as u32);
                hoister.known.entry(key).or_default().push((edge.to, Site::Start(edge.to)));
            }
        }
    }
    for (block, data) in function.blocks.iter_mut() {
        let old = std::mem::take(&mut data.insts);
        hoister.place(Site::Start(block), &mut data.insts);
        data.params.iter().for_each(|&param| hoister.place(Site::After(param), &mut data.insts));
        for inst in old {
            let site = Site::After(inst.result);
            data.insts.push(inst);
            hoister.place(site, &mut data.insts);
        }
    }
    hoister.renames.apply(function);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Site {
    Start(Block),
    After(Value),
}

struct Hoister {
    dominators: Dominators,
    renames: Renames,
    /// Where a value is found to be of a variant.
    known: FxHashMap<(Value, u32), Vec<(Block, Site)>>,
    moved: FxHashMap<Site, Vec<Inst>>,
    /// The result of each read that was moved to a site, which serves for its repeats.
    first: FxHashMap<(Site, Op, Value), Value>,
}

impl Hoister {
    /// How many of the latest places where a variant is known are tried.
    const RECENT: usize = 8;

    /// Takes over an instruction if it can move.
    fn take(&mut self, block: Block, inst: &mut Inst) -> bool {
        inst.args.iter_mut().for_each(|arg| *arg = self.renames.get(*arg));
        let site = match inst.op {
            Op::Field(_) | Op::Sequence(Sequence::Len) => Site::After(inst.args[0]),
            Op::Payload { variant, .. } => {
                let sites = self.known.entry((inst.args[0], variant)).or_default();
                let recent = &sites[sites.len().saturating_sub(Self::RECENT)..];
                match recent.iter().find(|(known, _)| self.dominators.dominates(*known, block)) {
                    Some(&(_, site)) => site,
                    None => {
                        sites.push((block, Site::After(inst.result)));
                        return false;
                    }
                }
            }
            _ => return false,
        };
        let first = *self.first.entry((site, inst.op.clone(), inst.args[0])).or_insert(inst.result);
        if first == inst.result {
            self.moved.entry(site).or_default().push(inst.clone());
        } else {
            self.renames.set(inst.result, first);
        }
        true
    }

    /// Writes what was moved to a site, and what was moved after that.
    fn place(&mut self, site: Site, insts: &mut Vec<Inst>) {
        let mut next = insts.len();
        insts.extend(self.moved.remove(&site).unwrap_or_default());
        while let Some(inst) = insts.get(next) {
            next += 1;
            insts.extend(self.moved.remove(&Site::After(inst.result)).unwrap_or_default());
        }
    }
}
