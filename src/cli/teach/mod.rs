//! The commands that show the textbook algorithm: `explain`, `encode`, `decode` and `train`.

mod alphabet;
mod codebook;
pub mod decode;
pub mod encode;
pub mod explain;
mod message;
pub mod train;
