//! What every fuzz target does.

pub mod index;

use closepairs_io::{InputFormat, Items, Label, Options, OutputFormat, write_each};

/// Reading must not panic. The length of the input chooses the options.
pub fn read(bytes: &[u8], format: InputFormat) {
    // These are other people's parsers, whose panics become errors, which a fuzzer cannot tell.
    if [&b"PAR1"[..], b"LASF", b"SIMPLE"].iter().any(|signature| bytes.starts_with(signature)) {
        return;
    }
    let (bit, mut options) = (|at: u32| bytes.len() >> at & 1 == 1, Options::default());
    options.format = bit(0).then_some(format);
    options.skip_invalid = bit(1);
    options.label = if bit(2) { Label::Found } else { Label::None };
    options.geographic = bit(3) && bit(4);
    options.name = bit(5).then(|| format!("points.{}", format.name()).into());
    if format == InputFormat::Fasta {
        options.items = Items::Texts;
    } else if format == InputFormat::Fps {
        options.items = Items::Hashes;
    } else if format == InputFormat::Hashes {
        options.extras.takes_sets = bit(9);
        options.items = if bit(3) { Items::Texts } else { Items::Hashes };
        options.columns.extend(bit(4).then(|| if bit(5) { "2" } else { "x" }.into()));
    }
    options.extras.carried.extend(bit(6).then(|| "all".into()));
    options.extras.keys.extend((bit(7) && bit(8)).then(|| "1".into()));
    (options.extras.copies_rows, options.extras.appends_cell) = (bit(7), bit(7) && bit(6));
    if let Ok(mut frames) = closepairs_io::Frames::new(bytes, &options) {
        let _ = bit(2).then(|| frames.pass());
        assert!(frames.count() <= bytes.len() + 1 || bytes.starts_with(b"\x1F\x8B"));
    }
    if let Ok(file) = closepairs_io::read(bytes, &options) {
        let mut rows = (0..file.point_count()).map(|point| (point, 0));
        write_each(&mut std::io::sink(), OutputFormat::Jsonl, &file.names, true, "n", &mut rows)
            .unwrap();
        assert_eq!(file.names.label(file.point_count()), None);
    }
}
