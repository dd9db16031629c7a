//! The body of a transition in plain DVE.

use std::fmt;

use super::Text;
use super::expressions::{Printer, Taken, both};
use super::names::Arrays;
use crate::dve::model::{Channel, Communication, Effect, Expr, Place, Transition, Type};

pub struct Body<'p> {
    printer: &'p Printer<'p>,
    guard: Vec<String>,
    sync: Option<String>,
    effects: Vec<String>,
    /// How many it uses. Each is set back to 0 at the end, so that it adds no states.
    pub temporaries: usize,
}

impl Printer<'_> {
    pub fn temporary(&self, number: usize) -> String {
        format!("{}{number}", self.names.temporary)
    }

    /// A value for a variable or a channel of this type. Plain DVE checks only `byte` and `int`.
    fn fitting(&self, value: &Expr, ty: Option<Type>, taken: Taken) -> Text {
        let text = self.or_zero(self.expression(value, taken)?, taken)?;
        match ty {
            Some(ty) if !self.model.fits(value, ty) => self.checked(text, ty),
            _ => Ok(text),
        }
    }

    fn checked(&self, value: String, ty: Type) -> Text {
        if let Type::Enum { len, .. } = ty { self.below(value, len as usize) } else { Ok(value) }
    }
}

impl<'p> Body<'p> {
    /// Only a receive from a buffer may have patterns.
    pub fn new(
        printer: &'p Printer<'p>,
        transition: &Transition,
        channels: &[Channel],
    ) -> Result<Self, String> {
        let mut body =
            Self { printer, guard: Vec::new(), sync: None, effects: Vec::new(), temporaries: 0 };
        if let Some(sync) = &transition.sync {
            let channel = &channels[sync.channel().0];
            match (printer.names.buffers.get(&sync.channel()), sync) {
                (Some(arrays), Communication::Send { .. }) => {
                    body.append(transition, channel, arrays)?;
                }
                (Some(arrays), Communication::Receive { .. }) => {
                    body.take_oldest(transition, channel, arrays)?;
                }
                (None, _) => body.communicate(transition, sync, channel)?,
            }
        } else {
            body.run(&transition.effects, None, 0)?;
        }
        body.guard.extend(transition.guard.as_ref().map(|guard| printer.test(guard)).transpose()?);
        for number in 0..body.temporaries {
            body.assign(&printer.temporary(number), "0");
        }
        Ok(body)
    }

    fn assign(&mut self, target: &str, value: &str) {
        self.effects.push(format!("{target} = {value}"));
    }

    /// Stores a value in a temporary, and gives its name.
    fn keep(&mut self, number: usize, value: &str) -> String {
        let name = self.printer.temporary(number);
        self.temporaries = self.temporaries.max(number + 1);
        self.assign(&name, value);
        name
    }

    /// The temporaries from `free` on are not in use.
    fn run(&mut self, effects: &[Effect], taken: Taken, free: usize) -> Result<(), String> {
        let printer = self.printer;
        for effect in effects {
            match effect {
                Effect::Assign(assignment) => {
                    let target = printer.place(&assignment.target, taken)?;
                    let ty = printer.model[assignment.target.variable].ty;
                    let mut value = printer.fitting(&assignment.value, Some(ty), taken)?;
                    value.extend(taken.map(|taken| format!(" + (not {taken}) * {target}")));
                    self.assign(&target, &value);
                }
                Effect::If { condition, then, otherwise } => {
                    let passes = self.keep(free, &both(taken, &printer.test(condition)?));
                    self.run(then, Some(&passes), free + 1)?;
                    if !otherwise.is_empty() {
                        let fails = self.keep(free, &both(taken, &format!("(not {passes})")));
                        self.run(otherwise, Some(&fails), free + 1)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn communicate(
        &mut self,
        transition: &Transition,
        sync: &Communication,
        channel: &Channel,
    ) -> Result<(), String> {
        let (printer, mut items) = (self.printer, Vec::new());
        let type_at = |position: usize| channel.types.as_ref().map(|types| types[position]);
        for (position, value) in transition.sent().iter().enumerate() {
            items.push(printer.fitting(value, type_at(position), None)?);
        }
        for (position, place) in transition.stores() {
            let (target, ty) = (printer.place(place, None)?, printer.model[place.variable].ty);
            if matches!(ty, Type::Enum { .. }) && type_at(position) != Some(ty) {
                self.admit_check(transition, place)?;
                self.keep(0, &printer.checked(target.clone(), ty)?);
            }
            items.push(target);
        }
        let sign = if let Communication::Send { .. } = sync { '!' } else { '?' };
        let message =
            if items.len() > 1 { format!("{{{}}}", items.join(", ")) } else { items.concat() };
        self.sync = Some(format!("{}{sign}{message}", printer.names.channels[sync.channel().0]));
        self.run(&transition.effects, None, 0)
    }

    /// What a rendezvous has stored is checked afterwards, so it must still be found at `place`.
    fn admit_check(&self, receiver: &Transition, place: &Place) -> Result<(), String> {
        admit_indices(receiver, place)?;
        let stores =
            |it: &Place| receiver.stores().filter(|to| to.1.variable == it.variable).count();
        let mut is_lost = stores(place) > 1;
        place.indices.iter().for_each(|it| it.for_each_place(&mut |it| is_lost |= stores(it) > 0));
        if is_lost {
            let name = self.printer.model.qualified_name(place.variable);
            return Err(format!(
                "what `{name}` receives cannot be checked against its enumeration: give the \
                 channel that type"
            ));
        }
        Ok(())
    }

    fn append(
        &mut self,
        sender: &Transition,
        channel: &Channel,
        to: &Arrays,
    ) -> Result<(), String> {
        let (printer, length) = (self.printer, &to.length);
        self.guard.push(format!("{length} < {}", capacity(channel)));
        self.run(&sender.effects, None, 0)?;
        let types = channel.types.iter().flatten();
        for ((value, &ty), array) in sender.sent().iter().zip(types).zip(&to.positions) {
            let value = printer.fitting(&printer.model.wrapped(value, Some(ty)), Some(ty), None)?;
            self.assign(&format!("{array}[{length}]"), &value);
        }
        self.assign(length, &format!("{length} + 1"));
        Ok(())
    }

    fn take_oldest(
        &mut self,
        receiver: &Transition,
        channel: &Channel,
        Arrays { length, positions }: &Arrays,
    ) -> Result<(), String> {
        let (printer, oldest) = (self.printer, |at: usize| format!("{}[0]", positions[at]));
        self.guard.push(format!("{length} > 0"));
        for (position, number) in receiver.patterns() {
            let number = printer.expression(&Expr::Number(number), None)?;
            self.guard.push(format!("{} == {number}", oldest(position)));
        }
        // The values are stored after the effects, where the indices pointed before them.
        let mut stores = Vec::new();
        for (position, place) in receiver.stores() {
            admit_indices(receiver, place)?;
            let (variable, mut target) =
                (&printer.model[place.variable], printer.place(place, None)?);
            if !place.indices.is_empty() {
                let offset = printer.offset(&variable.dimensions, &place.indices, None)?;
                let index = self.keep(self.temporaries, &offset);
                target = format!("{}[{index}]", printer.names.variables[place.variable.0]);
            }
            stores.push((target, printer.checked(oldest(position), variable.ty)?));
        }
        self.run(&receiver.effects, None, self.temporaries)?;
        stores.iter().for_each(|(target, value)| self.assign(target, value));
        for array in positions {
            for item in 1..capacity(channel) {
                self.assign(&format!("{array}[{}]", item - 1), &format!("{array}[{item}]"));
            }
            self.assign(&format!("{array}[{}]", capacity(channel) - 1), "0");
        }
        self.assign(length, &format!("{length} - 1"));
        Ok(())
    }
}

pub fn capacity(channel: &Channel) -> usize {
    channel.buffer.as_ref().map_or(0, |buffer| buffer.capacity)
}

/// An effect sees its process at the target, and the index of a receive sees it at the source.
fn admit_indices(receiver: &Transition, place: &Place) -> Result<(), String> {
    let is_own = &mut |expr: &Expr| matches!(expr, Expr::At(id, _) if *id == receiver.process);
    if place.indices.iter().any(|index| index.any(is_own)) {
        return Err("an index of the receive reads the location of its own process".to_owned());
    }
    Ok(())
}

impl fmt::Display for Body<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            ("guard", self.guard.join(" && ")),
            ("sync", self.sync.clone().unwrap_or_default()),
            ("effect", self.effects.join(", ")),
        ];
        let mut written = parts.iter().filter(|(_, text)| !text.is_empty());
        written.try_for_each(|(keyword, text)| write!(f, "{keyword} {text}; "))
    }
}
