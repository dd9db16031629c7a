//! Gives variables, buffers and processes their slots and their initial values.

use std::ops::{Range, RangeInclusive};

use super::expressions::{Context, Reach};
use super::lints::Role;
use super::names::Symbol;
use super::{Builder, Resolved};
use crate::dve::interpreter::evaluate;
use crate::dve::limits::{ARRAY_LENGTH, LOCATIONS, PROCESSES, STATE_SLOTS, TABLE_ELEMENTS};
use crate::dve::model::{
    Buffer, Channel, ChannelId, Constant, Location, LocationId, Process, ProcessId, Slot, Table,
    TableId, Type, Variable, VariableId,
};
use crate::dve::syntax::expressions::Term;
use crate::dve::syntax::tree::{self, Declaration, Declarator, Initial};
use crate::dve::text::Problem;

impl<'a> Builder<'a, '_> {
    pub(super) fn declare(
        &mut self,
        declaration: &Declaration<'a>,
        owner: Option<ProcessId>,
    ) -> Resolved<'a, ()> {
        let (Declaration::Values { names, .. } | Declaration::Channels { names, .. }) = declaration;
        for declarator in names {
            let symbol = match *declaration {
                Declaration::Values { is_constant: true, ty, .. } => {
                    self.constant(declarator, ty, owner)?
                }
                Declaration::Values { ty, .. } => self.variable(declarator, ty, owner)?,
                Declaration::Channels { ref types, .. } => {
                    self.channel(declarator, types.clone())?
                }
            };
            self.names.declare(owner, declarator.name, symbol)?;
        }
        Ok(())
    }

    pub(super) fn declare_process(&mut self, process: &tree::Process<'a>) -> Resolved<'a, ()> {
        let id = ProcessId(self.model.processes.len());
        if id.0 == PROCESSES {
            return Err(Problem::over_limit(process.name, "processes", PROCESSES));
        }
        if let Some(surplus) = process.locations.get(LOCATIONS) {
            return Err(Problem::over_limit(surplus, "locations in a process", LOCATIONS));
        }
        self.names.declare(None, process.name, Symbol::Process(id))?;
        let last = process.locations.len() as i32 - 1;
        let slot = self.allocate(process.name, [(0..=last, 0)])?.start;
        let location = |name: &&str| Location {
            name: (*name).to_owned(),
            span: self.source.span_of(name),
            ..Location::default()
        };
        self.model.processes.push(Process {
            name: process.name.to_owned(),
            slot,
            locations: process.locations.iter().map(location).collect(),
            fairness: None,
            span: self.source.span_of(process.name),
        });
        for declaration in &process.locals {
            self.declare(declaration, Some(id))?;
        }
        for (index, name) in process.locations.iter().enumerate() {
            self.names.declare(Some(id), name, Symbol::Location(LocationId(index)))?;
        }
        self.model.initial[slot] = self.names.location(id, process.initial)?.0 as i32;
        Ok(())
    }

    fn variable(
        &mut self,
        declarator: &Declarator<'a>,
        ty: Type,
        owner: Option<ProcessId>,
    ) -> Resolved<'a, Symbol> {
        let values = self.initial_values(declarator, ty, owner)?;
        let slots = self.allocate(declarator.name, values.into_iter().map(|v| (ty.range(), v)))?;
        let name = declarator.name.to_owned();
        let dimensions = declarator.size.iter().map(|_| slots.len()).collect();
        let span = self.source.span_of(declarator.name);
        self.model.variables.push(Variable {
            name,
            owner,
            ty,
            dimensions,
            slots,
            initialises_another: false,
            span,
        });
        Ok(Symbol::Variable(VariableId(self.model.variables.len() - 1)))
    }

    fn constant(
        &mut self,
        declarator: &Declarator<'a>,
        ty: Type,
        owner: Option<ProcessId>,
    ) -> Resolved<'a, Symbol> {
        let values = self.initial_values(declarator, ty, owner)?;
        let name = declarator.name.to_owned();
        if declarator.size.is_none() {
            self.model.constants.push(Constant { name, owner, ty, value: values[0] });
            return Ok(Symbol::Constant(values[0]));
        }
        self.table_elements += values.len();
        if self.table_elements > TABLE_ELEMENTS {
            let what = "elements in constant arrays";
            return Err(Problem::over_limit(declarator.name, what, TABLE_ELEMENTS));
        }
        self.model.tables.push(Table { name, owner, ty, dimensions: vec![values.len()], values });
        Ok(Symbol::Table(TableId(self.model.tables.len() - 1)))
    }

    fn channel(
        &mut self,
        declarator: &Declarator<'a>,
        types: Option<Vec<Type>>,
    ) -> Resolved<'a, Symbol> {
        let name = declarator.name;
        if let Some(keyword) = self.synchronous {
            return Err(Problem::new(name, "channels are not supported in a synchronous system")
                .also(keyword, "the system is synchronous")
                .help("use global variables, or `system async`"));
        }
        let capacity = match &declarator.size {
            Some(size) => self.size(size, 0, "items in a buffer", None)?,
            None => 0,
        };
        let buffer = match &types {
            _ if capacity == 0 => None,
            Some(types) => {
                let length = self.allocate(name, [(0..=capacity as i32, 0)])?.start;
                let slots = (0..capacity).flat_map(|_| types).map(|ty| (ty.range(), 0));
                Some(Buffer { capacity, length, items: self.allocate(name, slots)? })
            }
            None => {
                return Err(Problem::new(name, format!("the buffer `{name}` has no types"))
                    .help(format!("write `channel {{byte}} {name}[{capacity}];`")));
            }
        };
        let span = self.source.span_of(name);
        self.model.channels.push(Channel {
            name: name.to_owned(),
            owner: None,
            types,
            buffer,
            span,
        });
        Ok(Symbol::Channel(ChannelId(self.model.channels.len() - 1)))
    }

    /// New slots for what is called `name`, each with its domain and its initial value.
    fn allocate(
        &mut self,
        name: &'a str,
        slots: impl IntoIterator<Item = (RangeInclusive<i32>, i32)>,
    ) -> Resolved<'a, Range<Slot>> {
        let first = self.model.domains.len();
        for (domain, value) in slots {
            if self.model.domains.len() == STATE_SLOTS {
                return Err(Problem::over_limit(name, "values in a state", STATE_SLOTS)
                    .help("each scalar, array element, process and buffered value counts as one"));
            }
            self.model.domains.push(domain);
            self.model.initial.push(value);
        }
        Ok(first..self.model.domains.len())
    }

    /// One value for a scalar, and one for each element of an array.
    fn initial_values(
        &mut self,
        declarator: &Declarator<'a>,
        ty: Type,
        process: Option<ProcessId>,
    ) -> Resolved<'a, Vec<i32>> {
        let name = declarator.name;
        let terms = match (&declarator.initial, &declarator.size) {
            (None, _) => &[],
            (Some(Initial::Scalar(term)), None) => std::slice::from_ref(term),
            (Some(Initial::List(terms)), Some(_)) => &terms[..],
            (Some(Initial::Scalar(term)), Some(_)) => {
                let message = format!("the array `{name}` takes a list of initial values");
                return Err(Problem::new(term.text, message).help("write them as `{1, 2}`"));
            }
            (Some(Initial::List(_)), None) => {
                let message = format!("`{name}` is not an array, but has a list of initial values");
                return Err(Problem::new(name, message).help("give it a size, or drop the braces"));
            }
        };
        let length = match &declarator.size {
            Some(size) => self.size(size, 1, "elements in an array", process)?,
            None => 1,
        };
        let context = Context { process, reach: Reach::Everything };
        let mut values = vec![0; length];
        for (value, term) in values.iter_mut().zip(terms) {
            *value = self.value(term, context)?;
            if !ty.range().contains(value) {
                let (least, most) = ty.range().into_inner();
                let ty = self.model.type_name(ty);
                let message = format!("the initial value {value} does not fit the {ty} `{name}`");
                return Err(Problem::new(term.text, message)
                    .help(format!("the type `{ty}` holds the values from {least} to {most}")));
            }
        }
        for surplus in terms.iter().skip(length) {
            self.whole(surplus, Role::Number, context)?;
        }
        Ok(values)
    }

    fn size(
        &mut self,
        term: &Term<'a>,
        least: usize,
        what: &str,
        process: Option<ProcessId>,
    ) -> Resolved<'a, usize> {
        let value = self.value(term, Context { process, reach: Reach::Nothing })?;
        match usize::try_from(value) {
            Ok(size) if size > ARRAY_LENGTH => {
                Err(Problem::over_limit(term.text, what, ARRAY_LENGTH))
            }
            Ok(size) if size >= least => Ok(size),
            _ => Err(Problem::new(term.text, format!("the size must be at least {least}"))
                .label(format!("this is {value}"))),
        }
    }

    /// The value of `term` in the initial state, as far as that is declared.
    fn value(&mut self, term: &Term<'a>, context: Context) -> Resolved<'a, i32> {
        let expr = self.whole(term, Role::Number, context)?;
        let variables = &mut self.model.variables;
        expr.for_each_place(&mut |read| variables[read.variable.0].initialises_another = true);
        evaluate(&self.model, &expr, &self.model.initial)
            .map_err(|fault| Problem::new(term.text, format!("this has no value: {fault}")))
    }
}
