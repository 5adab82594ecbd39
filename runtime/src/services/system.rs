//! Files, the environment and the clock.
//!
//! A service that can fail leaves an error code, or 0, for `coil_last_error`.

use alloc::collections::BTreeSet;
use alloc::ffi::CString;
use alloc::vec::Vec;
use core::ffi::{CStr, c_char, c_int, c_void};
use core::ptr::{NonNull, null, null_mut};

use super::declare::services;
use crate::native::libc::{
    self, AT_FDCWD, AT_SYMLINK_NOFOLLOW, CLOCK_REALTIME, EINVAL, ENOENT, O_CREAT, O_RDONLY,
    O_TRUNC, O_WRONLY, PATH_MAX, STATX_SIZE, STATX_TYPE,
};
use crate::native::output;
use crate::state::state;

const READ_SIZE: usize = 64 << 10;

/// `struct statx`, which unlike `struct stat` is the same on every processor.
#[repr(C)]
#[derive(Default)]
struct Status {
    before: [u32; 7],
    mode: u16,
    inode: u64,
    size: u64,
    after: [u64; 26],
}

#[repr(C)]
#[derive(Default)]
struct Time {
    seconds: i64,
    nanos: i64,
}

/// The start of `struct dirent`, whose name goes on to a zero.
#[repr(C)]
struct Entry {
    before: [u8; 19],
    name: c_char,
}

/// A `FILE *`.
type Stream = NonNull<c_void>;

unsafe extern "C" {
    fn unlink(path: *const c_char) -> c_int;
    fn rename(from: *const c_char, to: *const c_char) -> c_int;
    fn statx(
        folder: c_int,
        path: *const c_char,
        flags: c_int,
        mask: u32,
        out: &mut Status,
    ) -> c_int;
    fn fopen(path: *const c_char, mode: *const c_char) -> Option<Stream>;
    fn getline(line: &mut *mut u8, capacity: &mut usize, stream: Stream) -> isize;
    fn feof(stream: Stream) -> c_int;
    fn fclose(stream: Stream) -> c_int;
    fn mkdir(path: *const c_char, mode: u32) -> c_int;
    fn rmdir(path: *const c_char) -> c_int;
    fn scandir(
        path: *const c_char,
        out: &mut *mut *mut Entry,
        filter: *const c_void,
        order: *const c_void,
    ) -> c_int;
    static mut environ: *const *const c_char;
    safe fn nanosleep(wanted: &Time, left: &mut Time) -> c_int;
    fn getenv(name: *const c_char) -> *const c_char;
    fn getcwd(buffer: *mut c_char, size: usize) -> *const c_char;
    safe fn clock_gettime(clock: c_int, out: &mut Time) -> c_int;
}

state! {
    static LAST_ERROR: c_int = 0;
    /// By handle. One that has reached its end is closed.
    static READERS: Vec<Option<Stream>> = Vec::new();
}

type Outcome<T> = Result<T, c_int>;

services! {
    fn coil_last_error() -> i32 {
        LAST_ERROR.with_borrow_mut(|code| *code)
    }

    /// The C library's words for an error code.
    fn coil_error_text(code: i32) -> Vec<u8> {
        libc::describe(code)
    }

    fn coil_file_read(path: &[u8]) -> Vec<u8> {
        noted(|| with_file(path, O_RDONLY, read_all))
    }

    /// Makes a file or replaces its contents.
    fn coil_file_write(path: &[u8], bytes: &[u8]) {
        noted(|| with_file(path, O_WRONLY | O_CREAT | O_TRUNC, |fd| libc::write_all(fd, bytes)));
    }

    fn coil_file_delete(path: &[u8]) {
        // SAFETY: the path is a C string that outlives the call.
        noted(|| checked(unsafe { unlink(c_string(path)?.as_ptr()) }));
    }

    fn coil_file_rename(from: &[u8], to: &[u8]) {
        // SAFETY: both paths are C strings that outlive the call.
        noted(|| checked(unsafe { rename(c_string(from)?.as_ptr(), c_string(to)?.as_ptr()) }));
    }

    /// The four bits of a file's mode that say what kind it is. A symbolic link is not followed.
    fn coil_file_format(path: &[u8]) -> u8 {
        noted(|| Ok((status(path, AT_SYMLINK_NOFOLLOW)?.mode >> 12) as u8))
    }

    fn coil_file_size(path: &[u8]) -> u64 {
        noted(|| Ok(status(path, 0)?.size))
    }

    /// The names in a folder, sorted, each with a zero after it.
    fn coil_folder_list(path: &[u8]) -> Vec<u8> {
        noted(|| folder_entries(&c_string(path)?))
    }

    fn coil_folder_create(path: &[u8]) {
        // SAFETY: the path is a C string that outlives the call.
        noted(|| checked(unsafe { mkdir(c_string(path)?.as_ptr(), 0o777) }));
    }

    /// Deletes an empty folder.
    fn coil_folder_delete(path: &[u8]) {
        // SAFETY: the path is a C string that outlives the call.
        noted(|| checked(unsafe { rmdir(c_string(path)?.as_ptr()) }));
    }

    /// Opens a file for `coil_reader_line`, and gives its handle.
    fn coil_reader_open(path: &[u8]) -> u64 {
        noted(|| {
            // SAFETY: both are C strings that outlive the call.
            let stream = unsafe { fopen(c_string(path)?.as_ptr(), c"r".as_ptr()) }.ok_or_else(libc::errno)?;
            READERS.with_borrow_mut(|readers| {
                readers.push(Some(stream));
                Ok(readers.len() as u64 - 1)
            })
        })
    }

    /// The next line with its `\n`, if it has one. Empty at the end.
    fn coil_reader_line(handle: u64) -> Vec<u8> {
        noted(|| READERS.with_borrow_mut(|readers| next_line(readers.get_mut(handle as usize).ok_or(EINVAL)?)))
    }

    fn coil_env_var(name: &[u8]) -> Vec<u8> {
        // SAFETY: `getenv` takes a C string and gives one or null.
        noted(|| unsafe { copied(getenv(c_string(name)?.as_ptr())) })
    }

    /// Every `NAME=value`, each with a zero after it.
    fn coil_env_all() -> Vec<u8> {
        let mut all = Vec::new();
        // SAFETY: `environ` is null, or an array of C strings that ends with a null.
        unsafe {
            let mut next = environ;
            while !next.is_null() && !(*next).is_null() {
                all.extend(CStr::from_ptr(*next).to_bytes_with_nul());
                next = next.add(1);
            }
        }
        all
    }

    fn coil_current_dir() -> Vec<u8> {
        let mut buffer = [0; PATH_MAX];
        // SAFETY: `getcwd` gives a C string within the buffer, or null.
        noted(|| unsafe { copied(getcwd(buffer.as_mut_ptr(), PATH_MAX)) })
    }

    /// Nanoseconds since the start of 1970.
    fn coil_unix_nanos() -> i64 {
        let mut now = Time::default();
        clock_gettime(CLOCK_REALTIME, &mut now);
        now.seconds.saturating_mul(1_000_000_000).saturating_add(now.nanos)
    }

    /// Pending output goes first.
    fn coil_sleep(millis: u64) {
        output::flush();
        let mut left = Time { seconds: (millis / 1000) as i64, nanos: (millis % 1000) as i64 * 1_000_000 };
        while nanosleep(&Time { ..left }, &mut left) < 0 && libc::errno() == libc::EINTR {}
    }
}

/// Does the work, and notes how it went.
fn noted<T: Default>(work: impl FnOnce() -> Outcome<T>) -> T {
    let outcome = work();
    LAST_ERROR.with_borrow_mut(|code| *code = outcome.as_ref().err().copied().unwrap_or(0));
    outcome.unwrap_or_default()
}

fn checked(result: c_int) -> Outcome<c_int> {
    if result < 0 { Err(libc::errno()) } else { Ok(result) }
}

fn c_string(bytes: &[u8]) -> Outcome<CString> {
    CString::new(bytes).map_err(|_| EINVAL)
}

/// The caller passes a C string or null.
unsafe fn copied(text: *const c_char) -> Outcome<Vec<u8>> {
    // SAFETY: the caller vouches for any pointer but null.
    if text.is_null() { Err(ENOENT) } else { Ok(unsafe { CStr::from_ptr(text) }.to_bytes().into()) }
}

fn status(path: &[u8], flags: c_int) -> Outcome<Status> {
    let (path, mut status) = (c_string(path)?, Status::default());
    // SAFETY: the path is a C string, and `Status` has the size of `struct statx`.
    checked(unsafe {
        statx(AT_FDCWD, path.as_ptr(), flags, STATX_TYPE | STATX_SIZE, &mut status)
    })?;
    Ok(status)
}

fn folder_entries(path: &CStr) -> Outcome<Vec<u8>> {
    let (mut entries, mut names) = (null_mut(), BTreeSet::new());
    // SAFETY: `scandir` takes null for its two functions. It leaves an array of as many entries as
    // it says, and that array and each entry are blocks from `malloc`.
    unsafe {
        let count = checked(scandir(path.as_ptr(), &mut entries, null(), null()))?;
        for entry in (0..count as usize).map(|index| *entries.add(index)) {
            names.insert(CStr::from_ptr(&raw const (*entry).name).to_bytes_with_nul().to_vec());
            libc::free(entry.cast());
        }
        libc::free(entries.cast());
    }
    Ok(names.into_iter().filter(|name| name != b".\0" && name != b"..\0").flatten().collect())
}

/// Pending output goes first, since the file may be a terminal or a pipe.
fn with_file<T>(path: &[u8], flags: c_int, work: impl FnOnce(c_int) -> Outcome<T>) -> Outcome<T> {
    output::flush();
    // SAFETY: the path is a C string that outlives the call, and the mode is an unsigned int.
    let fd = checked(unsafe { libc::open(c_string(path)?.as_ptr(), flags, 0o666_u32) })?;
    let outcome = work(fd);
    // SAFETY: the descriptor was opened above, and nothing else has it.
    let closed = checked(unsafe { libc::close(fd) });
    outcome.and_then(|value| closed.map(|_| value))
}

fn next_line(reader: &mut Option<Stream>) -> Outcome<Vec<u8>> {
    let Some(stream) = *reader else { return Ok(Vec::new()) };
    let (mut line, mut capacity) = (null_mut(), 0);
    // SAFETY: the stream is open until it is taken out of the table. `getline` leaves a block from
    // `malloc`, or null, which holds as many bytes as it says.
    unsafe {
        let outcome = match usize::try_from(getline(&mut line, &mut capacity, stream)) {
            Ok(length) => Ok(core::slice::from_raw_parts(line, length).to_vec()),
            Err(_) if feof(stream) == 0 => Err(libc::errno()),
            Err(_) => {
                *reader = None;
                checked(fclose(stream)).map(|_| Vec::new())
            }
        };
        libc::free(line.cast());
        outcome
    }
}

fn read_all(fd: c_int) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let filled = bytes.len();
        bytes.resize(filled + READ_SIZE, 0);
        let count = libc::read_some(fd, &mut bytes[filled..])?;
        bytes.truncate(filled + count);
        if count == 0 {
            return Ok(bytes);
        }
    }
}
