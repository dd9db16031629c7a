//! The processes of the system: the plain ones, and the instances of templates.

use rustc_hash::FxHashMap;

use super::context::{ConstantUse, Context};
use super::environment::Binding;
use super::expressions::{Resolve, check_arguments, constant};
use super::scope::instance_name;
use super::{Builder, Resolved};
use crate::dve::limits::PROCESSES;
use crate::dve::syntax::other_languages::TEMPLATE;
use crate::dve::syntax::terms::Term;
use crate::dve::syntax::tree::{File, Member, Process};
use crate::dve::text::Problem;

/// A process that is yet to be declared.
pub(super) struct Instance<'a, 't> {
    pub process: &'t Process<'a>,
    pub name: String,
    /// Each parameter and its value.
    pub arguments: Vec<(&'a str, i32)>,
    /// The line that makes it of a template.
    pub written: Option<&'a str>,
}

impl<'a, 't> Instance<'a, 't> {
    pub fn plain(process: &'t Process<'a>) -> Self {
        Self { process, name: process.name.to_owned(), arguments: Vec::new(), written: None }
    }
}

type Templates<'a, 't> = FxHashMap<&'a str, &'t Process<'a>>;

impl<'a> Builder<'a> {
    /// In the order of the text.
    pub(super) fn instances<'t>(
        &mut self,
        file: &'t File<'a>,
    ) -> Resolved<'a, Vec<Instance<'a, 't>>> {
        let (mut templates, mut instances) = (Templates::default(), Vec::new());
        for template @ &Process { name, .. } in &file.templates {
            if let Some(first) = templates.insert(name, template) {
                return Err(Problem::twice(
                    name,
                    first.name,
                    format!("two templates are called `{name}`"),
                ));
            }
        }
        self.members(&file.members, &templates, Context::default(), &mut instances)?;
        if instances.is_empty() {
            let problem = Problem::new(file.system, "a model has at least one process");
            return Err(if templates.is_empty() { problem } else { problem.help(TEMPLATE) });
        }
        Ok(instances)
    }

    fn members<'t>(
        &mut self,
        members: &'t [Member<'a>],
        templates: &Templates<'a, 't>,
        context: Context,
        instances: &mut Vec<Instance<'a, 't>>,
    ) -> Resolved<'a, ()> {
        for member in members {
            let instance = match member {
                Member::Process(process) => Instance::plain(process),
                Member::Instance { text, template, arguments } => {
                    let process = templates.get(template).ok_or_else(|| {
                        Problem::new(template, format!("cannot find the template `{template}`"))
                            .suggest(template, templates.keys().copied())
                            .help(TEMPLATE)
                    })?;
                    Instance {
                        written: Some(text),
                        ..self.instance(process, template, arguments, context)?
                    }
                }
                Member::Loop { text, ranges, members } => {
                    self.for_each(ranges, text, context, &mut |builder, context| {
                        builder.members(members, templates, context, instances)
                    })?;
                    continue;
                }
            };
            if instances.len() == PROCESSES {
                let place = instance.written.unwrap_or(instance.process.name);
                return Err(Problem::over_limit(place, "processes", PROCESSES));
            }
            instances.push(instance);
        }
        Ok(())
    }

    /// The instance of the template `process`, which is named at `template`.
    fn instance<'t>(
        &mut self,
        process: &'t Process<'a>,
        template: &'a str,
        terms: &[Term<'a>],
        context: Context,
    ) -> Resolved<'a, Instance<'a, 't>> {
        let (are_keys, parameters): (Vec<_>, Vec<_>) = process.parameters.iter().copied().unzip();
        check_arguments(template, &parameters, terms.len())?;
        self.environment.count(process.text.len(), template)?;
        let mut arguments = Vec::new();
        for (parameter, term) in parameters.into_iter().zip(terms) {
            arguments.push((parameter, constant(self, term, ConstantUse::Argument, context)?.0));
        }
        let keys = arguments.iter().zip(are_keys).filter_map(|(it, is_key)| is_key.then_some(it.1));
        Ok(Instance { name: instance_name(template, keys), process, arguments, written: None })
    }

    /// Does some `work` on the body of `instance`, with its parameters bound.
    pub(super) fn within<T>(
        &mut self,
        instance: &Instance<'a, '_>,
        work: impl FnOnce(&mut Self) -> Resolved<'a, T>,
    ) -> Resolved<'a, T> {
        let bind = |&(name, value): &_| Binding::constant(name, value, None);
        self.environment.bound.extend(instance.arguments.iter().map(bind));
        let result = work(self);
        self.environment.bound.clear();
        result.map_err(|problem| match instance.written {
            Some(line) => problem.also(line, format!("in the instance `{}`", instance.name)),
            None => problem,
        })
    }
}
