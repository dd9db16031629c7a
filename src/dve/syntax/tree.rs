//! A model as it was written. Every `&str` is a slice of the source.

use super::terms::{Range, Reference, Term};
use crate::space::Fairness;

#[derive(Default)]
pub struct File<'a> {
    pub enumerations: Vec<Enumeration<'a>>,
    pub globals: Vec<Declaration<'a>>,
    pub macros: Vec<Macro<'a>>,
    pub templates: Vec<Process<'a>>,
    pub members: Vec<Member<'a>>,
    pub properties: Vec<Property<'a>>,
    /// The first word of the last line.
    pub system: &'a str,
    /// The word `sync` in the last line.
    pub synchronous: Option<&'a str>,
    /// The name in the last line.
    pub property: Option<&'a str>,
}

pub struct Enumeration<'a> {
    pub name: &'a str,
    pub values: Vec<&'a str>,
}

pub struct Macro<'a> {
    pub text: &'a str,
    pub name: &'a str,
    pub parameters: Vec<&'a str>,
    pub body: Term<'a>,
}

/// What adds processes to the system.
pub enum Member<'a> {
    Process(Box<Process<'a>>),
    Instance { text: &'a str, template: &'a str, arguments: Vec<Term<'a>> },
    Loop { text: &'a str, ranges: Vec<Range<'a>>, members: Vec<Self> },
}

pub enum Property<'a> {
    Process(Box<Process<'a>>),
    Ltl { name: &'a str, formula: &'a str },
}

/// A type is `byte`, `int` or the name of an enumeration.
pub enum Declaration<'a> {
    Values { kind: ValueKind, ty: &'a str, names: Vec<Declarator<'a>> },
    Channels { types: Option<Vec<&'a str>>, names: Vec<Declarator<'a>> },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ValueKind {
    Variable,
    Constant,
    Input,
}

pub struct Declarator<'a> {
    pub text: &'a str,
    pub name: &'a str,
    pub sizes: Vec<Term<'a>>,
    pub initial: Option<Initial<'a>>,
}

pub enum Initial<'a> {
    Scalar(Term<'a>),
    List { text: &'a str, items: Vec<Self> },
}

/// A process or a template.
#[derive(Default)]
pub struct Process<'a> {
    pub text: &'a str,
    pub name: &'a str,
    /// Each after whether it is a key.
    pub parameters: Vec<(bool, &'a str)>,
    pub locals: Vec<Declaration<'a>>,
    pub locations: Vec<&'a str>,
    /// There is at least one, and only the first counts.
    pub initial: Vec<&'a str>,
    pub committed: Vec<&'a str>,
    pub accepting: Vec<&'a str>,
    pub assertions: Vec<(&'a str, Term<'a>)>,
    pub fair: Vec<Fair<'a>>,
    /// The text of each, for [`transition`](super::transition) to read again once all names are
    /// known. Keeping their trees instead would double the memory that a large file takes.
    pub transitions: Vec<&'a str>,
}

pub struct Fair<'a> {
    pub keyword: &'a str,
    pub fairness: Fairness,
    /// With none, it is about the process as a whole.
    pub labels: Vec<&'a str>,
}

pub struct Transition<'a> {
    pub text: &'a str,
    pub label: Option<&'a str>,
    pub source: Option<&'a str>,
    pub arrow: &'a str,
    pub target: &'a str,
    pub select: Vec<Range<'a>>,
    pub guards: Vec<Term<'a>>,
    pub sync: Option<Communication<'a>>,
    pub effects: Vec<Effect<'a>>,
}

pub struct Communication<'a> {
    pub channel: Reference<'a>,
    pub is_send: bool,
    /// What is sent, or the targets and patterns.
    pub items: Vec<Term<'a>>,
}

pub enum Effect<'a> {
    Assign(Reference<'a>, Term<'a>),
    If { condition: Term<'a>, then: Vec<Self>, otherwise: Vec<Self> },
    Loop { text: &'a str, ranges: Vec<Range<'a>>, body: Vec<Self> },
}

impl<'a> File<'a> {
    /// The processes, templates and property processes.
    pub fn bodies(&self) -> impl Iterator<Item = &Process<'a>> {
        let processes = self.members.iter().filter_map(|member| match member {
            Member::Process(process) => Some(&**process),
            _ => None,
        });
        let properties = self.properties.iter().filter_map(|property| match property {
            Property::Process(process) => Some(&**process),
            Property::Ltl { .. } => None,
        });
        processes.chain(&self.templates).chain(properties)
    }
}

impl<'a> Initial<'a> {
    pub fn text(&self) -> &'a str {
        let (Self::Scalar(Term { text, .. }) | Self::List { text, .. }) = self;
        text
    }
}
