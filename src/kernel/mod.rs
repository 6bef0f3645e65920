//! The inner loops, once per instruction set. This is the only `unsafe` in the library.
//!
//! Every routine checks its own bounds. What is left to get wrong is running one on a CPU that
//! lacks its instructions, and a [`Kernel`] can only be built where the CPU has them.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod calls;
mod counter;
mod entropy;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod numbers;
mod planes;
mod portable;
mod routines;
mod scratch;
pub(crate) mod sequences;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
mod shuffle;
mod steps;
#[cfg(test)]
mod tests;
mod vectors;

use std::{env, fmt, str::FromStr, sync::OnceLock};

pub(crate) use counter::{Counter, MAX_COUNTED};
pub(crate) use entropy::{Counts, LOG_FRACTION_BITS, Spread, log2};
pub(crate) use numbers::{COMPARED, Direction};
pub(crate) use routines::{GroupSymbols, Lower};
pub(crate) use scratch::Scratch;
pub(crate) use sequences::{
    copy::Progress,
    narrow::{GATHERED, Gathered},
    widen::{BATCH, Cursors, Widened},
};
pub(crate) use steps::{STEP, Step, try_window, whole_steps, window, window_mut};
pub(crate) use vectors::{AnyVectors, COMPARED_AT_ONCE, Vectors, with_vectors};

use crate::Error;
use routines::Routines;

/// The kernels built for this architecture, fastest first.
static BUILT: &[&Routines] = &[
    #[cfg(target_arch = "x86_64")]
    &avx512::ROUTINES,
    #[cfg(target_arch = "x86_64")]
    &avx2::ROUTINES,
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    &neon::ROUTINES,
    &portable::ROUTINES,
];

/// The kernels of every architecture, to tell a typing mistake from the wrong CPU.
const NAMES: [&str; 4] = ["portable", "avx2", "avx512", "neon"];

/// A set of inner loops that this CPU can run. Every kernel writes the same bytes.
///
/// ```
/// let portable: huff::Kernel = "portable".parse()?;
/// assert!(huff::Kernel::available().any(|kernel| kernel == portable));
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Kernel(&'static Routines);

impl Kernel {
    /// The kernels that this CPU can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let supported = BUILT.iter().filter(|routines| (routines.is_supported)());
        supported.map(|routines| Self(routines))
    }

    /// The kernel that the `HUFF_KERNEL` environment variable names, or else the fastest.
    ///
    /// # Errors
    /// If the variable names no kernel, or one that this CPU cannot run.
    pub fn from_env() -> Result<Self, Error> {
        match env::var_os("HUFF_KERNEL") {
            Some(name) if !name.is_empty() => name.to_string_lossy().parse(),
            _ => Ok(Self::fastest()),
        }
    }

    /// The name that selects this kernel.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    fn fastest() -> Self {
        Self::available().next().unwrap_or(Self(&portable::ROUTINES))
    }
}

impl Default for Kernel {
    /// As [`Kernel::from_env`], but an unusable name gives the fastest kernel.
    fn default() -> Self {
        static CHOSEN: OnceLock<Kernel> = OnceLock::new();
        *CHOSEN.get_or_init(|| Self::from_env().unwrap_or_else(|_| Self::fastest()))
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::available().find(|kernel| kernel.name() == name);
        found.ok_or_else(|| match NAMES.into_iter().find(|known| *known == name) {
            Some(name) => Error::UnsupportedKernel { name },
            None => Error::UnknownKernel { name: name.into() },
        })
    }
}

/// The names that work on this CPU, for messages.
pub(crate) fn available_names() -> String {
    let names: Vec<_> = Kernel::available().map(Kernel::name).collect();
    names.join(", ")
}

impl PartialEq for Kernel {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Kernel {}

impl fmt::Debug for Kernel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
