//! A folder to run the program in, and the models that several tests share.

use std::path::PathBuf;
use std::time::Duration;

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_dvecheck");

/// Only a run that hangs takes this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// Counts from 0 to 3 and stops.
pub const COUNTER: &str = "byte x;
process P {
    state s; init s;
    trans s -> s { guard x < 3; effect x = x + 1; };
}
system async;";

/// Takes one step, then goes round two locations for ever.
pub const WHEEL: &str = "byte x;
process P {
    state start, a, b; init start;
    trans start -> a {},
          a -> b { effect x = 1; },
          b -> a { effect x = 0; };
}
system async;";

/// Its third step overflows a byte.
pub const OVERFLOW: &str = "byte x;
process P {
    state s; init s;
    trans s -> s { effect x = x + 100; };
}
system async;";

pub const ASSERTING: &str = "byte x;
process P {
    state s; init s;
    assert s: x < 2;
    trans s -> s { guard x < 3; effect x = x + 1; };
}
system async;";

/// A rendezvous, a buffer of pairs, an array, a local and a negative number.
pub const MESSAGES: &str = "int n = -1; byte seen[2];
channel go; channel {byte, int} queue[2];
process Sender {
    state idle, ready, done; init idle;
    trans idle -> ready { sync go!; },
          ready -> done { sync queue!{1, -7}; };
}
process Receiver {
    byte j;
    state idle, ready, done; init idle;
    trans idle -> ready { sync go?; },
          ready -> done { sync queue?{j, n}; effect seen[1] = 5; };
}
system async;";

/// Keeps `auto` from trying decision diagrams, however long the search takes.
pub const EXPLICIT: &str = "--store=compact";

/// Over four billion states, which no [`EXPLICIT`] search of a test finishes.
pub const ENDLESS: &str = "byte a, b, c, d;
process P {
    state s; init s;
    trans s -> s { effect a = (a + 1) % 256; }, s -> s { effect b = (b + 1) % 256; },
          s -> s { effect c = (c + 1) % 256; }, s -> s { effect d = (d + 1) % 256; };
}
system async;";

/// `model` with a property process that accepts the runs on which `x` is never 2.
pub fn watched(model: &str) -> String {
    let watcher = "process Never { state q; init q; accept q; trans q -> q { guard x != 2; }; }
system async property Never;";
    model.replace("system async;", watcher)
}

/// A temporary folder that holds a model as `m.dve`.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn with(model: &str) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("m.dve", model);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn read_json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(self.0.path()).args(args).timeout(PATIENCE);
        command
    }

    pub fn run(&self, args: &[&str]) -> Assert {
        self.command(args).assert()
    }

    /// Runs a line of shell in which `dvecheck` is the program under test.
    pub fn shell(&self, line: &str) -> Assert {
        let folder = std::path::Path::new(PROGRAM).parent().unwrap().display();
        let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        command.current_dir(self.0.path()).env("PATH", path).timeout(PATIENCE);
        command.args(["-c", line]).assert()
    }
}

/// What a finished command printed.
pub trait Printed {
    fn text(&self) -> String;

    /// Each line of standard output as JSON.
    fn objects(&self) -> Vec<Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    fn object(&self) -> Value {
        let [object] = self.objects().try_into().expect("one line of JSON");
        object
    }

    fn verdicts(&self) -> Vec<Value> {
        self.objects().iter().map(|object| object["verdict"].clone()).collect()
    }
}

impl Printed for Assert {
    fn text(&self) -> String {
        String::from_utf8(self.get_output().stdout.clone()).unwrap()
    }
}
