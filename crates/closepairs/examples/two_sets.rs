//! Which homes are nearest to a shop? Pairs within one set do not count.

use closepairs::Search;

fn main() -> closepairs::Result<()> {
    let homes = [[0.0, 0.0], [0.1, 0.0], [4.0, 4.0], [8.0, 1.0]];
    let shops = [[4.0, 3.0], [8.0, 3.0]];
    for pair in Search::new(&homes)?.to(&shops)?.k_closest(2)? {
        println!("home {} is {} from shop {}", pair.i(), pair.distance(), pair.j());
    }
    Ok(())
}
