use crate::Desk;

#[test]
fn nearest_lists_each_point_in_turn() {
    let desk = Desk::new().with("gaps.csv", "0,0\n1,NaN\n3,4\n3,5\n");
    assert_eq!(
        desk.ok("nearest square.csv -k 2 -r 5"),
        "i,j,distance\n0,1,5\n1,2,1\n1,0,5\n2,1,1\n"
    );
    assert_eq!(
        desk.ok("nearest gaps.csv --skip-invalid --to square.csv"),
        "i,j,distance\n0,0,0\n2,1,0\n3,2,0\n"
    );
    desk.ok("nearest square.csv -k 99 -o all.npy");
    assert!(String::from_utf8_lossy(&desk.read("all.npy")).contains("(12,"));
}

#[test]
fn groups_are_listed_member_by_member_and_shown_together() {
    let desk = Desk::new().with("names", "Meier\nSmith\nMayer\nJones\nSmyth\nMeyer\n");
    let line = "groups names -r 1 --metric levenshtein";
    assert_eq!(
        desk.ok(line),
        "i,group,label\n0,0,Meier\n2,0,Mayer\n5,0,Meyer\n1,1,Smith\n4,1,Smyth\n"
    );
    assert_eq!(
        desk.ok(&format!("{line} --format table --min-size 3")),
        "group  size  labels\n    0     3  Meier | Mayer | Meyer\n"
    );
    assert_eq!(desk.ok("groups square.csv -r 1 --min-size 1"), "i,group\n0,0\n1,1\n2,1\n3,3\n");
    desk.ok("groups square.csv -r 0 -o none.npy");
    assert!(String::from_utf8_lossy(&desk.read("none.npy")).contains("('group', '<i8')"));
    desk.fails("groups square.csv -r 1 --to square.csv", 2, "one file");
}

#[test]
fn farthest_finds_antipodes() {
    let desk = Desk::new().with("places.csv", "lat,lon\n40,-4\n0,0\n-40,176\n");
    assert!(
        desk.ok("farthest places.csv --metric haversine")
            .starts_with("i,j,distance\n0,2,20015114.4")
    );
    desk.fails("farthest square.csv --algorithm salowe", 2, "use auto or brute-force");
}

#[test]
fn each_is_compared_and_drawn_with_axes_and_a_scale() {
    let desk = Desk::new().with("places.csv", "lat,lon\n40,-4\n41,2\n38,-9\n");
    for (question, agreeing) in [("--nearest 2", 3), ("--groups 5", 2), ("--farthest 2", 2)] {
        assert_eq!(
            desk.ok(&format!("compare square.csv {question}")).matches(",yes,").count(),
            agreeing
        );
    }
    for (question, title) in
        [("nearest", "3 links"), ("groups -r 600km", "1 group"), ("farthest", "1 pair")]
    {
        desk.ok(&format!("{question} places.csv --metric haversine --plot map.svg"));
        let svg = String::from_utf8(desk.read("map.svg")).unwrap();
        assert!(
            [title, ">40°<", ">longitude<", "km north to south"]
                .iter()
                .all(|part| svg.contains(part)),
            "{svg}"
        );
    }
}
