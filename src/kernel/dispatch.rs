//! Running a loop that is written once with the instructions of any kernel.

use super::select::Kernel;

/// The `Vectors` of any kernel.
#[derive(Clone, Copy)]
pub(crate) enum AnyVectors {
    Portable(super::portable::Words),
    #[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
    Shuffles(super::shuffle::Shuffles),
    #[cfg(target_arch = "x86_64")]
    Avx512(super::avx512::Avx512),
}

impl Kernel {
    /// The single operations, for [`with_vectors`].
    pub(crate) fn vectors(self) -> AnyVectors {
        match self.name() {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Kernel` of this name exists only where its `is_supported` returned true.
            "avx512" => AnyVectors::Avx512(unsafe { super::avx512::Avx512::new() }),
            #[cfg(any(
                target_arch = "x86_64",
                all(target_arch = "aarch64", target_endian = "little")
            ))]
            // SAFETY: as above.
            "avx2" | "neon" => AnyVectors::Shuffles(unsafe { super::shuffle::Shuffles::new() }),
            _ => AnyVectors::Portable(super::portable::Words),
        }
    }
}

/// Compiles `$work` for each kernel, and runs it with the `Vectors` of `$kernel`. What it calls
/// must be `#[inline(always)]` to gain from that.
macro_rules! with_vectors {
    ($kernel:expr, |$vectors:ident| $work:expr) => {{
        use $crate::kernel::{AnyVectors, Vectors};
        match $kernel.vectors() {
            AnyVectors::Portable($vectors) => $vectors.enable(
                #[inline(always)]
                || $work,
            ),
            #[cfg(any(
                target_arch = "x86_64",
                all(target_arch = "aarch64", target_endian = "little")
            ))]
            AnyVectors::Shuffles($vectors) => $vectors.enable(
                #[inline(always)]
                || $work,
            ),
            #[cfg(target_arch = "x86_64")]
            AnyVectors::Avx512($vectors) => $vectors.enable(
                #[inline(always)]
                || $work,
            ),
        }
    }};
}
pub(crate) use with_vectors;
