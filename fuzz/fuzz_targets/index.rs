#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| closepairs_fuzz::index::open(bytes));
