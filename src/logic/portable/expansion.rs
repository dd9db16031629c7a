//! A checked model as plain DVE, for a text that says more than plain DVE can.
//!
//! All but the property process's variables become global, since DiVinE lets only one process read
//! another's.

use super::Text;
use super::expressions::Printer;
use super::transitions::{Body, capacity};
use crate::dve::SplitChannels;
use crate::dve::model::{Channel, ChannelId, Location, ProcessId, Type};

impl Printer<'_> {
    /// All but the `system` line.
    pub fn system(&self, split: &SplitChannels) -> Text {
        let Self { model, names, .. } = self;
        let mut text = String::new();
        for (table, name) in model.tables.iter().zip(&names.tables) {
            text += &format!("const {}", array(table.ty, name, &table.values));
        }
        text.extend(self.variables(None));
        text.extend(split.channels.iter().enumerate().map(|(id, it)| self.channel(id, it)));
        for id in model.process_ids() {
            text += &self.process(id, split)?;
        }
        Ok(text)
    }

    /// The declarations in a process, or else the global ones.
    fn variables(&self, scope: Option<ProcessId>) -> impl Iterator<Item = String> {
        let Self { model, names, .. } = self;
        let all = model.variables.iter().zip(&names.variables);
        let chosen = all
            .filter(move |(it, _)| it.owner.filter(|id| names.with_locals.contains(id)) == scope);
        chosen.map(|(it, name)| match &model.initial[it.slots.clone()] {
            [value] if it.dimensions.is_empty() => format!("{} {name} = {value};\n", plain(it.ty)),
            values => array(it.ty, name, values),
        })
    }

    fn channel(&self, id: usize, channel: &Channel) -> String {
        let name = &self.names.channels[id];
        let Some(types) = &channel.types else { return format!("channel {name};\n") };
        let capacity = capacity(channel);
        let types = types.iter().map(|&ty| plain(ty));
        let Some(arrays) = self.names.buffers.get(&ChannelId(id)) else {
            let types = types.collect::<Vec<_>>().join(", ");
            return format!("channel {{{types}}} {name}[{capacity}];\n");
        };
        let items = types.zip(&arrays.positions).map(|(ty, it)| format!("{ty} {it}[{capacity}]; "));
        format!("{}int {};\n", items.collect::<String>(), arrays.length)
    }

    fn process(&self, id: ProcessId, split: &SplitChannels) -> Text {
        let (model, process) = (self.model, &self.model[id]);
        self.process.set(Some(id));
        let (mut assertions, mut transitions, mut temporaries) = (Vec::new(), Vec::new(), 0);
        for location in &process.locations {
            for assertion in &location.assertions {
                let condition = self.expression(&assertion.condition, None)?;
                assertions.push(format!("{}: {condition}", location.name));
            }
            for &original in &location.outgoing {
                let refusal = |why| format!("in `{}`, {why}", model.describe(original));
                for transition in split.transitions(original) {
                    let body = Body::new(self, &transition, &split.channels).map_err(refusal)?;
                    let target = &process.locations[transition.target.0].name;
                    let text = format!("\n        {} -> {target} {{ {body}}}", location.name);
                    self.spend(text.len())?;
                    transitions.push(text);
                    temporaries = temporaries.max(body.temporaries);
                }
            }
        }
        let those = |test: fn(&Location) -> bool| -> Vec<_> {
            process.locations.iter().filter(|it| test(it)).map(|it| it.name.clone()).collect()
        };
        let clauses = [
            ("int", (0..temporaries).map(|number| self.temporary(number)).collect()),
            ("state", those(|_| true)),
            ("init", vec![model.location(id, &model.initial).name.clone()]),
            ("commit", those(|it| it.committed)),
            ("accept", those(|it| it.accepting)),
            ("assert", assertions),
            ("trans", transitions),
        ];
        let mut text = format!("\nprocess {} {{\n", self.names.processes[id.0]);
        if self.names.with_locals.contains(&id) {
            text.extend(self.variables(Some(id)).map(|declaration| format!("    {declaration}")));
        }
        for (keyword, items) in clauses.iter().filter(|(_, items)| !items.is_empty()) {
            text += &format!("    {keyword} {};\n", items.join(", ")).replace(" \n", "\n");
        }
        Ok(text + "}\n")
    }
}

/// The type that holds the values of `ty`.
fn plain(ty: Type) -> &'static str {
    if *ty.range().end() <= 255 { "byte" } else { "int" }
}

fn array(ty: Type, name: &str, values: &[i32]) -> String {
    let list = values.iter().map(i32::to_string).collect::<Vec<_>>().join(", ");
    format!("{} {name}[{}] = {{{list}}};\n", plain(ty), values.len())
}
