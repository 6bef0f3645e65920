//! The operations that LZ77 and columns use against their plain definitions.

use std::array;

use fastrand::Rng;

use crate::kernel::*;

const CAPACITY: usize = 512;
const MIN_LENGTH: usize = 3;

pub(super) fn check(simd: impl Simd, rng: &mut Rng) {
    for count in (0..=130).chain([CAPACITY - 1, CAPACITY]) {
        single_operations(simd, rng);
        move_to_front(simd, rng);
        copy(simd, count, rng);
        fill(simd, count.min(100), rng);
    }
}

fn mask_of(flags: impl DoubleEndedIterator<Item = bool>) -> u64 {
    flags.rfold(0, |mask, flag| mask << 1 | u64::from(flag))
}

fn single_operations(simd: impl Simd, rng: &mut Rng) {
    let [step, other]: [Step; 2] = array::from_fn(|_| array::from_fn(|_| rng.u8(..) & 0xC1));
    let (mask, threshold) = (rng.u64(..), rng.u8(..));
    let same = mask_of((0..COMPARED_AT_ONCE).map(|index| step[index] == other[index]));
    assert_eq!(u64::from(simd.equal(array_at(&step, 0), array_at(&other, 0))), same);
    let high = mask_of(step.iter().map(|&byte| byte >= threshold));
    assert_eq!(simd.at_least(&step, threshold), high);

    let (mut selected, mut expanded) = ([0; STEP], step);
    simd.select(&step, mask, &mut selected);
    for (rank, index) in (0..STEP).filter(|index| mask >> index & 1 == 1).enumerate() {
        assert_eq!(selected[rank], step[index]);
        expanded[index] = other[rank];
    }
    assert_eq!(simd.expand(&step, mask, &other), expanded);
}

fn move_to_front(simd: impl Simd, rng: &mut Rng) {
    let selectors: Step = array::from_fn(|_| rng.u8(..));
    let new: [Word; STEP] = array::from_fn(|_| rng.u32(..).to_le_bytes());
    let mut list: [Word; 4] = array::from_fn(|_| rng.u32(..).to_le_bytes());
    let (mut expected, mut unused, mut chosen) = (list[..3].to_vec(), new.iter(), [[0; 4]; STEP]);
    simd.move_to_front(&selectors, &new, &mut list, &mut chosen);
    for (selector, word) in selectors.into_iter().zip(chosen) {
        let front = match selector >> 6 {
            3 => *unused.next().unwrap(),
            index => expected.remove(index.into()),
        };
        assert_eq!(word, front);
        expected.insert(0, front);
    }
    assert_eq!(list[..3], expected[..3]);
}

fn copy(simd: impl Simd, count: usize, rng: &mut Rng) {
    let mut batch = Sequences { runs: [0; _], lengths: [0; _], distances: [[0; 4]; _] };
    let (mut literals, mut expected) = (Vec::new(), Vec::new());
    // Where the sequences stand before each, and after the last.
    let mut stages = vec![Progress::default()];
    for index in 0..count {
        let [run, length] = [(); 2].map(|()| rng.u8(..u8::MAX) >> rng.u32(..8));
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
    let run = |batch: &Sequences<CAPACITY>, literals: &[u8], room: usize| {
        let (mut output, mut progress) = (vec![0xAA; room + STEP], Progress::default());
        let done = copy_sequences::<MIN_LENGTH, _>(
            simd,
            batch,
            0..count,
            literals,
            &mut output[..room],
            &mut progress,
        );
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
            0 => batch.runs[odd_one] = u8::MAX,
            1 => batch.lengths[odd_one] = u8::MAX,
            _ => {
                let start = stages[odd_one].written + usize::from(batch.runs[odd_one]);
                batch.distances[odd_one] = (start as u32 + 1).to_le_bytes();
            }
        }
        assert_eq!(run(&batch, &literals, room), odd_one);
    }
}

fn fill(simd: impl Simd, count: usize, rng: &mut Rng) {
    let pool = Vec::from_iter((0..2 * WINDOW_READ).map(|_| rng.u8(..)));
    let value = |_| Value { start: rng.u32(..8000), len: rng.u32(..256) >> rng.u32(..8) };
    let values = Vec::from_iter((0..512).map(value));
    let (window, mut markers, mut expected) = (7, Vec::new(), Vec::new());
    let start = || FillCursors { read: window, written: 0, next: array::from_fn(|at| at as u16) };
    // Where the cursors stand before each marker, and after the last.
    let (mut cursors, mut stages) = (start(), vec![(window, 0)]);
    for _ in 0..count {
        let marker = cursors.read + (rng.usize(..128) >> rng.u32(..8));
        let next = &mut cursors.next[usize::from(pool[marker + 1])];
        let Value { start, len } = values[usize::from(*next)];
        expected.extend(&pool[cursors.read..marker]);
        expected.extend(&pool[start as usize..][..len as usize]);
        (*next, cursors.read) = (*next + 1, marker + 2);
        markers.push((marker - window) as u16);
        stages.push((cursors.read, expected.len()));
    }
    let run = |pool: &[u8], values: &[Value], room: usize| {
        let (mut output, mut cursors) = (vec![0xAA; room + STEP], start());

        let done =
            fill_markers(simd, window, &markers, pool, values, &mut output[..room], &mut cursors);
        assert_eq!((cursors.read, cursors.written), stages[done]);
        assert_eq!(output[..cursors.written], expected[..cursors.written]);
        assert_eq!(output[room..], [0xAA; STEP]);
        done
    };

    let room = expected.len() + STEP;
    assert_eq!(run(&pool, &values, room), count);
    assert_eq!(run(&pool, &[Value::STOP; 512], room), 0);
    run(&pool[..rng.usize(..pool.len())], &values, room);
    run(&pool, &values[..rng.usize(..values.len())], room);
    run(&pool, &values, rng.usize(..room));
}
