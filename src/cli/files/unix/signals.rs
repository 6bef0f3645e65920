//! Ending on a signal without leaving a temporary file or an unfinished live stream. A handler
//! does it, so that small work needs no thread.
#![allow(unsafe_code)]

use std::{
    ffi::{CString, c_char, c_int},
    io,
    mem::MaybeUninit,
    os::unix::ffi::OsStrExt,
    path::Path,
    ptr,
    sync::{
        Once,
        atomic::{AtomicBool, AtomicI32, AtomicPtr, Ordering},
    },
};

use nix::libc::{
    self, SIGALRM, SIGHUP, SIGINT, SIGPIPE, SIGPROF, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM,
    SIGXCPU,
};
use nix::unistd::alarm;
use signal_hook::low_level::{emulate_default_handler, register};

const FATAL: [c_int; 11] = [
    SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGALRM, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGVTALRM,
    SIGPROF,
];

/// The path to remove, or null. Whoever swaps it out owns it.
static DOOMED: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

/// The signals that ask a program to end, and leave it time to do so.
const POLITE: [c_int; 3] = [SIGHUP, SIGINT, SIGTERM];
/// Long enough to code the largest chunk at the highest level.
const GRACE_SECONDS: u32 = 10;
/// Whether those are only noted for now, and the first that was, or 0.
static IS_DEFERRING: AtomicBool = AtomicBool::new(false);
static DEFERRED: AtomicI32 = AtomicI32::new(0);

/// From now on, SIGHUP, SIGINT and SIGTERM only set [`is_told_to_finish`]. So does a second one,
/// since `timeout` and systemd send two. If the output is blocked, the first ends the process after
/// [`GRACE_SECONDS`].
pub fn finish_on_signal() {
    IS_DEFERRING.store(true, Ordering::SeqCst);
    install_handlers();
}

/// Whether a signal has come since [`finish_on_signal`].
pub fn is_told_to_finish() -> bool {
    DEFERRED.load(Ordering::SeqCst) != 0
}

/// Undoes [`finish_on_signal`], and lets a signal that has come meanwhile end the process.
pub fn end_if_told_to_finish() {
    IS_DEFERRING.store(false, Ordering::SeqCst);
    if is_told_to_finish() {
        let _ = emulate_default_handler(DEFERRED.load(Ordering::SeqCst));
    }
}

/// Lets a closed pipe end huff silently, and turns a file size limit into an ordinary error.
pub fn prepare_signals() {
    // SAFETY: neither call installs a handler.
    unsafe {
        libc::signal(SIGPIPE, libc::SIG_DFL);
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// While this lives, a fatal signal removes a file first. Only one may live at a time.
pub struct RemoveOnSignal(());

impl RemoveOnSignal {
    pub fn new(path: &Path) -> io::Result<Self> {
        install_handlers();
        DOOMED.store(CString::new(path.as_os_str().as_bytes())?.into_raw(), Ordering::SeqCst);
        Ok(Self(()))
    }
}

impl Drop for RemoveOnSignal {
    fn drop(&mut self) {
        let path = DOOMED.swap(ptr::null_mut(), Ordering::SeqCst);
        if !path.is_null() {
            // SAFETY: the pointer came from `CString::into_raw`, and the swap made it ours alone.
            drop(unsafe { CString::from_raw(path) });
        }
    }
}

/// `nohup` and background jobs ignore some signals, and must go on doing so.
fn is_ignored(signal: c_int) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with a null new action the call only fills in `action`, for which zeros are valid.
    let action = unsafe {
        libc::sigaction(signal, ptr::null(), action.as_mut_ptr());
        action.assume_init()
    };
    action.sa_sigaction == libc::SIG_IGN
}

/// Safe to call in a signal handler, or without memory.
pub(super) fn remove_doomed_file() {
    let path = DOOMED.swap(ptr::null_mut(), Ordering::SeqCst);
    if !path.is_null() {
        // SAFETY: the pointer came from `CString::into_raw`, and after the swap nobody frees it.
        unsafe { libc::unlink(path) };
    }
}

fn install_handlers() {
    static INSTALLED: Once = Once::new();
    INSTALLED
        .call_once(|| FATAL.into_iter().filter(|&signal| !is_ignored(signal)).for_each(install));
}

fn install(signal: c_int) {
    let handler = move || {
        if POLITE.contains(&signal) && IS_DEFERRING.load(Ordering::SeqCst) {
            if DEFERRED.compare_exchange(0, signal, Ordering::SeqCst, Ordering::SeqCst).is_ok() {
                alarm::set(GRACE_SECONDS);
            }
            return;
        }
        remove_doomed_file();
        let deferred = DEFERRED.load(Ordering::SeqCst);
        let _ = emulate_default_handler(if deferred == 0 { signal } else { deferred });
    };
    // SAFETY: the handler uses only atomics, `alarm`, `unlink` and `emulate_default_handler`, all of
    // which are async-signal-safe.
    let _ = unsafe { register(signal, handler) };
}
