//! Ranges that no step can leave, by abstract interpretation over intervals (Cousot and Cousot,
//! POPL 1977).
//!
//! There is one range for each unit, whatever the locations. A guard narrows it for the length of
//! its rule, which is what bounds a counter.

use super::bounds::Bounds;
use super::interval::Interval;
use super::program::Program;
use super::rendezvous::Rendezvous;
use super::rule::{Role, Rule};
use super::term::{Cell, Term};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;

/// Ranges grow exactly for this many rounds, and then a bit at a time.
const EXACT_ROUNDS: usize = 12;
/// From this round on, a range that grows becomes its whole domain.
const DOUBLING_ROUNDS: usize = EXACT_ROUNDS + 10;
/// After this round, every range that is written does, so that the time is linear in the model.
const ROUNDS: usize = DOUBLING_ROUNDS + 20;

/// Ranges that hold initially, and after any step from a valuation within them.
pub struct Proven {
    pub units: Vec<Interval>,
    /// The same values as signed bytes, which is narrower where 255 means "nobody".
    pub signed: Vec<Interval>,
    /// For each channel, the values at each position of its messages.
    pub messages: Vec<Vec<Interval>>,
}

/// Proves ranges, and drops the rules that are never enabled within them.
pub fn analyse(program: &mut Program, monitor: &Monitor) -> Result<Proven, Stop> {
    let proven = fixed_point(program, monitor)?;
    let mut bounds = Bounds::new(program, proven.units.clone());
    let live: Vec<_> = program.rules.iter().map(|rule| is_live(rule, &mut bounds)).collect();
    let mut live = live.into_iter();
    program.rules.retain(|_| live.next().unwrap_or(true));
    let Program { rendezvous, rules, unit_of, globals, .. } = program;
    *rendezvous = Rendezvous::all(rendezvous.len(), rules, unit_of, globals);
    Ok(proven)
}

/// A guard that faults counts as true, so only the tests before the first that might can kill.
fn is_live(rule: &Rule, bounds: &mut Bounds) -> bool {
    let start = bounds.mark();
    let live = rule.guard.iter().take_while(|test| test.is_total()).all(|test| bounds.assume(test));
    bounds.rewind(start);
    live
}

fn fixed_point(program: &Program, monitor: &Monitor) -> Result<Proven, Stop> {
    let units = program.units.iter().map(|unit| {
        let values = program.initial[unit.slots.clone()].iter().map(|&v| Interval::point(v));
        // Locations are taken to be all reachable, as they nearly always are.
        unit.group.and(values.reduce(Interval::hull)).unwrap_or(unit.domain)
    });
    let units: Vec<_> = units.collect();
    let signed = units.iter().map(|range| range.as_signed_bytes()).collect();
    let mut analysis = Analysis {
        program,
        bounds: Bounds::new(program, units.clone()),
        proven: Proven { units, signed, messages: vec![Vec::new(); program.rendezvous.len()] },
        round: 0,
        grown: true,
    };
    while std::mem::take(&mut analysis.grown) {
        for rule in &program.rules {
            monitor.check()?;
            analysis.visit(rule);
        }
        analysis.round += 1;
        if analysis.round == ROUNDS {
            for cell in program.rules.iter().flat_map(Rule::written) {
                let unit = program.unit_id(cell);
                analysis.extend(unit, program.units[unit].domain);
            }
        }
    }
    Ok(analysis.proven)
}

struct Analysis<'p> {
    program: &'p Program,
    /// Equal to `proven.units` between rules.
    bounds: Bounds<'p>,
    proven: Proven,
    round: usize,
    grown: bool,
}

impl Analysis<'_> {
    fn visit(&mut self, rule: &Rule) {
        let start = self.bounds.mark();
        let mut written = Vec::new();
        if rule.guard.iter().all(|test| self.bounds.assume(test)) {
            match &rule.role {
                // The items that move up share one range, which holds the 0 that is left behind.
                Role::Alone | Role::Dequeue(_) => {}
                Role::Send { channel, values } => self.send(channel.0, values),
                Role::Receive { channel, targets } => {
                    for (target, &value) in targets.iter().zip(&self.proven.messages[channel.0]) {
                        // A target keeps its value if nothing is sent.
                        let kept = self.bounds.of(target.slots().start);
                        self.bounds.write(target, kept.hull(value));
                    }
                    // The sender's later values may read the earlier targets.
                    written.extend(targets.iter().rev().skip(1).map(|target| self.held(target)));
                }
            }
            // Writes before a fault count too: part of an array may have been packed by then.
            self.bounds.run(&rule.writes);
            written.extend(rule.written().map(|cell| self.held(cell)));
        }
        self.bounds.rewind(start);
        written.into_iter().for_each(|(unit, range)| self.extend(unit, range));
    }

    /// The unit of a cell, and its range at this point of the rule.
    fn held(&self, cell: &Cell) -> (usize, Interval) {
        let slot = cell.slots().start;
        (self.program.unit_of[slot], self.bounds.of(slot))
    }

    fn send(&mut self, channel: usize, values: &[Term]) {
        let rendezvous = &self.program.rendezvous[channel];
        let message = &mut self.proven.messages[channel];
        for (position, value) in values.iter().enumerate() {
            if position == 1 {
                self.bounds.forget_receiver_writes(rendezvous);
            }
            let range = self.bounds.range(value);
            match message.get_mut(position) {
                Some(known) if known.covers(range) => continue,
                Some(known) => *known = known.hull(range),
                None => message.push(range),
            }
            self.grown = true;
        }
        self.bounds.forget_receiver_writes(rendezvous);
    }

    /// Lets a unit take the values in `range`.
    fn extend(&mut self, unit: usize, range: Interval) {
        self.proven.signed[unit] = self.proven.signed[unit].hull(range.as_signed_bytes());
        let known = self.proven.units[unit];
        if known.covers(range) {
            return;
        }
        let domain = self.program.units[unit].domain;
        let mut wider = known.hull(range);
        if self.round >= EXACT_ROUNDS {
            let reach = |end: i64| match self.round {
                ..DOUBLING_ROUNDS => 1 << Interval::new(0, end.abs()).bits(),
                _ => Interval::ANY.high,
            };
            if wider.low < known.low {
                wider.low = if wider.low >= 0 { 0 } else { -reach(wider.low) }.max(domain.low);
            }
            if wider.high > known.high {
                wider.high = (reach(wider.high) - 1).min(domain.high);
            }
        }
        self.proven.units[unit] = wider;
        self.bounds.reset(unit, wider);
        self.grown = true;
    }
}
