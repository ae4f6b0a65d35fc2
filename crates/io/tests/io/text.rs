use closepairs_io::{Decimal, Label, read};

use crate::{notices, open, refused, rows, with};

const POINTS: [[f64; 2]; 3] = [[1.5, -2.0], [30.25, 4.0], [5.0, 6.5]];

#[test]
fn one_table_saved_in_many_ways() {
    for text in [
        "1.5,-2\n30.25,4\n5,6.5",
        "1.5, -2,\r\n30.25, 4,\r\n\r\n,,\r\n5, 6.5,\r\n\x1A",
        "  1.5   -2\r 30.25\t4\r+5e0 0.65D1\r",
        "1.5\t\t-2\n30.25\t4\n5\t\t6.5\n",
        "1,5;−2\n30,25;4\n5;6,5\n",
        "1,5 -2\n30,25 4\n5 6,5\n",
        "\"1,5\",\"-2\"\n\"30,25\",\"4\"\n\"5\",\"6,5\"\n",
        "\u{FEFF}sep=;\nX;Y\n1.5;-2\n30.25;4\n5;6.5\n",
        "Survey 2024\n\n# by hand, twice\nx y\n1.5 -2\n% again\n30.25 4 # far\n5 6.5\n",
        "Survey,,\nid,Y (m),X (m)\n7,-2,1.5\n8,4,30.25\n9,6.5,5\n",
        "3\n1.5 -2\n30.25 4\n5 6.5\n",
        "New York 1.5 -2\nUlm 30.25 4\nRio de Janeiro 5 6.5\n",
        "\"Ulm, \"\"old\"\"\ntown\",1.5,-2\n#2,30.25,4\n\"c\", 5, \"6.5\"\n",
        ",0,1\n0,1.5,-2\n1,30.25,4\n2,5,6.5\n",
        "# id x y\n1 1.5 -2\n2 30.25 4\n3 5 6.5\n",
        "\"x\" \"y\"\n\"1\" 1.5 -2\n\"2\" 30.25 4\n\"3\" 5 6.5\n",
        "zip_code|width|height|note\n00501|1.5|-2|\n00544|30.25|4|big\n00601|5|6.5\n",
        "stop_lon,stop_lat,year\n-2,1.5,1990\n4,30.25,1991\n6.5,5,1990\n",
    ] {
        assert_eq!(
            open(text).map(|file| rows(&file)).unwrap_or_else(|error| panic!("{text:?}: {error}")),
            POINTS,
            "{text:?}"
        );
    }
}

#[test]
fn encodings_are_found_or_named_and_never_block_the_numbers() {
    let text = "name,x,y\nKöln-Süd,1.5,-2\nb,30.25,4\nc,5,6.5\n";
    let wide =
        |text: &str, bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    let narrow = |o: u8, u: u8| {
        Vec::from_iter(text.chars().map(|c| {
            if c == 'ö' {
                o
            } else if c == 'ü' {
                u
            } else {
                c as u8
            }
        }))
    };
    for (bytes, encoding, doubted) in [
        (wide(&format!("\u{FEFF}{text}"), u16::to_be_bytes), None, false),
        (wide(text, u16::to_le_bytes), None, false),
        (narrow(0xF6, 0xFC), None, true),
        (narrow(0x94, 0x81), None, true),
        (narrow(0x94, 0x81), Some("cp850"), false),
        (narrow(0xF6, 0xFC), Some("latin-1"), false),
    ] {
        let options = with(|options| {
            (options.label, options.encoding) =
                (Label::Found, encoding.map(|name| name.parse().unwrap()))
        });
        let file = read(&bytes[..], &options).unwrap();
        assert!(rows(&file) == POINTS && file.names.label(0) == Some("Köln-Süd"), "{bytes:?}");
        assert_eq!(notices(&file).contains("line 2 is not UTF-8"), doubted);
    }
}

#[test]
fn a_fault_names_its_line_and_column() {
    refused(
        "x,y\n1,2\n3,\n5,6\n",
        "line 3, column 2 (y): the coordinate is missing; --skip-invalid",
    );
    refused("1,abc\n3,4\n5,6\n", "line 1, column 2: \"abc\" is not a number");
    refused("x,y\nfoo,bar\n3,4\n5,6\n", "line 2, column 1 (x)");
    refused("NA,NA\n3,4\n5,6\n", "line 1");
    refused("1,2\n#N/A,4\n5,6\n", "line 2, column 1");
    refused("1 2\r3 4 5\r6 7\r", "line 2: 3 columns, where the table has 2");
    refused("1;2,5\n3;4.5\n5;6,5\n", "line 2, column 2: \"4.5\" does not use the decimal mark");
    refused("a,1,2\n\"b,3,4\nc,5,6\n\"d\",7,8\n", "line 2: a quote is opened and not closed");
    refused("5\n1 2\n3 4\n", "count of 5 points, but there are 2 rows");
    refused("1,2\n9007199254740993,4\n", "line 2: \"9007199254740993\" is beyond");
    refused("1,\x1B[2J\n3,4\n5,6\n", "\\u{1b}[2J");
    refused("Dear reader,\nthis is prose.\n", "no column holds numbers");
    refused(b"PK\x03\x04....", "zip archive");
    refused(b"1,2\n\0\x01\x02", "NUL");
}

#[test]
fn what_is_truly_ambiguous_is_asked() {
    refused(
        "1,0.5,0.7\n2,0.1,0.3\n3,0.9,0.2\n",
        "counts up like a row number; choose the coordinates with --columns, from 1, 2, 3",
    );
    refused("00501,40.9,-72.6\n00544,40.8,-72.6\n00601,18.1,-66.7\n", "leading zeros");
    refused("from_lat,from_lon,to_lat,to_lon\n1,2,3,4\n", "could be the same coordinate");
    refused("x,value\n1,2\n", "only some columns");
    refused("1,234\t5,678\n2,345\t6,789\n", "--decimal");
    let grouped =
        read(&b"1,234\t5,678\n"[..], &with(|options| options.decimal = Some(Decimal::Point)))
            .unwrap();
    assert_eq!(rows(&grouped), [[1234.0, 5678.0]]);
    assert_eq!(rows(&open("0,0,0\n1,1,1\n2,2,2\n3,3,3\n4,4,4\n").unwrap()).len(), 5);
}

#[test]
fn the_columns_used_are_reported_and_can_be_chosen() {
    let text = "zip,Latitude,Longitude\n10001,40.7,-74\n";
    let said = notices(&open(text).unwrap());
    assert!(
        said.contains("columns 2 (Latitude), 3 (Longitude), of 3")
            && said.contains("--metric haversine")
    );
    let chosen = |names: &[&str]| {
        read(
            text.as_bytes(),
            &with(|options| options.columns = names.iter().map(|&name| name.into()).collect()),
        )
    };
    assert_eq!(rows(&chosen(&["longitude", "1"]).unwrap()), [[-74.0, 10001.0]]);
    assert!(
        chosen(&["z"]).unwrap_err().to_string().contains("the columns are 1 (zip), 2 (Latitude)")
    );
}

#[test]
fn whole_numbers_are_integers() {
    let is_integer = |text| open(text).unwrap().points().unwrap().is_integer();
    assert!(
        is_integer("1,2\n3.0,4e2\n")
            && !is_integer("1,2\n3.5,4\n")
            && !is_integer("1,2\n1e200,4\n")
    );
}

#[test]
fn a_line_above_the_limit_is_refused() {
    refused(vec![b'1'; (64 << 20) + 1], "line 1: longer than 64 MiB");
}

#[test]
fn a_header_alone_is_no_points() {
    for text in ["x,y", "name,x,y\n", "name;lat;lon\n"] {
        assert_eq!(open(text).unwrap().point_count(), 0, "{text}");
    }
}
