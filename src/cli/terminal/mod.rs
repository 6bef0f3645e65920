//! What a person sees: messages, progress, and text from users that must stay text.

pub mod escape;
pub mod progress;
pub mod report;
