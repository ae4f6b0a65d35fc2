use std::io::Read;

use crate::{Desk, SQUARE};

#[test]
fn the_format_follows_the_option_or_the_extension() {
    let desk = Desk::new();
    assert_eq!(desk.ok("closest square.csv --format table"), "i  j  distance\n1  2  1\n");
    assert_eq!(desk.ok("count square.csv -r 5 --format jsonl"), "{\"radius\":5,\"count\":2}\n");
    assert_eq!(desk.ok("closest square.csv -o pairs.jsonl"), "");
    assert_eq!(desk.read("pairs.jsonl"), b"{\"i\":1,\"j\":2,\"distance\":1}\n");
    desk.ok("within square.csv -r 1 -o pairs.npy");
    let array = desk.read("pairs.npy");
    let header = String::from_utf8_lossy(&array).replace(' ', "");
    assert!(header.contains("('distance','<f8')") && header.contains("'shape':(1,)"), "{header}");
    assert!(
        array.ends_with(&[1u64.to_le_bytes(), 2u64.to_le_bytes(), 1f64.to_le_bytes()].concat())
    );
}

#[test]
fn an_array_is_the_same_whether_counted_first_or_last() {
    let desk = Desk::new();
    desk.ok("generate uniform -n 3000 -o many.npy");
    desk.ok("within many.npy -r 0.3 -o pairs.npy");
    let piped = desk.command("within many.npy -r 0.3 --format npy").output().unwrap().stdout;
    assert!(piped.len() > 24 * 500_000 && piped == desk.read("pairs.npy"));
}

#[test]
fn a_failure_leaves_the_old_file_whole() {
    let desk = Desk::new().with("old.csv", "kept").with("far.csv", "-1e308\n1e308\n");
    desk.fails("within far.csv -r inf -o old.csv", 1, "too large");
    assert_eq!((desk.read("old.csv"), desk.files()), (b"kept".to_vec(), 3));
}

#[test]
fn the_input_is_never_overwritten() {
    let desk = Desk::new();
    desk.fails("closest square.csv -o ./square.csv", 2, "is the input");
    assert_eq!(desk.read("square.csv"), SQUARE.as_bytes());
}

#[test]
fn a_closed_pipe_ends_a_stream_of_billions_quietly() {
    let desk = Desk::new();
    desk.ok("generate uniform -n 200000 -o many.npy");
    let mut child = desk.command("within many.npy -r 2").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn devices_are_written_directly_and_a_full_one_is_an_error() {
    let desk = Desk::new();
    assert_eq!(desk.ok("closest square.csv -o /dev/stdout"), "i,j,distance\n1,2,1\n");
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = desk.command("closest square.csv").stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"));
}

#[cfg(unix)]
#[test]
fn a_link_and_the_permissions_survive() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    let desk = Desk::new().with("real.csv", "old");
    let [real, link] = ["real.csv", "link.csv"].map(|name| desk.0.path().join(name));
    fs::set_permissions(&real, Permissions::from_mode(0o640)).unwrap();
    symlink("real.csv", &link).unwrap();
    desk.ok("closest square.csv -o link.csv");
    assert!(link.is_symlink() && desk.read("real.csv").starts_with(b"i,j"));
    assert_eq!(fs::metadata(real).unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_the_old_file_and_nothing_else() {
    let desk = Desk::new().with("old.csv", "kept");
    // It waits for its input, with the temporary file open.
    let mut child = desk.command("closest - -o old.csv").spawn().unwrap();
    let _input = child.stdin.take();
    while desk.files() < 3 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    std::process::Command::new("sh")
        .args(["-c", &format!("kill {}", child.id())])
        .status()
        .unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!((desk.read("old.csv"), desk.files()), (b"kept".to_vec(), 2));
}
