//! The second pass, which must agree with the reader about what a row is.

use std::io::Write;

use closepairs_io::{Copier, Error, Fate, Options, Original, PointFile};
use proptest::prelude::*;

use crate::{rows, with};

struct Opened {
    file: PointFile,
    copier: Copier,
    on_disk: std::fs::File,
}

fn open(bytes: &[u8], heading: Option<&str>) -> Result<Opened, Error> {
    let options = with(|options: &mut Options| {
        options.skip_invalid = true;
        (options.extras.copies_rows, options.extras.appends_cell) = (true, heading.is_some());
    });
    let mut on_disk = tempfile::tempfile().unwrap();
    on_disk.write_all(bytes).unwrap();
    let original = Original::new(on_disk.try_clone().unwrap())?;
    let mut file = original.read(&options)?;
    let copier = Copier::new(original, &mut file, options, heading, "")?;
    Ok(Opened { file, copier, on_disk })
}

impl Opened {
    fn copy(&self, fate: impl Fn(usize) -> Fate) -> Result<Vec<u8>, Error> {
        let (names, points) = (&self.file.names, self.file.point_count());
        let (mut fates, mut out) = (vec![Fate::Kept; names.row(points)], Vec::new());
        (0..points).for_each(|point| fates[names.row(point)] = fate(point));
        self.copier.copy(&fates, &mut out).unwrap().map(|_| out)
    }
}

fn kept_if(is_kept: bool) -> Fate {
    if is_kept { Fate::Kept } else { Fate::Dropped }
}

#[track_caller]
fn without_the_first(text: &str) -> String {
    let copy = open(text.as_bytes(), None).unwrap().copy(|point| kept_if(point > 0));
    String::from_utf8(copy.unwrap()).unwrap()
}

#[track_caller]
fn labelled(text: &str) -> String {
    let copy = open(text.as_bytes(), Some("n")).unwrap().copy(|point| Fate::Labelled(point as i64));
    String::from_utf8(copy.unwrap()).unwrap()
}

const ENCODINGS: [fn(&str) -> Vec<u8>; 5] = [
    |text| text.into(),
    |text| format!("\u{FEFF}{text}").into(),
    |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    |text| text.chars().map(|letter| u8::try_from(letter).unwrap_or(b'?')).collect(),
];

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(32), ..ProptestConfig::with_cases(64) })]

    #[test]
    fn a_table_keeps_every_byte_but_those_of_the_dropped_rows(
        // In UTF-16, the last name has the bytes of both line ends.
        table in prop::collection::vec((
            prop::sample::select(&["a", "\"b,\"\"c\"", "\"two\nlines\"", "Köln", "\u{A0D}\u{D0A}"][..]),
            prop::sample::select(&["", "", "\r\n", "# a \"remark\n", "lost,,\n"][..]),
            prop::sample::select(&["\n", "\r\n", "\r\r\n"][..]),
            any::<bool>(),
        ), 8..30),
        encoding in 0..ENCODINGS.len(),
    ) {
        let [mut text, mut thinned] = [(); 2].map(|()| String::from("# survey\nname,x,y\n"));
        let mut marked = String::from("# survey\nname,x,y,n\n");
        for (at, &(name, after, ending, is_kept)) in table.iter().enumerate() {
            let row = format!("{name},{at}.5,{}.25", at * at);
            text += &format!("{row}{ending}{after}");
            thinned += &if is_kept { format!("{row}{ending}{after}") } else { after.into() };
            marked += &format!("{row},{at}{ending}{}", after.replace(",,", ",,,"));
        }
        let encode = ENCODINGS[encoding];
        let copy = open(&encode(&text), None).unwrap().copy(|point| kept_if(table[point].3));
        prop_assert_eq!(copy.unwrap(), encode(&thinned));
        let copy = open(&encode(&text), Some("n")).unwrap().copy(|point| Fate::Labelled(point as i64));
        prop_assert_eq!(copy.unwrap(), encode(&marked));
    }
}

#[test]
fn a_table_that_is_read_in_blocks_is_copied_row_for_row() {
    let line = |at: usize| match at % 9001 {
        9000 => format!("{at},1,\"two\r\nlines\"\r\n\r\n"),
        _ => format!("{at},1,{}\r\n", "w".repeat(60 + at % 7)),
    };
    let text = String::from_iter((0..36_000).map(line));
    let opened = open(format!("x,y,name\r\n{text}").as_bytes(), None).unwrap();
    let copy = crate::open(opened.copy(|point| kept_if(point % 1000 == 1)).unwrap()).unwrap();
    assert!(text.len() > 2 << 20);
    assert_eq!(rows(&copy), Vec::from_iter((0..36).map(|at| vec![f64::from(1000 * at + 1), 1.0])));
}

#[test]
fn counts_are_made_right_and_totals_are_left_out() {
    for (text, expected) in [
        ("2\n1.5 2 3\n4.5 5 6\n1\n7.5 8 9\n", "1\n4.5 5 6\n1\n7.5 8 9\n"),
        ("n,x,y\na,1,2\nb,3,4\nc,5,9\nTotal,9,15\n", "n,x,y\nb,3,4\nc,5,9\n"),
        ("3 2\nthe 0.5 1.5\nof 1.5 2.5\nto 2.5 0.5\n", "2 2\nof 1.5 2.5\nto 2.5 0.5\n"),
        ("\u{FEFF}1.5,2\r3.5,4\r", "\u{FEFF}3.5,4\r"),
        ("{\"x\": 1,\n \"y\": 2}\n\n{\"x\":3,\"y\":4,\"w\":NaN}", "\n{\"x\":3,\"y\":4,\"w\":NaN}"),
    ] {
        assert_eq!(without_the_first(text), expected);
    }
}

#[test]
fn a_label_lands_under_its_heading() {
    for (text, expected) in [
        ("x;y;note\n1.5;2\n3.5;4;ok\n", "x;y;note;n\n1.5;2;;0\n3.5;4;ok;1\n"),
        ("x,y\n1,2,\n3,4,\n", "x,y,,n\n1,2,,0\n3,4,,1\n"),
        ("x,y,n\nm,m,\n1,2,a\n3,4,b\x1A", "x,y,n,n_2\nm,m,,\n1,2,a,0\n3,4,b,1\x1A"),
        (
            "\"x\",\"y\"\n\"1\",1.5,2.5\n\"2\",3.5,4.5\n",
            "\"x\",\"y\",n\n\"1\",1.5,2.5,0\n\"2\",3.5,4.5,1\n",
        ),
        ("# x y\n1.5 2 # plot #7\n3.5 4\n? ?\n", "# x y n\n1.5 2 0 # plot #7\n3.5 4 1\n? ? NA\n"),
        ("x,y\n1,2\n3,4\n5,6\n7,8,9\n", "x,y,n\n1,2,0\n3,4,1\n5,6,2\n7,8,9,NA\n"),
        ("x\n1.5\n2.5\n", "x,n\n1.5,0\n2.5,1\n"),
        (
            "{\"x\":1,\"y\":2} \n{}\n{\"x\":3,\"y\":4,\"n\":[]}\n",
            "{\"x\":1,\"y\":2,\"n_2\":0} \n{}\n{\"x\":3,\"y\":4,\"n\":[],\"n_2\":1}\n",
        ),
        ("[\"x\",\"y\"]\n[1,2]\n[3,4]\n", "[\"x\",\"y\",\"n\"]\n[1,2,0]\n[3,4,1]\n"),
    ] {
        assert_eq!(labelled(text), expected);
    }
}

#[test]
fn what_cannot_be_copied_is_refused() {
    for (text, heading, cause) in [
        ("[\n[1,2],\n[3,4]\n]", None, "not one to a line"),
        ("[1,2] [3,4]\n[5,6]\n", None, "not one to a line"),
        ("v 1 2 3\nv 4 5 6\n", None, "read as obj"),
        ("# 1 X_IMAGE\n# 2 Y_IMAGE\n1 2\n3 4\n", Some("n"), "list its columns"),
    ] {
        let error = open(text.as_bytes(), heading).err().unwrap();
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn a_file_that_changes_between_the_passes_is_an_error() {
    let mut opened = open(b"1,2\n3,4\n", None).unwrap();
    opened.on_disk.write_all(b"5,6\n").unwrap();
    assert!(opened.copy(|_| Fate::Kept).unwrap_err().cause().contains("has changed"));
}
