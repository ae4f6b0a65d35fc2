//! Files and results that are large enough to be shared between threads.

use closepairs_core::Pair;
use closepairs_io::{Names, Options, OutputFormat, PairWriter, read_path};

use crate::{open, refused, rows, with};

const ROWS: usize = 400_000;

fn point(row: usize) -> Vec<f64> {
    vec![(row * 7919 % 100_003) as f64 + 0.5, row as f64 / 4.0]
}

/// Over 5 MB, with `extra` before one row.
fn text(ending: &str, at: usize, extra: &str) -> String {
    let line = |row| {
        let (before, point) = (if row == at { extra } else { "" }, point(row));
        format!("{before}{},{}{ending}", point[0], point[1])
    };
    (0..ROWS).map(line).collect()
}

#[test]
fn every_row_is_read_once_wherever_the_plain_rows_end() {
    let (expected, file) =
        (Vec::from_iter((0..ROWS).map(point)), tempfile::NamedTempFile::new().unwrap());
    for (ending, at, extra) in
        [("\n", 0, ""), ("\r", 0, ""), ("\r\n", 5000, "# a\r\n"), ("\n", 390_000, "\n")]
    {
        std::fs::write(&file, text(ending, at, extra).trim_end()).unwrap();
        assert!(
            rows(&read_path(&file, &Options::default()).unwrap()) == expected,
            "{ending:?} {at}"
        );
    }
}

#[test]
fn a_late_fault_keeps_its_line_and_row_number() {
    let text = text("\n", 390_000, "1.5,oops\n");
    refused(&text, "line 390001, column 2");
    let file =
        closepairs_io::read(text.as_bytes(), &with(|options| options.skip_invalid = true)).unwrap();
    assert_eq!([389_999, 390_000].map(|point| file.names.row(point)), [389_999, 390_001]);
    assert_eq!(open(text.replace("oops", "2")).unwrap().point_count(), ROWS + 1);
}

#[test]
fn pairs_are_written_in_order_and_a_full_disk_is_reported() {
    let (pairs, names) =
        (Vec::from_iter((0..100_000).map(|i| Pair::new(i, i + 1, 0.5))), Names::default());
    let write = |out: &mut dyn std::io::Write| {
        PairWriter::new(out, OutputFormat::Csv, [&names; 2], false, 0)?.write(&pairs)
    };
    let expected: String = (0..100_000).map(|i| format!("{i},{},0.5\n", i + 1)).collect();
    let mut out = Vec::new();
    write(&mut out).unwrap();
    assert!(out == format!("i,j,distance\n{expected}").as_bytes());
    assert!(write(&mut &mut out[..300_000]).is_err());
}

/// Only what was planned on is ever held, so each of these turns up after the plan is made.
#[test]
fn what_a_block_cannot_settle_alone_is_read_with_the_rest() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let long_name = format!("\"{}\"", "a line\n".repeat(100_000));
    for name in [&b"K\xF6ln"[..], long_name.as_bytes(), b"#12 Main", b"\"a \"\"b\"\", c\""] {
        let line = |row: usize| {
            let cells = format!(",{},{}\n", point(row)[1], point(row)[0]);
            [if row == 300_000 { name } else { b"\"plain\"" }, cells.as_bytes()].concat()
        };
        std::fs::write(
            &file,
            [b"name,y,x\n".into(), (0..ROWS).flat_map(line).collect::<Vec<_>>()].concat(),
        )
        .unwrap();
        assert!(
            rows(&read_path(&file, &Options::default()).unwrap())
                .into_iter()
                .eq((0..ROWS).map(point))
        );
    }
}
