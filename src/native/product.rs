//! Steps in which processes move side by side: those of a synchronous system, and those of a
//! system with its property process.
//!
//! Each side starts from the old state and changes bits of its own. So native code lists the moves
//! of each side alone, and two moves combine by exclusive or.

use rustc_hash::FxHashSet;

use super::jit::Misfit;
use crate::dve::limits::admit_combinations;
use crate::dve::model::VariableId;
use crate::ir::Program;
use crate::machine::monitor::Monitor;
use crate::space::{Step, Steps};

/// The moves to try or take back between two looks at the monitor: some milliseconds of work.
const TURNS_BETWEEN_CHECKS: u64 = 1 << 20;

/// Appends the sound steps, and returns the number of those that fault. `list` does the same for
/// each of the `groups` sides, of which the property process is the last.
pub(super) fn successors(
    program: &Program,
    groups: usize,
    list: impl Fn(usize, &mut Steps) -> Result<u64, Misfit>,
    state: &[u64],
    out: &mut Steps,
    monitor: &Monitor,
) -> Result<u64, Misfit> {
    let system = |groups, out: &mut Steps| match program.synchronous {
        true => synchronous(program, groups, &list, state, out, monitor),
        false => list(0, out),
    };
    if program.property.is_none() {
        return system(groups, out);
    }
    let start = out.len();
    let system_faults = system(groups - 1, out)?;
    let steps = out.len() - start;
    let property_faults = list(groups - 1, out)?;
    let moves = out.len() - start - steps;
    if steps == 0 && system_faults == 0 {
        // The system is deadlocked, so the property process moves alone.
        return Ok(property_faults);
    }
    out.reserve(steps * moves.saturating_sub(1), monitor);
    pair_with_property(state, out, start, moves, steps);
    let all_moves = moves as u64 + property_faults;
    Ok(system_faults.saturating_mul(all_moves).saturating_add(steps as u64 * property_faults))
}

/// From `start` on, `out` holds the system's steps and then the property's moves. Replaces them
/// with their pairs.
fn pair_with_property(state: &[u64], out: &mut Steps, start: usize, moves: usize, steps: usize) {
    let (width, pairs) = (state.len(), moves * steps);
    out.truncate(start);
    if pairs == 0 {
        return;
    }
    let (states, names) = out.spare(pairs + moves);
    if moves > 1 {
        // The moves make way, and the steps are repeated for each.
        states.copy_within(steps * width..(steps + moves) * width, pairs * width);
        for copy in 1..moves {
            states.copy_within(..steps * width, copy * steps * width);
            names.copy_within(..steps, copy * steps);
        }
    }
    let (paired, moved) = states.split_at_mut(pairs * width);
    for copy in 0..moves {
        for (word, old) in state.iter().enumerate() {
            let change = moved[copy * width + word] ^ old;
            if change != 0 {
                (copy * steps..(copy + 1) * steps)
                    .for_each(|pair| paired[pair * width + word] ^= change);
            }
        }
    }
    out.advance(pairs);
}

/// Every process fires one of its enabled transitions.
fn synchronous(
    program: &Program,
    processes: usize,
    list: impl Fn(usize, &mut Steps) -> Result<u64, Misfit>,
    state: &[u64],
    out: &mut Steps,
    monitor: &Monitor,
) -> Result<u64, Misfit> {
    let start = out.len();
    let mut ends = Vec::with_capacity(processes);
    let mut combinations = u64::from(processes > 0);
    for process in 0..processes {
        let before = out.len();
        let faults = list(process, out)?;
        combinations = combinations.saturating_mul((out.len() - before) as u64 + faults);
        ends.push(out.len() - start);
    }
    let moves = out.iter().skip(start).map(|(step, next)| Move {
        step,
        change: next.iter().zip(state).map(|(new, old)| new ^ old).collect(),
        globals: program.globals_of(step),
    });
    let moves: Vec<_> = moves.collect();
    out.truncate(start);
    admit_combinations(combinations);
    if combinations > 0 {
        combine(&moves, &ends, state, out, monitor);
    }
    Ok(combinations - (out.len() - start) as u64)
}

struct Move<'p> {
    step: Step,
    change: Vec<u64>,
    globals: &'p [VariableId],
}

/// Appends each choice of one move for each process in which no two assign one global, and the
/// companions. The moves of a process end at its entry in `ends`.
fn combine(moves: &[Move], ends: &[usize], state: &[u64], out: &mut Steps, monitor: &Monitor) {
    let mut next = state.to_vec();
    let mut assigned = FxHashSet::<VariableId>::default();
    let toggle = |next: &mut [u64], choice: usize| {
        next.iter_mut().zip(&moves[choice].change).for_each(|(word, change)| *word ^= change);
    };
    // Each move, and the number of steps that there were when it was chosen.
    let mut chosen: Vec<(usize, usize)> = Vec::new();
    let mut has_fired = vec![false; moves.len()];
    let mut candidate = 0;
    for turn in 1_u64.. {
        if turn.is_multiple_of(TURNS_BETWEEN_CHECKS) {
            monitor.check().unwrap_or_else(|stop| stop.raise());
        }
        match ends.get(chosen.len()) {
            Some(&end) if candidate < end => {
                let globals = moves[candidate].globals;
                if globals.iter().any(|global| assigned.contains(global)) {
                    candidate += 1;
                } else {
                    assigned.extend(globals);
                    toggle(&mut next, candidate);
                    chosen.push((candidate, out.len()));
                    candidate = end;
                }
                continue;
            }
            Some(_) => {}
            None => {
                out.reserve(1, monitor);
                out.push(moves[chosen[0].0].step, &next);
            }
        }
        let Some((last, steps_before)) = chosen.pop() else { break };
        has_fired[last] |= out.len() > steps_before;
        for global in moves[last].globals {
            assigned.remove(global);
        }
        toggle(&mut next, last);
        candidate = last + 1;
    }
    let companions = (ends[0]..moves.len()).filter(|&index| has_fired[index]);
    out.companions.extend(companions.map(|index| moves[index].step.transition));
}
