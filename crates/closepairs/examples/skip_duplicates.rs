//! A million records with a missing position hide the one pair that matters.

use closepairs::Search;

fn main() -> closepairs::Result<()> {
    let mut points = vec![[0.0, 0.0]; 1_000_000];
    points.extend([[5.0, 5.0], [5.0, 5.5]]);
    let search = Search::new(&points)?;
    println!("{} pairs are at distance 0", search.count_within(0.0)?);
    println!("the closest of the others is {:?}", search.skip_duplicates(true).closest()?);
    Ok(())
}
