//! Telling whether another program may still write to a file.
#![allow(unsafe_code)]

use std::fs::File;

/// Whether some process has `file` open for writing. Linux refuses a read lease on such a file.
/// It tells only the file's owner and root.
#[cfg(target_os = "linux")]
pub fn has_writer(file: &File) -> bool {
    use std::os::fd::AsRawFd;

    use nix::{errno::Errno, libc, sys::statfs::fstatfs};

    const F_SETSIG: libc::c_int = 10;
    /// NFS, CIFS and SMB2 refuse a lease in the same way whenever their server has granted none.
    const REMOTE: [u32; 3] = [0x6969, 0xFF53_4D42, 0xFE53_4D42];
    if fstatfs(file).is_ok_and(|system| REMOTE.contains(&(system.filesystem_type().0 as u32))) {
        return false;
    }
    // SAFETY: these commands take numbers, and touch no memory.
    let control = |command, value: libc::c_int| unsafe {
        Errno::result(libc::fcntl(file.as_raw_fd(), command, value))
    };
    // A program that opens the file meanwhile signals the lease's holder, and SIGIO would be fatal.
    let leased =
        control(F_SETSIG, libc::SIGURG).and_then(|_| control(libc::F_SETLEASE, libc::F_RDLCK));
    // That program waits for as long as the lease is held.
    leased.and_then(|_| control(libc::F_SETLEASE, libc::F_UNLCK)) == Err(Errno::EAGAIN)
}

#[cfg(not(target_os = "linux"))]
pub fn has_writer(_: &File) -> bool {
    false
}
