//! Random, well-typed DVE text that uses every construct of the language.

use fastrand::Rng;

const OPERATORS: [&str; 19] = [
    "imply", "or", "and", "|", "&", "^", "==", "!=", "<", "<=", ">", ">=", "<<", ">>", "+", "-",
    "*", "/", "%",
];
const COMPARISONS: [&str; 8] = ["==", "==", "==", "!=", "<", "<=", ">", ">="];
const EXTREMES: [i32; 9] = [255, 254, 256, -1, -2, 33, 32767, -32768, i32::MAX];

/// The kinds of system to draw from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kinds {
    All,
    /// No property process and no synchronous system.
    Undoable,
}

pub fn random_model(seed: u64, kinds: Kinds) -> String {
    let mut random = Rng::with_seed(seed);
    let locations = (0..random.usize(1..=4)).map(|_| random.usize(1..=4)).collect();
    let synchronous = kinds == Kinds::All && random.u8(..6) == 0;
    let property = kinds == Kinds::All && random.u8(..4) == 0;
    let (wildness, chattiness) = (random.u8(..30), random.u8(..100));
    let (variables, channels) = (Vec::new(), Vec::new());
    let mut writer = Writer {
        random,
        locations,
        synchronous,
        wildness,
        chattiness,
        variables,
        channels,
        isolated: false,
    };
    writer.model(property)
}

#[derive(Clone)]
struct Variable {
    name: String,
    /// `None` for a scalar.
    len: Option<usize>,
    assignable: bool,
}

struct Channel {
    name: String,
    values: usize,
    typed: bool,
}

struct Writer {
    random: Rng,
    /// The number of locations of each process.
    locations: Vec<usize>,
    synchronous: bool,
    /// How often, in percent, to write something that is likely to fault.
    wildness: u8,
    /// How often, in percent, a transition uses a channel.
    chattiness: u8,
    /// Those in scope.
    variables: Vec<Variable>,
    channels: Vec<Channel>,
    /// In the effects of the property process, which must not read the system.
    isolated: bool,
}

impl Writer {
    fn percent(&mut self, chance: u8) -> bool {
        self.random.u8(..100) < chance
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }

    fn list(
        &mut self,
        count: usize,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> String,
    ) -> String {
        (0..count).map(|_| item(self)).collect::<Vec<_>>().join(separator)
    }

    fn model(&mut self, property: bool) -> String {
        let mut text = "const byte K = 2; const int T[4] = {1, 0, -3, 2};\n".to_owned();
        self.variables.push(Variable { name: "K".to_owned(), len: None, assignable: false });
        self.variables.push(Variable { name: "T".to_owned(), len: Some(4), assignable: false });
        for global in 0..self.random.usize(1..=5) {
            text += &self.declare(&format!("g{global}"));
        }
        for channel in 0..if self.synchronous { 0 } else { self.random.usize(..=2) } {
            text += &self.channel(&format!("c{channel}"));
        }
        for process in 0..self.locations.len() {
            let name = format!("P{process}->own");
            self.variables.push(Variable { name, len: None, assignable: false });
        }
        for process in 0..self.locations.len() {
            text += &self.process(&format!("P{process}"), self.locations[process], false);
        }
        if property {
            text += &self.process("Never", 2, true);
        }
        let kind = if self.synchronous { "sync" } else { "async" };
        text + &format!("system {kind}{};\n", if property { " property Never" } else { "" })
    }

    fn declare(&mut self, name: &str) -> String {
        let ty = self.pick(&["byte", "byte", "int"]);
        let len =
            self.pick(&[None, None, None, Some(1), Some(3), Some(4), Some(9), Some(70), Some(130)]);
        let extreme = if ty == "byte" { 255 } else { -1 };
        let value = |writer: &mut Self| writer.pick(&[0, 0, 0, 1, 1, 2, 3, extreme]).to_string();
        self.variables.push(Variable { name: name.to_owned(), len, assignable: true });
        match len {
            Some(len) => {
                format!("{ty} {name}[{len}] = {{{}}};\n", self.list(len.min(3), ", ", value))
            }
            None => format!("{ty} {name} = {};\n", value(self)),
        }
    }

    fn channel(&mut self, name: &str) -> String {
        let typed = self.percent(60);
        let values = self.random.usize(usize::from(typed)..=2);
        self.channels.push(Channel { name: name.to_owned(), values, typed });
        if !typed {
            return format!("channel {name};\n");
        }
        let types = self.list(values, ", ", |writer| writer.pick(&["byte", "int"]).to_owned());
        format!("channel {{{types}}} {name}[{}];\n", self.pick(&[0, 0, 0, 0, 1, 2, 3, 10]))
    }

    fn process(&mut self, name: &str, locations: usize, is_property: bool) -> String {
        let outer = self.variables.len();
        let mut text = format!("process {name} {{\nbyte own;\n");
        self.variables.push(Variable { name: "own".to_owned(), len: None, assignable: true });
        if self.percent(40) {
            text += &self.declare("local");
        }
        let names: Vec<_> = (0..locations).map(|location| format!("s{location}")).collect();
        text += &format!("state {};\ninit s0;\n", names.join(", "));
        if is_property {
            text += "accept s1;\n";
        } else if !self.synchronous && self.percent(20) {
            text += &format!("commit {};\n", self.pick(&names));
        }
        if !is_property && self.percent(30) {
            text += &format!("assert {}: {};\n", self.pick(&names), self.test());
        }
        let mut transitions = Vec::new();
        let mut shared = self.test();
        // Channels with many senders and receivers get code of another kind.
        let most = if self.chattiness > 70 { 14 } else { 5 };
        for number in 0..locations + self.random.usize(..=most) {
            let mut parts = String::new();
            if self.percent(50) {
                shared = self.test();
            }
            if self.percent(55) {
                let more = self.random.usize(..=2);
                let rest = self.list(more, "", |writer| format!(" and {}", writer.test()));
                parts += &format!("guard {shared}{rest}; ");
            }
            if !is_property && !self.channels.is_empty() && self.percent(self.chattiness) {
                parts += &self.sync();
            }
            parts += &if is_property { self.private_effects(outer) } else { self.effects() };
            transitions.push(format!(
                "{} -> {} {{ {parts}}}",
                names[number % locations],
                self.pick(&names)
            ));
        }
        self.variables.truncate(outer);
        text + &format!("trans\n{};\n}}\n", transitions.join(",\n"))
    }

    fn sync(&mut self) -> String {
        let channel = &self.channels[self.random.usize(..self.channels.len())];
        let (name, values, typed) = (channel.name.clone(), channel.values, channel.typed);
        let values = if typed && self.percent(15) { 0 } else { values };
        let (sign, items) = match self.percent(50) {
            true => ('!', self.list(values, ", ", Self::value)),
            false => ('?', self.list(values, ", ", Self::place)),
        };
        if values > 1 {
            format!("sync {name}{sign}{{{items}}}; ")
        } else {
            format!("sync {name}{sign}{items}; ")
        }
    }

    fn private_effects(&mut self, first_local: usize) -> String {
        let outer: Vec<_> = self.variables.drain(..first_local).collect();
        self.isolated = true;
        let effects = self.effects();
        self.isolated = false;
        self.variables.splice(0..0, outer);
        effects
    }

    fn effects(&mut self) -> String {
        let count = if self.percent(2) { 25 } else { self.pick(&[0, 1, 1, 1, 2, 2, 3]) };
        let assignments = self.list(count, ", ", |writer| {
            let place = writer.place();
            match writer.random.u8(..8) {
                0 => format!("{place} = {place} + 1"),
                1 => format!("{place} = {place} - {}", writer.value()),
                2 => format!("{place} = ({place} + 1) % {}", writer.random.u8(2..6)),
                3 => format!("{place} = {}", writer.pick(&[0, 1, 2, 255])),
                _ => format!("{place} = {}", writer.value()),
            }
        });
        if count == 0 { String::new() } else { format!("effect {assignments}; ") }
    }

    fn place(&mut self) -> String {
        let assignable: Vec<_> = self.variables.iter().filter(|v| v.assignable).cloned().collect();
        let variable = self.pick(&assignable);
        self.access(variable, 2)
    }

    fn access(&mut self, Variable { name, len, .. }: Variable, depth: u32) -> String {
        let Some(len) = len else { return name };
        match self.random.u8(..10) {
            _ if depth > 0 && self.percent(self.wildness) => {
                format!("{name}[{}]", self.expression(depth - 1))
            }
            0 => name,
            1..5 if depth > 0 => {
                format!("{name}[({} * 13 & 255) % {len}]", self.operand(depth - 1))
            }
            _ => format!("{name}[{}]", self.random.usize(..len.min(4))),
        }
    }

    fn test(&mut self) -> String {
        match self.random.u8(..10) {
            0..2 => format!("({})", self.expression(2)),
            2 => format!("({} or {})", self.test(), self.test()),
            _ => format!("{} {} {}", self.operand(1), self.pick(&COMPARISONS), self.operand(0)),
        }
    }

    fn value(&mut self) -> String {
        match self.random.u8(..4) {
            _ if self.percent(self.wildness) => self.expression(2),
            0 => format!("(({}) & 7)", self.expression(2)),
            _ => self.operand(1),
        }
    }

    fn expression(&mut self, depth: u32) -> String {
        let mut text = self.operand(depth);
        for _ in 0..self.random.usize(..=3) {
            text += &format!(" {} {}", self.pick(&OPERATORS), self.operand(depth));
        }
        text
    }

    fn operand(&mut self, depth: u32) -> String {
        match self.random.u8(..20) {
            0..2 if self.percent(3 * self.wildness) => format!("({})", self.pick(&EXTREMES)),
            0..7 => self.random.u8(..4).to_string(),
            7 if !self.isolated => {
                let process = self.random.usize(..self.locations.len());
                format!("P{process}.s{}", self.random.usize(..self.locations[process]))
            }
            8 if depth > 0 => {
                format!("({} {})", self.pick(&["-", "~", "not", "not"]), self.operand(depth - 1))
            }
            9 if depth > 0 => format!("({})", self.expression(depth - 1)),
            _ => {
                let variable = self.variables[self.random.usize(..self.variables.len())].clone();
                self.access(variable, depth)
            }
        }
    }
}
