//! A checked DVE model: every name resolved, every value given a slot.
//!
//! A *valuation* is one `i32` for each slot. Scalars, array elements, locations and the contents
//! of buffers all live in slots; constants do not.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

/// A range of bytes in the decoded source text.
pub type Span = Range<usize>;

/// A position in a valuation.
pub type Slot = usize;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident => $field:ident: $item:ty;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub usize);

        impl std::ops::Index<$name> for Model {
            type Output = $item;

            fn index(&self, id: $name) -> &$item {
                &self.$field[id.0]
            }
        }
    )*};
}

ids! {
    /// An index into [`Model::variables`].
    VariableId => variables: Variable;
    /// An index into [`Model::tables`].
    TableId => tables: Table;
    /// An index into [`Model::channels`].
    ChannelId => channels: Channel;
    /// An index into [`Model::processes`].
    ProcessId => processes: Process;
    /// An index into [`Model::transitions`].
    TransitionId => transitions: Transition;
}

/// An index into [`Process::locations`], which is also the value in the process's slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocationId(pub usize);

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub variables: Vec<Variable>,
    pub constants: Vec<Constant>,
    pub tables: Vec<Table>,
    pub channels: Vec<Channel>,
    /// At most 65,535.
    pub processes: Vec<Process>,
    pub transitions: Vec<Transition>,
    /// `system sync`. Such a model has no `sync` parts and no committed locations.
    pub synchronous: bool,
    pub property: Option<ProcessId>,
    /// What was the property process before [`Self::without_property`].
    pub ignored: Option<ProcessId>,
    /// The values that each slot may legally take: at most 65,536 of them.
    pub domains: Vec<RangeInclusive<i32>>,
    /// The initial valuation.
    pub initial: Vec<i32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Byte,
    Int,
}

impl Type {
    pub fn range(self) -> RangeInclusive<i32> {
        match self {
            Self::Byte => 0..=255,
            Self::Int => -32768..=32767,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// `None` for a global.
    pub owner: Option<ProcessId>,
    pub ty: Type,
    pub is_array: bool,
    /// One slot for a scalar, one for each element of an array.
    pub slots: Range<Slot>,
    /// An initial value reads it. The model keeps only the result of that.
    pub initialises_another: bool,
    /// The place of its name.
    pub span: Span,
}

/// A constant scalar. Its uses become [`Expr::Number`]; it is kept so that formulas can name it.
#[derive(Clone, Debug)]
pub struct Constant {
    pub name: String,
    pub owner: Option<ProcessId>,
    pub value: i32,
}

/// A constant array.
#[derive(Clone, Debug)]
pub struct Table {
    pub name: String,
    pub owner: Option<ProcessId>,
    pub values: Vec<i32>,
}

#[derive(Clone, Debug)]
pub struct Channel {
    pub name: String,
    /// `None` for an untyped channel.
    pub types: Option<Vec<Type>>,
    /// `None` for a rendezvous.
    pub buffer: Option<Buffer>,
    /// The place of its name.
    pub span: Span,
}

/// The slots of a buffered channel.
#[derive(Clone, Debug)]
pub struct Buffer {
    pub capacity: usize,
    /// Holds the number of items.
    pub length: Slot,
    /// The items, oldest first, each with one slot for each type. Unused slots hold 0.
    pub items: Range<Slot>,
}

#[derive(Clone, Debug)]
pub struct Process {
    pub name: String,
    /// Holds the current location.
    pub slot: Slot,
    pub locations: Vec<Location>,
    /// The place of its name.
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Location {
    pub name: String,
    pub committed: bool,
    pub accepting: bool,
    pub assertions: Vec<Assertion>,
    /// The transitions that start here, in the order of the text.
    pub outgoing: Vec<TransitionId>,
    /// Of `outgoing`, once [`Model::candidates`] has needed it.
    pub guard_index: OnceLock<GuardIndex>,
    /// The place of its name in the `state` list.
    pub span: Span,
}

/// Transitions, in a tree by the tests `variable == number` that their guards start with.
#[derive(Clone, Debug, Default)]
pub struct GuardIndex {
    /// Those that have no further such test.
    pub transitions: Vec<TransitionId>,
    /// The others, by the slot and the number of their next test.
    pub by_test: BTreeMap<Slot, BTreeMap<i32, Self>>,
}

#[derive(Clone, Debug)]
pub struct Assertion {
    pub condition: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub process: ProcessId,
    pub source: LocationId,
    pub target: LocationId,
    pub guard: Option<Expr>,
    pub sync: Option<Communication>,
    pub effects: Vec<Assignment>,
    pub span: Span,
}

/// The `sync` part of a transition.
#[derive(Clone, Debug)]
pub enum Communication {
    Send { channel: ChannelId, values: Vec<Expr> },
    Receive { channel: ChannelId, targets: Vec<Place> },
}

#[derive(Clone, Debug)]
pub struct Assignment {
    pub target: Place,
    pub value: Expr,
}

/// A scalar or an array element. An array with no index stands for its element 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub variable: VariableId,
    pub index: Option<Box<Expr>>,
}

/// An expression. Its depth is bounded by the limit on nesting, so it is safe to recurse on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Number(i32),
    Read(Place),
    Lookup(TableId, Box<Expr>),
    /// 1 when the process is at the location, else 0.
    At(ProcessId, LocationId),
    /// The number of items in a buffered channel. Only formulas have this.
    Length(ChannelId),
    Unary(UnaryOp, Box<Expr>),
    /// A first operand and the operations applied to it from left to right. A sum of thousands of
    /// terms is one flat chain.
    Chain(Box<Expr>, Vec<(BinaryOp, Expr)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Negate,
    Complement,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Imply,
    Or,
    And,
    BitOr,
    BitAnd,
    BitXor,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// An atomic proposition: what [`crate::space::StateSpace::holds`] evaluates for a DVE model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    /// The expression is not 0. It has no value where it faults.
    Expr(Expr),
    /// The property process is at an accepting location.
    Accepting,
    /// Some process is at a location one of whose assertions is 0 or faults.
    AssertionFails,
}
