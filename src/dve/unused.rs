//! What a model declares or offers in vain, as far as its text alone shows.
//!
//! A variable that is written but never read is not among these: models keep such variables for
//! their properties and their traces, and as targets for values that a receiver has no use for.

use rustc_hash::FxHashSet;

use super::model::{Atom, ChannelId, Communication, Model, Place, Span, Transition};
use super::syntax::tokens::tokens;
use super::text::{Diagnostic, Problem, Source, Warnings};

/// Warnings about sends and receives with no partner, and unused channels and variables.
///
/// `model` comes from `source`, and still has its property process. A variable that one of the
/// atoms in `read_elsewhere` reads is in use. So is what a template declares, if any instance uses
/// it.
pub fn unused(model: &Model, source: &Source, read_elsewhere: &[Atom]) -> Vec<Diagnostic> {
    let text = |span: &Span| &source.text()[span.clone()];
    let mut warnings = Warnings::new(source);
    let channel_uses = channel_uses(model);
    let (mut told, mut in_use) = (FxHashSet::default(), FxHashSet::default());
    for (id, ChannelUses { sends, receives }) in (0..).map(ChannelId).zip(&channel_uses) {
        for (own, others, words) in [(sends, receives, SEND), (receives, sends, RECEIVE)] {
            let side = (&model[id].span, words.act);
            if let Some(problem) = unmatched(model, id, own, others, words, source)
                && told.insert(side)
            {
                warnings.add(problem);
            }
            in_use.extend((!own.is_empty()).then_some(&model[id].span));
        }
    }
    let variables = model.variables.iter().zip(used_variables(model, read_elsewhere));
    in_use.extend(variables.filter(|&(_, is_used)| is_used).map(|(variable, _)| &variable.span));
    // `Warnings` takes the same words about the same place only once.
    for channel in model.channels.iter().filter(|channel| !in_use.contains(&channel.span)) {
        let message = format!("the channel `{}` is never used", channel.name);
        warnings.add(Problem::new(text(&channel.span), message));
    }
    for variable in model.variables.iter().filter(|variable| !in_use.contains(&variable.span)) {
        let owner = variable.owner.map(|id| format!("{}->", model[id].written_name()));
        let owner = owner.unwrap_or_default();
        let message = format!("the variable `{owner}{}` is never used", variable.name);
        warnings.add(Problem::new(text(&variable.span), message));
    }
    warnings.finish()
}

/// The transitions that use one channel, in the order of the text, and so of their processes.
#[derive(Clone, Default)]
struct ChannelUses<'m> {
    sends: Vec<&'m Transition>,
    receives: Vec<&'m Transition>,
}

fn channel_uses(model: &Model) -> Vec<ChannelUses<'_>> {
    let mut channel_uses = vec![ChannelUses::default(); model.channels.len()];
    for transition in &model.transitions {
        match &transition.sync {
            Some(Communication::Send { channel, .. }) => {
                channel_uses[channel.0].sends.push(transition)
            }
            Some(receive) => channel_uses[receive.channel().0].receives.push(transition),
            None => {}
        }
    }
    channel_uses
}

/// One side of a channel, in words.
struct Side {
    act: &'static str,
    partner: &'static str,
    /// What becomes of it on a buffered channel with no partner.
    fate: &'static str,
}

const NEVER: &str = "this transition never fires";
const SEND: Side = Side { act: "send", partner: "receiver", fate: "the buffer never empties" };
const RECEIVE: Side = Side { act: "receive", partner: "sender", fate: NEVER };

/// The warning about those of `own` that have no partner among `others`.
fn unmatched<'s>(
    model: &Model,
    channel: ChannelId,
    own: &[&Transition],
    others: &[&Transition],
    Side { act, partner, fate }: Side,
    source: &'s Source,
) -> Option<Problem<'s>> {
    let is_rendezvous = model[channel].buffer.is_none();
    let mut alone = own.iter().filter(|transition| match others.first().zip(others.last()) {
        Some((first, last)) => {
            is_rendezvous && [first.process, last.process] == [transition.process; 2]
        }
        None => true,
    });
    let first = &alone.next()?.span;
    let text = &source.text()[first.clone()];
    let place = tokens(text).skip_while(|&token| token != "sync").nth(1).unwrap_or(text);
    let mut problem = Problem::new(
        place,
        format!("the {act} on `{}` has no {partner}", model.channel_name(channel)),
    )
    .label(if is_rendezvous { NEVER } else { fate });
    if !others.is_empty() {
        problem = problem.help(format!("a rendezvous needs a {partner} in another process"));
    }
    let more: FxHashSet<_> = alone.map(|it| &it.span).filter(|&span| span != first).collect();
    Some(match more.len() {
        0 => problem,
        more => problem.help(format!("the same goes for {more} more on this channel")),
    })
}

/// Whether each variable is read or written anywhere.
fn used_variables(model: &Model, read_elsewhere: &[Atom]) -> Vec<bool> {
    let mut used: Vec<_> = model.variables.iter().map(|each| each.initialises_another).collect();
    let mark = &mut |place: &Place| used[place.variable.0] = true;
    for atom in read_elsewhere {
        if let Atom::Expr(expr) = atom {
            expr.for_each_place(mark);
        }
    }
    for location in model.processes.iter().flat_map(|process| &process.locations) {
        location.assertions.iter().for_each(|each| each.condition.for_each_place(mark));
    }
    for transition in &model.transitions {
        transition.expressions().for_each(|expr| expr.for_each_place(mark));
        transition.written().for_each(&mut *mark);
    }
    used
}
