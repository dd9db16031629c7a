//! Parameters, as macros and as new values for constants.

use crate::dve::{self, Source, macros};
use crate::macros::{RELAY, parameters, read};
use crate::support::{assert_says, one_step};

/// The initial values of the globals.
fn globals(name: &str, declarations: &str, pairs: &str) -> Vec<i32> {
    let (_, model) = read(&Source::new(name, one_step(declarations, "")), pairs).unwrap();
    model.initial[..model.initial.len() - 1].to_vec()
}

#[test]
fn all_that_depends_on_a_constant_follows_its_new_value() {
    let text = "const byte A = 1 +\n 1, N = 1, M = N + A; const int Z; int v[M] = {N, Z};";
    for name in ["test.dve", "test.mdve"] {
        assert_eq!(globals(name, text, ""), [1, 0, 0]);
        assert_eq!(globals(name, text, "Z=-32768 N=3 A=true"), [3, -32768, 0, 0]);
    }
}

#[test]
fn a_new_value_is_written_into_the_text_but_moves_no_line() {
    let file = Source::new("test.dve", one_step("const byte N = 1 +\n\n 1;\n", ""));
    let (source, model) = read(&file, "N=7").unwrap();
    assert!(source.text().starts_with("const byte N = 7;\n"));
    assert_eq!(source.written(), file.text());
    assert_eq!(source.line_of(model.transitions[0].span.start), 4);
}

#[test]
fn a_parameter_wins_over_a_default() {
    assert_eq!(globals("test.mdve", "default(N, 1) byte n = N;", "N=2+3"), [5]);
    assert_eq!(globals("test.mdve", "default(C, a) byte n = ifelse(C, b, 1, 2);", "C=b"), [1]);
}

#[test]
fn a_name_is_a_macro_where_the_file_uses_it_as_one() {
    for text in [
        "ifdef(`N', , `const byte N = 1;') byte n = N;",
        "ifelse(0, 1, `const byte N = 1;') byte n = N;",
        "dnl const byte N = 1;\nbyte n = eval(N);",
    ] {
        assert_eq!(globals("test.mdve", text, "N=4"), [4], "{text}");
    }
}

#[test]
fn a_parameter_may_have_a_composed_name_or_lie_in_a_branch_not_taken() {
    assert_eq!(globals("test.mdve", "define(f, `T$1') byte n = f(2);", "T2=6"), [6]);
    assert_eq!(globals("test.mdve", "const byte L`'1 = 2; byte n = L`'1;", "L1=6"), [6]);
    assert_eq!(globals("test.mdve", "byte n = ifelse(V, 1, `K', 3);", "V=0 K=6"), [3]);
}

#[test]
fn a_parameter_that_sets_nothing_is_refused() {
    let text = "const byte SIZE = 1, T[1] = {1}; byte x; // GHOST
                process P { const byte L = 1; state a; init a; } system async;";
    let (plain, relay) = (Source::new("test.dve", text), Source::new("relay.mdve", RELAY));
    for (file, pair, words) in [
        (&plain, "SIZES=2", "did you mean `SIZE`?"),
        (&plain, "GHOST=2", "`test.dve` never uses the parameter `GHOST`"),
        (&plain, "SIZE=256", "`256` does not fit the byte `SIZE`"),
        (&plain, "SIZE=big", "a whole number from 0 to 255"),
        (&plain, "T=2", "`T`, which is an array"),
        (&plain, "x=2", "`x`, which is a variable"),
        (&plain, "L=2", "`L`, which is local to a process"),
        (&relay, "n=2", "did you mean `N`?"),
        (&relay, "token=2", "it has `N`, `LOSSY`, `LAPS`"),
        (&relay, "LAPS=-1", "relay.mdve:6:12"),
    ] {
        assert_says(&read(file, pair).unwrap_err(), words);
    }
}

#[test]
fn a_definition_that_overrides_a_parameter_gets_a_warning() {
    let warnings = |text| dve::instantiate(&Source::new("a.mdve", text), &parameters("N=2"));
    assert_says(&warnings("define(`N', 3)").unwrap().1[0], "this overrides the parameter `N`");
    assert!(warnings("define(`N', incr(N))").unwrap().1.is_empty());
}

#[test]
fn a_file_of_properties_need_not_use_its_parameters() {
    let file = Source::new("a.mltl", "#define all (myloop(i, 1, N, `P`'i.cs', `+ '))");
    let source = macros::expand(&file, &parameters("N=2 M=1"), &Default::default()).unwrap().source;
    assert_eq!(source.text(), "#define all (P1.cs + P2.cs )");
}

#[test]
fn the_library_reads_a_file_with_parameters() {
    use dvecheck::Model;
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/language/samples/relay.mdve");
    let has_fourth = |model: Model| model.formula("E<> Station_3.busy").is_ok();
    assert!(!has_fourth(Model::read(path).unwrap()));
    assert!(has_fourth(Model::read_with(path, [("N", 2), ("LAPS", 1), ("N", 4)]).unwrap()));
    assert!(Model::read_with(path, [("M", "2")]).is_err());
}
