//! The median distance, a usual kernel bandwidth. The full matrix would take 40 GB.

use closepairs::Search;
use closepairs_datasets::Kind;

fn main() -> closepairs::Result<()> {
    let coordinates = Kind::UNIFORM.generate(100_000, 2, 1);
    let search = Search::from_flat(&coordinates, 2)?;
    println!("the median distance is {:?}", search.quantile(0.5)?);
    println!("the billionth is {:?}", search.kth_distance(1_000_000_000)?);
    Ok(())
}
