//! Locals, globals, closures and modules.

use coil_ir::Op;
use coil_types::Name;

use super::{Frame, Many, NOTHING, Val, Walk};
use crate::ast::{FunctionId, LocalId, ModuleId};
use crate::native::flow::{Atom, Signature, Slot, Static, Ty};
use crate::native::library::Library;
use crate::native::output::Held;
use crate::native::survey::{Member, Storage};

impl Walk<'_, '_> {
    pub(super) fn declare(&mut self, local: LocalId, value: Val) {
        let held = match self.storage(local) {
            Storage::Plain => value,
            Storage::Shared => self.new_variable(local, &[(Slot::Capture(local), value)], &[]),
            Storage::Static => {
                self.set_static(Static::Local(local), value);
                if self.ast[local].assigned {
                    return;
                }
                value
            }
            Storage::Grouped(member) if member.leader == local => {
                let functions = self.survey.groups[&local].iter();
                let captures = functions.flat_map(|&(_, function)| self.captures(function));
                let slots: Vec<Slot> = captures.map(Slot::Capture).collect();
                self.new_variable(local, &[], &slots)
            }
            Storage::Grouped(_) | Storage::Library(_) => return,
        };
        self.frame.env.push((local, held));
    }

    pub(super) fn local(&mut self, local: LocalId) -> Option<Val> {
        match self.storage(local) {
            Storage::Plain => Some(self.held(local)),
            Storage::Shared => self.load(self.held(local), Slot::Capture(local)),
            Storage::Static if self.register(local).is_some() => Some(self.held(local)),
            Storage::Static => self.get_static(Static::Local(local)),
            Storage::Library(function) => Some(self.constant(Atom::Function(function))),
            Storage::Grouped(member) => {
                let function = self.member(member);
                if !self.ast[local].assigned {
                    return Some(function);
                }
                let is_set = self.load(self.held(member.leader), Slot::Capture(local))?;
                self.decide(is_set, |_, is_set| Some(if is_set { function } else { Val::NIL }))
            }
        }
    }

    pub(super) fn assign_local(&mut self, local: LocalId, value: Val) {
        match self.storage(local) {
            Storage::Plain => {
                let at = self.register(local).expect("an assigned local is in scope");
                self.frame.env[at].1 = value;
            }
            Storage::Shared => self.store(self.held(local), Slot::Capture(local), value),
            Storage::Static => self.set_static(Static::Local(local), value),
            Storage::Grouped(member) => {
                self.store(self.held(member.leader), Slot::Capture(local), Val::TRUE)
            }
            Storage::Library(_) => unreachable!("the library does not assign to its functions"),
        }
    }

    /// Where the environment has the value of a local, if that is where it is kept.
    pub(super) fn register(&self, local: LocalId) -> Option<usize> {
        let is_direct = matches!(self.storage(local), Storage::Plain | Storage::Static);
        self.frame.env.iter().rposition(|entry| entry.0 == local).filter(|_| is_direct)
    }

    pub(super) fn global(&mut self, name: &Name) -> Option<Val> {
        if self.frame.is_library || !self.survey.assigned_globals.contains(name) {
            return self.library_value(name, self.frame.is_library);
        }
        let value = self.get_static(Static::Global(name.clone()))?;
        if Library::refusal(name).is_some() {
            return Some(value);
        }
        self.or_else(value, |walk| walk.library_value(name, false))
    }

    /// What the library has under a name such as `print`, `math` or `math.pi`.
    pub(super) fn library_value(&mut self, name: &str, is_insider: bool) -> Option<Val> {
        let library = self.world.library;
        if let Some(instead) = Library::refusal(name) {
            return self.refuse(format!("`{name}` is not available in compiled programs"), instead);
        }
        if library.is_namespace(name, is_insider) {
            let name = self.name(name);
            return Some(self.constant(Atom::Namespace(name)));
        }
        let Some(definition) = library.definition(name) else { return Some(Val::NIL) };
        let Frame { span, line, is_library, .. } = self.frame;
        self.frame.is_library = true;
        let value = self.expr(definition);
        (self.frame.span, self.frame.line, self.frame.is_library) = (span, line, is_library);
        value
    }

    pub(super) fn get_static(&mut self, key: Static) -> Option<Val> {
        let ty = self.world.facts.read_static(&key, self.instance);
        match self.global_for(key, ty) {
            Some(global) => Some(self.produce(Op::LoadGlobal(global), &[], ty)),
            None => (ty != Ty::NEVER).then_some(Val::new(ty, NOTHING)),
        }
    }

    pub(super) fn set_static(&mut self, key: Static, value: Val) {
        self.world.facts.write_static(&key, value.ty);
        if !self.is_writing() {
            return;
        }
        let ty = self.world.facts.read_static(&key, self.instance);
        if let Some(global) = self.global_for(key, ty) {
            let value = self.convert(value, ty);
            self.perform(Op::StoreGlobal(global), &[value]);
        }
    }

    /// The value of a function literal.
    pub(super) fn closure(&mut self, function: FunctionId) -> Val {
        let captures = self.captures(function).into_iter();
        let slots: Vec<(Slot, Val)> =
            captures.map(|local| (Slot::Capture(local), self.held(local))).collect();
        if let Some(&leader) = self.survey.leaders.get(&function) {
            slots.into_iter().for_each(|(slot, value)| self.store(self.held(leader), slot, value));
            return self.member(Member { leader, function });
        }
        // The VM makes a new function each time unless all that it captures is constant.
        let is_distinct = !self.survey.run_once.contains(&function)
            && self.ast[function].captures.iter().any(|&local| self.ast[local].assigned);
        if slots.is_empty() && !is_distinct {
            return self.constant(Atom::Function(function));
        }
        let class =
            self.class_at(self.ast[function].span, || Signature::Closure(function), &slots, &[]);
        let cell = self.allocate(class, &slots, None);
        Val::new(self.single(Atom::Closure(function, class)), cell)
    }

    /// Puts what the frame's function captured into its environment.
    pub(super) fn bind_captures(&mut self, callee: Val) -> Option<()> {
        let function = self.frame.function;
        for local in self.captures(function) {
            let value = self.load(callee, Slot::Capture(local))?;
            self.frame.env.push((local, value));
        }
        if let Some(&leader) = self.survey.leaders.get(&function) {
            let cell = Val::new(self.single(Atom::Table(self.class_of(callee))), callee.ir);
            self.frame.env.push((leader, cell));
        } else if let Some(&own_name) = self.survey.own_names.get(&function) {
            self.frame.env.push((own_name, callee));
        }
        Some(())
    }

    /// Runs a module if it has not run yet, and gives what it returned.
    pub(super) fn require(&mut self, module: ModuleId) -> Option<Val> {
        let is_loaded = self.get_static(Static::Loaded(module))?;
        self.decide(is_loaded, |walk, is_loaded| {
            if !is_loaded {
                let main = walk.constant(Atom::Function(walk.ast[module].main));
                let results = walk.call(main, Many::default())?;
                let result = walk.first(results)?;
                walk.set_static(Static::Module(module), result);
                walk.set_static(Static::Loaded(module), Val::TRUE);
            }
            Some(())
        })?;
        self.get_static(Static::Module(module))
    }

    pub(super) fn storage(&self, local: LocalId) -> Storage {
        self.survey.storage(self.ast, local)
    }

    /// A local's entry in the environment: its value, or the cell that it is kept in.
    fn held(&self, local: LocalId) -> Val {
        self.frame.env.iter().rfind(|entry| entry.0 == local).expect("the local is in scope").1
    }

    /// The entries of the environment that a function takes along.
    fn captures(&self, function: FunctionId) -> Vec<LocalId> {
        let own_name = self.survey.leaders.get(&function).or(self.survey.own_names.get(&function));
        let entry = |&local: &LocalId| match self.storage(local) {
            Storage::Plain | Storage::Shared => Some(local),
            Storage::Grouped(member) => Some(member.leader),
            Storage::Static | Storage::Library(_) => None,
        };
        let entries = self.ast[function].captures.iter().filter_map(entry);
        let mut entries: Vec<LocalId> = entries.filter(|local| Some(local) != own_name).collect();
        entries.sort();
        entries.dedup();
        entries
    }

    fn member(&mut self, member: Member) -> Val {
        let cell = self.held(member.leader);
        Val::new(self.single(Atom::Closure(member.function, self.class_of(cell))), cell.ir)
    }

    fn new_variable(&mut self, local: LocalId, given: &[(Slot, Val)], late: &[Slot]) -> Val {
        let class = self.class_at(self.ast[local].span, || Signature::Variable(local), given, late);
        let cell = self.allocate(class, given, None);
        Val::new(self.single(Atom::Table(class)), cell)
    }

    /// The global that holds a static, if one is needed.
    fn global_for(&mut self, key: Static, ty: Ty) -> Option<coil_ir::GlobalId> {
        if !self.is_writing() || !self.is_carried(ty) {
            return None;
        }
        let name: Name = match &key {
            Static::Local(local) => self.ast[*local].name.clone(),
            Static::Global(name) => name.clone(),
            Static::Module(_) => "module".into(),
            Static::Loaded(_) => "loaded".into(),
            Static::Thrown => "thrown".into(),
            Static::Hint(_) => "hint".into(),
        };
        let repr = self.repr(ty);
        Some(self.world.output.global(Held::Variable(key), &name, repr))
    }
}
