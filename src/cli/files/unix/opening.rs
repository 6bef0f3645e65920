//! Opening what a name stands for, where the system's `open` would give something else.
#![allow(unsafe_code)]

use std::{
    fs::{self, File},
    io,
    os::fd::{FromRawFd, RawFd},
    path::Path,
    process,
};

use nix::{
    errno::Errno,
    fcntl::{OFlag, open, openat},
    libc,
    sys::stat::Mode,
};

/// The descriptor of this process that `path` names, as /dev/stdout and /dev/fd/3 do, even through
/// links.
pub fn descriptor_number(path: &Path) -> Option<RawFd> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let mut standard = (0..).zip(["/dev/stdin", "/dev/stdout", "/dev/stderr"]);
        if let Some((number, _)) = standard.find(|&(_, name)| path == Path::new(name)) {
            return Some(number);
        }
        let (folder, name) = (path.parent()?, path.file_name()?);
        if let Some(number) = name.to_str().and_then(|name| name.parse().ok())
            && holds_own_descriptors(folder)
        {
            return Some(number);
        }
        path = folder.join(fs::read_link(&path).ok()?);
    }
    None
}

fn holds_own_descriptors(folder: &Path) -> bool {
    let real = Path::new(".").join(folder).canonicalize().unwrap_or_else(|_| folder.into());
    let own = Path::new("/proc/self").canonicalize();
    let own = own.unwrap_or_else(|_| format!("/proc/{}", process::id()).into());
    real == Path::new("/dev/fd") || (real.starts_with(own) && real.ends_with("fd"))
}

/// A duplicate of the descriptor that `path` names. On Linux, opening the name would start at
/// another offset, check permissions again, and fail for a socket.
pub fn open_descriptor(path: &Path) -> Option<io::Result<File>> {
    let number = descriptor_number(path)?;
    // SAFETY: this only reads a descriptor's flags, and fails if it is closed.
    let flags = unsafe { libc::fcntl(number, libc::F_GETFD) };
    // One that closes on exec was not inherited: it is one of huff's own files.
    if flags == -1 || flags & libc::FD_CLOEXEC != 0 {
        return Some(Err(Errno::EBADF.into()));
    }
    // SAFETY: the call takes numbers, and nothing else owns the new descriptor that it returns.
    let duplicate = unsafe {
        Errno::result(libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3))
            .map(|new| File::from_raw_fd(new))
    };
    Some(duplicate.map_err(Into::into))
}

/// Opens `path` without following a link in its last `depth` parts. Returns `None` if there is one.
pub fn open_without_links(path: &Path, depth: usize) -> io::Result<Option<File>> {
    let reading = OFlag::O_RDONLY | OFlag::O_CLOEXEC | OFlag::O_NOCTTY;
    let mode = Mode::empty();
    // Most paths have no link at all, and then Linux needs only one call.
    #[cfg(target_os = "linux")]
    {
        use nix::fcntl::{AT_FDCWD, OpenHow, ResolveFlag, openat2};
        let how = OpenHow::new().flags(reading | OFlag::O_NONBLOCK);
        if let Ok(opened) = openat2(AT_FDCWD, path, how.resolve(ResolveFlag::RESOLVE_NO_SYMLINKS)) {
            return Ok(Some(opened.into()));
        }
    }
    let root = path.ancestors().nth(depth).ok_or(io::ErrorKind::InvalidInput)?;
    let mut opened = open(root, reading | OFlag::O_DIRECTORY, mode)?;
    for name in path.strip_prefix(root).map_err(io::Error::other)? {
        // Opening a FIFO would wait for ever. Opening a file only waits for a lease to be given up.
        let next =
            match openat(&opened, name, reading | OFlag::O_NOFOLLOW | OFlag::O_NONBLOCK, mode) {
                Err(Errno::EAGAIN) => openat(&opened, name, reading | OFlag::O_NOFOLLOW, mode),
                outcome => outcome,
            };
        opened = match next {
            Err(Errno::ELOOP | Errno::EMLINK | Errno::ENOTDIR) => return Ok(None),
            outcome => outcome?,
        };
    }
    Ok(Some(opened.into()))
}
