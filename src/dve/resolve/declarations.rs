//! Enters the declarations, and gives variables, buffers and processes their slots.

use std::ops::{Range, RangeInclusive};

use super::context::{ConstantUse, Context, Reach};
use super::instances::Instance;
use super::names::Symbol;
use super::value::enumeration_of;
use super::{Builder, Resolved};
use crate::dve::limits::{LOCATIONS, STATE_SLOTS, TABLE_ELEMENTS};
use crate::dve::model::{
    Buffer, Channel, ChannelId, Constant, EnumId, Enumeration, Location, LocationId, Process,
    ProcessId, Slot, Table, TableId, Type, Variable, VariableId,
};
use crate::dve::syntax::other_languages;
use crate::dve::syntax::tree::{self, Declaration, Declarator, ValueKind};
use crate::dve::text::Problem;

impl<'a> Builder<'a> {
    pub(super) fn declare_enumeration(
        &mut self,
        written: &tree::Enumeration<'a>,
    ) -> Resolved<'a, ()> {
        let id = EnumId(self.model.enumerations.len());
        self.names.declare(None, written.name, Symbol::Enumeration(id))?;
        for (value, name) in (0..).zip(&written.values) {
            self.names.declare(None, name, Symbol::Constant(value, Some(id)))?;
        }
        self.model.enumerations.push(Enumeration {
            name: written.name.to_owned(),
            values: written.values.iter().map(|&name| name.to_owned()).collect(),
        });
        Ok(())
    }

    pub(super) fn declare(
        &mut self,
        declaration: &Declaration<'a>,
        owner: Option<ProcessId>,
    ) -> Resolved<'a, ()> {
        let (Declaration::Values { names, .. } | Declaration::Channels { names, .. }) = declaration;
        let context = Context::of(owner);
        for declarator in names {
            let symbol = match declaration {
                Declaration::Values { kind: ValueKind::Variable, ty, .. } => {
                    self.variable(declarator, self.ty(ty)?, context)?
                }
                Declaration::Values { kind: ValueKind::Constant, ty, .. } => {
                    self.constant(declarator, self.ty(ty)?, context)?
                }
                Declaration::Values { kind: ValueKind::Input, ty, .. } => {
                    let context = Context { reach: Reach::Nothing(ConstantUse::Input), ..context };
                    self.constant(declarator, self.ty(ty)?, context)?
                }
                Declaration::Channels { types, .. } => {
                    let resolve = |types: &Vec<_>| types.iter().map(|&ty| self.ty(ty)).collect();
                    let types = types.as_ref().map(resolve).transpose()?;
                    self.channel(declarator, types, context)?
                }
            };
            self.names.declare(owner, declarator.name, symbol)?;
        }
        Ok(())
    }

    fn ty(&self, name: &'a str) -> Resolved<'a, Type> {
        match name {
            "byte" => Ok(Type::Byte),
            "int" => Ok(Type::Int),
            _ => {
                let id = self.names.enumeration(name).map_err(|problem| {
                    match other_languages::declaration(name) {
                        Some(advice) => problem.help(advice),
                        None => problem.suggest(name, ["byte", "int", "channel"]),
                    }
                })?;
                Ok(Type::Enum { id, len: self.model[id].values.len() as u32 })
            }
        }
    }

    pub(super) fn declare_process(&mut self, instance: &Instance<'a, '_>) -> Resolved<'a, ()> {
        let (id, process) = (ProcessId(self.model.processes.len()), instance.process);
        if let Some(surplus) = process.locations.get(LOCATIONS) {
            return Err(Problem::over_limit(surplus, "locations in a process", LOCATIONS));
        }
        self.name_process(instance, id)?;
        let last = process.locations.len() as i32 - 1;
        let slot = self.allocate(process.name, [(0..=last, 0)])?.start;
        let location = |name: &&str| Location {
            name: (*name).to_owned(),
            span: self.source.span_of(name),
            ..Location::default()
        };
        self.model.processes.push(Process {
            name: instance.name.clone(),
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
        // Within the body a parameter hides a local. From outside, the local has the name.
        for &(name, value) in &instance.arguments {
            if self.names.declare(Some(id), name, Symbol::Constant(value, None)).is_ok() {
                let (name, owner) = (name.to_owned(), Some(id));
                self.model.constants.push(Constant { name, owner, ty: Type::Int, value });
            }
        }
        self.model.initial[slot] = self.names.location(id, process.initial[0])?.0 as i32;
        for name in &process.initial[1..] {
            self.names.location(id, name)?;
            let problem = Problem::new(name, "only the first initial location counts");
            self.environment.warnings.add(problem.help("start in one that has a step to each"));
        }
        Ok(())
    }

    fn name_process(&mut self, instance: &Instance<'a, '_>, id: ProcessId) -> Resolved<'a, ()> {
        let name = instance.process.name;
        if instance.written.is_none() {
            return self.names.declare(None, name, Symbol::Process(id));
        }
        match self.names.instances.entry(name).or_default().insert(instance.name.clone(), id) {
            Some(_) => Err(Problem::new(
                name,
                format!("two instances are called `{}`", instance.name),
            )
            .help("only the `key` parameters tell instances apart, as in `process Node(key i)`")),
            None => Ok(()),
        }
    }

    fn variable(
        &mut self,
        declarator: &Declarator<'a>,
        ty: Type,
        context: Context,
    ) -> Resolved<'a, Symbol> {
        let (dimensions, values) = self.initial_values(declarator, ty, context)?;
        let slots = self.allocate(declarator.name, values.into_iter().map(|v| (ty.range(), v)))?;
        self.model.variables.push(Variable {
            name: declarator.name.to_owned(),
            owner: context.process,
            ty,
            dimensions,
            slots,
            initialises_another: false,
            span: self.source.span_of(declarator.name),
        });
        Ok(Symbol::Variable(VariableId(self.model.variables.len() - 1)))
    }

    fn constant(
        &mut self,
        declarator: &Declarator<'a>,
        ty: Type,
        context: Context,
    ) -> Resolved<'a, Symbol> {
        let (dimensions, values) = self.initial_values(declarator, ty, context)?;
        let (name, owner) = (declarator.name.to_owned(), context.process);
        if dimensions.is_empty() {
            self.model.constants.push(Constant { name, owner, ty, value: values[0] });
            return Ok(Symbol::Constant(values[0], enumeration_of(ty)));
        }
        self.table_elements += values.len();
        if self.table_elements > TABLE_ELEMENTS {
            let what = "elements in constant arrays";
            return Err(Problem::over_limit(declarator.name, what, TABLE_ELEMENTS));
        }
        self.model.tables.push(Table { name, owner, ty, dimensions, values });
        Ok(Symbol::Table(TableId(self.model.tables.len() - 1)))
    }

    fn channel(
        &mut self,
        declarator: &Declarator<'a>,
        types: Option<Vec<Type>>,
        context: Context,
    ) -> Resolved<'a, Symbol> {
        let name = declarator.name;
        if let Some(keyword) = self.synchronous {
            return Err(Problem::new(name, "channels are not supported in a synchronous system")
                .also(keyword, "the system is synchronous")
                .help("use global variables, or `system async`"));
        }
        let capacity = match declarator.sizes.first() {
            Some(size) => self.size(size, 0, "items in a buffer", context)?,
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
        let (owner, span) = (context.process, self.source.span_of(name));
        self.model.channels.push(Channel { name: name.to_owned(), owner, types, buffer, span });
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
}
