//! Files as people save them give the same result as the clean file.

use std::path::Path;

use crate::dve::{self, Source};
use crate::exercise::{LTL, MODEL, PROPERTIES};
use crate::logic::PropertyFile;
use crate::support::{assert_says, explore, model};

/// `text` as various editors would save it, with one more line of comment at the top.
fn saved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let accented = format!("// Žluťoučký kůň\n{text}");
    let utf16 = |mark: &str, unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("{mark}{accented}").replace('\n', "\r\n").encode_utf16().flat_map(unit).collect()
    };
    let latin = |comment: &[u8]| [comment, text.as_bytes()].concat();
    vec![
        ("byte-order mark", format!("\u{feff}{accented}").into()),
        ("UTF-16LE", utf16("\u{feff}", u16::to_le_bytes)),
        ("UTF-16BE", utf16("\u{feff}", u16::to_be_bytes)),
        ("Latin-2", latin(b"// \xaelu\xbbou\xe8k\xfd k\xf9\xf2\n")),
        ("Latin-1", latin(b"/* d\xe9j\xe0 vu \x85 */\n")),
        ("no-break spaces", accented.replace(' ', "\u{a0}").into()),
        ("CRLF", accented.replace('\n', "\r\n").into()),
        ("CR", accented.replace('\n', "\r").into()),
        ("trailing spaces", accented.replace('\n', " \t\n").into()),
        ("no final newline", accented.trim_end().into()),
        ("end-of-file mark", format!("{accented}\u{1a}").into()),
    ]
}

#[test]
fn a_model_keeps_its_states_and_its_line_numbers() {
    let digest = |source: &Source, extra_lines: usize| {
        let (model, _) = dve::parse(source).unwrap();
        let lines = model.transitions.iter().map(|t| source.line_of(t.span.start) - extra_lines);
        (lines.collect::<Vec<_>>(), explore(&model).states)
    };
    let clean = digest(&Source::new("clean", MODEL), 0);
    for (how, bytes) in saved(MODEL) {
        assert!(digest(&Source::decode(how, &bytes).unwrap(), 1) == clean, "{how}");
    }
}

#[test]
fn a_property_file_keeps_its_formulas_and_their_text() {
    let model = model(MODEL);
    let digest = |source: &Source| -> Vec<_> {
        let properties = PropertyFile::parse(source, &model).unwrap().properties.into_iter();
        properties.map(|property| (property.text, property.formula, property.atoms)).collect()
    };
    for (name, text) in [("a.ctl", PROPERTIES), ("a.ltl", LTL)] {
        let clean = digest(&Source::new(name, text));
        for (how, bytes) in saved(text) {
            assert_eq!(digest(&Source::decode(name, &bytes).unwrap()), clean, "{how}");
        }
    }
}

#[test]
fn comments_and_backslashes_end_where_they_should() {
    let text = "/* // */ byte a; // not continued \\\nbyte \\\n b$#1; process P { state s; init s; } system async; //";
    let names: Vec<_> = model(text).variables.into_iter().map(|variable| variable.name).collect();
    assert_eq!(names, ["a", "b$#1"]);
}

#[test]
fn a_path_may_have_spaces_and_accents() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mein Modell é.dve");
    std::fs::write(&path, "byte;").unwrap();
    let error = dve::parse(&Source::read(&path).unwrap()).unwrap_err();
    assert_says(&error, "mein Modell é.dve:1:5");
}

#[test]
fn what_is_no_text_file_is_refused_with_the_reason() {
    let folder = tempfile::tempdir().unwrap();
    assert_says(&Source::read(folder.path()).unwrap_err(), "directory");
    assert_says(&Source::read(Path::new("absent.dve")).unwrap_err(), "cannot read `absent.dve`");
    let binary = Source::decode("a.so", b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0");
    assert_says(&binary.unwrap_err(), "`a.so` is not a text file");
}

#[test]
fn no_encoding_is_guessed() {
    let unmarked: Vec<u8> = MODEL.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_says(&Source::decode("a.dve", &unmarked).unwrap_err(), "save it as UTF-8");
    let latin = Source::decode("a.dve", b"byte\xa0x;").unwrap();
    assert_says(&dve::parse(&latin).unwrap_err(), "a byte that is not UTF-8");
}
