//! A checked DVE model: every name resolved, every value given a slot.
//!
//! A *valuation* is one `i32` for each slot. Scalars, array elements, locations and the contents
//! of buffers all live in slots; constants do not.
//!
//! Templates, `select`, quantifiers, expression macros and loops have been expanded. Only the names
//! that users are to read remain of them.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

use super::text::Source;
pub use super::text::Span;
use crate::space::Fairness;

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
    /// An index into [`Model::enumerations`].
    EnumId => enumerations: Enumeration;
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
    /// An index into [`Model::actions`].
    ActionId => actions: Action;
}

/// An index into [`Process::locations`], which is also the value in the process's slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocationId(pub usize);

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub enumerations: Vec<Enumeration>,
    pub variables: Vec<Variable>,
    pub constants: Vec<Constant>,
    pub tables: Vec<Table>,
    pub channels: Vec<Channel>,
    /// At most 65,535.
    pub processes: Vec<Process>,
    pub transitions: Vec<Transition>,
    pub actions: Vec<Action>,
    /// Those that the file declares with `property`, in the order of the text.
    pub properties: Vec<DeclaredProperty>,
    /// The position among them of the formula that the last line names.
    pub named_formula: Option<usize>,
    pub macros: Vec<MacroText>,
    /// `system sync`. Such a model has no `sync` parts and no committed locations.
    pub synchronous: bool,
    /// The property process that is in force. No other is among the processes.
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
    /// `len` is the number of the enumeration's values.
    Enum {
        id: EnumId,
        len: u32,
    },
}

impl Type {
    pub fn range(self) -> RangeInclusive<i32> {
        match self {
            Self::Byte => 0..=255,
            Self::Int => -32768..=32767,
            Self::Enum { len, .. } => 0..=len as i32 - 1,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Enumeration {
    pub name: String,
    /// The names of 0, 1 and so on. There is at least one.
    pub values: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// `None` for a global.
    pub owner: Option<ProcessId>,
    pub ty: Type,
    /// The bound of each index. A scalar has none.
    pub dimensions: Vec<usize>,
    /// One slot for a scalar, one for each element of an array, in row-major order.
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
    pub ty: Type,
    pub value: i32,
}

/// A constant array.
#[derive(Clone, Debug)]
pub struct Table {
    pub name: String,
    pub owner: Option<ProcessId>,
    pub ty: Type,
    /// The bound of each index.
    pub dimensions: Vec<usize>,
    /// In row-major order.
    pub values: Vec<i32>,
}

#[derive(Clone, Debug)]
pub struct Channel {
    pub name: String,
    /// `None` for a global.
    pub owner: Option<ProcessId>,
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
    /// That of an instance is as `Cell(0,1)`. Its parameters are constants that it owns.
    pub name: String,
    /// Holds the current location.
    pub slot: Slot,
    pub locations: Vec<Location>,
    /// What it declares of itself as a whole.
    pub fairness: Option<Fairness>,
    /// The place of its name.
    pub span: Span,
}

/// The transitions of one process that share a label.
#[derive(Clone, Debug)]
pub struct Action {
    pub process: ProcessId,
    pub label: String,
    pub fairness: Option<Fairness>,
}

#[derive(Clone, Debug)]
pub struct DeclaredProperty {
    pub name: String,
    /// The place of its name.
    pub span: Span,
    pub kind: DeclaredKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeclaredKind {
    Process,
    /// The place of the text between the quotes.
    Ltl(Span),
}

/// The definition of an expression macro. It is kept so that formulas can use it.
#[derive(Clone, Debug)]
pub struct MacroText {
    pub source: Source,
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
    pub effects: Vec<Effect>,
    pub action: Option<ActionId>,
    /// What its `select` chose, in the order of the text.
    pub selected: Vec<Selected>,
    /// All the transitions that one written transition stands for have the same.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Selected {
    pub name: String,
    pub value: i32,
    /// What the name runs through, unless that is a range of numbers.
    pub enumeration: Option<EnumId>,
}

/// The `sync` part of a transition.
#[derive(Clone, Debug)]
pub enum Communication {
    Send { channel: ChannelId, values: Vec<Expr> },
    Receive { channel: ChannelId, targets: Vec<Target> },
}

/// What a receive does with one value of a message.
#[derive(Clone, Debug)]
pub enum Target {
    /// Stores it.
    Place(Place),
    /// Takes the message only if the value is this.
    Pattern(i32),
}

#[derive(Clone, Debug)]
pub enum Effect {
    Assign(Assignment),
    /// The condition is evaluated once, and passes when it is not 0. The depth is bounded as that
    /// of an [`Expr`] is.
    If {
        condition: Expr,
        then: Vec<Effect>,
        otherwise: Vec<Effect>,
    },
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
    /// One for each dimension, or none. Each is checked against its own bound.
    pub indices: Vec<Expr>,
}

/// An expression. Its depth is bounded by the limit on nesting, so it is safe to recurse on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Number(i32),
    Read(Place),
    /// With one index for each dimension.
    Lookup(TableId, Vec<Expr>),
    /// 1 when the process is at the location, else 0.
    At(ProcessId, LocationId),
    /// The number of items in a buffered channel.
    Length(ChannelId),
    Unary(UnaryOp, Box<Expr>),
    /// A first operand and the operations applied to it from left to right. A sum of thousands of
    /// terms is one flat chain.
    Chain(Box<Expr>, Vec<(BinaryOp, Expr)>),
    /// A condition, the value where that is not 0, and the value where it is. Only one of the two
    /// is evaluated.
    If(Box<[Expr; 3]>),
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
