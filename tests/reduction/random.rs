//! Random models whose processes are loosely coupled, and random questions about them.
//!
//! Each model has only some of the ways of coupling, so that one of them often decides alone.

use std::ops::Range;

use fastrand::Rng;

/// The same seeds on every run. `DVECHECK_SEEDS=1000..101000` asks for others.
pub fn seeds(count: u64) -> Range<u64> {
    let Ok(asked) = std::env::var("DVECHECK_SEEDS") else { return 0..count };
    let (first, end) = asked.split_once("..").expect("a range such as 0..1000");
    first.parse().unwrap()..end.parse().unwrap()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Coupling {
    Global,
    Array,
    Foreign,
    Rendezvous,
    Buffer,
    Commit,
    Fault,
    Assertion,
    /// These only change the form of the others.
    Branch,
    Pattern,
}

use Coupling::*;

pub struct Writer {
    random: Rng,
    /// The number of locations of each process.
    locations: Vec<usize>,
    couplings: Vec<Coupling>,
    /// How often, in percent, a part of a transition reaches outside its process.
    reach: u8,
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let locations = (0..random.usize(3..=4)).map(|_| random.usize(2..=4)).collect();
        let all = [Global, Array, Foreign, Rendezvous, Buffer, Commit, Fault, Assertion];
        let mut couplings: Vec<_> = all.into_iter().filter(|_| random.u8(..3) == 0).collect();
        couplings.extend([Branch, Pattern].into_iter().filter(|_| random.bool()));
        let reach = random.u8(20..70);
        Self { random, locations, couplings, reach }
    }

    fn percent(&mut self, chance: u8) -> bool {
        self.random.u8(..100) < chance
    }

    fn uses(&mut self, coupling: Coupling, chance: u8) -> bool {
        self.couplings.contains(&coupling) && self.percent(chance)
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())]
    }

    pub fn model(&mut self) -> String {
        let capacity = self.random.u8(1..=2);
        let processes: String = (0..self.locations.len()).map(|id| self.process(id)).collect();
        format!(
            "byte g, h = 1, v[3] = {{0, 1}}, top = 254;\nenum E {{ e0, e1, e2 }} E m[2][2];\nchannel c, d;\n\
             channel {{byte, byte}} e[0];\nchannel {{byte}} q[{capacity}];\n{processes}system async;\n"
        )
    }

    fn process(&mut self, id: usize) -> String {
        let count = self.locations[id];
        let names: Vec<_> = (0..count).map(|location| format!("s{location}")).collect();
        let mut text = format!("process P{id} {{ byte own; state {}; init s0;\n", names.join(", "));
        if self.uses(Commit, 40) {
            text += &format!("commit s{};\n", self.random.usize(1..count));
        }
        if self.uses(Assertion, 50) {
            let (at, one, other) = (self.random.usize(1..count), self.test(), self.test());
            text += &format!("assert s{at}: ({one}) or ({other});\n");
        }
        let mut edges: Vec<_> = (1..count).map(|to| (to - 1, to)).collect();
        let loops = self.percent(45);
        for _ in 0..self.random.usize(..=2) + usize::from(loops) {
            let (one, other) = (self.random.usize(..count), self.random.usize(..count));
            edges.extend((loops || one < other).then_some((one, other)));
        }
        let transition = |(from, to)| format!("s{from} -> s{to} {{ {}}}", self.transition());
        let transitions: Vec<_> = edges.into_iter().map(transition).collect();
        text + &format!("trans\n{};\n}}\n", transitions.join(",\n"))
    }

    fn transition(&mut self) -> String {
        let mut text = String::new();
        if self.percent(40) {
            let mut guard = self.test();
            while self.percent(30) {
                guard = format!("({guard}) {} ({})", self.pick(&["and", "and", "or"]), self.test());
            }
            text += &format!("guard {guard}; ");
        }
        if self.uses(Rendezvous, self.reach) {
            text += &match self.random.u8(..8) {
                0..2 => "sync c!; ".to_owned(),
                2..4 => "sync c?; ".to_owned(),
                4 => format!("sync d!{}; ", self.value()),
                5 => format!("sync d?{}; ", self.target()),
                6 => format!("sync e!{{{}, {}}}; ", self.value(), self.value()),
                _ => format!("sync e?{{{}, {}}}; ", self.target(), self.target()),
            };
        } else if self.uses(Buffer, self.reach) {
            text += &match self.random.bool() {
                true => format!("sync q!{}; ", self.value()),
                false => format!("sync q?{}; ", self.target()),
            };
        }
        let effects: Vec<_> = (0..self.pick(&[0, 0, 1, 1, 1, 2])).map(|_| self.effect()).collect();
        if effects.is_empty() { text } else { text + &format!("effect {}; ", effects.join(", ")) }
    }

    fn target(&mut self) -> String {
        if self.uses(Pattern, 50) { self.random.u8(..2).to_string() } else { self.place() }
    }

    fn effect(&mut self) -> String {
        if self.uses(Branch, 25) {
            let (test, then) = (self.test(), self.effect());
            return match self.random.u8(..3) {
                0 => format!("if ({test}) {{ {then} }} else {{ {} }}", self.effect()),
                1 => format!("if ({test}) {{ {then}, {} }}", self.effect()),
                _ => format!("if ({test}) {{ {then} }}"),
            };
        }
        if self.uses(Fault, 15) {
            return self.pick(&["top = top + 1", "top = top + 1", "top = 254"]).to_owned();
        }
        let place = self.place();
        match self.random.u8(..4) {
            0 => format!("{place} = ({place} + 1) % {}", self.pick(&[2, 3])),
            _ => format!("{place} = {}", self.value()),
        }
    }

    fn place(&mut self) -> String {
        if self.uses(Array, self.reach) {
            let beyond = if self.uses(Fault, 30) { " + 1" } else { "" };
            if self.percent(30) {
                let [row, column] = [(); 2].map(|()| self.pick(&["0", "1", "own % 2", "g % 2"]));
                return format!("m[{row}][{column}{beyond}]");
            }
            format!("v[{}{beyond}]", self.pick(&["0", "1", "2", "own", "g", "v[0]"]))
        } else if self.uses(Global, self.reach) {
            self.pick(&["g", "h"]).to_owned()
        } else {
            "own".to_owned()
        }
    }

    fn value(&mut self) -> String {
        match self.random.u8(..5) {
            0..3 => self.random.u8(..3).to_string(),
            _ if self.uses(Branch, 25) => {
                format!("if ({}) {{ {} }} else {{ {} }}", self.test(), self.value(), self.value())
            }
            _ if self.uses(Fault, 25) => format!("2 / {}", self.operand()),
            _ => self.operand(),
        }
    }

    fn operand(&mut self) -> String {
        if self.couplings.contains(&Pattern) && self.uses(Buffer, 10) {
            return "len(q)".to_owned();
        }
        if self.uses(Foreign, self.reach) { self.foreign() } else { self.place() }
    }

    fn foreign(&mut self) -> String {
        let id = self.random.usize(..self.locations.len());
        match self.percent(60) {
            true => format!("P{id}.s{}", self.random.usize(..self.locations[id])),
            false => format!("P{id}->own"),
        }
    }

    fn test(&mut self) -> String {
        if self.uses(Fault, 15) {
            // The first test is true or faults, and the second may pass by being negative.
            let (divisor, other) = (self.operand(), self.operand());
            let rest = if self.random.bool() {
                format!(" and ({other} - 1 and 1)")
            } else {
                String::new()
            };
            return format!("2 / (2 - {divisor}) > 0{rest}");
        }
        let comparison = self.pick(&["==", "==", "!=", "!=", "<", ">=", "<="]);
        format!("{} {comparison} {}", self.operand(), self.value())
    }

    fn arrival(&mut self) -> String {
        let id = self.random.usize(..self.locations.len());
        format!("P{id}.s{}", self.random.usize(1..self.locations[id]))
    }

    /// A condition that has a value in each state, and is mostly false in the initial one.
    pub fn atom(&mut self) -> String {
        match self.random.u8(..12) {
            0 => format!("{} == 1", self.pick(&["g", "h + 1", "v[g]", "len(q)"])),
            1 => format!("{} + {} == 1", self.foreign(), self.foreign()),
            2..4 => format!("{} and not {}", self.arrival(), self.foreign()),
            4 => format!("{} and {}", self.arrival(), self.arrival()),
            5 => self.foreign(),
            _ => self.arrival(),
        }
    }

    fn predicate(&mut self) -> String {
        match self.random.u8(..24) {
            0 => "deadlock".to_owned(),
            1 => format!("(({}) or deadlock)", self.atom()),
            2 => format!("(({}) and not deadlock)", self.atom()),
            _ => format!("({})", self.atom()),
        }
    }

    /// Mostly one that can be reduced.
    pub fn formula(&mut self) -> String {
        let (p, q) = (self.predicate(), self.predicate());
        match self.random.u8(..16) {
            0 => format!("A[] not {p}"),
            1 => format!("E<> ({p} and {q})"),
            2 => format!("E ((not {p}) U {q})"),
            3 => format!("A ((not {p}) U {q})"),
            4 => format!("A<> {p}"),
            5 => format!("E[] not {p}"),
            6 => format!("A[]<> {p}"),
            7 => format!("{p} ==> {q}"),
            8 => format!("A[] ({p} imply E<> {q})"),
            9 => format!("G not {p}"),
            _ => format!("{} {}", self.pick(&["G", "F", "F G", "G F"]), self.ltl(2)),
        }
    }

    fn ltl(&mut self, depth: u32) -> String {
        match self.random.u8(..10) {
            _ if depth == 0 => self.predicate(),
            0..2 => self.predicate(),
            2..5 => format!("({} {})", self.pick(&["G", "F", "!", "X"]), self.ltl(depth - 1)),
            _ => {
                let operator = self.pick(&["U", "W", "R", "&&", "||", "->"]);
                format!("({} {operator} {})", self.ltl(depth - 1), self.ltl(depth - 1))
            }
        }
    }
}
