#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| closepairs_fuzz::read(
    bytes,
    closepairs_io::InputFormat::Lammps
));
