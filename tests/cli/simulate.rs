//! `simulate`, and the library's `Simulation`.

use assert_cmd::assert::Assert;
use dvecheck::{Checker, ErrorKind, Model, Simulation};
use predicates::prelude::*;
use predicates::str::{contains, ends_with};

use crate::support::*;

/// Both steps are called `P: s -> s`. The second goes wrong when it is taken twice.
const FORK: &str = "byte x, y;
process P {
    state s; init s;
    trans s -> s { guard x < 3; effect x = x + 1; },
          s -> s { effect y = y + 200; };
}
system async;";

fn scripted(desk: &Desk, flags: &[&str], script: &str) -> Assert {
    desk.command(&[&["simulate", "m.dve"], flags].concat()).write_stdin(script).assert()
}

fn saved_steps(desk: &Desk, name: &str) -> usize {
    desk.run(&["replay", "m.dve", name]).code(0);
    desk.read_json(name)["states"].as_array().unwrap().len() - 1
}

#[test]
fn a_script_gets_what_it_asks_for_and_no_prompt() {
    let script =
        "\u{feff}# a comment\r\n\r\n2\r\nlist\ntake 1\nstate\nundo\nreset\ntrace\nquit\nlist\n";
    let expected = "  0  initially x = 0, y = 0, P = s
  1  P: s -> s  line 5  y = 200
Steps from state 1:
  [1]  P: s -> s  line 4  x = 1
  [2]  P: s -> s  line 5  fault: value out of range: 400 does not fit the byte `y`
  2  P: s -> s  line 4  x = 1
State 2:
  x = 1
  y = 200
  P = s
Back in state 1.
Back in state 0.
  0  initially x = 0, y = 0, P = s
";
    scripted(&Desk::with(FORK), &[], script).code(0).stdout(expected).stderr("");
}

#[test]
fn a_step_is_listed_with_its_message_and_can_be_taken_by_name() {
    let script = "l\ntake Receiver:idle->ready\nl\n";
    let run = scripted(&Desk::with(MESSAGES), &[], script).code(0);
    run.stdout(contains("lines 5, 11  go!\n").count(2)).stdout(ends_with(
        "[1]  Sender: ready -> done  line 6  queue!{1, -7}; queue = [{1, -7}]\n",
    ));
}

#[test]
fn deadlocks_faults_and_failed_assertions_are_announced_and_saved() {
    let both = ASSERTING.replace("x < 2", "x < 3");
    let cases = [
        (COUNTER, 3, "deadlock: no step is possible"),
        (OVERFLOW, 2, "300 does not fit the byte `x`, in `P: s -> s` on line 4"),
        (ASSERTING, 2, "assertion failed: `x < 2` is false"),
        (&both, 3, "assertion failed: `x < 3` is false"),
        (&both.replace("s: x < 3", "s: x > 0"), 0, "assertion failed: `x > 0` is false"),
    ];
    for (model, steps, announcement) in cases {
        let desk = Desk::with(model);
        scripted(&desk, &[], "1\n1\n1\n").code(0).stdout(contains(announcement));
        scripted(&desk, &["--steps=99", "--trace=t.json"], "")
            .code(0)
            .stdout(contains(announcement));
        assert_eq!(saved_steps(&desk, "t.json"), steps);
        desk.run(&["replay", "m.dve", "t.json"]).stdout(contains(announcement));
    }
    scripted(&Desk::with(&both), &[], "random 9\n").stdout(contains("-- deadlock"));
}

#[test]
fn a_fault_ends_the_run_until_it_is_undone() {
    let run = scripted(&Desk::with(FORK), &[], "2\n2\n1\nundo\n1\n").code(2);
    run.stderr(contains("a fault has ended the run").and(contains("line 3 of the script")))
        .stdout(ends_with("Back in state 1.\n  2  P: s -> s  line 4  x = 1\n"));
}

#[test]
fn print_gives_numbers_truths_lists_and_defined_names() {
    let desk = Desk::with(MESSAGES);
    desk.write("m.ctl", "#define twice 2 * n\n#define over Sender.done and Receiver.done\n");
    let script = "r 2\np queue\np deadlock\nr\np twice - 1\np -n\np over and deadlock\n\
                  p seen\np seen[Receiver->j]\np Sender\np n != 0\n";
    let printed = scripted(&desk, &[], script).code(0).stderr("").text();
    let values: Vec<_> = printed.lines().filter(|line| !line.starts_with(' ')).collect();
    let expected = [
        "queue = [{1, -7}]",
        "deadlock is false",
        "twice - 1 = -15",
        "-n = 7",
        "over and deadlock is true",
        "seen = [0, 5]",
        "seen[Receiver->j] = 5",
        "Sender = done",
        "n != 0 is true",
    ];
    assert_eq!(values, expected);
}

#[test]
fn a_broken_property_file_blocks_only_whoever_names_it() {
    let desk = Desk::with(COUNTER);
    desk.write("m.ctl", "#define broken (\n");
    scripted(&desk, &[], "p x\n").code(0).stdout(ends_with("x = 0\n")).stderr(contains("m.ctl"));
    scripted(&desk, &["--properties=m.ctl"], "p x\n").code(2).stdout("");
}

#[test]
fn each_bad_command_is_named_with_its_line_and_the_script_goes_on() {
    let mistakes = [
        ("lsit", "did you mean `list`?"),
        ("0", "steps 1 to 2"),
        ("take 99999999999999999999999", "steps 1 to 2"),
        ("take P: s -> s", "2 steps have"),
        ("1 2", "takes nothing after it"),
        ("undo", "no step to undo"),
        ("undo -1", "expected a number"),
        ("random 99999999999999999999999", "too many steps"),
        ("print", "needs an expression"),
        ("print z", "cannot find the variable `z`"),
        ("print 1 / x", "division by zero"),
        ("print E<> x == 1", "temporal"),
        ("save", "needs a file"),
        ("save .", "is a folder"),
        ("save absent/t.json", "cannot write"),
    ];
    let script: String = mistakes.iter().map(|(command, _)| format!("{command}\n")).collect();
    let run =
        scripted(&Desk::with(FORK), &[], &(script + "1")).code(2).stdout(ends_with("x = 1\n"));
    let errors = String::from_utf8_lossy(&run.get_output().stderr).into_owned();
    let errors: Vec<_> = errors.split("error: ").skip(1).collect();
    assert_eq!(errors.len(), mistakes.len());
    for (index, (error, (_, cause))) in errors.iter().zip(mistakes).enumerate() {
        let place = format!("line {} of the script", index + 1);
        assert!(error.contains(cause) && error.contains(&place), "{error}");
    }
}

#[test]
fn input_that_cannot_be_served_is_refused_at_once() {
    let desk = Desk::with(ENDLESS);
    desk.shell("dvecheck simulate m.dve < /dev/zero").code(2).stderr(contains("longer than"));
    desk.shell("dvecheck simulate - < m.dve").code(2).stderr(contains("--steps"));
    desk.shell("dvecheck simulate - --steps 1 < m.dve").code(0);
    scripted(&desk, &["--steps=1000000000000"], "").code(2).stdout("").stderr(contains("1 GiB"));
}

#[test]
fn a_state_with_too_many_steps_is_an_error_and_no_panic() {
    let process =
        |n| format!("process P{n} {{ state s; init s; trans s -> s {{}}, s -> s {{}}; }}");
    let text = (0..21).map(process).collect::<String>() + "system sync;";
    let error = Model::parse(&text).unwrap().simulate().choices().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    scripted(&Desk::with(&text), &["--steps=1"], "").code(3).stderr(contains("too many steps"));
}

#[test]
fn the_seed_alone_decides_a_random_run() {
    let desk = Desk::with(ENDLESS);
    let run = |seed| {
        scripted(&desk, &["--steps=40", "--seed", seed, "--trace=t.json"], "").code(0);
        desk.read("t.json")
    };
    let (other, first) = (run("2"), run("1"));
    assert!(first == run("1") && first != other);
    assert_eq!(saved_steps(&desk, "t.json"), 40);
    scripted(&desk, &["--seed=1", "--trace=u.json"], "random 15\nrandom 25\n").code(0);
    assert_eq!(desk.read("u.json"), first);
}

#[test]
fn save_replaces_its_own_files_others_only_by_force_and_an_input_never() {
    let desk = Desk::with(COUNTER);
    scripted(&desk, &[], "1\nsave my run.json\n1\nsave \"./my run.json\"\n").code(0);
    scripted(&desk, &[], "save my run.json\n").code(2).stderr(contains("--force"));
    assert_eq!(saved_steps(&desk, "my run.json"), 2);
    scripted(&desk, &[], "1\nsave --force my run.json\nsave t.json\n").code(0);
    assert_eq!(saved_steps(&desk, "my run.json"), 1);

    let inputs = ["m.dve", "m.ctl", "t.json", "script"];
    desk.write("m.ctl", "#define one 1\n");
    desk.write("script", &inputs.map(|name| format!("save --force ./{name}\n")).concat());
    let before = inputs.map(|name| desk.read(name));
    let run = desk.shell("dvecheck simulate m.dve --from t.json < script").code(2);
    run.stderr(contains("would overwrite an input").count(4));
    assert_eq!(inputs.map(|name| desk.read(name)), before);
}

#[test]
fn a_run_goes_on_from_a_saved_trace_and_back_into_it() {
    let desk = Desk::with(WHEEL);
    desk.run(&["check", "m.dve", "A<> x == 2", "--trace=t.json"]).code(1);
    let script = "save same.json\n1\nsave longer.json\nundo 3\nsave shorter.json\n";
    scripted(&desk, &["--from=t.json"], script).code(0).stdout(contains("Back in state 1."));
    for (name, steps, is_lasso) in [("same", 3, true), ("longer", 4, false), ("shorter", 1, false)]
    {
        let name = format!("{name}.json");
        assert_eq!(saved_steps(&desk, &name), steps);
        assert_eq!(desk.read_json(&name).get("loop").is_some(), is_lasso);
    }
    scripted(&desk, &["--from=t.json", "--steps=5"], "").code(0).stdout(contains("8 steps"));

    desk.write("m.dve", &WHEEL.replace("x = 1", "x = 7"));
    scripted(&desk, &["--from=t.json"], "").code(2).stderr(contains("step 2 is not a step"));
    scripted(&desk, &["--from=m.dve"], "").code(2).stderr(contains("cannot start from m.dve"));
}

#[test]
fn the_property_process_moves_only_in_a_trace_that_has_it() {
    let model = watched(&COUNTER.replace("x < 3", "x < 1"));
    let desk = Desk::with(&model);
    scripted(&desk, &["--steps=9"], "").code(0).stdout(contains("Never").not());
    scripted(&desk, &[], "p Never.q\n").code(2).stderr(contains("property process"));
    desk.run(&["check", "m.dve", "--trace=t.json"]).code(1);
    let run = scripted(&desk, &["--from=t.json"], "reset\nrandom 9\np Never.q and deadlock\n");
    run.code(0).stdout(ends_with(
        "  1  P: s -> s, Never: q -> q  lines 4, 6  x = 1
     -- deadlock: only the property process can move
Never.q and deadlock is true
",
    ));
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_a_prompt_and_the_steps_and_forgives_a_mistake() {
    use std::io::Write;
    use std::os::fd::{FromRawFd, OwnedFd};
    use std::ptr::{null, null_mut};

    use assert_cmd::assert::OutputAssertExt;

    let (mut near, mut far) = (0, 0);
    // SAFETY: the call writes two new descriptors, which nothing else owns. The rest is optional.
    let (mut keyboard, terminal) = unsafe {
        assert_eq!(libc::openpty(&raw mut near, &raw mut far, null_mut(), null(), null()), 0);
        (std::fs::File::from_raw_fd(near), OwnedFd::from_raw_fd(far))
    };
    keyboard.write_all(b"nonsense\n1\nquit\n").unwrap();
    let desk = Desk::with(COUNTER);
    let mut command = std::process::Command::new(PROGRAM);
    command.arg("simulate").arg(desk.path("m.dve")).stdin(terminal);
    let run = command.output().unwrap().assert().code(0);
    run.stdout(contains("Steps from state").count(2)).stderr(contains("> error: ").count(1));
}

/// The oracle is a stack of the values of `x` and `y` in [`FORK`], with `None` for a fault.
#[test]
fn random_takes_and_undos_agree_with_a_stack_of_states() {
    let model = Model::parse(FORK).unwrap();
    let mut random = fastrand::Rng::with_seed(5);
    let (mut run, mut stack) = (model.simulate(), vec![Some((0, 0))]);
    for _ in 0..2000 {
        let mut next = Vec::new();
        if let Some((x, y)) = stack[stack.len() - 1] {
            next.extend((x < 3).then_some(Some((x + 1, y))));
            next.push((y == 0).then_some((x, 200)));
            assert_eq!(run.value("1000 * x + y").unwrap(), (1000 * x + y).to_string());
        }
        let faults: Vec<_> = run.choices().unwrap().iter().map(|c| c.fault().is_some()).collect();
        assert_eq!(faults, next.iter().map(Option::is_none).collect::<Vec<_>>());
        assert_eq!(run.fault().is_some(), next.is_empty());
        assert_eq!(run.trace().step_count(), stack.iter().flatten().count() - 1);

        let number = random.usize(..3);
        if random.usize(..4) == 0 {
            let undone = number.min(stack.len() - 1);
            assert_eq!(run.undo(number), undone);
            stack.truncate(stack.len() - undone);
        } else {
            assert_eq!(run.take(number).is_ok(), number < next.len());
            stack.extend(next.get(number));
        }
    }
}

#[test]
fn the_library_goes_on_from_a_counterexample() {
    let model = Model::parse(ASSERTING).unwrap();
    let outcome = Checker::new().workers(1).check(&model.assertions()).unwrap();
    let mut run = Simulation::from(outcome.trace().unwrap().clone());
    assert!(run.failed_assertion().is_some() && !run.is_deadlocked());
    assert_eq!((run.walk(5).unwrap(), run.is_deadlocked()), (1, true));
    assert_eq!((run.undo(2), run.failed_assertion()), (2, None));
}
