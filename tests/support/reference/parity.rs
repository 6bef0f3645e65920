//! "Parity": finding an envelope's sound shards, and solving for the lost ones.

use std::collections::BTreeMap;

use super::Refusal::{self, Invalid};
use super::bits::{Reader, crc32};
use super::chunk::{is_transform_of_version_2, read_header};
use super::field::{element, inverse, multiply, to_bytes, to_elements};
use super::{MAGIC, read_version, require};

const SIGNATURE: &[u8] = b"\x89HUFP";
const HEADER: usize = 24;
const MIB: usize = 1 << 20;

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

    fn last_index(self) -> usize {
        self.k() + self.m - 1
    }

    fn bytes_after(self, index: usize) -> usize {
        self.bytes_of_shards(self.last_index() - index)
    }
}

struct Shard {
    group: Group,
    index: usize,
    unmasked: Vec<u8>,
}

impl Shard {
    fn begins_envelope(&self) -> bool {
        (self.group.number, self.index) == (0, 0)
    }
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
    let mut stream = Vec::new();
    let mut offset = 0;
    for number in 0.. {
        let (group, shards) = collect_shards(input, &mut offset, id, number)?;
        require(group.is_last || group.len == 1 << 24, Invalid("a short group is not the last"))?;
        stream.extend(repair(group, shards));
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
    match input.strip_prefix(MAGIC) {
        Some([1, byte, ..]) => *byte <= 4,
        Some([2, byte, ..]) => *byte == 0 || is_transform_of_version_2(*byte),
        _ => false,
    }
}

fn is_magic_or_end(input: &[u8]) -> bool {
    input.is_empty() || input.starts_with(MAGIC)
}

fn holds_up(input: &[u8]) -> bool {
    let may_follow = |rest: &[u8]| {
        let is_in_place = |Shard { group, index, .. }| {
            group.number == 0 && group.bytes_of_shards(index) == input.len() - rest.len()
        };
        let is_padding = rest.iter().take(MIB).all(|&byte| byte == 0);
        is_padding || (rest.starts_with(MAGIC) && !sound_shard(rest).is_some_and(is_in_place))
    };
    let check = |file: &mut Reader| -> Result<bool, Refusal> {
        let version = read_version(file)?;
        let mut position = 0;
        loop {
            let is_far = file.position() >= MIB;
            let Some(header) = read_header(file, version, position)? else {
                return Ok(file.varint()? == position && may_follow(file.rest()));
            };
            if is_far {
                return Ok(true);
            }
            let _checksum_and_body = file.bytes(4 + header.stored_length)?;
            if header.is_sole {
                return Ok(may_follow(file.rest()));
            }
            position += header.original_length;
        }
    };
    check(&mut Reader::new(input, "the file ends early")) == Ok(true)
}

/// "The start".
fn find_id(input: &[u8]) -> Option<[u8; 4]> {
    if holds_up(input) {
        return None;
    }
    // Of the other compressors' signatures, the page gives only gzip's.
    let is_tar = input.get(257..262) == Some(b"ustar");
    let may_store_a_part = begins_stream(input) || input.starts_with(b"\x1F\x8B") || is_tar;
    let slack = if input.starts_with(SIGNATURE) { 200 } else { 12 };
    (0..input.len().min(MIB)).find_map(|offset| {
        let Shard { group, index, .. } = sound_shard(&input[offset..])?;
        let place = group.bytes_of_shards(index);
        let is_other = may_store_a_part && !is_shortened_shard(input, group.id);
        let fits = if is_other { offset == place } else { offset <= place + slack };
        (group.number == 0 && fits).then_some(group.id)
    })
}

/// Finds at least *k* shards of a group, and leaves `offset` where the next group or stream is due.
fn collect_shards(
    input: &[u8],
    offset: &mut usize,
    id: [u8; 4],
    number: usize,
) -> Result<(Group, Shards), Refusal> {
    const TOO_FEW: Refusal = Invalid("a group has too few sound shards");
    // Once a shard is taken, this has the group's fields and the offset where it is due to end.
    let mut known = None::<(Group, usize)>;
    let mut shards = Shards::new();
    let mut taken = Vec::new();
    loop {
        require(*offset < input.len(), TOO_FEW)?;
        require(known.is_none_or(|(group, end)| !group.is_last || *offset < end + 200), TOO_FEW)?;
        let shard = sound_shard(&input[*offset..]).filter(|shard| shard.group.id == id);
        let begins_envelope = shard.as_ref().is_some_and(Shard::begins_envelope);
        let Some(Shard { group, index, unmasked }) = shard
            .filter(|shard| shard.group.number == number)
            .filter(|shard| known.is_none_or(|(group, _)| group == shard.group))
            .filter(|shard| is_wanted(&input[*offset..], shard, &taken))
        else {
            // A second copy of the envelope must not make up for what the first has lost.
            let is_damage = |(group, end)| *offset < end && ends_soundly(input, group, end);
            require(!begins_envelope || known.is_some_and(is_damage), TOO_FEW)?;
            let is_past_end = known.is_some_and(|(group, end)| group.is_last && *offset >= end);
            require(!(is_past_end && input[*offset..].starts_with(MAGIC)), TOO_FEW)?;
            *offset += 1;
            continue;
        };
        *offset += group.bytes_of_shards(1);
        known = Some((group, *offset + group.bytes_after(index)));
        shards.insert(index, unmasked);
        taken.push(index);
        if shards.len() == group.k() {
            if group.is_last {
                *offset = find_end(input, *offset, group, index, taken);
            }
            return Ok((group, shards));
        }
    }
}

/// Whether to take `shard`, with which `input` begins, after those of its group with the indexes `taken`.
fn is_wanted(input: &[u8], shard: &Shard, taken: &[usize]) -> bool {
    let comes_again = |&index: &usize| {
        let there = input.get(shard.group.bytes_of_shards(index)..).and_then(sound_shard);
        there.is_some_and(|there| (there.group, there.index) == (shard.group, index))
    };
    let begins_second_copy = shard.begins_envelope() && taken.first().is_some_and(comes_again);
    !taken.contains(&shard.index) && !begins_second_copy
}

/// Whether the group's last shard is sound and stands where it is due, just before `end`.
fn ends_soundly(input: &[u8], group: Group, end: usize) -> bool {
    let shard = input.get(end - group.bytes_of_shards(1)..).and_then(sound_shard);
    shard.is_some_and(|shard| shard.group == group && shard.index == group.last_index())
}

/// "The end". `offset` is just after the shard `index` of the last group, the latest of those `taken`.
fn find_end(
    input: &[u8],
    mut offset: usize,
    group: Group,
    mut index: usize,
    mut taken: Vec<usize>,
) -> usize {
    let mut end = offset + group.bytes_after(index);
    while index < group.last_index() && offset < end + 200 {
        let rest = &input[offset..];
        match sound_shard(rest) {
            Some(shard) if shard.group == group && is_wanted(rest, &shard, &taken) => {
                taken.push(shard.index);
                (offset, index) = (offset + group.bytes_of_shards(1), shard.index);
                end = offset + group.bytes_after(index);
            }
            _ if rest.is_empty() || (offset >= end && rest.starts_with(MAGIC)) => return offset,
            _ if ends_soundly(input, group, end) || is_shortened_shard(rest, group.id) => {
                offset += 1
            }
            Some(shard) if shard.begins_envelope() => return offset,
            _ if begins_stream(rest) && (holds_up(rest) || !may_end_at(input, end)) => {
                return offset;
            }
            _ => offset += 1,
        }
    }
    end
}

fn is_shortened_shard(input: &[u8], id: [u8; 4]) -> bool {
    begins_stream(input) && input[..input.len().min(19)].windows(4).any(|bytes| bytes == id)
}

fn may_end_at(input: &[u8], end: usize) -> bool {
    input.get(end..).is_some_and(|rest| is_magic_or_end(rest) || rest.starts_with(&[0; 4]))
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
fn repair(group: Group, mut data: Shards) -> Vec<u8> {
    let parity = data.split_off(&group.k());
    let lost: Vec<_> = (0..group.k()).filter(|j| !data.contains_key(j)).collect();
    let known: Vec<_> = data.iter().map(|(&j, shard)| (j, to_elements(shard))).collect();

    // Each parity shard is an equation: the factors of the lost shards, then what they add up to.
    let mut rows = Vec::new();
    for (index, shard) in parity {
        let i = index - group.k();
        let mut sum = to_elements(&shard);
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
