//! A model as it was written. Every `&str` is a slice of the source.

use super::expressions::{Reference, Term};
use crate::dve::model::Type;

pub struct File<'a> {
    pub globals: Vec<Declaration<'a>>,
    pub processes: Vec<Process<'a>>,
    /// The word `sync` in the last line.
    pub synchronous: Option<&'a str>,
    pub property: Option<&'a str>,
}

pub enum Declaration<'a> {
    Values { is_constant: bool, ty: Type, names: Vec<Declarator<'a>> },
    Channels { types: Option<Vec<Type>>, names: Vec<Declarator<'a>> },
}

pub struct Declarator<'a> {
    pub name: &'a str,
    pub size: Option<Term<'a>>,
    pub initial: Option<Initial<'a>>,
}

pub enum Initial<'a> {
    Scalar(Term<'a>),
    List(Vec<Term<'a>>),
}

#[derive(Default)]
pub struct Process<'a> {
    pub name: &'a str,
    pub locals: Vec<Declaration<'a>>,
    pub locations: Vec<&'a str>,
    pub initial: &'a str,
    pub committed: Vec<&'a str>,
    pub accepting: Vec<&'a str>,
    pub assertions: Vec<(&'a str, Term<'a>)>,
    /// The text of each, for [`transition`](super::transition) to read again once all names are
    /// known. Keeping their trees instead would double the memory that a large file takes.
    pub transitions: Vec<&'a str>,
}

pub struct Transition<'a> {
    pub text: &'a str,
    pub source: Option<&'a str>,
    pub target: &'a str,
    pub guard: Option<Term<'a>>,
    pub sync: Option<Communication<'a>>,
    pub effects: Vec<(Reference<'a>, Term<'a>)>,
}

pub struct Communication<'a> {
    pub channel: &'a str,
    pub message: Message<'a>,
}

pub enum Message<'a> {
    Send(Vec<Term<'a>>),
    Receive(Vec<Reference<'a>>),
}
