//! Which kernels this CPU can run, picking one, and running code with it.

use std::{env, fmt, str::FromStr, sync::OnceLock};

use super::portable::Portable;
use crate::error::Error;

/// The back ends built for this architecture. Each holds the proof that the CPU can run it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Backend {
    Portable(Portable),
    #[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
    Shuffle(super::shuffle::Shuffle),
    #[cfg(target_arch = "x86_64")]
    Avx512(super::avx512::Avx512),
}

/// Compiles `$work` for each back end, and runs it with the `Simd` of `$kernel`. What it calls must
/// be `#[inline(always)]` to be compiled with that back end's instructions.
macro_rules! dispatch {
    ($kernel:expr, |$simd:ident| $work:expr) => {
        match $kernel.0 {
            $crate::kernel::Backend::Portable($simd) => dispatch!(@enabled $simd, $work),
            #[cfg(any(
                target_arch = "x86_64",
                all(target_arch = "aarch64", target_endian = "little")
            ))]
            $crate::kernel::Backend::Shuffle($simd) => dispatch!(@enabled $simd, $work),
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::Backend::Avx512($simd) => dispatch!(@enabled $simd, $work),
        }
    };
    (@enabled $simd:ident, $work:expr) => {
        $crate::kernel::Simd::enable(
            $simd,
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use dispatch;

/// The kernels of every architecture, to tell a typing mistake from the wrong CPU.
const NAMES: [&str; 4] = ["portable", "avx2", "avx512", "neon"];

/// A set of SIMD operations that this CPU can run. Every kernel writes the same bytes.
///
/// ```
/// let portable: huff::Kernel = "portable".parse()?;
/// assert!(huff::Kernel::available().any(|kernel| kernel == portable));
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kernel(pub(crate) Backend);

impl Kernel {
    /// The kernels that this CPU can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let backends = [
            #[cfg(target_arch = "x86_64")]
            super::avx512::Avx512::detect().map(Backend::Avx512),
            #[cfg(any(
                target_arch = "x86_64",
                all(target_arch = "aarch64", target_endian = "little")
            ))]
            super::shuffle::Shuffle::detect().map(Backend::Shuffle),
            Some(Backend::Portable(Portable)),
        ];
        backends.into_iter().flatten().map(Self)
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
        match self.0 {
            Backend::Portable(_) => "portable",
            #[cfg(any(
                target_arch = "x86_64",
                all(target_arch = "aarch64", target_endian = "little")
            ))]
            Backend::Shuffle(_) => super::shuffle::NAME,
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(_) => "avx512",
        }
    }

    fn fastest() -> Self {
        Self::available().next().unwrap_or(Self(Backend::Portable(Portable)))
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
        let available = || Vec::from_iter(Self::available().map(Self::name)).join(", ");
        found.ok_or_else(|| match NAMES.into_iter().find(|known| *known == name) {
            Some(name) => Error::UnsupportedKernel { name, available: available() },
            None => Error::UnknownKernel { name: name.into(), available: available() },
        })
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
