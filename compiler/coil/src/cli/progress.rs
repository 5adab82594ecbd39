//! The phases of a run: a status line on a terminal once a build grows long, and `--timings`.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// A build that is quicker than this shows nothing.
const QUIET: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(100);
const CLEAR_LINE: &str = "\r\x1b[K";

pub(crate) struct Progress {
    state: Arc<Mutex<State>>,
    timings: bool,
    for_people: bool,
}

#[derive(Default)]
pub(crate) struct State {
    /// Each phase so far, and when it started. It is empty again once the run has finished.
    phases: Vec<(String, Instant)>,
    is_shown: bool,
}

impl Progress {
    pub(crate) fn start(timings: bool, for_people: bool) -> Self {
        let state = Arc::new(Mutex::new(State::default()));
        if for_people
            && io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
        {
            let state = state.clone();
            thread::spawn(move || {
                thread::sleep(QUIET);
                loop {
                    lock(&state).show();
                    thread::sleep(TICK);
                }
            });
        }
        Self { state, timings, for_people }
    }

    pub(crate) fn enter(&self, phase: &str) {
        lock(&self.state).phases.push((phase.to_owned(), Instant::now()));
    }

    /// Keeps the status line off the terminal for as long as the result lives.
    pub(crate) fn hide(&self) -> MutexGuard<'_, State> {
        let mut state = lock(&self.state);
        if std::mem::take(&mut state.is_shown) {
            let _ = write!(io::stderr(), "{CLEAR_LINE}");
        }
        state
    }

    pub(crate) fn finish(&self) {
        let (phases, end) = (std::mem::take(&mut self.hide().phases), Instant::now());
        let Some(&(_, start)) = phases.first().filter(|_| self.timings) else { return };
        let ends = phases.iter().skip(1).map(|&(_, next)| next).chain([end]);
        let rows = phases.iter().zip(ends).map(|((name, from), to)| (name.as_str(), to - *from));
        for (name, took) in rows.chain([("total", end - start)]) {
            let milliseconds = took.as_micros() as f64 / 1000.0;
            let row = match self.for_people {
                true => format!("{name:<9}{milliseconds:>10.1} ms"),
                false => {
                    serde_json::json!({ "phase": name, "milliseconds": milliseconds }).to_string()
                }
            };
            let _ = writeln!(io::stderr(), "{row}");
        }
    }
}

impl State {
    fn show(&mut self) {
        if let (Some((_, start)), Some((phase, _))) = (self.phases.first(), self.phases.last()) {
            let _ = write!(
                io::stderr(),
                "{CLEAR_LINE}coil: {phase}, {:.1} s",
                start.elapsed().as_secs_f64()
            );
            self.is_shown = true;
        }
    }
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}
