//! The commands that show the textbook algorithm: `explain`, `encode`, `decode` and `train`.

mod code_tree;
mod codebook;
mod counting;
pub mod decode;
pub mod encode;
pub mod explain;
mod message;
pub mod train;
