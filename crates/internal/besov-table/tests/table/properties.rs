//! What holds for any input.

use std::io::{self, Cursor, Read};

use besov_table::{Kind, Options, Reader, Source, Writer};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::formats::{FORMATS, format};
use crate::text::SAVED_FORMS;
use crate::{Trickle, summarise};

const PIECES: &[&str] = &[
    ",",
    ";",
    "\t",
    " ",
    "\"",
    "\n",
    "\r",
    "#",
    "%",
    "é",
    "1",
    ".",
    "-",
    "NA",
    "1,234",
    "$",
    "(",
    "{\"a\":",
    "}",
    "[",
    "2024-01-31T10:00+01",
    "1/2/03",
    "Jan",
    "Q1",
    "2020W",
    "12:30",
    "01012024",
    "yes",
];

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// A good table with some of its text replaced.
fn mangled() -> impl Strategy<Value = Vec<u8>> {
    let edits = prop::collection::vec((any::<Index>(), 0..4usize, select(PIECES)), 0..6);
    (select(SAVED_FORMS), edits).prop_map(|(form, edits)| {
        let mut bytes = form.as_bytes().to_vec();
        for (place, length, piece) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..(start + length).min(bytes.len()), piece.bytes());
        }
        bytes
    })
}

/// Pauses before each read, as a live stream may.
struct Pausing<R>(R, bool);

impl<R: Read> Read for Pausing<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 {
            Err(io::ErrorKind::WouldBlock.into())
        } else {
            self.0.read(buffer)
        }
    }
}

fn number() -> impl Strategy<Value = f64> {
    use prop::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    prop_oneof![
        POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO,
        (-9999..9999).prop_map(|n| f64::from(n) / 1000.0),
        Just(f64::NAN)
    ]
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn any_bytes_give_a_table_or_an_error_however_they_arrive(
        bytes in prop_oneof![
            3 => mangled(),
            1 => prop::collection::vec(any::<u8>(), 0..40),
            1 => prop::collection::vec(select(PIECES), 0..30).prop_map(|pieces| pieces.concat().into_bytes()),
        ],
        flags in select(&["", "", "--dates dmy", "--delimiter space", "--header 2"][..]),
        size in 1..9u64,
    ) {
        let whole = summarise(Cursor::new(bytes.clone()), flags);
        let pieces = summarise(Trickle(Cursor::new(bytes), size), flags);
        if whole.0.starts_with("t: ") {
            prop_assert!(pieces.0.starts_with("t: "), "{pieces:?}");
        } else {
            prop_assert_eq!(whole, pieces);
        }
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn a_damaged_file_of_any_format_gives_a_table_or_an_error(name in select(&FORMATS[..]), place: Index, byte: u8) {
        let mut bytes = format(name);
        *place.get_mut(&mut bytes) = byte;
        prop_assert!(!summarise(Cursor::new(bytes), "").0.is_empty());
    }

    #[test]
    fn what_is_written_reads_back(rows in prop::collection::vec((number(), "[a=+é]([a-z ,;\"\n\t-]{0,5}[a-z])", number()), 1..20)) {
        let mut bytes = Vec::new();
        let mut writer = Writer::new(&mut bytes);
        writer.header(["-x", "a label", "y"], &[]).unwrap();
        for (x, label, y) in &rows {
            writer.number(*x);
            writer.text(label);
            writer.number(*y);
            writer.end_row().unwrap();
        }
        let mut table = Reader::new(Source::new("t", Cursor::new(bytes)), &Options::default(), &["-x", "y"]).unwrap();
        for (name, kind) in [("-x", Kind::Number), ("a label", Kind::Category), ("y", Kind::Number)] {
            table.select(table.find(name).unwrap(), Some(kind));
        }
        for (x, label, y) in &rows {
            prop_assert!(table.next_row().unwrap());
            let [first, code, last] = table.values().try_into().unwrap();
            prop_assert_eq!([first, last].map(f64::to_bits), [*x, *y].map(f64::to_bits));
            prop_assert_eq!(&table.levels(1).unwrap().names()[code as usize], label);
        }
        prop_assert!(!table.next_row().unwrap());
    }

    #[test]
    fn reading_in_bulk_and_with_pauses_changes_no_value(
        rows in prop::collection::vec((number(), number()), 1..200),
        size in 1..2000u64,
    ) {
        let text: String = rows.iter().map(|(x, y)| format!("{x:?},{y:?}\n")).collect();
        let bytes = Pausing(Trickle(Cursor::new(format!("x,y\n{text}").into()), size), false);
        let mut table = Reader::new(Source::new("t", bytes), &Options::default(), &["x"]).unwrap();
        [1, 0].into_iter().for_each(|at| table.select(at, Some(Kind::Number)));
        let mut values = Vec::new();
        while table.next_row().unwrap() {
            values.extend(table.values());
            table.plain_rows(f64::MAX, |rows| {
                values.extend(rows);
                Ok::<_, ()>(())
            }).unwrap();
        }
        let expected = rows.iter().flat_map(|&(x, y)| [y, x]);
        prop_assert!(values.into_iter().map(f64::to_bits).eq(expected.map(f64::to_bits)));
    }
}
