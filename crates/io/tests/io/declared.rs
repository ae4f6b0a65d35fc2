//! Units, footers and other things that a file says of its own rows.

use closepairs_io::{ErrorKind, Setting, read};

use crate::{notices, open, refused, rows, with};

#[test]
fn a_place_is_latitude_first_and_in_degrees_however_it_is_written() {
    for text in [
        "ra,dec\nh,deg\n1,60\n",
        "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: ra, unit: hourangle, datatype: float64}\n# - {name: dec, unit: deg}\nra dec\n1 60\n",
        "\\fixlen = T\n| name |  ra  | dec  |\n| char | real | real |\n|      | deg  |arcmin|\n  a b    15     3600\n",
        "#   1 NUMBER  Running number\n#   2 ALPHA_J2000  Right ascension [deg]\n#   3 DELTA_J2000  Declination [deg]\n7 15 60\n",
        "coordinates.0,coordinates.1,coordinates.2\n15,60,300\n",
        "{\"at\":{\"type\":\"Point\",\"coordinates\":[15,60,300]}}\n{}",
        "n,geom\n5,0101000020E61000000000000000002E400000000000004E40\n",
        "g\nPOINT (15 60 300 9)\n",
    ] {
        let options = with(|options| (options.geographic, options.skip_invalid) = (true, true));
        let file =
            read(text.as_bytes(), &options).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(rows(&file), [[60.0, 15.0]], "{text}");
    }
    let metres = read(&b"x,y\nm,m\n1,2\n"[..], &with(|options| options.geographic = true));
    assert!(metres.unwrap_err().cause().contains("not in degrees"));
}

#[test]
fn degrees_are_never_mixed_with_heights() {
    let file = open("g\nSRID=4937;POINT(9 48 500)\n").unwrap();
    assert!(rows(&file) == [[9.0, 48.0]] && notices(&file).contains("altitude is not used"));
    refused("x,y,z\ndeg,deg,m\n9,48,500\n", "mixes degrees with lengths");
    for text in [
        "g\nSRID=999999;POINT(9 48 500)\n",
        "{\"type\":\"Point\",\"coordinates\":[500000,5400000,300]}",
    ] {
        assert_eq!(open(text).unwrap_err().setting(), Some(Setting::ReferenceSystem), "{text}");
    }
    assert_eq!(rows(&open("g\nSRID=999999;POINT(9 48)\n").unwrap()), [[9.0, 48.0]]);
}

#[test]
fn a_footer_is_left_out_if_its_numbers_bear_it_out() {
    let body = "site,x,y\na,1.5,2\nb,3,4\nc,4.5,9\n";
    for footer in
        ["Total,9,15", "\nGrand total:,9.0,15\n\n", "MEAN,3,5\nMax,4.5,9\n", "Summe,3,5\r\n"]
    {
        let file = open(format!("{body}{footer}")).unwrap();
        assert!(file.point_count() == 3 && notices(&file).contains("at the end"), "{footer}");
    }
    for last in ["Max,7,7\n", "Total Access,7,7\n", "Total,7,7\nd,1,1\nTotal,8,8\n"] {
        assert_eq!(open(format!("{body}{last}")).unwrap().point_count(), 3 + last.lines().count());
    }
    let doubtful = format!("{body}Total,7,7\n");
    assert_eq!(open(&doubtful).unwrap_err().setting(), Some(Setting::Footer));
    for (footer, points) in [(true, 3), (false, 4)] {
        let file = read(doubtful.as_bytes(), &with(|options| options.footer = Some(footer)));
        assert_eq!(file.unwrap().point_count(), points);
    }
    // A large table goes through the fast path, which never looks at a label.
    let large = format!("id,x,y\n{}Total,450000,600000\n", "7,1.5,2\n".repeat(300_000));
    assert_eq!(open(large).unwrap().point_count(), 300_000);
}

#[test]
fn ordinary_files_that_bend_their_format_are_read() {
    let points = [[1.5, -2.0, 3.0], [4.0, 5.25, 6.5]];
    for (name, text) in [
        ("", "VERSION .7\nFIELDS X Y Z\nPOINTS 2\nDATA ascii\n1.5 -2 3\n4 5.25 6.5\n"),
        (
            "",
            "REMARK made\nATOM 1 N GLY 1 1.5 -2.0 3.0 -0.3 1.85\nHETATM 2 CA GLY A 1 4.0 5.25 6.5 0.1 1.9 C\n",
        ),
        ("a.jsonl", "[{\"x\":1.5,\"y\":-2,\"z\":3},\n{\"x\":4,\"y\":5.25,\"z\":6.5}]"),
        (
            "a.jsonl",
            "{\"x\":1.5,\"y\":-2,\"z\":3,\"w\\\"NaN\":NaN}\n{\"x\":4,\"y\":5.25,\"z\":6.5,\"m\":-Infinity}",
        ),
        ("a.emb", "2 3\n7 1.5 -2 3\napollo 11 4.0 5.25 6.5\n"),
    ] {
        let file = read(text.as_bytes(), &with(|options| options.name = Some(name.into())));
        assert_eq!(rows(&file.unwrap_or_else(|error| panic!("{text}: {error}"))), points, "{text}");
    }
    refused("{\"x\":1,\"y\":2}\n{\"x\":NaN,\"y\":2}", "row 1, column 1 (x)");
    let gro = "t\n1\n    1SOL     OW    1   0.954   2.216   1.040\n";
    let wide = open(format!("{gro}1000.000002000.00000  30.00000\n")).unwrap().lattice.unwrap();
    assert_eq!([0, 4, 8].map(|at| wide.vectors[at]), [1000.0, 2000.0, 30.0]);
    assert_eq!(open(gro).unwrap_err().setting(), Some(Setting::IgnoreLattice));
}

#[test]
fn scale_records_turn_the_cell_or_contradict_it() {
    let file = |rows: [[f64; 3]; 3]| {
        let record = |(at, [a, b, c]): (usize, [f64; 3])| {
            format!("SCALE{}    {a:10.6}{b:10.6}{c:10.6}\n", at + 1)
        };
        open(format!(
            "CRYST1   30.000   20.000   40.000  90.00  90.00  90.00 P 1\n{}\
             ATOM      1  N   GLY A   1      20.693  21.156  13.937  1.00 10.83\n",
            String::from_iter(rows.into_iter().enumerate().map(record))
        ))
        .map(|file| file.lattice.unwrap().vectors)
    };
    let standard = [30.0, 0.0, 0.0, 0.0, 20.0, 0.0, 0.0, 0.0, 40.0];
    assert_eq!(file([[0.033333, 0.0, 0.0], [0.0, 0.05, 0.0], [0.0, 0.0, 0.025]]), Ok(standard));
    assert_eq!(file([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]), Ok(standard));
    let turned = file([[0.0, 0.033333, 0.0], [-0.05, 0.0, 0.0], [0.0, 0.0, 0.025]]);
    assert_eq!(turned, Ok([0.0, 30.0, 0.0, -20.0, 0.0, 0.0, 0.0, 0.0, 40.0]));
    let other = file([[0.1, 0.0, 0.0], [0.0, 0.05, 0.0], [0.0, 0.0, 0.025]]);
    assert_eq!(other.unwrap_err().setting(), Some(Setting::IgnoreLattice));
}

#[test]
fn a_format_that_is_not_read_comes_with_a_command_that_converts_it() {
    let vector = [0.25f32, -1.5].map(f32::to_le_bytes).concat();
    for (bytes, command) in [
        (&b"data_a\n_cell_length_a 5\nloop_\n"[..], "ase convert in.dat"),
        (b"data_1ABC\n_entry.id 1ABC\nloop_\n", "gemmi convert in.dat"),
        (b"title\n\n2 atoms\n0 9 xlo xhi\n\nAtoms\n\n1 1 0 0 0\n", "-i lammps-data in.dat"),
        (b"\0\0\x27\x0A\0\0", "ogr2ogr"),
        (b"fgb\x03fgb\0", "ogr2ogr"),
        (b"<?xml version=\"1.0\"?><gpx version=\"1.1\">", "in.dat waypoints"),
        (b"<?xml version=\"1.0\"?>\n<VOTABLE>", "Table.read('in.dat')"),
        (&[b"1 2\nrain ", &vector[..]].concat(), "load_word2vec_format('in.dat'"),
    ] {
        let error = read(bytes, &with(|options| options.name = Some("in.dat".into()))).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Unsupported && error.cause().contains(command),
            "{error}"
        );
    }
}

#[test]
fn row_names_are_never_a_coordinate() {
    let table = |header: &str, row: fn(u32, &str) -> String| {
        let rows = [(4, "65.5\t22.5"), (9, "59.5\t27.5"), (2, "56.5\t25.5"), (17, "55.5\t14.5")];
        String::from_iter([header.into()].into_iter().chain(rows.map(|(name, at)| row(name, at))))
    };
    for text in [
        table("x\ty\tstatus\t\n", |name, at| format!("{name}\t{at}\topen\t\n")),
        table("x\ty\tstatus\n", |name, at| format!("{name}.0\t{at}\topen\n")),
    ] {
        assert_eq!(rows(&open(&text).unwrap())[0], [65.5, 22.5], "{text}");
    }
    let last_is_empty = table("x\ty\tstatus\n", |name, at| format!("{name}\t{at}\t\n"));
    refused(last_is_empty, "the header has 3 names");
}
