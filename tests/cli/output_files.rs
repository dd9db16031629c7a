//! A file is replaced whole or not at all, whatever kind of file its name leads to.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use predicates::str::contains;

use crate::support::{COUNTER, Desk};

const CHECK: &str = "dvecheck check m.dve 'A[] x < 3' --cores 1";

fn names(desk: &Desk) -> Vec<String> {
    let entries = fs::read_dir(desk.path("")).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_write_that_fails_leaves_the_old_file_and_no_new_one() {
    let desk = Desk::with(COUNTER);
    desk.shell("echo mine > old; ln -s old link; echo mine > one; ln one twin").success();
    desk.shell(&format!("{CHECK} --trace run")).code(1);
    desk.shell("dvecheck generate anderson 2 --out . && echo mine > anderson-2.dve").success();
    let before = names(&desk);

    let mut commands = vec![
        "dvecheck replay m.dve run --html old".to_owned(),
        "dvecheck simulate m.dve --steps 3 --trace old".to_owned(),
        "echo save --force old | dvecheck simulate m.dve".to_owned(),
        "dvecheck generate anderson 2 --out . --force".to_owned(),
        format!("{CHECK} --html old"),
    ];
    commands.extend(["old", "link", "twin", "new"].map(|file| format!("{CHECK} --trace {file}")));
    for command in commands {
        desk.shell(&format!("ulimit -f 0; {command}"))
            .failure()
            .stderr(contains("cannot write"))
            .stderr(contains("File too large"));
        assert_eq!(["old", "one", "anderson-2.dve"].map(|name| desk.read(name)), ["mine\n"; 3]);
        assert_eq!(names(&desk), before, "{command}");
    }
}

#[test]
fn a_replaced_file_keeps_its_links_and_permissions() {
    let desk = Desk::with(COUNTER);
    desk.shell("echo > old; chmod 640 old; ln -s old link; ln -s absent dangling").success();
    desk.shell("seq 9999 > one; ln one twin").success();
    for (name, target) in [("link", "old"), ("dangling", "absent"), ("twin", "one")] {
        desk.shell(&format!("{CHECK} --trace {name}")).code(1);
        assert_eq!(desk.read_json(target)["vars"][0], "x");
    }
    assert!(desk.path("link").is_symlink() && desk.path("dangling").is_symlink());
    let mode = |name| fs::metadata(desk.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("old"), mode("absent")), (0o640, mode("m.dve")));
}

#[test]
fn a_pipe_and_an_open_descriptor_are_written_to_directly() {
    let desk = Desk::with(COUNTER);
    desk.shell(&format!("mkfifo pipe; cat pipe > copy & {CHECK} --trace pipe; wait")).success();
    assert_eq!(desk.read_json("copy")["vars"][0], "x");

    desk.shell(&format!("{CHECK} --trace /dev/stdout")).code(1).stdout(contains("\"vars\""));
    desk.shell(&format!("echo earlier > log; {CHECK} --trace /dev/stdout >> log")).code(1);
    let log = desk.read("log");
    assert!(["earlier", "\"vars\"", "violated"].iter().all(|part| log.contains(part)), "{log}");
}
