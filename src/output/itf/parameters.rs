//! The parameters of the model that a trace is a run of. Each is a key of the file's top `#meta`.

use std::fmt;
use std::io::{self, BufRead};

use serde::de::{self, IgnoredAny, MapAccess, Visitor};
use serde_json::{Map, Value as Json};

use super::{EXPECTED, META, PARAMETER, Replay};
use crate::dve::Parameter;
use crate::dve::text::shown;

/// The bytes of all names and values together: more than a command line can hold.
const MOST_BYTES: usize = 8 << 20;

impl Replay {
    /// The parameters that a trace file records. It is read no further than its top `#meta`.
    pub fn parameters(mut input: impl BufRead) -> io::Result<Vec<Parameter>> {
        super::skip_byte_order_mark(&mut input)?;
        let (mut json, mut meta) = (serde_json::Deserializer::from_reader(input), None);
        let read = de::Deserializer::deserialize_map(&mut json, MetaFinder(&mut meta));
        // To the parser, stopping early is an error.
        let Some(meta) = meta else { return Ok(read.map(|()| Vec::new())?) };

        let invalid = |why: String| Err(io::Error::new(io::ErrorKind::InvalidData, why));
        let (mut parameters, mut bytes) = (Vec::new(), 0);
        for (key, value) in meta {
            let Some(name) = key.strip_prefix(PARAMETER) else { continue };
            let Json::String(value) = value else {
                return invalid(format!("the value of the parameter {} is no string", shown(name)));
            };
            bytes += name.len() + value.len();
            if bytes > MOST_BYTES {
                let limit = MOST_BYTES >> 20;
                return invalid(format!("its parameters are over the limit of {limit} MiB"));
            }
            parameters.push((name.to_owned(), value));
        }
        Ok(parameters)
    }
}

struct MetaFinder<'a>(&'a mut Option<Map<String, Json>>);

impl<'de> Visitor<'de> for MetaFinder<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(EXPECTED)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            if key == META {
                *self.0 = Some(map.next_value()?);
                break;
            }
            map.next_value::<IgnoredAny>()?;
        }
        Ok(())
    }
}
