//! The routines for repeats against their plain definitions.

use std::array;

use fastrand::Rng;

use crate::kernel::{sequences::*, *};

pub(super) fn check(kernel: Kernel, rng: &mut Rng) {
    for count in (0..=130).chain([BATCH - 1, BATCH]) {
        with_vectors!(kernel, |vectors| single_operations(vectors, rng));
        narrow_and_widen(kernel, count, rng);
        copy(kernel, count, rng);
    }
}

fn mask_of(flags: impl DoubleEndedIterator<Item = bool>) -> u64 {
    flags.rfold(0, |mask, flag| mask << 1 | u64::from(flag))
}

fn single_operations(vectors: impl Vectors, rng: &mut Rng) {
    let [step, other]: [Step; 2] = array::from_fn(|_| array::from_fn(|_| rng.u8(..) & 0xC1));
    let (mask, threshold) = (rng.u64(..), rng.u8(..));
    let same = mask_of((0..COMPARED_AT_ONCE).map(|place| step[place] == other[place]));
    assert_eq!(u64::from(vectors.equal(window(&step, 0), window(&other, 0))), same);
    let high = mask_of(step.iter().map(|&byte| byte >= threshold));
    assert_eq!(vectors.at_least(&step, threshold), high);

    let (mut selected, mut expanded) = ([0; STEP], step);
    vectors.select(&step, mask, &mut selected);
    for (rank, place) in (0..STEP).filter(|place| mask >> place & 1 == 1).enumerate() {
        assert_eq!(selected[rank], step[place]);
        expanded[place] = other[rank];
    }
    assert_eq!(vectors.expand(&step, mask, &other), expanded);
}

fn narrow_and_widen(kernel: Kernel, count: usize, rng: &mut Rng) {
    let mut small = || array::from_fn(|_| rng.u8(..) >> rng.u32(..8));
    let mut gathered =
        Gathered { runs: small(), lengths: small(), picks: [0; _], distances: [0; _] };
    let mut recent = FIRST_RECENT;
    for (pick, distance) in gathered.picks.iter_mut().zip(&mut gathered.distances) {
        *pick = rng.u8(..6).min(NEW);
        let new = 1 + (rng.u32(..1 << 20) >> rng.u32(..12));
        *distance = recent.get(usize::from(*pick)).copied().unwrap_or(new);
        recent = move_to_front(recent, *pick, *distance);
    }

    let (mut tokens, mut lanes) = ([[0; STEP]; BATCH / STEP], [[0; BATCH]; 7]);
    let [a, b, c, d, e, ..] = &mut lanes;
    let lens = kernel.narrow(&gathered, count, &mut tokens, [a, b, c, d, e]);
    tokens.as_flattened_mut()[count..].fill(0);
    let cursors_at = |offsets: [usize; 5]| {
        let [runs, lengths, classes, lows, middles] =
            array::from_fn(|lane| lane * BATCH + offsets[lane]);
        Cursors { runs, lengths, classes, lows, middles }
    };
    let (mut cursors, mut batch) = (cursors_at([0; 5]), Widened::new());
    kernel.widen(&tokens[..count.div_ceil(STEP)], lanes.as_flattened(), &mut cursors, &mut batch);
    assert_eq!(cursors, cursors_at(lens));
    assert_eq!(batch.runs[..count], gathered.runs[..count]);
    assert_eq!(batch.lengths[..count], gathered.lengths[..count]);
    assert_eq!(batch.distances.map(u32::from_le_bytes)[..count], gathered.distances[..count]);
}

fn copy(kernel: Kernel, count: usize, rng: &mut Rng) {
    let (mut batch, mut literals, mut expected) = (Widened::new(), Vec::new(), Vec::new());
    // Where the sequences stand before each, and after the last.
    let mut stages = vec![Progress::default()];
    for index in 0..count {
        let [run, length] = [(); 2].map(|()| rng.u8(..ESCAPE) >> rng.u32(..8));
        let run = run.max(u8::from(index == 0));
        literals.extend((0..run).map(|_| rng.u8(..)));
        expected.extend(&literals[literals.len() - usize::from(run)..]);
        let distance = 1 + (rng.usize(..expected.len()) >> rng.u32(..12));
        for _ in 0..usize::from(length) + MIN_LENGTH {
            expected.push(expected[expected.len() - distance]);
        }
        (batch.runs[index], batch.lengths[index]) = (run, length);
        batch.distances[index] = (distance as u32).to_le_bytes();
        stages.push(Progress { literals: literals.len(), written: expected.len() });
    }
    let run = |batch: &Widened, literals: &[u8], room: usize| {
        let (mut output, mut progress) = (vec![0xAA; room + STEP], Progress::default());
        let done = kernel.copy(batch, 0..count, literals, &mut output[..room], &mut progress);
        assert_eq!(progress, stages[done]);
        assert_eq!(output[..progress.written], expected[..progress.written]);
        assert!(progress.literals <= literals.len() && output[room..] == [0xAA; STEP]);
        done
    };

    literals.extend([0; 1024]);
    let room = expected.len() + 1024;
    assert_eq!(run(&batch, &literals, room), count);
    run(&batch, &literals[..rng.usize(..literals.len())], room);
    run(&batch, &literals, rng.usize(..room));
    if let Some(odd_one) = rng.choice(0..count) {
        match rng.u8(..3) {
            0 => batch.runs[odd_one] = ESCAPE,
            1 => batch.lengths[odd_one] = ESCAPE,
            _ => {
                let start = stages[odd_one].written + usize::from(batch.runs[odd_one]);
                batch.distances[odd_one] = (start as u32 + 1).to_le_bytes();
            }
        }
        assert_eq!(run(&batch, &literals, room), odd_one);
    }
}
