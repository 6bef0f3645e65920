//! What only Linux has. `not_linux.rs` offers the same names.
#![allow(unsafe_code)]

use std::{
    fs::File,
    io,
    os::{fd::AsRawFd, unix::fs::OpenOptionsExt},
    path::Path,
    sync::LazyLock,
};

use nix::{
    errno::Errno,
    fcntl::{AT_FDCWD, AtFlags, FcntlArg, fcntl},
    libc,
    sys::statfs::fstatfs,
    unistd::{Whence, linkat, lseek},
};

const DESCRIPTORS: &str = "/proc/self/fd";

/// A file without a name, if this file system has them and it could be linked later.
pub fn create_unnamed(folder: &Path, mode: u32) -> Option<File> {
    static CAN_LINK: LazyLock<bool> = LazyLock::new(|| Path::new(DESCRIPTORS).exists());
    if !*CAN_LINK {
        return None;
    }
    let mut options = File::options();
    options.read(true).write(true).custom_flags(libc::O_TMPFILE).mode(mode).open(folder).ok()
}

/// Names a file from [`create_unnamed`]. It never replaces another.
pub fn link_unnamed(file: &File, target: &Path) -> io::Result<()> {
    let descriptor = format!("{DESCRIPTORS}/{}", file.as_raw_fd());
    Ok(linkat(AT_FDCWD, Path::new(&descriptor), AT_FDCWD, target, AtFlags::AT_SYMLINK_FOLLOW)?)
}

/// Lets a pipe hold at least `len` bytes, where the system allows it.
pub fn widen_pipe(pipe: &File, len: usize) {
    if fcntl(pipe, FcntlArg::F_GETPIPE_SZ).is_ok_and(|now| now < len as i32) {
        let _ = fcntl(pipe, FcntlArg::F_SETPIPE_SZ(len as i32));
    }
}

/// Where the first data at or after `position` lies, or else the end. It moves the file's cursor.
pub fn next_data(file: &File, position: u64) -> Option<u64> {
    // What is appended or cut off during the search must not count as a hole.
    let len = file.metadata().ok()?.len();
    match lseek(file, position.try_into().ok()?, Whence::SeekData) {
        Err(Errno::ENXIO) => Some(len.min(file.metadata().ok()?.len())),
        found => found.ok()?.try_into().ok(),
    }
}

/// Whether some process has `file` open for writing. Linux refuses a read lease on such a file.
/// It tells only the file's owner and root.
pub fn has_writer(file: &File) -> bool {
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

// SAFETY: the loader calls each function in this section before `main`, and this one needs nothing
// of Rust's runtime.
#[unsafe(link_section = ".init_array")]
#[used]
static BEFORE_MAIN: extern "C" fn() = occupy_closed_streams;

/// Keeps a closed stdin or stdout an error. Rust's start-up would put /dev/null in its place, and huff
/// would then report success for output that went nowhere.
///
/// The stand-in is open the wrong way round, so that using it fails. Where there is no /dev/null,
/// a folder serves as well.
extern "C" fn occupy_closed_streams() {
    for (descriptor, access) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY), (2, libc::O_RDONLY)] {
        // SAFETY: the first call only reads flags. The others get a C string, and take the lowest
        // free number, which is this one.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) == -1
                && libc::open(c"/dev/null".as_ptr(), access) == -1
            {
                libc::open(c"/".as_ptr(), libc::O_RDONLY);
            }
        }
    }
}
