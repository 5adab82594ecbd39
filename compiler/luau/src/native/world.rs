//! Runs the analysis to its fixed point, and then has each instance that is in use written.

use std::collections::VecDeque;

use coil_ir::{Builder, FunctionId, Op, Program, Terminator};
use coil_source::{Diagnostic, FileId, Sources, Span};
use coil_types::Types;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::flow::{Atom, Call, ClassId, Facts, InstanceId, Instances, Place, Sharing, Status, Ty};
use super::library::Library;
use super::output::Output;
use super::repr::Reprs;
use super::survey::Survey;
use super::walk::Walk;
use crate::ast::Ast;

const MAX_INSTANCES: usize = 100_000;
/// How many kinds of values one variable or field may have. Only functions and classes get so far.
const MAX_KINDS: usize = 10_000;
/// The analysis may look at so many expressions for each one in the program, and a fixed number more.
const STEPS_PER_EXPRESSION: u64 = 2_000;
const BASE_STEPS: u64 = 40_000_000;

/// Everything that outlasts the walk over one function.
pub(super) struct World<'a> {
    pub ast: &'a Ast,
    pub survey: &'a Survey,
    pub library: &'a Library,
    pub sources: &'a Sources,
    /// The user's files, the root first.
    pub files: IndexSet<FileId, FxBuildHasher>,
    pub facts: Facts,
    pub instances: Instances,
    /// The class of the cells that each place allocates.
    pub allocations: FxHashMap<Place, ClassId>,
    /// What each loop carries from one round to the next.
    pub loops: FxHashMap<Place, Vec<Ty>>,
    pub output: Output<'a>,
    /// What cannot be compiled. It is collected while writing, so code that never runs does not count.
    pub refusals: Vec<Diagnostic>,
    /// How many more expressions the analysis may look at.
    steps_left: u64,
    exceeded: Option<Diagnostic>,
    queue: VecDeque<InstanceId>,
}

impl<'a> World<'a> {
    pub(super) fn new(
        ast: &'a Ast,
        survey: &'a Survey,
        library: &'a Library,
        sources: &'a Sources,
        types: &'a mut Types,
    ) -> Self {
        let files: IndexSet<FileId, FxBuildHasher> =
            ast.load_order.iter().rev().map(|&module| ast[module].file).collect();
        let mut output = Output::new(types);
        output.program.files =
            files.iter().map(|&file| sources.relative_path(file, files[0])).collect();
        Self {
            ast,
            survey,
            library,
            sources,
            files,
            facts: Facts::new(),
            instances: Instances::default(),
            allocations: FxHashMap::default(),
            loops: FxHashMap::default(),
            output,
            refusals: vec![],
            steps_left: BASE_STEPS + STEPS_PER_EXPRESSION * ast.exprs.len() as u64,
            exceeded: None,
            queue: VecDeque::new(),
        }
    }

    pub(super) fn compile(mut self) -> Result<Program, Vec<Diagnostic>> {
        let main = self.main_instance();
        self.solve(main);
        if let Some(limit) = self.exceeded {
            return Err(vec![limit]);
        }
        let origin = self.instances[main].origin;
        self.output.reprs = Reprs::new(&mut self.facts, self.output.types)
            .map_err(|error| vec![Diagnostic::error(origin, error.to_string())])?;
        let (main, changes) = (self.output.function(main), self.facts.changes);
        self.steps_left = u64::MAX;
        while let Some((instance, function)) = self.output.unwritten.pop() {
            self.output.program.functions[function] = Walk::write(&mut self, instance);
        }
        debug_assert_eq!(changes, self.facts.changes, "writing learns nothing new");
        if !self.refusals.is_empty() {
            self.refusals.sort_by_key(|error| error.labels[0].span);
            self.refusals.dedup();
            return Err(self.refusals);
        }
        self.output.program.entry = Some(self.entry(main));
        super::merge::identical_functions(&mut self.output.program);
        Ok(self.output.program)
    }

    /// Walks an instance at its first call in a sweep, so that the caller can go on with its result.
    pub(super) fn visit(&mut self, id: InstanceId) {
        if self.instances[id].status == Status::Unvisited {
            self.analyze(id);
        }
    }

    /// Counts a step of the analysis, for the code at `span`. Past a limit the walk must stop.
    pub(super) fn step(&mut self, span: Span) -> Option<()> {
        self.steps_left = self.steps_left.saturating_sub(1);
        let limit = match () {
            _ if self.exceeded.is_some() => return None,
            _ if self.instances.count() > MAX_INSTANCES => {
                format!("this program needs more than {MAX_INSTANCES} specialized functions")
            }
            _ if self.facts.kinds.largest > MAX_KINDS => {
                format!("a value may be any of more than {MAX_KINDS} functions or classes")
            }
            _ if self.steps_left == 0 => format!(
                "the analysis of this program takes more than {STEPS_PER_EXPRESSION} steps for each expression"
            ),
            _ => return Some(()),
        };
        let error = Diagnostic::error(span, limit).label("the limit was reached for this code");
        self.exceeded = Some(error.help("give its variables and fields fewer kinds of values"));
        None
    }

    fn analyze(&mut self, id: InstanceId) {
        self.note_woken();
        self.instances[id].status = Status::Current;
        if self.exceeded.is_none() {
            Walk::analyze(self, id);
            self.step(self.instances[id].origin);
        }
        self.note_woken();
    }

    fn main_instance(&mut self) -> InstanceId {
        let function = self.ast[self.ast.root()].main;
        let no_values = self.facts.kinds.pack(&[]);
        let args = [Atom::Function(function), no_values].map(|atom| self.facts.kinds.single(atom));
        let call = Call {
            function,
            is_protected: false,
            args: &args,
            exact: &[false; 2],
            sharing: Sharing { budget: 1, depth: 1 },
            caller: None,
            origin: Span::new(self.files[0], 0, 0),
        };
        self.instances.select(&call, &mut self.facts)
    }

    /// Merged classes change which instance a call picks, and nobody is woken for that. So the
    /// analysis ends only when a sweep over all that `main` reaches learns nothing.
    fn solve(&mut self, main: InstanceId) {
        loop {
            let changes = self.facts.changes;
            self.instances.start_sweep();
            self.visit(main);
            while let Some(id) = self.queue.pop_front() {
                self.analyze(id);
            }
            self.facts.changes += self.instances.find_recursion();
            if changes == self.facts.changes || self.exceeded.is_some() {
                return;
            }
        }
    }

    fn note_woken(&mut self) {
        for id in self.facts.woken.drain(..) {
            if self.instances[id].status == Status::Current {
                self.instances[id].status = Status::Queued;
                self.queue.push_back(id);
            }
        }
    }

    fn entry(&mut self, main: FunctionId) -> FunctionId {
        let Output { program, common, nil_globals, .. } = &mut self.output;
        let mut code = Builder::new("start", &[], common.i32);
        for &global in nil_globals.iter() {
            let nil = code.emit(Op::Variant(0), &[], program.globals[global].ty);
            code.emit(Op::StoreGlobal(global), &[nil], common.unit);
        }
        code.emit(Op::Call(main), &[], program.functions[main].result);
        let success = code.emit(Op::Scalar(0), &[], common.i32);
        code.end(Terminator::Return(success));
        program.functions.alloc(code.finish())
    }
}
