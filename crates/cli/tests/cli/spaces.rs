use crate::Desk;

#[test]
fn two_files_are_paired_with_their_own_rows_and_labels() {
    let desk = Desk::new()
        .with("a.csv", "n,x,y\na,0,0\nb,0,1\nc,5,5\n")
        .with("b.csv", "n,x,y\np,5,7\nq,0,4\n")
        .with("line.csv", "1\n2\n4\n")
        .with("none.csv", "n,x,y\n");
    let out = desk.ok("closest a.csv --to b.csv -k 2 --label n");
    assert_eq!(out, "i,j,distance,label_i,label_j\n2,0,2,c,p\n1,1,3,b,q\n");
    assert_eq!(desk.ok("count a.csv --to none.csv -r 9"), "radius,count\n9,0\n");
    desk.fails("closest a.csv --to line.csv", 1, "the first has 2 dimensions and the second 1");
    desk.fails("closest a.csv --to b.csv --algorithm salowe", 2, "cannot search two sets");
    desk.fails("closest a.csv --to b.csv -o b.csv", 2, "is the input");
}

#[test]
fn a_box_comes_from_the_option_or_the_lattice() {
    let atoms =
        "3\nLattice=\"10 0 0 0 10 0 0 0 10\" pbc=\"T F F\"\nH 0.5 0 0\nH 9.5 0 0\nH 0.5 9.75 0\n";
    let desk = Desk::new().with("atoms.xyz", atoms);
    assert_eq!(desk.ok("closest atoms.xyz"), "i,j,distance\n0,1,1\n");
    assert_eq!(desk.ok("closest atoms.xyz --box 0,10,0"), "i,j,distance\n0,2,0.25\n");
    assert_eq!(desk.ok("closest atoms.xyz --box 0,0,0"), "i,j,distance\n0,1,9\n");
    assert_eq!(desk.ok("closest square.csv --box 9,9.5,20,0"), "i,j,distance\n0,3,0.5\n");
    desk.fails("closest square.csv --box 1,2,3", 2, "need 2 lengths, or 4");
    desk.fails("closest square.csv --box 1,2,2,4", 2, "singular");
}

#[test]
fn the_globe_takes_units() {
    let desk = Desk::new()
        .with("places.csv", "lon,lat\n179.995,0\n-179.995,0\n0,90\n")
        .with("swapped.csv", "lat,lon\n10,10\n120,10\n");
    let out = desk.ok("count places.csv --metric haversine -r 1100m,1.2km,1mi");
    assert_eq!(out, "radius,count\n1100,0\n1200,1\n1609.344,1\n");
    desk.fails("closest swapped.csv --metric haversine", 1, "swapped?");
    desk.fails("count square.csv -r 2km", 2, "needs --metric haversine");
}

#[test]
fn ranks_and_quantiles_may_skip_duplicates() {
    let desk = Desk::new().with("line.csv", "0\n0\n3\n10\n");
    assert_eq!(desk.ok("select line.csv -k 1"), "rank,distance\n1,0\n");
    assert_eq!(desk.ok("select line.csv --quantile 0.5"), "rank,distance\n3,3\n");
    assert_eq!(desk.ok("select line.csv --quantile 0.5 --skip-duplicates"), "rank,distance\n3,7\n");
    assert_eq!(desk.ok("closest line.csv --skip-duplicates"), "i,j,distance\n0,2,3\n");
    assert_eq!(desk.ok("select line.csv -k 7"), "rank,distance\n");
    desk.fails("select line.csv --quantile 2", 2, "from 0 to 1");
    desk.fails("select line.csv", 2, "--quantile");
}
