//! Chunks with a window, and their copies.

mod agreement;
mod refused;
