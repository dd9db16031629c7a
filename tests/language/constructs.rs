//! What inputs, templates, enumerations, ranges and macros mean in a model.

use crate::dve::interpreter::{FaultKind, evaluate};
use crate::dve::model::{DeclaredKind, TransitionId};
use crate::dve::{self, Model, Source};
use crate::macros::read;
use crate::space::Fairness;
use crate::support::{assert_says, explore, model, one_step, parse};

/// The states, the transitions and the deadlocks.
fn counts(text: &str) -> (usize, usize, usize) {
    let found = explore(&model(text));
    (found.states.len(), found.transitions, found.deadlocks.len())
}

#[track_caller]
fn value(globals: &str, expression: &str) -> Result<i32, FaultKind> {
    let model = model(&one_step(globals, &format!("guard {expression};")));
    evaluate(&model, model.transitions[0].guard.as_ref().unwrap(), &model.initial)
}

/// The globals after the one step.
#[track_caller]
fn after(globals: &str, body: &str) -> Vec<i32> {
    let mut last = explore(&model(&one_step(globals, body))).states.pop().unwrap();
    assert_eq!(last.pop(), Some(1), "no step was taken");
    last
}

fn process_names(model: &Model) -> Vec<&str> {
    model.processes.iter().map(|process| &*process.name).collect()
}

#[test]
fn declarations_and_sections_come_in_any_order_and_separators_are_optional() {
    let loose = "process P { Side s; init a, b; trans a -> b { guard n < 2; effect n = n + 1; }
                 -> a { guard s == left; effect s = right; } b -> a {} state b, a; }
                 byte n; enum Side { left, right }; system async;";
    let plain = "byte n; process P { byte s; state b, a; init a;
                 trans a -> b { guard n < 2; effect n = n + 1; },
                 a -> a { guard s == 0; effect s = 1; }, b -> a {}; } system async;";
    assert_eq!(explore(&model(loose)).states, explore(&model(plain)).states);
    assert_says(&parse(loose).unwrap().1[0], "only the first initial location counts");
}

#[test]
fn a_list_of_guards_stops_at_the_first_zero_and_passes_a_negative_one() {
    assert_eq!(value("", "1, -1, 2"), Ok(1));
    assert_eq!(value("", "1 or 1, 0, 1 / 0"), Ok(0));
    assert_eq!(value("", "1, 1 / 0, 0"), Err(FaultKind::DivisionByZero));
}

#[test]
fn quantifiers_go_in_rising_order_and_may_be_empty() {
    for (expression, expected) in [
        ("sum (i : 1 .. 3) { v[i - 1] * i }", 1),
        ("sum (i : 0..2, j : i..2) { 1 }", 6),
        ("sum (i : -1 .. 1) { sum (i : i .. 1) { i } }", 2),
        ("sum (c : Colour) { c } + sum (c : green .. blue) { 10 }", 23),
        ("forall (i : 0 .. 9) { v[i] }", 0),
        ("exists (i : 1 .. 9) { v[i] }", 1),
        ("forall (i : 0 .. 0) { v[i] }", 1),
        ("forall (i : 1 .. 0) { 0 } + exists (i : 1 .. 0) { 1 } + sum (i : 5 .. 0) { 9 }", 1),
    ] {
        let globals = "enum Colour { red, green, blue } int v[3] = {4, 0, -1};";
        assert_eq!(value(globals, expression), Ok(expected), "{expression}");
    }
}

#[test]
fn an_if_evaluates_one_branch() {
    assert_eq!(value("byte x;", "if (x) { 1 / x } else { 7 } + 1"), Ok(8));
    assert_eq!(value("byte x;", "if (x) { 1 } else if (x - 1) { 2 } else { 1 / x }"), Ok(2));
}

#[test]
fn each_index_has_its_own_bound_and_lists_are_padded_or_cut() {
    let globals = "enum Two { one, two } byte m[Two][3] = {{1, 2, 3, 9}, {4}, {9}};
                   const int t[2][1][2] = {{}, {{5, -6}}};";
    assert_eq!(after(globals, "effect m[1][2] = m[0][1] - t[1][0][1];"), [1, 2, 3, 4, 0, 8]);
    assert!(matches!(value(globals, "m[0][3]"), Err(FaultKind::OutOfBounds { .. })));
}

#[test]
fn a_variable_of_an_enumeration_starts_as_its_first_name_and_holds_no_other_number() {
    let globals = "enum Colour { red, green } const Colour last = green; Colour c, d = last;";
    assert_eq!(after(globals, "effect d = c, c = c + 1;"), [1, 0]);
    assert_eq!(explore(&model(&one_step(globals, "effect c = d + 1;"))).faults.len(), 1);
}

#[test]
fn loops_and_conditions_in_effects_run_in_order() {
    let body = "effect for (i : 0 .. 2) { n = n + 1, if (n != 2) { v[i] = n } },
                if (n == 0) { n = 7 } else if (n == 3) { n = 8, n = n + 1 } else {};";
    assert_eq!(after("byte n, v[3];", body), [9, 1, 0, 3]);
}

#[test]
fn a_macro_acts_as_if_in_parentheses_and_sees_the_names_at_its_use() {
    let globals = "byte x = 2, v[2] = {5, 6}; expression twice(n) { next(n) * 2 }
                   expression next(x) { x + 1 } expression here() { v[i] }
                   expression shifted(n) { sum (i : 0 .. 1) { n } } expression unused() { nothing }";
    assert_eq!(value(globals, "twice(x - 1) * 3"), Ok(12));
    assert_eq!(value(globals, "next(next(x))"), Ok(4));
    assert_eq!(value(globals, "sum (i : 0 .. 1) { here() }"), Ok(11));
    assert_eq!(value(globals, "sum (i : 7 .. 7) { shifted(i) }"), Ok(14));
}

#[test]
fn select_makes_a_transition_for_each_choice() {
    let body = "select i : 0 .. 1, c : Colour; effect x = i * 2 + c;";
    let model = model(&one_step("enum Colour { red, green } byte x;", body));
    assert_eq!(explore(&model).states.len(), 5);
    assert_eq!(model.describe(TransitionId(1)), "P: a -> b [i = 0, c = green]");
    assert!(model.transitions.iter().all(|each| each.span == model.transitions[0].span));
}

#[test]
fn a_constant_among_the_targets_is_a_pattern() {
    let text = |channel| {
        format!(
            "enum Kind {{ ack, nak }} channel {{Kind, byte}} c[{channel}]; byte x;
             process S {{ state a, b; init a; trans a -> b {{ select k : Kind; sync c!{{k, k + 5}}; }}; }}
             process R {{ state a, b; init a; trans a -> b {{ sync c?{{nak, x}}; }},
                          a -> b {{ sync c?{{ack, 2 + 2}}; }}; }} system async;"
        )
    };
    assert_eq!(counts(&text(0)), (2, 1, 1));
    assert_eq!(counts(&text(1)), (4, 3, 2));
}

#[test]
fn instances_are_named_by_their_keys_and_have_their_own_variables() {
    let text = "byte top = 9;
        process Cell(key row, top, key col) { byte n = row, col; state a; init a;
            trans a -> a { guard n < top + col - col; effect n = n + 1; }; }
        process Cell { state a, b; init a; trans a -> b { guard Cell(1, 0 - 1)->n == Cell(1, -1)->top; }; }
        process Lone(key) { state a; init a; } process Unused() { state a; init nowhere; }
        for (r : 0 .. 1) { for (c : -r .. -1) { process Cell(r, 2, c); } process Cell(r, 0, 5); }
        process Lone(3); system async;";
    let names = ["Cell", "Cell(0,5)", "Cell(1,-1)", "Cell(1,5)", "Lone()"];
    assert_eq!(process_names(&model(text)), names);
    assert_eq!(counts(text), (3, 2, 1));
}

#[test]
fn a_local_channel_hides_a_global_one_and_any_process_reaches_it() {
    let text = "channel box; process Node(key i) { channel {byte} box[2]; state a; init a;
                trans a -> a { guard len(Node(1 - i)->box) <= i; sync Node(1 - i)->box!i; },
                      a -> a { guard len(box) == 2; sync box?; }; }
                process Node(0); process Node(1); system async;";
    assert_eq!(counts(text), (6, 9, 0));
}

#[test]
fn what_constants_keep_from_being_evaluated_may_name_a_missing_instance() {
    let chain = |body: &str| {
        parse(&format!(
            "byte x; process Node(key i) {{ channel c; state a; init a; trans a -> a {{ {body} }}; }}
             for (i : 0 .. 2) {{ process Node(i); }} system async;"
        ))
    };
    for body in [
        "guard i == 0 or Node(i - 1).a;",
        "guard x and i > 0 and Node(i - 1).a;",
        "guard x, i > 0, Node(i - 1).a; sync Node(i - 1)->c!;",
        "effect x = if (i < 2) { Node(i + 1).a } else { 0 }, if (i) { x = Node(i - 1).a };",
    ] {
        chain(body).expect(body);
    }
    assert_says(&chain("guard x or Node(i - 1).a;").unwrap_err(), "no instance `Node(-1)`");
    assert_says(&chain("guard 0 and Node(9).b;").unwrap_err(), "cannot find the location `b`");
}

#[test]
fn a_label_is_one_action_in_each_process_and_strong_fairness_wins() {
    let model = model(
        "process T(key i) { fair strong go; state fair; init fair; fair weak go, none; fair weak;
         trans go: fair -> fair { select k : 0 .. 1; } fair -> fair {} go: -> fair {}
               none: fair -> fair { select k : 1 .. 0; }; }
         process T(0); process T(1); system async;",
    );
    let actions = model.actions.iter().map(|it| (it.process.0, &*it.label, it.fairness.unwrap()));
    let of = |id| [(id, "go", Fairness::Strong), (id, "none", Fairness::Weak)];
    assert_eq!(actions.collect::<Vec<_>>(), [of(0), of(1)].concat());
    let labels: Vec<_> = model.transitions.iter().map(|it| it.action.map(|id| id.0)).collect();
    assert_eq!(labels, [Some(0), Some(0), None, Some(0), Some(2), Some(2), None, Some(2)]);
    assert_eq!(model.processes[1].fairness, Some(Fairness::Weak));
}

#[test]
fn only_the_property_process_in_force_is_part_of_the_model() {
    let source = |last: &str| {
        let text = format!(
            "property process A {{ state q; init q; }} process P {{ state a; init a; }}
             process Old {{ state q; init q; }} property ltl live 'G true'
             property process B {{ state q; init q; }} system async {last};"
        );
        Source::new("test.dve", text)
    };
    let (alone, _) = dve::parse(&source("")).unwrap();
    assert_eq!((process_names(&alone), alone.property), (vec!["P", "Old"], None));
    let DeclaredKind::Ltl(span) = alone.properties[1].kind.clone() else { panic!("a formula") };
    assert_eq!(&source("").text()[span], "G true");

    let (named, _) = dve::parse(&source("property A")).unwrap();
    assert_eq!(named[named.property.unwrap()].name, "A");
    assert_eq!(dve::parse(&source("property live")).unwrap().0.named_formula, Some(1));
    for (last, names) in [("property A", &["P", "Old", "B"][..]), ("property Old", &["P", "B"])] {
        let (other, _) = dve::parse_with_property(&source(last), "B").unwrap();
        assert_eq!(process_names(&other), names);
        assert_eq!(other[other.property.unwrap()].name, "B");
    }
}

#[test]
fn the_new_words_are_still_names() {
    let words = "input expression key for ltl if else enum select fair weak forall exists sum len";
    for word in words.split(' ') {
        let as_variable = "byte W = 1, v[W2]; channel c; process P { state a; init a; assert a: W;
            trans a -> a { guard W < 3 and W; sync c!W; effect W = W + 1, v[W - W] = W; }; }
            process Q { byte W[2]; state a; init a; trans a -> a { sync c?W[0]; effect W[1] = Q->W[0]; }; }";
        let as_others = "channel W; process P { state W, b; init W; commit W;
            trans W -> b { guard P.W; }, b -> W { sync W!; }, W -> W {}; }
            process Q { state a; init a; trans a -> a { sync W?; }; }";
        let as_process =
            "process W { byte x; state a; init a; trans a -> a { guard W.a and not W->x; }; }";
        let as_new = "enum W { only } W x; expression W(W) { W } process T(key W) { W y; state a; init a;
            trans W: a -> a { select W : 0 .. 1; guard W(W); }; } for (W : 0 .. 1) { process T(W); }";
        for text in [as_variable, as_others, as_process, as_new] {
            let with =
                |name| format!("{} system async;", text.replace("W2", "2").replace('W', name));
            assert_eq!(counts(&with(word)), counts(&with("plain")), "{word}");
        }
    }
}

#[test]
fn a_parameter_sets_every_input_of_its_name_and_the_rest_follows() {
    let text =
        "input byte N = 1, top[N][2]; enum Bug { none, lost } input Bug bug; const byte M = N + 1;
                byte v[M] = {top[N - 1][1], bug};
                process T(key i) { input int K = 4; int k = K; state a; init a; }
                process T(0); process T(1); system async;";
    for name in ["test.dve", "test.mdve"] {
        let initial = |pairs| read(&Source::new(name, text), pairs).map(|(_, model)| model.initial);
        assert_eq!(initial("").unwrap(), [0, 0, 0, 4, 0, 4]);
        assert_eq!(
            initial("N=1+1 top={{},{0,N}} bug=lost K=i-M").unwrap(),
            [2, 1, 0, 0, -3, 0, -2]
        );
        for (pairs, words) in [
            ("N=256", "256 does not fit the byte `N`"),
            ("N=M", "cannot find the variable `M`"),
            ("N=1;", "cannot read the parameter's value `1;`"),
            ("top=1", "takes a list"),
            ("K=v[0]", "the value of an input must be constant"),
            ("bug=2", "does not fit the Bug `bug`"),
            ("bgu=1", "did you mean `bug`?"),
        ] {
            assert_says(&initial(pairs).unwrap_err(), words);
        }
    }
}

#[test]
fn in_a_file_with_macros_len_of_a_queue_is_still_its_length() {
    let text = "define(I, 0) define(`room', `len($1) < len(ab)') channel {byte} q_`'I[3];
                process P { channel {byte} own[3]; state a; init a;
                trans a -> a { guard room(q_`'I), len(P->own) == 0; sync q_0!; }; } system async;";
    let (_, model) = read(&Source::new("test.mdve", text), "").unwrap();
    assert_eq!(explore(&model).states.len(), 3);
}

#[test]
fn a_selected_value_past_its_enumeration_is_shown_as_a_number() {
    let model = model(
        "enum E { only } process P { state a; init a;
         trans a -> a { select k : only .. if (0) { only } else { 1 }; }; } system async;",
    );
    let shown = [0, 1].map(|id| model.selection(dve::model::TransitionId(id)));
    assert_eq!(shown, ["[k = only]", "[k = 1]"]);
}
