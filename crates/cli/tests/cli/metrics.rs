use crate::Desk;

#[test]
fn the_help_names_every_metric_of_the_table() {
    let desk = Desk::new();
    let (error, help) =
        (desk.pipe(b"", "closest square.csv --metric none").err, desk.ok("closest --help"));
    let names = error.split_once(", nor ").unwrap().1.lines().next().unwrap();
    for name in names.replace(" or ", ", ").split(", ") {
        assert!(help.contains(name), "{name}");
    }
}

#[test]
fn compare_samples_the_texts_of_two_files() {
    // Texts of one file are 1 edit apart, and those of different files 3.
    let desk = Desk::new().with("a.txt", "äaa\näab\näac\n").with("b.txt", "xxx\nxxy\nxxz\n");
    let table =
        desk.ok("compare a.txt --to b.txt --metric levenshtein --sizes 4,6 --algorithms auto");
    let answers = Vec::from_iter(table.lines().skip(1).map(|row| row.split(',').nth(3).unwrap()));
    assert_eq!(answers, ["3", "3"]);
}
