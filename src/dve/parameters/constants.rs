//! New values for constants. They are written into the text, so all that depends on them follows.

use crate::dve::macros::Parameter;
use crate::dve::model::Type;
use crate::dve::syntax::tree::{Declaration, Declarator, File, Initial};
use crate::dve::text::{Problem, Source, Traced, shown};

/// Its strings are slices of the source.
pub struct Change<'a> {
    name: &'a str,
    /// The old value. It is empty if the declaration has none.
    old: &'a str,
    value: i32,
}

/// Each variable and constant, with whether it is constant and its type.
fn values<'t, 'a>(
    declarations: &'t [Declaration<'a>],
) -> impl Iterator<Item = (&'t Declarator<'a>, bool, Type)> {
    let lists = declarations.iter().filter_map(|declaration| match declaration {
        Declaration::Values { is_constant, ty, names } => Some((names, *is_constant, *ty)),
        Declaration::Channels { .. } => None,
    });
    lists.flat_map(|(names, is_constant, ty)| names.iter().map(move |it| (it, is_constant, ty)))
}

/// The constants that a parameter can set.
pub fn names<'a>(file: &File<'a>) -> impl Iterator<Item = &'a str> {
    values(&file.globals)
        .filter(|(declarator, is_constant, _)| *is_constant && declarator.size.is_none())
        .map(|(declarator, ..)| declarator.name)
}

/// What a parameter changes, or nothing if no variable or constant has its name.
pub fn change<'a>(
    file: &File<'a>,
    (name, value): &Parameter,
) -> Result<Option<Change<'a>>, Problem<'a>> {
    let refusal = |place, what| {
        Problem::new(place, format!("a parameter cannot set `{name}`, which is {what}"))
            .help("it can set a global scalar `const`")
    };
    let Some((declarator, is_constant, ty)) = values(&file.globals).find(|it| it.0.name == name)
    else {
        let mut locals = file.processes.iter().flat_map(|process| values(&process.locals));
        let local = locals.find(|it| it.0.name == name);
        return local.map_or(Ok(None), |it| Err(refusal(it.0.name, "local to a process")));
    };
    let place = declarator.name;
    let old = match (&declarator.size, &declarator.initial) {
        _ if !is_constant => return Err(refusal(place, "a variable")),
        (None, None) => &place[place.len()..],
        (None, Some(Initial::Scalar(term))) => term.text,
        _ => return Err(refusal(place, "an array")),
    };
    let number = match value.trim() {
        "true" => Some(1),
        "false" => Some(0),
        digits => digits.parse().ok(),
    };
    let Some(value) = number.filter(|number| ty.range().contains(number)) else {
        let (least, most) = ty.range().into_inner();
        let ty = if ty == Type::Byte { "byte" } else { "int" };
        let message =
            format!("the parameter's value {} does not fit the {ty} `{name}`", shown(value));
        return Err(Problem::new(place, message)
            .help(format!("give a whole number from {least} to {most}")));
    };
    Ok(Some(Change { name: place, old, value }))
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
