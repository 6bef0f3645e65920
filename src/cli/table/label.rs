//! What the spelling of a symbol or a heading says.

use super::number::is_number;

const WEIGHT_NAMES: &str = "weight weights count counts freq freqs frequency frequencies \
    prob probs probability probabilities percent share p f w n p(x)";
const CODE_NAMES: &str = "code codes codeword";

/// What a table gives for its symbols.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Values {
    Weights,
    Codes,
}

impl Values {
    pub(super) fn noun(self) -> &'static str {
        if self == Self::Weights { "weight" } else { "code" }
    }

    pub(super) fn include(self, cell: &str) -> bool {
        if self == Self::Weights { is_number(cell) } else { is_code(cell) }
    }

    /// Whether a heading is a usual name for them. No table needs one: it only spares a guess.
    pub(super) fn are_named_by(self, heading: &str) -> bool {
        is_among(if self == Self::Weights { WEIGHT_NAMES } else { CODE_NAMES }, heading)
    }

    /// The same, also for "Relative frequency (%)", but not for a letter, which may be a symbol.
    pub(super) fn are_mentioned_in(self, heading: &str) -> bool {
        let mut words = heading.split(|c: char| !c.is_alphabetic());
        words.any(|word| word.len() > 1 && self.are_named_by(word))
    }
}

pub(super) fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|other| other.eq_ignore_ascii_case(word))
}

/// The byte that `0xNN` stands for, or else the label itself.
pub(super) fn symbol(label: &str) -> Vec<u8> {
    let byte = match label.as_bytes() {
        [b'0', b'x' | b'X', high, _] if *high != b'+' => u8::from_str_radix(&label[2..], 16).ok(),
        _ => None,
    };
    byte.map_or_else(|| label.into(), |byte| vec![byte])
}

/// The character that a usual name stands for.
pub fn character_named(label: &str) -> Option<char> {
    match &*label.to_lowercase() {
        "sp" | "space" | "␣" => Some(' '),
        r"\n" | "newline" => Some('\n'),
        r"\t" | "tab" => Some('\t'),
        r"\r" => Some('\r'),
        _ => None,
    }
}

/// Whether the label stands for one character, as it is or by its number or name.
pub(super) fn is_character(label: &str) -> bool {
    label.chars().count() == 1
        || (label.len() <= 7 && (symbol(label).len() == 1 || character_named(label).is_some()))
}

pub(super) fn is_code(cell: &str) -> bool {
    !cell.is_empty() && cell.bytes().all(|digit| matches!(digit, b'0' | b'1'))
}

pub(super) fn is_capitalised(label: &str) -> bool {
    label.starts_with(char::is_uppercase) && label.contains(char::is_lowercase)
}

/// A cell as a message shows it.
pub(super) fn quote(cell: &str) -> String {
    let start: String = cell.chars().take(40).collect();
    format!("'{start}{}'", if start.len() < cell.len() { "..." } else { "" })
}
