//! Which kernels this CPU can run, and picking one.

use std::{env, fmt, str::FromStr, sync::OnceLock};

use super::{portable, routines::Routines};
use crate::error::Error;

/// The kernels built for this architecture, fastest first.
static BUILT: &[&Routines] = &[
    #[cfg(target_arch = "x86_64")]
    &super::avx512::ROUTINES,
    #[cfg(target_arch = "x86_64")]
    &super::avx2::ROUTINES,
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    &super::neon::ROUTINES,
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
pub struct Kernel(pub(super) &'static Routines);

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
        let available = || Vec::from_iter(Self::available().map(Self::name)).join(", ");
        found.ok_or_else(|| match NAMES.into_iter().find(|known| *known == name) {
            Some(name) => Error::UnsupportedKernel { name, available: available() },
            None => Error::UnknownKernel { name: name.into(), available: available() },
        })
    }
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
