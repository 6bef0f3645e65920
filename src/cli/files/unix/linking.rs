//! Starting with libc alone. Each further shared library adds about 5% to the time for a small file.
#![allow(unsafe_code)]

// The unwinder, in place of libgcc_s.
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}

// The dependencies call only these two functions of the system's libm.

// SAFETY: C's `pow` has this signature and meaning.
#[unsafe(no_mangle)]
extern "C" fn pow(base: f64, exponent: f64) -> f64 {
    libm::pow(base, exponent)
}

// SAFETY: as above, for `log2`.
#[unsafe(no_mangle)]
extern "C" fn log2(value: f64) -> f64 {
    libm::log2(value)
}
