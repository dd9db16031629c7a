//! Files of `#define` and `#property` lines.

use crate::dve::interpreter::holds;
use crate::dve::{Model, Source};
use crate::logic::Property;
use crate::support::{assert_says, ctl, formula, model, one_step, property_file};

fn sample() -> Model {
    model(&one_step("byte x = 2, done = 7;", ""))
}

/// The only property of the file means what `meant` does.
#[track_caller]
fn assert_means(text: &str, meant: &str) {
    let model = sample();
    let [read] = &property_file(&model, text).unwrap().properties[..] else { panic!("not one") };
    let meant = formula(&model, meant).unwrap();
    assert_eq!((&read.formula, &read.atoms), (&meant.formula, &meant.atoms));
}

#[test]
fn properties_keep_their_order_and_lose_their_comments() {
    let text = "// one\n#property E<> x // two\n\n  # property A[] /* three\n*/ x \\\n  > 1";
    let file = property_file(&sample(), text).unwrap();
    let texts: Vec<_> = file.properties.iter().map(|property| &property.text).collect();
    assert_eq!(texts, ["E<> x", "A[] x > 1"]);
}

#[test]
fn a_name_stands_for_its_definition_as_if_in_parentheses() {
    assert_means("#define K x + 1\n#property E<> 2 * K > 3", "E<> 2 * (x + 1) > 3");
    assert_means(
        "#define p P.a or P.b\n#property -p ==> p and x",
        "not (P.a or P.b) ==> (P.a or P.b) and x",
    );
    assert_means(
        "#define stuck deadlock\n#define ends A<> stuck\n#property AG ends",
        "AG AF deadlock",
    );
    assert_means("#property E<> later\n#define later P.b", "E<> P.b");
}

#[test]
fn a_condition_may_be_called_like_the_variable_that_it_tests() {
    assert_means("#define done (done == 1)\n#property done ==> done > 5", "done == 1 ==> done > 5");
    assert_means("#define done (done)\n#property E<> done", "E<> done");
}

#[test]
fn a_formula_on_its_own_can_use_the_names_of_a_file() {
    let model = sample();
    let file = property_file(&model, "#define big (x > 1)\n#define safe AG 1 / (x - 2)").unwrap();
    let property = Property::parse(&Source::new("<formula>", "big ==> safe"), &model, Some(&file));
    let property = property.unwrap();
    assert_eq!(property.show(ctl(&property)), "big ==> (A[] (1 / (x - 2)))");
    let fault = holds(&model, &property.atoms[1], &model.initial).unwrap_err();
    assert_says(&property.undefined(1, fault, "x = 2"), "test.ctl:2:17");
}

#[test]
fn mistakes_are_explained_on_their_line() {
    for (line, words) in [
        ("A[] ready", "each formula follows `#property`"),
        ("#propery A[] ready", "did you mean `property`?"),
        ("#property", "expected an expression"),
        ("#property A[] ready and", "expected an expression"),
        ("#property A[] raedy", "did you mean `ready`?"),
        ("#property ready[0]", "takes no index"),
        ("#define ready P.b", "`ready` is defined twice"),
        ("#define loop not loop", "cannot find the variable `loop`"),
        ("#define x 3", "`x` is a number in the model already"),
        ("#define deadlock P.b", "has a meaning already"),
        ("#define", "expected a name"),
    ] {
        let error = property_file(&sample(), &format!("#define ready P.a\n{line}\n")).unwrap_err();
        assert_says(&error, words);
        assert_eq!(error.position().unwrap().0, 2, "{error}");
    }
}

#[test]
fn a_property_may_have_a_name_which_is_no_part_of_its_text() {
    let text = "#property safe: A[] x\n#property E<> x\n#property /**/ no-loss.2 :x - 1 ==> x\n\
                #property init: E<> P.a\n#property x: E<> x";
    let file = property_file(&sample(), text).unwrap();
    let read: Vec<_> = file.properties.iter().map(|p| (p.name.as_deref(), &*p.text)).collect();
    let expected = [
        (Some("safe"), "A[] x"),
        (None, "E<> x"),
        (Some("no-loss.2"), "x - 1 ==> x"),
        (Some("init"), "E<> P.a"),
        (Some("x"), "E<> x"),
    ];
    assert_eq!(read, expected);
}

#[test]
fn a_name_is_one_word_that_is_no_number_and_is_used_once() {
    for (name, words) in [
        ("safe", "two properties are called `safe`"),
        ("2", "cannot be the name"),
        ("-1", "cannot be the name"),
        ("no loss", "cannot be the name"),
        ("\"quoted\"", "cannot be the name"),
        (&"n".repeat(2000), "too many characters"),
    ] {
        let text = format!("#property safe: A[] x\n#property {name}: E<> x");
        let error = property_file(&sample(), &text).unwrap_err();
        assert_says(&error, words);
        assert_eq!(error.position(), Some((2, 11)), "{error}");
    }
}

#[test]
fn a_long_run_of_aliases_does_not_nest() {
    let aliases: String = (0..1500).map(|n| format!("#define d{} d{n}\n", n + 1)).collect();
    assert_means(&format!("#define d0 P.a\n{aliases}#property E<> d1500"), "E<> P.a");
}
