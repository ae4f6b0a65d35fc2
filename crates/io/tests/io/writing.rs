use closepairs_core::Pair;
use closepairs_io::{InputFormat, OutputFormat, PairWriter, Value, read};

use crate::with;

fn written(format: OutputFormat, labels: &str) -> String {
    let file = read(labels.as_bytes(), &with(|options| options.format = Some(InputFormat::Texts)))
        .unwrap();
    let mut out = Vec::new();
    let mut writer = PairWriter::new(&mut out, format, [&file.names; 2], true, 2).unwrap();
    writer.write(&[Pair::new(0, 1, 0.5), Pair::new(2, 3, 10.25)]).unwrap();
    writer.finish().unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn labels_stay_text() {
    let labels = "=1+1\n\x1B[2J\u{9B}\n-5\n\"a\";@b\n";
    assert_eq!(
        written(OutputFormat::Csv, labels),
        "i,j,distance,label_i,label_j\n0,1,0.5,'=1+1,\\u{1b}[2J\\u{9b}\n2,3,10.25,-5,\"\"\"a\"\";'@b\"\n"
    );
    let json = written(OutputFormat::Jsonl, labels);
    let first: serde_json::Value = serde_json::from_str(json.lines().next().unwrap()).unwrap();
    assert_eq!(
        (first["label_i"].as_str(), first["label_j"].as_str()),
        (Some("=1+1"), Some("\x1B[2J\u{9B}"))
    );
    for text in [json, written(OutputFormat::Table, labels)] {
        assert!(!text.contains(['\x1B', '\u{9B}']));
    }
}

#[test]
fn a_table_lines_up_wide_letters() {
    let table = written(OutputFormat::Table, "東京都庁舎\nb\nUlm\nd\n");
    assert_eq!(
        table,
        "i  j  distance  label_i     label_j\n0  1  0.5       東京都庁舎  b\n2  3  10.25     Ulm         d\n"
    );
}

#[test]
fn numbers_are_as_short_as_reads_back() {
    let texts = [2.0, 0.1 + 0.2, 1e-200, 5e-324].map(|value| Value::Real(value).to_string());
    assert_eq!(texts, ["2", "0.30000000000000004", "1e-200", "5e-324"]);
}

#[test]
fn an_array_whose_header_would_be_wrong_is_an_error() {
    let names = closepairs_io::Names::default();
    for (count, is_right) in [(0, false), (1, true), (2, false)] {
        let format = closepairs_io::OutputFormat::Npy;
        let mut writer =
            closepairs_io::PairWriter::new(Vec::new(), format, [&names; 2], false, count).unwrap();
        writer.write(&[closepairs_core::Pair::new(0, 1, 2.0)]).unwrap();
        assert_eq!(writer.finish().is_ok(), is_right);
    }
}
