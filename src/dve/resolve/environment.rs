//! The names that templates, ranges and macros have bound, and what their expansion has cost.
//!
//! The cost is in bytes of text: each copy of a body counts as much as if it had been written out.

use std::ptr;

use super::Resolved;
use super::context::Context;
use super::lints::Kinds;
use super::value::Value;
use crate::dve::model::EnumId;
use crate::dve::syntax::terms::Depth;
use crate::dve::text::{Problem, Warnings};

pub struct Environment<'a> {
    pub warnings: Warnings<'a>,
    /// A later one hides an earlier one, and all hide the names that are declared.
    pub bound: Vec<Binding<'a>>,
    pub kinds: Kinds,
    /// Where the text first reads a property process that is not in force.
    pub ignored_at: Option<&'a str>,
    /// The definitions of the macros whose bodies are being read.
    open: Vec<&'a str>,
    bytes: usize,
    most_bytes: usize,
    deepest: Depth,
}

pub struct Binding<'a> {
    pub name: &'a str,
    pub value: Value,
    pub size: Size,
}

impl<'a> Binding<'a> {
    pub(super) fn constant(name: &'a str, value: i32, enumeration: Option<EnumId>) -> Self {
        Self { name, value: Value::constant(value, enumeration), size: Size::default() }
    }
}

/// What each use of a name adds to the expression around it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    levels: usize,
    bytes: usize,
}

/// The point from which a [`Size`] is measured.
pub struct Mark {
    depth: Depth,
    deepest: Depth,
    bytes: usize,
}

impl<'a> Environment<'a> {
    pub fn new(warnings: Warnings<'a>, most_bytes: usize) -> Self {
        let (bound, kinds, ignored_at, open, bytes, deepest) = Default::default();
        Self { warnings, bound, kinds, ignored_at, open, bytes, most_bytes, deepest }
    }

    pub fn binding(&self, name: &str) -> Option<&Binding<'a>> {
        self.bound.iter().rfind(|binding| binding.name == name)
    }

    /// The context that is `levels` further down, where `place` would lie.
    pub fn descend(
        &mut self,
        context: Context,
        levels: usize,
        place: &'a str,
    ) -> Resolved<'a, Context> {
        let depth = context.depth.descend(levels, place)?;
        self.deepest = self.deepest.max(depth);
        Ok(Context { depth, ..context })
    }

    pub fn mark(&mut self, Context { depth, .. }: Context) -> Mark {
        Mark { depth, deepest: std::mem::replace(&mut self.deepest, depth), bytes: self.bytes }
    }

    /// The size of `text`, which was resolved since `mark`.
    pub fn size_since(&mut self, mark: Mark, text: &str) -> Size {
        let levels = self.deepest.0 - mark.depth.0;
        self.deepest = self.deepest.max(mark.deepest);
        Size { levels, bytes: text.len() + self.bytes - mark.bytes }
    }

    /// Counts a use of `name`. Each macro or definition can double the size of another.
    pub fn count_use(&mut self, size: Size, name: &'a str, context: Context) -> Resolved<'a, ()> {
        self.count(size.bytes, name)?;
        self.descend(context, size.levels, name).map(drop)
    }

    pub fn count(&mut self, bytes: usize, place: &'a str) -> Resolved<'a, ()> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > self.most_bytes { Err(self.too_large(place)) } else { Ok(()) }
    }

    /// Counts the copies of `text` for a `range` with so many `values`, and gives their context.
    /// Ranges within one another are refused by their product, before any copy is made.
    pub(super) fn repeat(
        &mut self,
        text: &str,
        values: usize,
        range: &'a str,
        context: Context,
    ) -> Resolved<'a, Context> {
        let copies = context.copies.unwrap_or(1).saturating_mul(values);
        if copies.saturating_mul(text.len()) > self.most_bytes {
            let label = format!("this makes {copies} copies of {} bytes", text.len());
            return Err(self.too_large(range).label(label));
        }
        self.count(values * text.len(), range)?;
        self.descend(Context { copies: Some(copies), ..context }, 1, range)
    }

    fn too_large(&self, place: &'a str) -> Problem<'a> {
        Problem::over_limit(place, "bytes in the expansions", self.most_bytes).help(
            "each instance, each value of a range and each use of a name counts as written out",
        )
    }

    /// Begins the use, at `name`, of the macro with this `definition`.
    pub fn enter(&mut self, definition: &'a str, name: &'a str) -> Resolved<'a, ()> {
        if self.open.iter().any(|&open| ptr::eq(open, definition)) {
            return Err(Problem::new(name, format!("the macro `{name}` is recursive"))
                .help("to repeat something, write `forall`, `exists` or `sum`"));
        }
        self.count(definition.len(), name)?;
        self.open.push(definition);
        Ok(())
    }

    /// Ends that use, whose text is `call`. An error names the use that led to all the others.
    pub fn leave<T>(&mut self, result: Resolved<'a, T>, call: &'a str) -> Resolved<'a, T> {
        self.open.pop();
        match self.open[..] {
            [] => result.map_err(|problem| problem.also(call, "in this use")),
            _ => result,
        }
    }
}
