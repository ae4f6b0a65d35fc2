use crate::Desk;

const SLAB: &str = "2\nLattice=\"2 0 0 1 3 0 0 0 0\" Properties=species:S:1:pos:R:3:r:R:1 pbc=\"T T F\"\nC 0 0 0 0.5\nO 4 0 1 0.6\n";

#[test]
fn all_images_come_with_their_shifts_in_every_format() {
    let desk = Desk::new().with("slab.xyz", SLAB);
    let header = "i,j,distance,shift_1,shift_2,shift_3\n";
    let line = "within slab.xyz -r 2 --all-images";
    assert_eq!(
        desk.ok(&format!("{line} --sorted")),
        format!("{header}0,1,1,-2,0,0\n0,0,2,1,0,0\n1,1,2,1,0,0\n")
    );
    assert_eq!(desk.ok(&format!("{line} --full")).lines().count(), 7);
    assert_eq!(desk.ok(&format!("{line} --pbc F,T,F")), header);
    assert_eq!(
        desk.ok("within slab.xyz --all-images --radii r --label species --format jsonl"),
        "{\"i\":0,\"j\":1,\"distance\":1,\"shift_1\":-2,\"shift_2\":0,\"shift_3\":0,\"label_i\":\"C\",\"label_j\":\"O\"}\n"
    );
    desk.ok(&format!("{line} -o list.npy"));
    for array in [
        desk.ok(&format!("{line} --format npy")),
        String::from_utf8_lossy(&desk.read("list.npy")).into(),
    ] {
        assert!(array.contains("('shift_3', '<i8')") && array.contains("(3,"), "{array}");
    }
    desk.ok(&format!("{line} -o list.parquet"));
    assert_eq!(
        desk.ok("select list.parquet --columns shift_1 --quantile 1"),
        "rank,distance\n3,3\n"
    );
    assert_eq!(
        desk.ok("within square.csv -r 1 --all-images --box 9,0,0,0 --sorted").lines().nth(1),
        Some("1,2,1,0,0")
    );
    desk.fails("within square.csv -r 1 --full", 2, "--all-images");
    desk.fails("within square.csv -r 1 --pbc 1,1", 2, "--pbc needs --box");
    desk.fails(&format!("{line} --pbc 1,1"), 2, "2 entries");
}

#[test]
fn a_column_of_radii_or_weights_is_no_coordinate() {
    let desk = Desk::new()
        .with("named.csv", "x,y,z,w\n0,0,0,2\n3,0,0,1.5\n9,9,9,?\n4,0,0,0.25\n")
        .with("bare.csv", "2;0\n1,5;3\n0,25;4\n")
        .with("words.csv", "word,uses\nab,2\nac,3\nzz,-1\n");
    let weighed = "radius,count,weight\n1,1,0.375\n4,3,3.875\n";
    assert_eq!(desk.ok("count named.csv -r 1,4 --weights w --skip-invalid"), weighed);
    assert_eq!(desk.ok("count bare.csv -r 1,4 --weights 1"), weighed);
    assert_eq!(
        desk.ok("count bare.csv --to bare.csv -r 0 --weights 1"),
        "radius,count,weight\n0,3,6.3125\n"
    );
    assert_eq!(
        desk.ok("count words.csv -r 1 --weights uses --metric levenshtein"),
        "radius,count,weight\n1,1,6\n"
    );
    assert_eq!(
        desk.ok("within named.csv --radii w --skip-invalid --sorted"),
        "i,j,distance\n1,3,1\n0,1,3\n"
    );
    assert_eq!(desk.ok("within bare.csv --radii 1 -r -0.6"), "i,j,distance\n1,2,1\n");
    desk.fails("count named.csv -r 1 --weights w", 1, "line 4, column 4 (w)");
    desk.fails(
        "within words.csv --radii uses --metric levenshtein",
        1,
        "words.csv: point 2: the radius is -1",
    );
    desk.fails("within bare.csv --radii mass", 1, "no column \"mass\"");
    desk.fails("within square.csv -r -1", 2, "0 or more");
}

#[test]
fn two_catalogues_are_matched_in_one_command() {
    let desk = Desk::new()
        .with(
            "a.csv",
            "source_id,ra,ra_error,dec,pmra,l,b\n7,359.9999,1,0,5,1,1\n8,45,1,60,5,2,2\n",
        )
        .with("b.csv", "RAJ2000,DEJ2000,GLON,GLAT\n45.001,60,1,1\n0.0001,0,2,2\n")
        .with("hours.csv", "RA (h),Dec\n1,2\n3,4\n");
    let line = "nearest a.csv --to b.csv --metric haversine -r 2arcsec";
    let rounded = |line: &str| {
        Vec::from_iter(
            desk.ok(line)
                .lines()
                .skip(1)
                .map(|row| format!("{}{:.4}", &row[..4], row[4..].parse::<f64>().unwrap())),
        )
    };
    assert_eq!(rounded(&format!("{line} --unit arcsec")), ["0,1,0.7200", "1,0,1.8000"]);
    assert_eq!(rounded(line), ["0,1,22.2390", "1,0,55.5975"]);
    assert_eq!(
        rounded("within a.csv --to a.csv --columns ra,dec --metric haversine -r 1 --unit deg")
            .len(),
        2
    );
    desk.fails("closest hours.csv --metric haversine", 1, "not in degrees");
    desk.fails("closest square.csv --unit deg", 2, "--metric haversine");
}
