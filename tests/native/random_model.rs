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
        is_plain: random.u8(..3) == 0,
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
    dimensions: &'static [usize],
    assignable: bool,
}

impl Variable {
    fn new(name: &str, dimensions: &'static [usize], assignable: bool) -> Self {
        Self { name: name.to_owned(), dimensions, assignable }
    }
}

struct Channel {
    name: String,
    values: usize,
    typed: bool,
    buffered: bool,
}

struct Writer {
    random: Rng,
    /// It keeps to what DiVinE 2 reads.
    is_plain: bool,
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

    /// Whether to write something that plain DVE lacks.
    fn extends(&mut self, chance: u8) -> bool {
        !self.is_plain && self.percent(chance)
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
        self.variables.push(Variable::new("K", &[], false));
        self.variables.push(Variable::new("T", &[4], false));
        if !self.is_plain {
            text += "enum E { e0, e1, e2 } const byte U[2][3] = {{1, 2}, {0, 3, 1}};\n";
            self.variables.push(Variable::new("U", &[2, 3], false));
        }
        for global in 0..self.random.usize(1..=5) {
            text += &self.declare(&format!("g{global}"));
        }
        for channel in 0..if self.synchronous { 0 } else { self.random.usize(..=2) } {
            text += &self.channel(&format!("c{channel}"));
        }
        for process in 0..self.locations.len() {
            self.variables.push(Variable::new(&format!("P{process}->own"), &[], false));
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
        if self.extends(40) {
            let ty = self.pick(&["E", "E", "byte", "int"]);
            let dimensions = self.pick::<&[usize]>(&[&[], &[], &[3], &[2, 3], &[3, 1, 2], &[9, 9]]);
            self.variables.push(Variable::new(name, dimensions, true));
            let sizes: String = dimensions.iter().map(|size| format!("[{size}]")).collect();
            return format!("{ty} {name}{sizes};\n");
        }
        let ty = self.pick(&["byte", "byte", "int"]);
        let dimensions =
            self.pick::<&[usize]>(&[&[], &[], &[], &[1], &[3], &[4], &[9], &[70], &[130]]);
        let extreme = if ty == "byte" { 255 } else { -1 };
        let value = |writer: &mut Self| writer.pick(&[0, 0, 0, 1, 1, 2, 3, extreme]).to_string();
        self.variables.push(Variable::new(name, dimensions, true));
        match dimensions.first() {
            Some(&len) => {
                format!("{ty} {name}[{len}] = {{{}}};\n", self.list(len.min(3), ", ", value))
            }
            None => format!("{ty} {name} = {};\n", value(self)),
        }
    }

    fn channel(&mut self, name: &str) -> String {
        let typed = self.percent(60);
        let values = self.random.usize(usize::from(typed)..=2);
        let capacity = if typed { self.pick(&[0, 0, 0, 0, 1, 2, 3, 10]) } else { 0 };
        self.channels.push(Channel {
            name: name.to_owned(),
            values,
            typed,
            buffered: capacity > 0,
        });
        if !typed {
            return format!("channel {name};\n");
        }
        let types = self.list(values, ", ", |writer| {
            if writer.extends(30) { "E" } else { writer.pick(&["byte", "int"]) }.to_owned()
        });
        format!("channel {{{types}}} {name}[{capacity}];\n")
    }

    fn process(&mut self, name: &str, locations: usize, is_property: bool) -> String {
        let outer = self.variables.len();
        let mut text = format!("process {name} {{\nbyte own;\n");
        self.variables.push(Variable::new("own", &[], true));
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
            false => ('?', self.list(values, ", ", Self::target)),
        };
        if values > 1 {
            format!("sync {name}{sign}{{{items}}}; ")
        } else {
            format!("sync {name}{sign}{items}; ")
        }
    }

    fn target(&mut self) -> String {
        if self.extends(40) { self.pick(&["e0", "e1", "e1", "2"]).to_owned() } else { self.place() }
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
        let effects = self.list(count, ", ", |writer| writer.effect(2));
        if count == 0 { String::new() } else { format!("effect {effects}; ") }
    }

    fn effect(&mut self, depth: u32) -> String {
        if depth > 0 && self.extends(25) {
            let [then, otherwise] = [1, 0].map(|least| {
                let count = self.random.usize(least..=2);
                self.list(count, ", ", |writer| writer.effect(depth - 1))
            });
            let otherwise =
                if otherwise.is_empty() { otherwise } else { format!(" else {{ {otherwise} }}") };
            return format!("if ({}) {{ {then} }}{otherwise}", self.test());
        }
        let place = self.place();
        match self.random.u8(..8) {
            0 => format!("{place} = {place} + 1"),
            1 => format!("{place} = {place} - {}", self.value()),
            2 => format!("{place} = ({place} + 1) % {}", self.random.u8(2..6)),
            3 => format!("{place} = {}", self.pick(&[0, 1, 2, 255])),
            4 if self.extends(50) => {
                format!(
                    "{place} = if ({place} < {}) {{ {place} + 1 }} else {{ 0 }}",
                    self.operand(0)
                )
            }
            _ => format!("{place} = {}", self.value()),
        }
    }

    fn place(&mut self) -> String {
        let assignable: Vec<_> = self.variables.iter().filter(|v| v.assignable).cloned().collect();
        let variable = self.pick(&assignable);
        self.access(variable, 2)
    }

    fn access(&mut self, Variable { name, dimensions, .. }: Variable, depth: u32) -> String {
        if dimensions.len() == 1 && self.percent(10) {
            return name;
        }
        dimensions.iter().fold(name, |text, &len| format!("{text}[{}]", self.index(len, depth)))
    }

    fn index(&mut self, len: usize, depth: u32) -> String {
        match depth {
            1.. if self.percent(self.wildness) => self.expression(depth - 1),
            1.. if self.percent(45) => format!("({} * 13 & 255) % {len}", self.operand(depth - 1)),
            _ => self.random.usize(..len.min(4)).to_string(),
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
            10 if depth > 0 && self.extends(100) => {
                let [then, otherwise] = [(); 2].map(|()| self.expression(depth - 1));
                format!("if ({}) {{ {then} }} else {{ {otherwise} }}", self.expression(depth - 1))
            }
            11 if !self.isolated
                && self.extends(100)
                && let Some(buffer) = self.channels.iter().find(|it| it.buffered) =>
            {
                format!("len({})", buffer.name)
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
