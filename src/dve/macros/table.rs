//! What each name means.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::call::Call;
use super::expander::{Expanded, Expander};
use crate::dve::text::{Part, Traced};

/// A macro that is written in Rust.
pub type Native = for<'a> fn(&mut Expander<'a>, &Call) -> Expanded<'a>;

#[derive(Clone)]
pub enum Definition {
    /// A body from the file, which keeps its place there.
    Written(Rc<Traced>),
    /// The value of a parameter or of a loop's variable, whose place is where it is used.
    Given(Rc<str>),
    Native(Form, Native),
    /// `indir`, which calls the macro that its first argument names.
    Indirect,
}

/// How a native macro is called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// With or without arguments.
    Free,
    /// With arguments. Without them its name is a plain word.
    Listed,
    /// Like `Listed`, but a name as the first argument is not expanded.
    Naming,
}

impl Definition {
    pub fn written(body: Part<'_>) -> Self {
        Self::Written(Rc::new(body.to_traced()))
    }

    pub fn form(&self) -> Form {
        match self {
            Self::Written(_) | Self::Given(_) => Form::Free,
            Self::Native(form, _) => *form,
            Self::Indirect => Form::Listed,
        }
    }
}

#[derive(Default)]
pub struct Table(FxHashMap<String, Entry>);

#[derive(Default)]
struct Entry {
    /// The last one counts.
    definitions: Vec<Definition>,
    is_used: bool,
}

impl Table {
    /// Defines a name before the file is read.
    pub fn provide(&mut self, name: &str, definition: Definition) {
        self.0.insert(name.to_owned(), Entry { definitions: vec![definition], is_used: false });
    }

    pub fn get(&self, name: &str) -> Option<&Definition> {
        self.0.get(name)?.definitions.last()
    }

    pub fn is_unused_parameter(&self, name: &str) -> bool {
        matches!(self.get(name), Some(Definition::Given(_))) && !self.0[name].is_used
    }

    /// The stack of a name's definitions. To ask for it is to use the name as a macro.
    pub fn stack(&mut self, name: &str) -> &mut Vec<Definition> {
        if !self.0.contains_key(name) {
            self.0.insert(name.to_owned(), Entry::default());
        }
        let entry = self.0.get_mut(name).expect("it has just been entered");
        entry.is_used = true;
        &mut entry.definitions
    }

    /// Replaces the definition that counts.
    pub fn define(&mut self, name: &str, definition: Definition) {
        let stack = self.stack(name);
        stack.pop();
        stack.push(definition);
    }

    pub fn into_used(self) -> FxHashSet<String> {
        self.0.into_iter().filter(|(_, entry)| entry.is_used).map(|(name, _)| name).collect()
    }
}
