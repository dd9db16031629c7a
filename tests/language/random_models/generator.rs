//! The outline that all the models share: the declarations, two templates and their instances.

use std::rc::Rc;

use fastrand::Rng;

use super::reference::{Choice, KINDS, Scope, State, System, Term};

pub const GLOBALS: [&str; 4] = ["x", "kind", "count", "m"];
pub const LOCATIONS: i32 = 2;

pub struct Generator {
    pub random: Rng,
    /// How often, in percent, to write something that is likely to fault.
    pub wildness: u8,
    /// The constants that are in scope.
    pub constants: Vec<&'static str>,
    /// Those written so far, with their bodies.
    pub macros: Vec<(&'static str, Term<i32>)>,
    pub in_macro: bool,
    /// Whether each process's `inbox` is a buffer, and `line` a rendezvous, or the other way round.
    pub has_buffered_inboxes: bool,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        Self {
            wildness: random.choice([0, 0, 2, 6]).unwrap(),
            constants: vec!["N"],
            macros: Vec::new(),
            in_macro: false,
            has_buffered_inboxes: random.bool(),
            random,
        }
    }

    pub fn percent(&mut self, chance: u8) -> bool {
        self.random.u8(..100) < chance
    }

    /// The text, the value to give its input `N`, and the meaning with that value.
    pub fn model(mut self) -> (String, i32, System) {
        let (nodes, capacity) = (self.random.i32(1..=3), self.random.usize(1..=2));
        let global = Scope::default().with("N", nodes);
        let (inbox, line) = if self.has_buffered_inboxes { (capacity, 0) } else { (0, capacity) };
        let mut system = System { initial: State::default(), choices: Vec::new(), capacity };
        let initial = &mut system.initial;

        let first_row = [self.random.i32(0..3), self.random.i32(0..3)];
        let mut text = format!(
            "input byte N = 2;\nenum Kind {{ k0, k1, k2 }}\nchannel {{Kind, byte}} line[{line}];\n\
             byte x = N - 1; Kind kind; byte count[Kind], m[N][3] = {{{{{}, {}}}}};\n",
            first_row[0], first_row[1]
        );
        initial.values.extend([("x".into(), nodes - 1), ("kind".into(), 0)]);
        initial.values.extend((0..KINDS).map(|kind| (format!("count[{kind}]").into(), 0)));
        for (row, column) in (0..nodes).flat_map(|row| (0..3).map(move |column| (row, column))) {
            let value = if row == 0 && column < 2 { first_row[column] } else { 0 };
            initial.values.insert(format!("m[{row}][{column}]").into(), value);
        }
        initial.buffers.extend((line > 0).then(|| ("line".into(), Vec::new())));

        let (node_weight, hub_weight) = (self.with_bound("a", Self::constant), self.constant());
        text += &format!("for (a : 0 .. N - 1) {{ process Node(a, {node_weight}); }}\n");
        text += &format!("process Hub(N, {hub_weight}, 1);\n");
        let instance = |process, i, w| Scope { process, ..global.with("i", i).with("w", w) };
        let node =
            |a| instance(format!("Node({a})"), a, node_weight.constant(&global.with("a", a)));
        let hub = instance("Hub".to_owned(), 1, hub_weight.constant(&global));

        self.constants.extend(["i", "w"]);
        self.in_macro = true;
        for name in ["inner", "outer"] {
            let body = self.operation(2);
            text += &format!("expression {name}(p) {{ {body} }}\n");
            self.macros.push((name, body));
        }
        self.in_macro = false;

        for (header, instances) in [
            ("Node(key i, w)", (0..nodes).map(node).collect()),
            ("Hub(key j, w, key i)", vec![hub]),
        ] {
            let own = self.constant();
            text += &format!(
                "process {header} {{\nbyte own = {own}; channel {{Kind, byte}} inbox[{inbox}];\n\
                 state s0, s1; init s0;\ntrans\n"
            );
            for scope in &instances {
                let name = |suffix| Rc::from(format!("{}{suffix}", scope.process));
                initial.values.extend([(name(""), 0), (name("->own"), own.constant(scope))]);
                initial.buffers.extend((inbox > 0).then(|| (name("->inbox"), Vec::new())));
            }
            for number in 0..self.random.i32(4..=11) {
                let (selections, transition) = self.transition(number % LOCATIONS);
                text += &selections.text;
                let transition = Rc::new(transition);
                let scopes = instances.iter().flat_map(|scope| selections.constant(scope));
                let choices = scopes.map(|scope| Choice { transition: transition.clone(), scope });
                system.choices.extend(choices);
            }
            text += "}\n";
        }
        (text + "system async;\n", nodes, system)
    }

    /// Writes something in which a range has bound `name`.
    pub fn with_bound<T>(&mut self, name: &'static str, write: impl FnOnce(&mut Self) -> T) -> T {
        self.constants.push(name);
        let written = write(self);
        self.constants.pop();
        written
    }
}
