//! What only Linux has. `not_linux.rs` offers the same names.
#![allow(unsafe_code)]

use std::{
    fs::File,
    io::{self, IoSlice},
    os::{fd::AsRawFd, unix::fs::OpenOptionsExt},
    path::Path,
    sync::LazyLock,
};

use memmap2::{Advice, MmapMut};
use nix::{
    errno::Errno,
    fcntl::{AT_FDCWD, AtFlags, FcntlArg, SpliceFFlags, fcntl, vmsplice},
    libc,
    sys::{
        resource::{UsageWho, getrusage},
        statfs::fstatfs,
    },
    unistd::{Whence, linkat, lseek},
};

use super::HUGE_PAGE;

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

/// Copies `bytes` to a new huge page, which they must fit, and gives that to `pipe`. Returns how many
/// the pipe has taken before any error.
///
/// The pipe refers to the page itself, and its reader may pass that on to another pipe or a socket.
/// So nobody can tell when the bytes have been read, and the page is never written again.
pub fn splice_huge_page(pipe: &File, bytes: &[u8]) -> usize {
    let Some((memory, start)) = copy_to_huge_page(bytes) else { return 0 };
    let mut rest = &memory[start..][..bytes.len()];
    while !rest.is_empty()
        && let Ok(len @ 1..) = vmsplice(pipe, &[IoSlice::new(rest)], SpliceFFlags::empty())
    {
        rest = &rest[len..];
    }
    bytes.len() - rest.len()
}

/// New memory with `bytes` in it, and where they start. `None` if the system gave small pages, whose
/// faults cost more than a plain write.
fn copy_to_huge_page(bytes: &[u8]) -> Option<(MmapMut, usize)> {
    // A huge page takes one fault, and the rest allows for those of other memory.
    const MOST_FAULTS: libc::c_long = 4;
    let faults = || Some(getrusage(UsageWho::RUSAGE_THREAD).ok()?.minor_page_faults());
    // Older kernels do not align a mapping, but one of twice the size holds an aligned page.
    let mut memory = MmapMut::map_anon(2 * HUGE_PAGE).ok()?;
    memory.advise(Advice::HugePage).ok()?;
    let start = memory.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let before = faults()?;
    memory[start..][..bytes.len()].copy_from_slice(bytes);
    (faults()? - before <= MOST_FAULTS).then_some((memory, start))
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
