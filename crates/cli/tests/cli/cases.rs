//! Small files in the shapes that real programs write. In `tests/cases` and `tests/spec-cases`,
//! `cases.csv` gives each one's arguments, its closest distance, and whether a refusal will also do.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Desk, Outcome};

struct Case {
    path: PathBuf,
    name: String,
    arguments: String,
    distance: f64,
    may_refuse: bool,
}

fn cases(folder: &Path) -> Vec<Case> {
    let list = fs::read_to_string(folder.join("cases.csv")).unwrap();
    let case = |line: &str| {
        let (name, rest) = line.split_once(',').unwrap();
        let quoted = rest.strip_prefix('"').and_then(|rest| rest.split_once("\","));
        let (arguments, rest) = quoted.or(rest.split_once(',')).unwrap();
        let cells: Vec<_> = rest.split(',').collect();
        Case {
            path: folder.join(name),
            name: name.into(),
            arguments: arguments.into(),
            distance: cells[0].parse().unwrap(),
            may_refuse: cells[1] == "right-or-refused",
        }
    };
    list.lines().skip(1).map(case).collect()
}

fn own() -> Vec<Case> {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    ["cases", "spec-cases"].iter().flat_map(|folder| cases(&tests.join(folder))).collect()
}

impl Case {
    /// Returns whether the file was read. A wrong answer panics.
    #[track_caller]
    fn is_read(&self) -> bool {
        let mut command =
            Desk::new().command(format!("closest {} {}", self.name, self.arguments).trim());
        self.is_right(
            &command.current_dir(self.path.with_file_name("")).output().unwrap().into(),
            "as it is",
        )
    }

    /// As [`Case::is_read`], with these bytes under the file's name.
    #[track_caller]
    fn is_read_as(&self, bytes: &[u8], how: &str) -> bool {
        let line = format!("closest {} {}", self.name, self.arguments);
        self.is_right(&Desk::new().with(&self.name, bytes).pipe(b"", line.trim()), how)
    }

    #[track_caller]
    fn is_right(&self, outcome: &Outcome, how: &str) -> bool {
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
    let cases = std::env::var_os("CLOSEPAIRS_CASES").map_or_else(own, |path| cases(path.as_ref()));
    assert!(cases.len() > 20);
    for case in cases {
        assert!(case.is_read() || case.may_refuse, "{}", case.name);
    }
}

#[test]
fn no_text_is_misread_when_it_is_saved_another_way() {
    // A FITS file is made of blocks, although it may look like text.
    for case in
        own().into_iter().filter(|case| case.path.is_file() && !case.name.ends_with(".fits"))
    {
        let Some(text) = fs::read_to_string(&case.path).ok().filter(|text| !text.contains('\0'))
        else {
            continue;
        };
        let (text, is_read) = (text.replace("\r\n", "\n"), case.is_read());
        // A blank last line may be part of the format.
        let unended = text.strip_suffix('\n').filter(|rest| !rest.ends_with('\n')).unwrap_or(&text);
        let wide = |order: fn(u16) -> [u8; 2]| {
            format!("\u{FEFF}{text}").encode_utf16().flat_map(order).collect()
        };
        for (how, bytes) in [
            ("with CRLF", text.replace('\n', "\r\n").into_bytes()),
            ("with CR", text.replace('\n', "\r").into()),
            ("with no last line ending", unended.into()),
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
    for (name, named, arguments) in [
        ("stray-quote-inches.tsv", "--quotes no", "--quotes no"),
        ("pandas-numbered-header.csv", "--header yes", "--header yes"),
        ("columns-named-by-numbers.parquet", "name:N", "--columns name:1,name:2"),
        ("columns-named-by-numbers.parquet", "number:N", "--columns number:2,number:3"),
        ("local-system.geojson", "--crs projected", "--crs projected"),
        ("unlikely-total.csv", "--footer yes", "--footer yes"),
    ] {
        let case = own().into_iter().find(|case| case.name == name).unwrap();
        let desk = Desk::new().with(name, fs::read(&case.path).unwrap());
        desk.fails(format!("closest {name} {}", case.arguments).trim(), 1, named);
        assert!(Case { arguments: arguments.into(), ..case }.is_read(), "{name}");
    }
}
