//! Small files in the shapes that real programs write. `tests/cases/cases.csv` gives each one's
//! arguments, its closest distance, and whether a refusal will also do.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Desk;

struct Case {
    name: String,
    bytes: Vec<u8>,
    arguments: String,
    distance: f64,
    may_refuse: bool,
}

fn cases(folder: &Path) -> Vec<Case> {
    let list = fs::read_to_string(folder.join("cases.csv")).unwrap();
    let case = |line: &str| {
        let cells: Vec<_> = line.split(',').collect();
        Case {
            name: cells[0].into(),
            bytes: fs::read(folder.join(cells[0])).unwrap(),
            arguments: cells[1].into(),
            distance: cells[2].parse().unwrap(),
            may_refuse: cells[3] == "right-or-refused",
        }
    };
    list.lines().skip(1).map(case).collect()
}

fn own() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")
}

impl Case {
    /// Returns whether the file was read. A wrong answer panics.
    #[track_caller]
    fn is_read_as(&self, bytes: &[u8], how: &str) -> bool {
        let line = format!("closest {} {}", self.name, self.arguments);
        let outcome = Desk::new().with(&self.name, bytes).pipe(b"", line.trim());
        let found =
            outcome.out.lines().nth(1).and_then(|row| row.split(',').nth(2)?.parse::<f64>().ok());
        let is_right = found.is_some_and(|found| (found / self.distance - 1.0).abs() < 1e-6);
        let is_refused = outcome.status == Some(1) && outcome.err.starts_with("error: ");
        assert!(is_right || is_refused, "{} {how}: {outcome:?}", self.name);
        is_right
    }
}

/// `CLOSEPAIRS_CASES` may name another folder of the same form.
#[test]
fn each_file_is_read_rightly_or_refused() {
    let cases = cases(&std::env::var_os("CLOSEPAIRS_CASES").map_or_else(own, Into::into));
    assert!(cases.len() > 50);
    for case in cases {
        assert!(case.is_read_as(&case.bytes, "as it is") || case.may_refuse, "{}", case.name);
    }
}

#[test]
fn no_text_is_misread_when_it_is_saved_another_way() {
    for case in cases(&own()) {
        let Some(text) = str::from_utf8(&case.bytes).ok().filter(|text| !text.contains('\0'))
        else {
            continue;
        };
        let (text, is_read) =
            (text.replace("\r\n", "\n"), case.is_read_as(&case.bytes, "as it is"));
        let wide = |order: fn(u16) -> [u8; 2]| {
            format!("\u{FEFF}{text}").encode_utf16().flat_map(order).collect()
        };
        for (how, bytes) in [
            ("with CRLF", text.replace('\n', "\r\n").into_bytes()),
            ("with CR", text.replace('\n', "\r").into()),
            ("with no last line ending", text.trim_end().into()),
            ("with a byte-order mark", format!("\u{FEFF}{text}").into()),
            ("in UTF-16LE", wide(u16::to_le_bytes)),
            ("in UTF-16BE", wide(u16::to_be_bytes)),
        ] {
            assert_eq!(case.is_read_as(&bytes, how), is_read, "{} {how}", case.name);
        }
        // These may break a format's rules, and be refused.
        let rejoined = |between: &str| {
            let line = |line: &str| Vec::from_iter(line.split_whitespace()).join(between) + "\n";
            text.lines().map(line).collect::<String>()
        };
        for between in ["\t", " ", ",", ";"].into_iter().filter(|_| !case.name.ends_with(".csv")) {
            case.is_read_as(
                rejoined(between).as_bytes(),
                &format!("with {between:?} for white space"),
            );
        }
        for between in ["\t", ";", "|", ", "].into_iter().filter(|_| !text.contains(';')) {
            case.is_read_as(
                text.replace(',', between).as_bytes(),
                &format!("with {between:?} for commas"),
            );
        }
    }
}

#[test]
fn the_flag_that_a_refusal_names_settles_it() {
    for (name, flag) in
        [("stray-quote-inches.tsv", "--quotes no"), ("pandas-numbered-header.csv", "--header yes")]
    {
        let case = cases(&own()).into_iter().find(|case| case.name == name).unwrap();
        Desk::new().with(name, &case.bytes).fails(&format!("closest {name}"), 1, flag);
        assert!(
            Case { arguments: flag.into(), ..case }
                .is_read_as(&fs::read(own().join(name)).unwrap(), flag)
        );
    }
}
