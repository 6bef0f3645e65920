//! The 16-byte operations that `shuffle` is written in, under the same names for each architecture.

#[cfg(target_arch = "aarch64")]
mod arm;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(target_arch = "aarch64")]
pub(super) use arm::*;
#[cfg(target_arch = "x86_64")]
pub(super) use x86::*;
