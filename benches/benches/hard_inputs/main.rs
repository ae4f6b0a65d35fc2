//! The time of each hard input, as a multiple of that of an easy one. With the argument `kinds` or
//! `twins`, only that table is made.

mod kinds;
mod twins;

const RUNS: usize = 3;

fn main() -> closepairs::Result<()> {
    let is_left_out = |other: &str| std::env::args().any(|argument| argument == other);
    if !is_left_out("twins") {
        kinds::table()?;
    }
    if is_left_out("kinds") { Ok(()) } else { twins::table() }
}
