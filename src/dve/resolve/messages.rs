//! The `sync` part of a transition.

use super::context::{ConstantUse, Context};
use super::expressions::{Resolve, channel, constant};
use super::lints::Role;
use super::value::{check_unmixed, enumeration_of};
use super::{Builder, Resolved};
use crate::dve::model::{ChannelId, Communication, EnumId, Expr, Target};
use crate::dve::syntax::other_languages::MESSAGE;
use crate::dve::syntax::terms::{Shape, Term};
use crate::dve::syntax::tree;
use crate::dve::text::{Problem, counted};

impl<'a> Builder<'a> {
    pub(super) fn sync(
        &mut self,
        written: &tree::Communication<'a>,
        context: Context,
    ) -> Resolved<'a, Communication> {
        let name = written.channel.name;
        if self.model.property == context.process {
            return Err(Problem::new(name, "the property process cannot `sync`")
                .help("it only watches the system, through its guards"));
        }
        let channel = channel(self, &written.channel, context)?;
        // Promela writes `c!ack(x)` for two values.
        if let [Term { shape: Shape::Call { name, .. }, .. }] = written.items[..]
            && name != "len"
        {
            self.names.find_macro(name).map_err(|problem| problem.help(MESSAGE))?;
        }
        self.check_count(channel, name, written.items.len())?;
        let (mut values, mut targets) = (Vec::new(), Vec::new());
        for (position, term) in written.items.iter().enumerate() {
            let enumeration = if written.is_send {
                let value = self.whole(term, Role::Number, context)?;
                values.push(value.expr);
                value.enumeration
            } else {
                let (target, enumeration) = self.target(term, context)?;
                targets.push(target);
                enumeration
            };
            let passed =
                self.model[channel].types.as_ref().and_then(|it| enumeration_of(it[position]));
            check_unmixed((passed, name), (enumeration, term.text), &self.model)?;
        }
        Ok(match written.is_send {
            true => Communication::Send { channel, values },
            false => Communication::Receive { channel, targets },
        })
    }

    /// A variable to store into, or else a pattern, and its enumeration.
    fn target(
        &mut self,
        term: &Term<'a>,
        context: Context,
    ) -> Resolved<'a, (Target, Option<EnumId>)> {
        if let Shape::Read(reference) = &term.shape
            && !term.text.starts_with('(')
            && let Expr::Read(_) = self.value(term, context)?.expr
        {
            let place = self.place(reference, context)?;
            let enumeration = enumeration_of(self.model[place.variable].ty);
            return Ok((Target::Place(place), enumeration));
        }
        let (number, enumeration) = constant(self, term, ConstantUse::Pattern, context)?;
        Ok((Target::Pattern(number), enumeration))
    }

    /// Checks that `count` values may pass over the channel, which is used at `name`.
    fn check_count(&mut self, channel: ChannelId, name: &'a str, count: usize) -> Resolved<'a, ()> {
        let refusal = |wanted| {
            let (wanted, count) = (counted(wanted, "value"), counted(count, "value"));
            Problem::new(name, format!("the channel `{name}` passes {wanted}, but here {count}"))
        };
        match &self.model[channel].types {
            Some(types) if count == 0 || count == types.len() => Ok(()),
            Some(types) => {
                Err(refusal(types.len()).help("give one for each of its types, or none"))
            }
            None => match *self.first_uses.entry(channel).or_insert((name, count)) {
                (_, wanted) if wanted == count => Ok(()),
                (first, wanted) => Err(refusal(wanted)
                    .also(first, format!("first used with {}", counted(wanted, "value")))
                    .help("every use of an untyped channel passes the same number of values")),
            },
        }
    }
}
