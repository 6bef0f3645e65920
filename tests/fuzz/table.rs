//! The table reader: what it takes, it takes the same when that is written out plainly.
#![no_main]

#[allow(dead_code, unused_imports, reason = "the command uses more of it")]
#[path = "../../src/cli/table/mod.rs"]
mod table;

use table::{Amount, WeightFile};

/// Each symbol and its weight as text.
fn rows(table: &WeightFile) -> Vec<(&[u8], String)> {
    let weight = |units: u64| Amount { units: units.into(), unit: table.unit }.to_string();
    table.entries.iter().map(|entry| (&entry.symbol[..], weight(entry.value))).collect()
}

fn assert_names_its_line(message: impl ToString) {
    let message = message.to_string();
    assert!(message.starts_with("line ") || message == "has no rows", "{message}");
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let mut notes = Vec::new();
    match table::read_codes(file, &mut notes) {
        Ok(codes) => {
            let begun_by =
                |code: &str| codes.iter().filter(|entry| entry.value.starts_with(code)).count();
            assert!(codes.iter().all(|entry| begun_by(&entry.value) == 1));
        }
        Err(error) => assert_names_its_line(error),
    }
    if let Ok(readings) = table::OldReadings::of(file) {
        assert!(readings.plain.iter().all(|reading| !reading.is_empty()));
    }
    let outcome = table::read_weights(file, &mut notes);
    notes.iter().for_each(assert_names_its_line);
    let table = match outcome {
        Ok(table) => table,
        Err(error) => return assert_names_its_line(error),
    };
    assert!(table.entries.is_sorted_by(|a, b| a.symbol < b.symbol));
    assert!(
        table.entries.iter().try_fold(0u64, |sum, entry| sum.checked_add(entry.value)).is_some()
    );

    let numbered = rows(&table).into_iter().enumerate().map(|(index, (_, weight))| {
        // A fourth decimal, so that the mark cannot be one of thousands.
        let (number, divisor) = weight.split_once('/').unwrap_or((&weight, "1"));
        format!(
            "s{index:06};{number}{}/{divisor}\n",
            if number.contains('.') { "0000" } else { "" }
        )
    });
    let again = table::read_weights(numbered.collect::<String>().as_bytes(), &mut notes).unwrap();
    // The unit may be another, so compare each weight's share of the first.
    let [first, first_again] = [&table, &again].map(|table| u128::from(table.entries[0].value));
    let pairs = table.entries.iter().zip(&again.entries);
    assert!(
        pairs
            .into_iter()
            .all(|(a, b)| u128::from(a.value) * first_again == u128::from(b.value) * first)
    );
});
