//! Files that break one rule each, where both decoders must name that rule.

use huff::Error;

use crate::{
    letters::LETTERS,
    long::decode,
    reference::{self, Refusal},
};

/// A rule, and the ways to break it. Only the first is a golden file, so add others after it.
pub struct Rule {
    pub name: String,
    /// What the reference decoder says.
    pub refusal: Refusal,
    /// Each file with the library's cause of damage, or with its unknown field, value and offset.
    pub breaches: Vec<(Vec<u8>, String)>,
}

impl Rule {
    pub fn new(
        name: &str,
        refusal: Refusal,
        breaches: impl IntoIterator<Item = (Vec<u8>, impl ToString)>,
    ) -> Self {
        let prefix = if matches!(refusal, Refusal::Unknown(_)) { "unsupported" } else { "bad" };
        let breaches = breaches.into_iter().map(|(file, message)| (file, message.to_string()));
        Self { name: format!("{prefix}-{name}"), refusal, breaches: breaches.collect() }
    }

    pub fn assert_enforced(&self) {
        let is_unknown = matches!(self.refusal, Refusal::Unknown(_));
        for (index, (file, message)) in self.breaches.iter().enumerate() {
            let name = format!("{}, file {index}", self.name);
            let refusal = reference::decode(file, Some(&LETTERS)).err();
            assert_eq!(refusal.as_ref(), Some(&self.refusal), "{name}");
            let found = match decode(file).unwrap_err() {
                Error::Damaged { cause, .. } if !is_unknown => cause.to_string(),
                Error::Unsupported { field, value, offset, .. } if is_unknown => {
                    format!("{field} {value} at offset {offset}")
                }
                error => panic!("{name}: {error}"),
            };
            assert_eq!(found, *message, "{name}");
        }
    }
}
