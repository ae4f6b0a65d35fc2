use crate::Desk;

#[test]
fn bad_data_is_one_line_with_file_line_and_cause() {
    let outcome = Desk::new().with("bad.csv", "1,2\n3,4\n5,NaN\n").pipe(b"", "closest bad.csv");
    assert_eq!((outcome.status, outcome.out.as_str()), (Some(1), ""));
    assert_eq!(
        outcome.err,
        "error: bad.csv: line 3, column 2: \"NaN\" is not a finite number; --skip-invalid drops such rows\n"
    );
    Desk::new().fails("closest absent.csv", 1, "absent.csv: ");
}

#[test]
fn bad_usage_has_status_two() {
    let desk = Desk::new();
    desk.fails("within square.csv -r -1", 2, "0 or more");
    desk.fails("count square.csv -r 1,nan", 2, "0 or more");
    desk.fails("closest square.csv --metric minkowski:0.5", 2, "1 or more");
    desk.fails("closest square.csv --metric canberra", 2, "euclidean");
    desk.fails("closest square.csv --algorithm magic", 2, "brute-force");
    desk.fails("closest square.csv -o pairs.xlsx", 2, "--format");
    desk.fails("generate uniform -n 5 --dim 0", 2, "--dim");
}

#[test]
fn what_memory_cannot_hold_is_an_error() {
    let desk = Desk::new();
    desk.fails("generate uniform -n 4000000000 --dim 1000000", 1, "do not fit in memory");
    desk.ok("generate copies -n 3000000 --dim 1 -o copies.npy");
    desk.fails("within copies.npy -r 1 --sorted", 1, "`within` streams it");
}
