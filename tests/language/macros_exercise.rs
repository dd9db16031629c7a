//! What must be true of any `.mdve` file at all. The random edits and the fuzz target share this.

use super::dve::{self, Diagnostic, Source};

/// Bytes are refused at a place in them, or expand to a text whose every line points into them.
pub fn macros(bytes: &[u8]) {
    let Ok(file) = Source::decode("input.mdve", bytes) else { return };
    let lines = 1..=file.text().split('\n').count();
    let check = |diagnostic: &Diagnostic| {
        let text = diagnostic.to_string();
        match diagnostic.position() {
            Some((line, column)) => {
                assert!(lines.contains(&line), "{text}");
                assert!(text.contains(&format!("input.mdve:{line}:{column}\n")), "{text}");
            }
            None => assert!(text.contains("never uses") || text.contains("more about"), "{text}"),
        }
    };
    let pairs = [("N", "2"), ("LAPS", "1")].map(|(name, value)| (name.into(), value.into()));
    let parameters = &pairs[..bytes.len() % 3];
    let read = dve::instantiate(&file, parameters).and_then(|(source, warnings)| {
        assert_eq!(source.written(), file.text());
        for (offset, _) in source.text().match_indices('\n') {
            assert!(lines.contains(&source.line_of(offset)));
        }
        Ok([warnings, dve::parse(&source)?.1].concat())
    });
    match read {
        Ok(warnings) => warnings.iter().for_each(check),
        Err(error) => check(&error),
    }
}
