//! What lets the kernel be tested on a CPU without AVX-512.

#[cfg(test)]
mod hardware;
pub(super) mod stand_ins;
