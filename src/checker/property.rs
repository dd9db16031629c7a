//! The questions that can be put to a model.

use std::fmt;
use std::path::Path;

use super::view::View;
use super::{Coverage, Error, Model, Warning};
use crate::dve::{Atom, Diagnostic, Source, expand_properties};
use crate::engine::{Reach, Vacuity};
use crate::formula::{self, Ctl, Quantifier, Query, Target, recognise};
use crate::logic::{self, PropertyFile};

/// A question about one [`Model`]: a formula, its assertions, or its property process.
///
/// It displays as it was written.
#[derive(Clone, Debug)]
pub struct Property {
    pub(crate) view: View,
    pub(crate) kind: PropertyKind,
    /// If it holds of the system, it must be asked of these models' products too.
    pub(super) products: Vec<Model>,
}

#[derive(Clone, Debug)]
pub(crate) enum PropertyKind {
    Exploration,
    Formula(Box<logic::Property>),
    /// The invariant that no assertion fails.
    Assertions(Ctl),
    /// No step goes wrong.
    Faults,
    /// The invariant that there is a step.
    Deadlocks(Ctl),
    PropertyProcess,
}

impl Model {
    /// Reads a formula of CTL or LTL over this model. It ignores any property process.
    ///
    /// # Errors
    ///
    /// If the text is no formula, names something that the model lacks, or is too large.
    pub fn formula(&self, text: &str) -> Result<Property, Error> {
        self.formula_with(text, None)
    }

    /// Reads the properties of a file. If its name ends in `.ltl`, it is read as DiVinE reads it.
    /// So is a `.mltl` file, once its macros are expanded with this model's parameters,
    /// given or by default.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, and as for [`Self::formula`].
    pub fn read_properties(&self, path: impl AsRef<Path>) -> Result<Vec<Property>, Error> {
        let source = Source::read(path.as_ref()).map_err(Error::placed)?;
        Ok(self.properties_of(&self.property_file(&source)?))
    }

    pub(crate) fn properties_of(&self, file: &PropertyFile) -> Vec<Property> {
        let mut formulas = file.properties.clone();
        if let Some(first) = formulas.first_mut() {
            first.warnings.splice(..0, file.warnings.iter().cloned());
        }
        formulas.into_iter().map(|formula| self.ask_formula(formula)).collect()
    }

    /// The property that no assertion of the system ever fails.
    pub fn assertions(&self) -> Property {
        let none_fails = Box::new(Ctl::Not(Box::new(Ctl::Atom(0))));
        self.ask(PropertyKind::Assertions(Ctl::Always(Quantifier::All, none_fails)), false)
    }

    pub(crate) fn exploration(&self) -> Property {
        self.ask(PropertyKind::Exploration, true)
    }

    pub(crate) fn property_file(&self, source: &Source) -> Result<PropertyFile, Error> {
        if !source.has_extension("mltl") {
            return PropertyFile::parse(source, self.system()).map_err(Error::placed);
        }
        let expanded = expand_properties(source, self.source(), self.product(), self.parameters());
        let expanded = expanded.map_err(Error::placed)?;
        let mut file =
            PropertyFile::parse(&expanded.source, self.system()).map_err(Error::placed)?;
        file.warnings.splice(..0, expanded.warnings);
        Ok(file)
    }

    /// As [`Self::formula`], with the names that a property file defines.
    pub(crate) fn formula_with(
        &self,
        text: &str,
        definitions: Option<&PropertyFile>,
    ) -> Result<Property, Error> {
        let source = Source::new("<formula>", text);
        let formula = logic::Property::parse(&source, self.system(), definitions);
        Ok(self.ask_formula(formula.map_err(Error::placed)?))
    }

    pub(super) fn ask_formula(&self, formula: logic::Property) -> Property {
        self.ask(PropertyKind::Formula(Box::new(formula)), false)
    }

    pub(super) fn ask(&self, kind: PropertyKind, product: bool) -> Property {
        Property { view: View { model: self.clone(), product }, kind, products: Vec::new() }
    }
}

impl Property {
    /// The name that a property file gives it, as in `#property safe: A[] x < 2`, or the model, as
    /// in `property ltl live "GF home"` and `property process Bad`.
    pub fn name(&self) -> Option<&str> {
        let dve = self.view.dve();
        let (PropertyKind::PropertyProcess, Some(id)) = (&self.kind, dve.property) else {
            return self.formula()?.name.as_deref();
        };
        dve.properties.iter().map(|declared| &*declared.name).find(|&name| name == dve[id].name)
    }

    /// What is legal in a formula but probably not meant, each with its place. That includes the
    /// definitions that it uses, so two properties may share a warning. Those about the rest of a
    /// property file come with its first property.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.diagnostics().iter().cloned().map(Warning)
    }

    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        self.formula().map_or(&[], |formula| &formula.warnings)
    }

    /// Each defined name that it depends on, and the body of its definition.
    pub(crate) fn definitions(&self) -> &[(String, String)] {
        self.formula().map_or(&[], |formula| &formula.definitions)
    }

    /// Its text, after its name if it is a formula that has one.
    pub(crate) fn title(&self) -> String {
        let name = self.formula().and(self.name());
        name.map_or_else(|| self.to_string(), |name| format!("{name}: {self}"))
    }

    /// Whether it is a formula of LTL.
    pub(crate) fn is_ltl(&self) -> bool {
        matches!(self.query(), Query::Linear(_))
    }

    fn formula(&self) -> Option<&logic::Property> {
        if let PropertyKind::Formula(formula) = &self.kind { Some(formula) } else { None }
    }

    pub(super) fn premise(&self) -> Option<&Ctl> {
        self.formula()?.premise.as_ref()
    }

    /// Given that it holds, the reason why that says nothing, if a search or the text shows one.
    pub(super) fn vacuity(&self, found: Option<Vacuity>) -> Option<String> {
        let dve = self.view.dve();
        if let (PropertyKind::PropertyProcess, Some(id)) = (&self.kind, dve.property)
            && dve[id].locations.iter().all(|location| !location.accepting)
        {
            return Some(format!("`{}` has no `accept` location", dve[id].name));
        }
        Some(match found? {
            Vacuity::Premise => {
                format!("`{}` is never true", self.formula()?.show(self.premise()?))
            }
            other => other.to_string(),
        })
    }

    /// The coverage of a complete search for it, in which these transitions `fired`.
    pub(super) fn coverage(&self, fired: &[bool]) -> Option<Coverage> {
        // A property process that has no move hides the steps of the system.
        let sees_all = fired.iter().all(|&fired| fired) || !self.view.dve().observer_may_block();
        let is_meant = matches!(self.kind, PropertyKind::Exploration);
        (sees_all || is_meant).then(|| Coverage::new(&self.view, |id| fired[id.0]))
    }

    /// The same property of each product with a property process that can violate it too.
    pub(super) fn on_products(&self) -> Vec<Self> {
        self.products.iter().map(|model| model.ask(self.kind.clone(), true)).collect()
    }

    /// Set if it only asks whether a kind of state can be reached.
    pub(super) fn as_reach(&self) -> Option<Reach> {
        let formula = match (&self.kind, self.query()) {
            (PropertyKind::Faults, _) => {
                return Some(Reach { target: Target::Fault, is_invariant: true });
            }
            (_, Query::Formula(formula)) => formula,
            (_, Query::Linear(linear)) => linear.twin.as_ref()?,
            _ => return None,
        };
        match recognise(formula)? {
            (formula::FragmentQuestion::Reachability(asked), is_invariant)
                if asked.through == Ctl::Constant(true) =>
            {
                Some(Reach { target: Target::State(asked.target), is_invariant })
            }
            _ => None,
        }
    }

    pub(crate) fn atoms(&self) -> &[Atom] {
        match &self.kind {
            PropertyKind::Exploration if !self.view.dve().has_assertions() => &[],
            PropertyKind::Exploration | PropertyKind::Assertions(_) => &[Atom::AssertionFails],
            PropertyKind::Formula(formula) => &formula.atoms,
            PropertyKind::Faults | PropertyKind::Deadlocks(_) => &[],
            PropertyKind::PropertyProcess => &[Atom::Accepting],
        }
    }

    pub(super) fn query(&self) -> Query<'_> {
        match &self.kind {
            PropertyKind::Exploration | PropertyKind::Faults => {
                Query::Explore { alarm: self.atoms().first().map(|_| 0) }
            }
            PropertyKind::Formula(formula) => formula.query(),
            PropertyKind::Assertions(invariant) | PropertyKind::Deadlocks(invariant) => {
                Query::Formula(invariant)
            }
            PropertyKind::PropertyProcess => Query::NoAcceptingCycle { accepting: 0 },
        }
    }
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dve = self.view.dve();
        match (&self.kind, dve.property) {
            (PropertyKind::Formula(formula), _) => f.write_str(&formula.text),
            (PropertyKind::Assertions(_), _) => f.write_str("assertions"),
            (PropertyKind::Faults, _) => f.write_str("faults"),
            (PropertyKind::Deadlocks(_), _) => f.write_str("deadlocks"),
            (PropertyKind::PropertyProcess, Some(id)) => {
                write!(f, "property process {}", dve[id].name)
            }
            _ => f.write_str("state space"),
        }
    }
}
