//! What every fuzz target does.

use closepairs_io::{InputFormat, Label, Options};

/// Reading must not panic. The length of the input chooses the options.
pub fn read(bytes: &[u8], format: InputFormat) {
    let (bit, mut options) = (|at: u32| bytes.len() >> at & 1 == 1, Options::default());
    options.format = bit(0).then_some(format);
    options.skip_invalid = bit(1);
    options.label = if bit(2) { Label::Found } else { Label::None };
    options.geographic = bit(3) && bit(4);
    if let Ok(file) = closepairs_io::read(bytes, &options) {
        assert_eq!(file.names.label(file.point_count()), None);
    }
}
