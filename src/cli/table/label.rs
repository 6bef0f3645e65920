//! What the spelling of a symbol or a heading says.

use super::number::is_number;

const WEIGHT_NAMES: &str = "weight weights count counts freq freqs frequency frequencies \
    prob probs probability probabilities percent share p f w n p(x)";
const CODE_NAMES: &str = "code codes codeword";
/// A message cuts a longer cell short.
const MAX_QUOTED_CHARS: usize = 40;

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

    /// Whether the cell has the form of such a value.
    pub(super) fn include(self, cell: &str) -> bool {
        if self == Self::Weights { is_number(cell) } else { is_code(cell) }
    }

    /// Whether a heading is a usual name for them. No table needs one: it only spares a guess.
    pub(super) fn are_named_by(self, heading: &str) -> bool {
        is_among(if self == Self::Weights { WEIGHT_NAMES } else { CODE_NAMES }, heading)
    }

    /// Whether a heading contains such a name, as "Relative frequency (%)" does. A name of one
    /// letter does not count, since it may be a symbol.
    pub(super) fn are_mentioned_in(self, heading: &str) -> bool {
        let mut words = heading.split(|c: char| !c.is_alphabetic());
        words.any(|word| word.len() > 1 && self.are_named_by(word))
    }

    pub(super) fn are_suggested_by(self, heading: &str) -> bool {
        self.are_named_by(heading) || self.are_mentioned_in(heading)
    }
}

pub(super) fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|other| other.eq_ignore_ascii_case(word))
}

/// The byte that `0xNN` stands for, or else the label itself.
pub(super) fn symbol(label: &str) -> Vec<u8> {
    if let [b'0', b'x' | b'X', high, _] = label.as_bytes()
        && high.is_ascii_hexdigit()
        && let Ok(byte) = u8::from_str_radix(&label[2..], 16)
    {
        return vec![byte];
    }
    label.into()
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
    const LONGEST_NAME: usize = "newline".len();
    label.chars().count() == 1
        || (label.len() <= LONGEST_NAME
            && (symbol(label).len() == 1 || character_named(label).is_some()))
}

pub(super) fn is_code(cell: &str) -> bool {
    !cell.is_empty() && cell.bytes().all(|digit| matches!(digit, b'0' | b'1'))
}

pub(super) fn is_capitalised(label: &str) -> bool {
    label.starts_with(char::is_uppercase) && label.contains(char::is_lowercase)
}

/// A cell as a message shows it.
pub(super) fn quote(cell: &str) -> String {
    let start: String = cell.chars().take(MAX_QUOTED_CHARS).collect();
    format!("'{start}{}'", if start.len() < cell.len() { "..." } else { "" })
}
