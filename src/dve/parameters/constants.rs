//! New values for inputs and constants. They are written into the text, so all that depends on
//! them follows.

use crate::dve::macros::Parameter;
use crate::dve::model::Type;
use crate::dve::syntax;
use crate::dve::syntax::tokens::on_one_line;
use crate::dve::syntax::tree::{Declaration, Declarator, File, Initial, ValueKind};
use crate::dve::text::{Problem, Source, Traced, shown};

/// Its `&str`s are slices of the source.
pub struct Change<'a> {
    name: &'a str,
    /// The old value. It is empty if the declaration has none.
    old: &'a str,
    value: String,
}

/// A variable, a constant or an input.
struct Declared<'a, 't> {
    declarator: &'t Declarator<'a>,
    kind: ValueKind,
    ty: &'a str,
    is_local: bool,
}

/// The globals come first.
fn declared<'a, 't>(file: &'t File<'a>) -> impl Iterator<Item = Declared<'a, 't>> {
    let locals = file.bodies().flat_map(|body| &body.locals).map(|local| (local, true));
    let all = file.globals.iter().map(|global| (global, false)).chain(locals);
    let lists = all.filter_map(|(declaration, is_local)| match *declaration {
        Declaration::Values { kind, ty, ref names } => {
            Some(names.iter().map(move |declarator| Declared { declarator, kind, ty, is_local }))
        }
        Declaration::Channels { .. } => None,
    });
    lists.flatten()
}

/// What a parameter can set.
pub fn names<'a>(file: &File<'a>) -> impl Iterator<Item = &'a str> {
    declared(file).filter(|it| it.obstacle().is_none()).map(|it| it.declarator.name)
}

/// What a parameter changes: every input of its name, and a global constant. That is nothing only
/// if no variable or constant has the name.
pub fn changes<'a>(
    file: &File<'a>,
    (name, value): &Parameter,
) -> Result<Vec<Change<'a>>, Problem<'a>> {
    let (settable, others): (Vec<_>, Vec<_>) = declared(file)
        .filter(|it| it.declarator.name == name)
        .partition(|it| it.obstacle().is_none());
    if let ([], [other, ..]) = (&settable[..], &others[..])
        && let Some(what) = other.obstacle()
    {
        let message = format!("a parameter cannot set `{name}`, which is {what}");
        return Err(Problem::new(other.declarator.name, message)
            .help("it can set an `input`, or a global scalar `const`"));
    }
    settable.iter().map(|each| each.change(value)).collect()
}

impl<'a> Declared<'a, '_> {
    /// What it is, if that keeps a parameter from setting it.
    fn obstacle(&self) -> Option<&'static str> {
        let is_list = matches!(self.declarator.initial, Some(Initial::List { .. }));
        match self.kind {
            ValueKind::Input => None,
            _ if self.is_local => Some("local to a process"),
            ValueKind::Variable => Some("a variable"),
            _ if is_list || !self.declarator.sizes.is_empty() => Some("an array"),
            ValueKind::Constant => None,
        }
    }

    fn change(&self, value: &str) -> Result<Change<'a>, Problem<'a>> {
        let &Declarator { text, name, ref initial, .. } = self.declarator;
        let value = match (self.kind, self.ty) {
            (ValueKind::Constant, "byte") => self.number(value, Type::Byte)?,
            (ValueKind::Constant, "int") => self.number(value, Type::Int)?,
            _ if syntax::initial_value(value).is_ok() => on_one_line(value),
            _ => {
                let message =
                    format!("cannot read the parameter's value {} for `{name}`", shown(value));
                return Err(Problem::new(name, message)
                    .help("give a constant expression, or for an array a list such as `{1, 2}`"));
            }
        };
        Ok(Change { name, old: initial.as_ref().map_or(&text[text.len()..], Initial::text), value })
    }

    fn number(&self, value: &str, ty: Type) -> Result<String, Problem<'a>> {
        let number = match value.trim() {
            "true" => Some(1),
            "false" => Some(0),
            digits => digits.parse().ok(),
        };
        let number = number.filter(|number| ty.range().contains(number));
        number.map(|number| number.to_string()).ok_or_else(|| {
            let ((least, most), name) = (ty.range().into_inner(), self.declarator.name);
            let (value, ty) = (shown(value), self.ty);
            Problem::new(
                name,
                format!("the parameter's value {value} does not fit the {ty} `{name}`"),
            )
            .help(format!("give a whole number from {least} to {most}"))
        })
    }
}

pub fn apply(source: &Source, mut changes: Vec<Change<'_>>) -> Source {
    changes.sort_by_key(|change| source.span_of(change.old).start);
    let (before, mut after) = (source.traced(), Traced::default());
    let mut copied = 0;
    for Change { name, old, value } in changes {
        let (name, old) = (source.span_of(name), source.span_of(old));
        after.push(before.part(copied..old.start));
        let sign = if old.is_empty() { " = " } else { "" };
        after.push_made(&format!("{sign}{value}"), before.origin_of(name.start));
        copied = old.end;
    }
    after.push(before.part(copied..source.text().len()));
    source.rewritten(after)
}
