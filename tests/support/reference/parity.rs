//! "Parity": finding an envelope's sound shards, and solving for the lost ones.

use std::collections::BTreeMap;

use super::Refusal::{self, Invalid};
use super::bits::{Reader, crc32};
use super::field::{element, inverse, multiply, to_bytes, to_elements};
use super::require;

const SIGNATURE: &[u8] = b"\x89HUFP";
const HEADER: usize = 24;

/// The fields that all shards of a group share.
#[derive(Clone, Copy, PartialEq)]
struct Group {
    s: usize,
    is_last: bool,
    number: usize,
    len: usize,
    m: usize,
    id: [u8; 4],
}

impl Group {
    fn k(self) -> usize {
        self.len.div_ceil(self.s)
    }

    fn bytes_of_shards(self, count: usize) -> usize {
        count * (HEADER + self.s)
    }
}

struct Shard {
    group: Group,
    index: usize,
    unmasked: Vec<u8>,
}

/// Unmasked shards, by index.
type Shards = BTreeMap<usize, Vec<u8>>;

/// Gives the stream inside, or `None` without reading anything if no envelope begins here.
pub fn read_envelope(file: &mut Reader) -> Result<Option<Vec<u8>>, Refusal> {
    let input = file.rest();
    let Some(id) = find_id(input) else {
        require(!input.starts_with(SIGNATURE), Invalid("an envelope has no sound start"))?;
        return Ok(None);
    };
    let (mut stream, mut offset) = (Vec::new(), 0);
    for number in 0.. {
        let (group, shards) = collect_shards(input, &mut offset, id, number)?;
        require(group.is_last || group.len == 1 << 24, Invalid("a short group is not the last"))?;
        stream.extend(mend(group, shards));
        if group.is_last {
            break;
        }
    }
    file.bytes(offset as u64)?;
    Ok(Some(stream))
}

fn sound_shard(input: &[u8]) -> Option<Shard> {
    let header = input.get(..HEADER).filter(|header| header.starts_with(SIGNATURE))?;
    let field = |offset: usize, bytes: usize| {
        header[offset..][..bytes].iter().rfold(0, |number, &byte| (number << 8) | usize::from(byte))
    };
    let group = Group {
        s: field(5, 1) % 128 * 64,
        is_last: field(5, 1) >= 128,
        number: field(8, 3),
        len: field(11, 3) + 1,
        m: field(14, 2),
        id: header[16..20].try_into().unwrap(),
    };
    let index = field(6, 2);
    let masked = input.get(HEADER..HEADER + group.s)?;
    let is_sound = (64..=4096).contains(&group.s)
        && (1..=4096).contains(&group.m)
        && group.k() <= 4096
        && index < group.k() + group.m
        && crc32(&[&header[..20], masked].concat()) == field(20, 4) as u64;
    let unmasked = masked.iter().enumerate().map(|(i, byte)| byte ^ group.id[i % 4]);
    is_sound.then(|| Shard { group, index, unmasked: unmasked.collect() })
}

fn begins_stream(input: &[u8]) -> bool {
    input.starts_with(b"\x89HUF\x01") || input.starts_with(b"\x89HUF\x02")
}

/// "The start".
fn find_id(input: &[u8]) -> Option<[u8; 4]> {
    if begins_stream(input) {
        return None;
    }
    let (offset, shard) = (0..input.len()).find_map(|offset| {
        let shard = sound_shard(&input[offset..])?;
        (shard.group.number == 0).then_some((offset, shard))
    })?;
    let slack = if input.starts_with(SIGNATURE) { 200 } else { 12 };
    (offset <= shard.group.bytes_of_shards(shard.index) + slack).then_some(shard.group.id)
}

/// Finds at least *k* shards of a group, and leaves `offset` where the next group or stream is due.
fn collect_shards(
    input: &[u8],
    offset: &mut usize,
    id: [u8; 4],
    number: usize,
) -> Result<(Group, Shards), Refusal> {
    let (mut known, mut shards, mut last_index) = (None::<Group>, Shards::new(), 0);
    let group = loop {
        require(*offset < input.len(), Invalid("a group has too few sound shards"))?;
        let Some(Shard { group, index, unmasked }) = sound_shard(&input[*offset..])
            .filter(|shard| (shard.group.id, shard.group.number) == (id, number))
            .filter(|shard| known.is_none_or(|group| group == shard.group))
        else {
            *offset += 1;
            continue;
        };
        *offset += group.bytes_of_shards(1);
        (known, last_index) = (Some(group), last_index.max(index));
        shards.insert(index, unmasked);
        if shards.len() == group.k() {
            break group;
        }
    };
    if group.is_last {
        *offset = find_end(input, *offset, group, last_index);
    }
    Ok((group, shards))
}

/// "The end". `offset` is just after the shard `index` of the last group.
fn find_end(input: &[u8], mut offset: usize, group: Group, mut index: usize) -> usize {
    let shards_after = |index: usize| group.bytes_of_shards(group.k() + group.m - 1 - index);
    let mut end = offset + shards_after(index);
    while offset < end + 200 {
        let rest = &input[offset..];
        match sound_shard(rest) {
            // An index that does not rise belongs to a second copy of the same envelope.
            Some(shard) if shard.group == group && shard.index > index => {
                (offset, index) = (offset + group.bytes_of_shards(1), shard.index);
                end = offset + shards_after(index);
            }
            Some(shard) if (shard.group.number, shard.index) == (0, 0) => return offset,
            _ if rest.is_empty() || begins_stream(rest) => return offset,
            _ => offset += 1,
        }
    }
    end
}

/// The factor of data shard `j` in parity shard `i`.
fn factor(group: Group, i: usize, j: usize) -> u16 {
    let big_m = group.m.next_power_of_two();
    (0..big_m).filter(|&v| v != i).map(|v| element(((big_m + j) ^ v) as u16)).fold(1, multiply)
}

fn add_multiple(sum: &mut [u16], factor: u16, row: &[u16]) {
    for (sum, &x) in sum.iter_mut().zip(row) {
        *sum ^= multiply(factor, x);
    }
}

/// The group's bytes, from exactly *k* of its shards.
fn mend(group: Group, mut data: Shards) -> Vec<u8> {
    let parity = data.split_off(&group.k());
    let lost: Vec<_> = (0..group.k()).filter(|j| !data.contains_key(j)).collect();
    let known: Vec<_> = data.iter().map(|(&j, shard)| (j, to_elements(shard))).collect();

    // Each parity shard is an equation: the factors of the lost shards, then what they add up to.
    let mut rows = Vec::new();
    for (index, shard) in parity {
        let (i, mut sum) = (index - group.k(), to_elements(&shard));
        for (j, elements) in &known {
            add_multiple(&mut sum, factor(group, i, *j), elements);
        }
        rows.push(lost.iter().map(|&j| factor(group, i, j)).chain(sum).collect::<Vec<_>>());
    }
    for column in 0..lost.len() {
        // As any k shards determine the others, no square part of the factors is singular.
        assert_ne!(rows[column][column], 0);
        let scale = inverse(rows[column][column]);
        let pivot: Vec<_> = rows[column].iter().map(|&x| multiply(scale, x)).collect();
        for row in &mut rows {
            let factor = row[column];
            add_multiple(row, factor, &pivot);
        }
        rows[column] = pivot;
    }
    data.extend(lost.iter().zip(rows).map(|(&j, row)| (j, to_bytes(&row[lost.len()..]))));
    data.into_values().flatten().take(group.len).collect()
}
