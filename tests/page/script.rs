//! A random model with one run, and what that run looks like, worked out without the checker.

use std::collections::{BTreeMap, VecDeque};

const PROCESSES: usize = 4;
const CAPACITY: usize = 3;

/// The global `t` counts the steps, and each transition is enabled for one value of it.
pub struct Script {
    pub model: String,
    /// At each position, the values of every variable, process and buffer, as the page words them.
    pub states: Vec<BTreeMap<String, Vec<String>>>,
    pub arrows: Vec<Arrow>,
}

pub struct Arrow {
    pub label: String,
    /// A position and a process.
    pub from: (usize, usize),
    pub to: Option<(usize, usize)>,
}

#[derive(Default)]
struct World {
    array: [i32; 3],
    locals: [i32; PROCESSES],
    locations: [usize; PROCESSES],
    /// Each message as its arrow and its values.
    queues: [VecDeque<(usize, i32, i32)>; 2],
    transitions: [Vec<String>; PROCESSES],
    arrows: Vec<Arrow>,
}

impl Script {
    pub fn random(seed: u64, steps: usize) -> Self {
        let (mut rng, mut world) = (fastrand::Rng::with_seed(seed), World::default());
        let mut states = vec![world.state(0)];
        for position in 1..=steps {
            world.step(position, &mut rng);
            states.push(world.state(position));
        }
        let mut model = format!(
            "int t, a[3]; channel {{int}} r[0]; channel {{int, int}} q0[{CAPACITY}], q1[{CAPACITY}];\n"
        );
        for (process, transitions) in world.transitions.iter().enumerate() {
            let body = transitions.join(",\n");
            model +=
                &format!("process P{process} {{ int v; state s0, s1; init s0; trans\n{body}; }}\n");
        }
        Self { model: model + "system async;", states, arrows: world.arrows }
    }
}

impl World {
    fn step(&mut self, position: usize, rng: &mut fastrand::Rng) {
        let (process, queue) = (rng.usize(..PROCESSES), rng.usize(..2));
        let (x, y, from) = (rng.i32(-99..99), rng.i32(-99..99), (position, process));
        let (mut sync, mut effect) = (String::new(), format!("effect t = {position}"));
        match rng.u8(..4) {
            0 if self.queues[queue].len() < CAPACITY => {
                sync = format!("sync q{queue}!{{{x}, {y}}};");
                self.queues[queue].push_back((self.arrows.len(), x, y));
                self.arrows.push(Arrow { label: format!("q{queue}!{{{x}, {y}}}"), from, to: None });
            }
            1 if let Some((arrow, x, y)) = self.queues[queue].pop_front() => {
                sync = format!("sync q{queue}?{{v, a[0]}};");
                (self.locals[process], self.array[0]) = (x, y);
                self.arrows[arrow].to = Some(from);
            }
            2 => {
                let partner = (process + rng.usize(1..PROCESSES)) % PROCESSES;
                sync = format!("sync r!{x};");
                self.transition(partner, position, "sync r?v;", rng);
                self.locals[partner] = x;
                let to = Some((position, partner));
                self.arrows.push(Arrow { label: format!("r!{x}"), from, to });
            }
            _ => {
                let index = rng.usize(..3);
                effect += &format!(", a[{index}] = {x}");
                self.array[index] = x;
            }
        }
        self.transition(process, position, &format!("{sync} {effect};"), rng);
    }

    fn transition(&mut self, process: usize, position: usize, body: &str, rng: &mut fastrand::Rng) {
        let to = rng.usize(..2);
        let from = std::mem::replace(&mut self.locations[process], to);
        let text = format!("s{from} -> s{to} {{ guard t + 1 == {position}; {body} }}");
        self.transitions[process].push(text);
    }

    fn state(&self, position: usize) -> BTreeMap<String, Vec<String>> {
        let mut state = BTreeMap::from([
            ("t".to_owned(), vec![position.to_string()]),
            ("a".to_owned(), self.array.iter().map(i32::to_string).collect()),
        ]);
        for process in 0..PROCESSES {
            state.insert(format!("P{process}"), vec![format!("s{}", self.locations[process])]);
            state.insert(format!("P{process}->v"), vec![self.locals[process].to_string()]);
        }
        for (index, queue) in self.queues.iter().enumerate() {
            let items = queue.iter().map(|(_, x, y)| format!("{{{x}, {y}}}")).collect();
            state.insert(format!("q{index} {}/{CAPACITY}", queue.len()), items);
        }
        state
    }
}
