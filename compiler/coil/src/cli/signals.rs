//! Lets an interrupted build remove its temporary files before it dies.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::{flag, low_level};

/// Whether a signal may end the process at once, because it has no temporary files.
static MAY_DIE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
/// The signal that was postponed, or 0.
static WAITING: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// From now on, a signal that would end the process waits for [`resume`].
pub(crate) fn postpone() {
    MAY_DIE.store(false, SeqCst);
}

/// Ends the process if a signal was postponed.
pub(crate) fn resume() {
    MAY_DIE.store(true, SeqCst);
    if let signal @ 1.. = WAITING.load(SeqCst) {
        let _ = low_level::emulate_default_handler(signal as i32);
    }
}

/// A signal that the caller has set to be ignored, as `nohup` does, stays ignored.
pub(crate) fn install() {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok())
        .unwrap_or(0);
    let is_heeded = |signal: &i32| ignored >> (signal - 1) & 1 == 0;
    // Past `ulimit -f` a write then fails with an error, as it does on a full disk.
    if is_heeded(&SIGXFSZ) {
        let _ = flag::register(SIGXFSZ, Arc::default());
    }
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(is_heeded) {
        // In this order, either the handler or `resume` sees what the other has stored.
        // If this fails, the signal keeps its default, and the worst outcome is a stray temporary file.
        let _ = flag::register_usize(signal, WAITING.clone(), signal as usize)
            .and_then(|_| flag::register_conditional_default(signal, MAY_DIE.clone()));
    }
}
