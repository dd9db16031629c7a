//! Keeps assumptions of fairness from multiplying the states of an automaton.
//!
//! No finite prefix matters to a *suspendable* formula such as `G F p`, so the automaton may start
//! on it as late as it likes (Babiak, Křetínský, Řehák and Strejček, TACAS 2012).

use super::limits::Limited;
use super::terms::{Form, Term, Terms, Turns};

/// An equivalent of the whole formula. It changes only parts that a run starts on at most once.
pub fn defer_assumptions(whole: Term, terms: &mut Terms) -> Limited<Term> {
    let cases = terms.disjuncts(whole).into_iter().map(|case| suspend(case, Vec::new(), terms));
    let cases = cases.collect::<Limited<Vec<_>>>()?;
    terms.or(&cases)
}

/// The conjunction of `term` and the `suspended` terms, with all that is suspendable moved behind a
/// goal: `G F p & (q U r)` becomes `q U (r & G F p)`.
fn suspend(term: Term, mut suspended: Vec<Term>, terms: &mut Terms) -> Limited<Term> {
    let (lasting, mut parts): (Vec<_>, Vec<_>) =
        terms.conjuncts(term).into_iter().partition(|&part| terms.class(part).is_suspendable());
    suspended.extend(lasting);
    let waits = |&part: &Term| matches!(terms.form(part), Form::Until(..) | Form::Next(_));
    // `F G p` waits too, but last, since it is suspendable itself.
    let carrier = match (parts.iter().position(waits), suspended.iter().position(waits)) {
        (Some(index), _) => parts.remove(index),
        (None, Some(index)) => suspended.remove(index),
        (None, None) => {
            parts.extend(take_turns(suspended, terms)?);
            return terms.and(&parts);
        }
    };
    parts.push(match terms.form(carrier) {
        Form::Until(hold, goal) => {
            let goal = suspend(goal, suspended, terms)?;
            terms.until(hold, goal)?
        }
        Form::Next(later) => {
            let later = suspend(later, suspended, terms)?;
            terms.next(later)?
        }
        _ => unreachable!("the carrier waits"),
    });
    terms.and(&parts)
}

/// Makes one term of those like `G F (p & X q)`, whose goals take several steps. Pursued at once,
/// they would need a state for each set of goals that are under way.
fn take_turns(assumptions: Vec<Term>, terms: &mut Terms) -> Limited<Vec<Term>> {
    let lengthy_goal = |assumption: Term| {
        let Form::Release(Term::FALSE, body) = terms.form(assumption) else { return None };
        let Form::Until(Term::TRUE, goal) = terms.form(body) else { return None };
        (terms.class(goal).guarantee && !matches!(terms.form(goal), Form::Now(_))).then_some(body)
    };
    let goals: Vec<Term> = assumptions.iter().copied().filter_map(lengthy_goal).collect();
    if goals.len() < 2 {
        return Ok(assumptions);
    }
    let mut rest = assumptions;
    rest.retain(|&assumption| lengthy_goal(assumption).is_none());
    rest.push(terms.intern(Form::Turns(Turns::new(goals.into(), 0)))?);
    Ok(rest)
}
