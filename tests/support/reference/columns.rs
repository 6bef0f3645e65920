//! "Columns" and "Codings and sections": from a chunk's body to its bytes.

use super::Refusal::{self, Invalid, Unknown};
use super::bits::Reader;
use super::blocks::read_blocks;
use super::built_in::built_in;
use super::chunk::Header;
use super::lanes::read_lanes;
use super::lz77::follow_sequences;
use super::sorting::{is_sorted, read_sorted};
use super::tree::Weights;
use super::values::{Values, integers, look_up, numbers, print_numbers, strings};
use super::{Version, require};

#[derive(Clone, Copy)]
enum Coding {
    Text,
    Dictionary,
    Number { base: i128 },
    Delta { base: i128 },
    Difference { partner: usize },
}

impl Coding {
    /// The name of each section's built-in table.
    fn tables(self) -> &'static [&'static str] {
        match self {
            Self::Text => &["literals"],
            Self::Dictionary => &["literals", "classes", "numbers"],
            _ => &["literals", "classes", "classes", "numbers"],
        }
    }
}

pub fn read_columns(
    body: &mut Reader,
    header: &Header,
    original_length: u64,
    table: Option<&Weights>,
) -> Result<Vec<u8>, Refusal> {
    let codings = read_codings(body)?;
    let mut names: Vec<_> = codings.iter().flat_map(|coding| coding.tables()).copied().collect();
    names.extend(["literals", "literals"]);
    let mut sections = read_sections(body, header, &names, original_length, table)?.into_iter();
    let mut next = || sections.next().unwrap();

    let mut columns = Vec::new();
    let mut numbers_of = vec![Vec::new(); codings.len()];
    for (column, coding) in codings.into_iter().enumerate() {
        let strings = strings(&next())?;
        columns.push(match coding {
            Coding::Text => strings,
            Coding::Dictionary => look_up(&strings, &integers(&next(), &next())?)?,
            _ => {
                let choices = next();
                let integers = integers(&next(), &next())?;
                if let Coding::Difference { partner } = coding {
                    let rows = numbers_of[partner].len();
                    require(rows == integers.len(), Invalid("a partner has more or fewer rows"))?;
                }
                numbers_of[column] = numbers(&integers, |row, before| match coding {
                    Coding::Delta { base } => before.unwrap_or(base),
                    Coding::Difference { partner } => numbers_of[partner][row],
                    Coding::Number { base } => base,
                    Coding::Text | Coding::Dictionary => unreachable!(),
                })?;
                print_numbers(&numbers_of[column], strings, &choices)?
            }
        });
    }
    replace_markers(&[next(), next()].concat(), &columns, original_length as usize)
}

fn read_codings(body: &mut Reader) -> Result<Vec<Coding>, Refusal> {
    let mut codings = Vec::new();
    for _ in 0..body.byte()? {
        codings.push(match body.byte()? {
            0 => Coding::Text,
            1 => Coding::Dictionary,
            2 => Coding::Number { base: read_base(body)? },
            3 => Coding::Delta { base: read_base(body)? },
            4 => {
                let partner = usize::try_from(body.varint()?).unwrap_or(usize::MAX);
                require(
                    matches!(
                        codings.get(partner),
                        Some(Coding::Number { .. } | Coding::Delta { .. })
                    ),
                    Invalid("a partner is not an earlier column with coding 2 or 3"),
                )?;
                Coding::Difference { partner }
            }
            _ => return Err(Unknown("coding")),
        });
    }
    Ok(codings)
}

fn read_base(body: &mut Reader) -> Result<i128, Refusal> {
    let varint = i128::from(body.varint()?);
    Ok(if varint % 2 == 0 { varint / 2 } else { -(varint + 1) / 2 })
}

fn read_sections(
    body: &mut Reader,
    header: &Header,
    names: &[&str],
    original_length: u64,
    table: Option<&Weights>,
) -> Result<Vec<Vec<u8>>, Refusal> {
    let mut list = Vec::new();
    for name in names {
        let varint = body.varint()?;
        let length = varint / 2;
        let has_lz77 = varint % 2 == 1;
        require(length <= 8_388_608, Invalid("a section is longer than 8,388,608 bytes"))?;
        require(length > 0 || !has_lz77, Invalid("an empty section has LZ77"))?;
        list.push((name, length, has_lz77));
    }
    require(
        list.iter().map(|(_, length, _)| length).sum::<u64>() <= 3 * original_length,
        Invalid("the sections exceed three times the original length"),
    )?;

    let mut sections = Vec::new();
    for (name, length, has_lz77) in list {
        sections.push(if has_lz77 {
            follow_sequences(read_lanes(body, Version::Two, length, table)?, length as usize)?
        } else if header.has_sorting && is_sorted(body, length) {
            read_sorted(body, length, table)?
        } else {
            read_blocks(body, Version::Two, length, built_in(name), table)?.bytes
        });
    }
    Ok(sections)
}

fn replace_markers(
    skeleton: &[u8],
    columns: &[Values],
    original_length: usize,
) -> Result<Vec<u8>, Refusal> {
    let mut columns: Vec<_> = columns.iter().map(|values| values.iter()).collect();
    let mut skeleton = Reader::new(skeleton, "the skeleton ends in a marker");
    let mut output = Vec::new();
    while !skeleton.is_at_end() {
        match skeleton.byte()? {
            0xFF => {
                let column = columns.get_mut(usize::from(skeleton.byte()?));
                let column = column.ok_or(Invalid("a marker's column does not exist"))?;
                output.extend(column.next().ok_or(Invalid("a column has no value left"))?);
            }
            byte => output.push(byte),
        }
    }
    require(columns.iter().all(|rest| rest.len() == 0), Invalid("no marker takes a value"))?;
    require(
        output.len() == original_length,
        Invalid("the columns do not yield the original length"),
    )?;
    Ok(output)
}
