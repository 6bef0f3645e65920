//! Keeping a closed stdin or stdout an error. Rust's start-up would put /dev/null in its place, and
//! huff would then report success for output that went nowhere.
#![allow(unsafe_code)]

use nix::libc;

// SAFETY: the loader calls each function in this section before `main`, and this one needs nothing
// of Rust's runtime.
#[unsafe(link_section = ".init_array")]
#[used]
static BEFORE_MAIN: extern "C" fn() = occupy_closed_streams;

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
