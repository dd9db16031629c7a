//! The Informal Trace Format of the Apalache project, written and read one state at a time.
//!
//! Every value in a `#meta` object but `index` and `varTypes` is a string, which is all that other
//! readers take.

mod parameters;
mod replay;
mod values;

use std::fmt;
use std::io::{self, BufRead, Write};

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value as Json, json};

pub(crate) use replay::Replay;
use values::{encode, store, type_of};

use crate::checker::field::Field;
use crate::checker::trace::{Ending, Label, Trace};
use crate::checker::view::View;

const META: &str = "#meta";

/// What stands before the name of a parameter, in a key of the top `#meta`.
const PARAMETER: &str = "parameter:";

/// What a trace file is, for the message about one that is not.
const EXPECTED: &str = "an object with a list of `states`";

type State = Map<String, Json>;

impl Trace {
    /// Writes the trace in the Informal Trace Format, which `dvecheck replay` reads.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_itf(&self, out: impl io::Write) -> io::Result<()> {
        write(self, &mut io::BufWriter::new(out))
    }
}

fn write(trace: &Trace, out: &mut impl Write) -> io::Result<()> {
    let (view, fields) = (&trace.view, trace.view.fields());
    let vars: Vec<&str> = fields.iter().map(|field| &*field.name).collect();
    let meta = top_meta(trace, &fields);
    write!(out, "{{\n  \"{META}\": {meta},\n  \"vars\": {},\n", json!(vars))?;
    write!(out, "  \"states\": [")?;
    for position in 0..=trace.step_count() {
        let values = fields
            .iter()
            .map(|field| (field.name.clone(), encode(&view.value(field, trace.state(position)))));
        let meta = (META.to_owned(), state_meta(trace, position));
        let state = Json::Object([meta].into_iter().chain(values).collect());
        write!(out, "{}\n    {state}", if position == 0 { "" } else { "," })?;
    }
    write!(out, "\n  ]")?;
    if let Some(start) = trace.loop_start() {
        write!(out, ",\n  \"loop\": {start}")?;
    }
    writeln!(out, "\n}}")?;
    out.flush()
}

fn top_meta(trace: &Trace, fields: &[Field]) -> Json {
    let types = fields.iter().map(|field| (&field.name, type_of(trace.view.dve(), field.shape)));
    let mut meta = json!({
        "format": "ITF",
        "source": trace.view.model.source().name(),
        "description": trace.description,
        "generator": concat!("dvecheck ", env!("CARGO_PKG_VERSION")),
        "varTypes": types.collect::<Json>(),
    });
    for (name, value) in trace.view.model.parameters() {
        meta[format!("{PARAMETER}{name}")] = json!(value);
    }
    match &trace.ending {
        Ending::Fault(fired, why) => {
            meta["fault"] = json!(trace.view.describe(fired));
            meta["fault-reason"] = json!(why);
        }
        Ending::FailedAssertion(why) => meta["failed-assertion"] = json!(why),
        Ending::Plain | Ending::Loop(_) | Ending::Deadlock => {}
    }
    meta
}

fn state_meta(trace: &Trace, position: usize) -> Json {
    let mut meta = json!({ "index": position, "step": "initial state" });
    if position > 0 {
        let (view, fired) = (&trace.view, trace.fired(position));
        meta["step"] = json!(view.describe(fired));
        meta["lines"] = json!(view.lines(fired));
        if view.shown(fired).any(|id| view.line(id).call.is_some()) {
            meta["place"] = json!(view.lines_in_words(fired));
        }
    }
    if let Some(message) = trace.message(position) {
        meta["message"] = json!(message);
    }
    let claims = trace.claims.iter().filter(|claim| claim.0 == position);
    let claims: Vec<&str> = claims.map(|claim| &*claim.1).collect();
    if !claims.is_empty() {
        meta["claims"] = json!(claims.join("; "));
    }
    meta
}

/// The step that a state says led to it.
fn label(state: &State) -> Option<Label<'_>> {
    let text = |key| state.get(META)?.get(key)?.as_str();
    Some(Label { step: text("step")?, message: text("message"), lines: text("lines") })
}

/// The valuation that `state` stands for, or the reason why it is no state of this model.
fn decode(view: &View, fields: &[Field], state: &State) -> Result<Vec<i32>, String> {
    let mut valuation = view.dve().initial.clone();
    for field in fields {
        let name = &field.name;
        let json = state.get(name).ok_or_else(|| format!("it has no value for `{name}`"))?;
        store(view.dve(), field.shape, json, &mut valuation)
            .ok_or_else(|| format!("`{name}` cannot have the value {json}"))?;
    }
    let is_foreign = |key: &&String| *key != META && fields.iter().all(|field| field.name != **key);
    let has_surplus = state.len() > fields.len() + usize::from(state.contains_key(META));
    match has_surplus.then(|| state.keys().find(is_foreign)).flatten() {
        Some(key) => Err(format!("the model has no `{key}`")),
        None => Ok(valuation),
    }
}

/// What a trace file says beside its states.
#[derive(Default)]
struct Envelope {
    pub meta: Meta,
    pub loop_start: Option<usize>,
}

/// Unknown keys are skipped, so that a later release may add some.
#[derive(Default, Deserialize)]
struct Meta {
    pub description: Option<String>,
    pub fault: Option<String>,
    /// Only a hint, so any value will do.
    #[serde(default, rename = "fault-reason")]
    pub fault_reason: Json,
    #[serde(rename = "failed-assertion")]
    pub failed_assertion: Option<String>,
}

/// Reads a trace file, and hands each state to `visit` instead of keeping it.
fn read(mut input: impl BufRead, visit: &mut dyn FnMut(State)) -> io::Result<Envelope> {
    skip_byte_order_mark(&mut input)?;
    let mut json = serde_json::Deserializer::from_reader(input);
    let envelope = de::Deserializer::deserialize_map(&mut json, FileReader(visit))?;
    Ok(json.end().map(|()| envelope)?)
}

fn skip_byte_order_mark(input: &mut impl BufRead) -> io::Result<()> {
    if input.fill_buf()?.starts_with("\u{feff}".as_bytes()) {
        input.consume(3);
    }
    Ok(())
}

struct FileReader<'a>(&'a mut dyn FnMut(State));

impl<'de> Visitor<'de> for FileReader<'_> {
    type Value = Envelope;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(EXPECTED)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Envelope, A::Error> {
        let (mut envelope, mut has_states) = (Envelope::default(), false);
        while let Some(key) = map.next_key::<String>()? {
            match &*key {
                META => envelope.meta = map.next_value()?,
                "loop" => envelope.loop_start = map.next_value()?,
                "states" if has_states => return Err(de::Error::duplicate_field("states")),
                "states" => {
                    map.next_value_seed(StatesReader(self.0))?;
                    has_states = true;
                }
                _ => _ = map.next_value::<IgnoredAny>()?,
            }
        }
        if has_states { Ok(envelope) } else { Err(de::Error::missing_field("states")) }
    }
}

struct StatesReader<'a>(&'a mut dyn FnMut(State));

impl<'de> DeserializeSeed<'de> for StatesReader<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for StatesReader<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of at least one state")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut states: A) -> Result<(), A::Error> {
        let first = states.next_element()?.ok_or_else(|| de::Error::invalid_length(0, &self))?;
        self.0(first);
        while let Some(state) = states.next_element()? {
            self.0(state);
        }
        Ok(())
    }
}
