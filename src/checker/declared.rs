//! The properties that stand in a model's own text.

use rustc_hash::FxHashSet;

use super::automaton::add_refuter;
use super::property::PropertyKind;
use super::{Model, Property};
use crate::dve::model::{DeclaredKind, Expr, Place, VariableId};
use crate::dve::{self, Atom, Diagnostic, Parameter, Source};
use crate::logic;

pub(super) enum Declared {
    Formula {
        formula: Box<logic::Property>,
        is_named: bool,
    },
    /// The property process that the last line names.
    NamedProcess,
    /// The same model, but with this property process in force.
    OtherProcess(Model),
}

/// Reads the properties of `model`, and adds the warnings about its processes. If its last line
/// names a formula, it gets the automaton of that as its property process.
pub(super) fn read(
    source: &Source,
    parameters: &[Parameter],
    model: &mut dve::Model,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Declared>, Diagnostic> {
    let (mut all, in_force) = (Vec::new(), model.property.map(|id| model[id].name.clone()));
    let system = model.property.map(|_| model.without_property());
    for (position, property) in model.properties.iter().enumerate() {
        let name = &property.name;
        all.push(match property.kind {
            DeclaredKind::Ltl(_) => {
                let system = system.as_ref().unwrap_or(model);
                let formula = logic::Property::declared(source, system, property)?.into();
                Declared::Formula { formula, is_named: model.named_formula == Some(position) }
            }
            DeclaredKind::Process if in_force.as_ref() == Some(name) => Declared::NamedProcess,
            DeclaredKind::Process => {
                let (other, mut more) = dve::parse_with_property(source, name)?;
                more.retain(|warning| !warnings.contains(warning));
                warnings.extend(more);
                let other = Model::new(source.clone(), parameters.into(), vec![], other, vec![]);
                Declared::OtherProcess(other)
            }
        });
    }
    if let Some(position) = model.named_formula
        && let Declared::Formula { formula, .. } = &all[position]
    {
        let property = model.properties[position].clone();
        add_refuter(model, &property, formula).map_err(|why| {
            Diagnostic::error(format!(
                "`{}` cannot become a property process: {why}",
                property.name
            ))
            .at(source, property.span.clone(), "")
            .help("leave its name out of the last line: `verify` checks it all the same")
        })?;
    }
    // A plain process that the last line names is declared by that alone.
    if in_force.is_some() && !all.iter().any(|each| matches!(each, Declared::NamedProcess)) {
        all.insert(0, Declared::NamedProcess);
    }
    Ok(all)
}

impl Model {
    /// The properties in the model's own text: its property processes, and the formulas that it
    /// declares with `property ltl`. [`Checker::verify`](crate::Checker::verify) checks them all.
    ///
    /// ```
    /// let model = dvecheck::Model::parse(
    ///     r#"process P { state a, b; init a; trans a -> b {}, b -> a {}; }
    ///        expression home() { P.a }
    ///        property ltl returns "GF home"
    ///        system async;"#,
    /// )?;
    /// assert_eq!(model.properties()[0].name(), Some("returns"));
    /// # Ok::<(), dvecheck::Error>(())
    /// ```
    pub fn properties(&self) -> Vec<Property> {
        self.declared().iter().map(|declared| self.ask_declared(declared)).collect()
    }

    /// The property that the property process which the model's last line names accepts no run, if
    /// that line names one.
    pub fn property_process(&self) -> Option<Property> {
        let is_process = |named: &Property| matches!(named.kind, PropertyKind::PropertyProcess);
        self.named_property().filter(is_process)
    }

    /// The property of either kind that the last line names.
    pub(crate) fn named_property(&self) -> Option<Property> {
        let named = self.declared().iter().find(|declared| {
            matches!(declared, Declared::NamedProcess | Declared::Formula { is_named: true, .. })
        });
        named.map(|named| self.ask_declared(named))
    }

    fn ask_declared(&self, declared: &Declared) -> Property {
        match declared {
            Declared::Formula { formula, .. } => self.ask_formula((**formula).clone()),
            Declared::NamedProcess => self.ask(PropertyKind::PropertyProcess, true),
            Declared::OtherProcess(other) => other.ask(PropertyKind::PropertyProcess, true),
        }
    }

    /// This model, and then the same with each other property process in force.
    pub(crate) fn products(&self) -> impl Iterator<Item = &Self> {
        let others = self.declared().iter().filter_map(|declared| match declared {
            Declared::OtherProcess(other) => Some(other),
            _ => None,
        });
        [self].into_iter().chain(others)
    }

    /// An atom for each variable of this model that one of the other property processes reads.
    pub(super) fn read_by_property_processes(&self) -> impl Iterator<Item = Atom> {
        let mut names = FxHashSet::default();
        for other in self.products().skip(1).map(Self::product) {
            for at in other.property.iter().flat_map(|&id| &other[id].locations) {
                let asserted = at.assertions.iter().map(|assertion| &assertion.condition);
                for expr in
                    at.outgoing.iter().flat_map(|&id| other[id].expressions()).chain(asserted)
                {
                    expr.for_each_place(&mut |it| {
                        _ = names.insert(other.qualified_name(it.variable))
                    });
                }
            }
        }
        let all = (0..self.product().variables.len()).map(VariableId);
        let read = all.filter(move |&id| names.contains(&self.product().qualified_name(id)));
        read.map(|variable| Atom::Expr(Expr::Read(Place { variable, indices: Vec::new() })))
    }
}
