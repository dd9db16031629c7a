//! A state space given as lists of edges.

use dvecheck::internals::space::{StateSpace, Step, Steps, rendezvous, words_for};

/// State 0 is the initial one.
#[derive(Clone, Debug)]
pub struct Graph {
    pub successors: Vec<Vec<usize>>,
    /// The two processes that take each step, if that matters.
    pub movers: Vec<Vec<[u16; 2]>>,
    /// The two transitions of each step, likewise.
    pub transitions: Vec<Vec<[u32; 2]>>,
    pub faults: Vec<u64>,
    /// Bit `i` is atom `i`.
    pub labels: Vec<u8>,
    /// The number of a state is in its last word, and the others follow from it.
    pub bits: usize,
    pub predecessors: Vec<Vec<usize>>,
}

impl Graph {
    pub fn new(successors: Vec<Vec<usize>>, labels: Vec<u8>) -> Self {
        let mut predecessors = vec![Vec::new(); successors.len()];
        for (from, targets) in successors.iter().enumerate() {
            targets.iter().for_each(|&to| predecessors[to].push(from));
        }
        let (movers, transitions, faults) = (Vec::new(), Vec::new(), vec![0; successors.len()]);
        Self { successors, movers, transitions, faults, labels, bits: 32, predecessors }
    }

    pub fn is_deadlock(&self, node: usize) -> bool {
        self.successors[node].is_empty() && self.faults[node] == 0
    }

    pub fn state(&self, node: usize) -> Box<[u64]> {
        let node = node as u64;
        // Words with few values, with many, with only zero, and that change only far from state 0.
        let values = [node % 5, node / 3, 0, node >> 9].into_iter().cycle();
        let spread =
            |(value, at): (u64, u32)| value.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(at);
        values.zip(0..).map(spread).take(words_for(self.bits) - 1).chain([node]).collect()
    }

    pub fn node(state: &[u64]) -> usize {
        state[state.len() - 1] as usize
    }

    /// The processes and the transitions of a step.
    pub fn names(&self, node: usize, index: usize) -> ([u16; 2], [u32; 2]) {
        let processes = self.movers.get(node).map_or([(index % 3) as u16; 2], |all| all[index]);
        (processes, self.transitions.get(node).map_or([index as u32; 2], |all| all[index]))
    }

    pub fn step(&self, node: usize, index: usize) -> Step {
        let ([process, partner], [transition, answer]) = self.names(node, index);
        rendezvous(Step::new(transition, process), Step::new(answer, partner))
    }
}

impl StateSpace for Graph {
    fn state_bits(&self) -> usize {
        self.bits
    }

    fn initial(&self, _: &mut [u64]) {}

    fn successors(&self, state: &[u64], out: &mut Steps) {
        let node = Self::node(state);
        for (index, &next) in self.successors[node].iter().enumerate() {
            out.push(self.step(node, index), &self.state(next));
        }
        (0..self.faults[node]).for_each(|_| out.push_fault());
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        (atom < 8).then(|| self.labels[Self::node(state)] >> atom & 1 == 1)
    }

    fn prepare_predecessors(&self) -> Result<(), String> {
        Ok(())
    }

    fn predecessors(&self, state: &[u64], out: &mut Steps) {
        for &before in &self.predecessors[Self::node(state)] {
            out.push(Step::default(), &self.state(before));
        }
    }
}
