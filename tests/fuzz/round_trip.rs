//! Every kernel writes the same bytes, and reads them back.
#![no_main]

use huff::{Compressor, Decompressor, Kernel, Options, Table, huffman::Frequencies};

/// Long inputs with some structure would take too long to find, so the first bytes are a recipe:
/// the options, how far to repeat the rest, and how to sum it up into a signal.
fn expand(input: &[u8]) -> Vec<u8> {
    let &[_, length, lag, ref seed @ ..] = input else { return input.into() };
    let len = seed.len() + usize::from(length.saturating_sub(247)).pow(2) * 2311;
    let mut bytes: Vec<_> = seed.iter().copied().cycle().take(len).collect();
    let lag = usize::from(lag);
    if (1..=16).contains(&lag) {
        for index in lag..bytes.len() {
            bytes[index] = bytes[index].wrapping_add(bytes[index - lag]);
        }
    }
    bytes
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let original = expand(input);
    // Every other length goes without a table.
    let table = Table::new(&Frequencies::of_bytes(&input[input.len() / (1 + input.len() % 2)..]));
    let options = table.map_or(Options::new(), |table| Options::new().table(table));
    let levels = [0, 1, 1, 2, 3, 3, 4, 5, 6, 6, 7, 9, 9, 15, 19, 19];
    let mode = input.first().unwrap_or(&0);
    let chunk_size = if mode & 32 == 0 { 64 << 10 } else { 256 << 10 };
    let options = options.level(levels[usize::from(mode % 16)]);
    let options = options.chunk_size(chunk_size).rsyncable(mode & 16 != 0).extreme(mode & 64 != 0);
    let mut first = None;
    for options in Kernel::available().map(|kernel| options.clone().kernel(kernel)) {
        let mut packed = Vec::new();
        let mut restored = Vec::new();
        Compressor::new(options.clone()).compress(&original, &mut packed);
        Decompressor::new(options).decompress(&packed, &mut restored).unwrap();
        assert!(restored == original && packed.len() <= huff::max_compressed_len(original.len()));
        assert!(*first.get_or_insert_with(|| packed.clone()) == packed);
    }
});
