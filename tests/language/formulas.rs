//! How formulas are read.

use std::sync::LazyLock;

use crate::dve::interpreter::{evaluate, holds};
use crate::dve::{Model, Source};
use dvecheck::internals::formula::Ctl;
use dvecheck::internals::formula::Quantifier::{All, Exists};

use crate::logic::{Meaning, Property, parse_with_labels};
use crate::support::{assert_alike, assert_says, ctl, formula, model, one_step};

const GLOBALS: &str = "byte p, q, r = 2; int minus = -1; const byte N = 3, t[2] = {4, 5};";

static MODEL: LazyLock<Model> = LazyLock::new(|| model(&one_step(GLOBALS, "")));

#[track_caller]
fn read(text: &str) -> Property {
    formula(&MODEL, text).unwrap()
}

fn atom(number: usize) -> Box<Ctl> {
    Box::new(Ctl::Atom(number))
}

fn is_initially_true(text: &str) -> bool {
    let property = read(text);
    let value = holds(&MODEL, &property.atoms[0], &MODEL.initial).unwrap();
    match ctl(&property) {
        Ctl::Atom(0) => value,
        Ctl::Not(operand) if *operand == atom(0) => !value,
        other => panic!("{text} is not one atom, but {other:?}"),
    }
}

#[test]
fn every_spelling_of_an_operator_gives_one_tree() {
    let again_and_again = Ctl::Always(All, Ctl::Eventually(All, atom(0)).into());
    let response = Ctl::Or(vec![Ctl::Not(atom(0)), Ctl::Eventually(All, atom(1))]);
    let cases: [(Ctl, &[&str]); 11] = [
        (Ctl::Eventually(Exists, atom(0)), &["E<> p", "EF p", "E<>(p)", "E F p", "EF not not p"]),
        (Ctl::Always(All, atom(0)), &["A[] p", "AG p", "A [ ] p", "(AG(p))"]),
        (Ctl::Eventually(All, atom(0)), &["A<> p", "AF p"]),
        (Ctl::Always(Exists, atom(0)), &["E[] p", "EG p"]),
        (Ctl::Next(Exists, atom(0)), &["EX p"]),
        (Ctl::Next(All, Ctl::Deadlock.into()), &["AX deadlock"]),
        (Ctl::Until(Exists, atom(0), atom(1)), &["E (p U q)", "E[p U q]", "E((p)U(q))"]),
        (Ctl::Until(All, Ctl::Constant(true).into(), atom(0)), &["A (true U p)", "A[!false U p]"]),
        (again_and_again, &["A[]<> p", "A[] A<> p", "AG AF p", "AG(AF p)"]),
        (
            Ctl::Always(All, response.into()),
            &["p ==> q", "p-->q", "A[] (p imply A<> q)", "AG (!p || AF q)"],
        ),
        (Ctl::Not(Ctl::Next(All, atom(0)).into()), &["not AX p", "!AX p", "-AX p", "-(AX p)"]),
    ];
    for (tree, spellings) in cases {
        assert_eq!(ctl(&read(spellings[0])), &tree);
        assert_alike(&MODEL, spellings);
    }
}

#[test]
fn what_needs_no_search_is_one_atom_and_equal_atoms_share_a_number() {
    let atoms = |text| read(text).atoms.len();
    assert_eq!(atoms("E<> (P.a and (p > 1 or not q) imply t[r - 1] == N)"), 1);
    assert_eq!(atoms("(- P.b) ==> (P.b)"), 1);
    assert_eq!(atoms("E ((p and q) U (p != 0 && (q)))"), 1);
    let expected = Ctl::Or(vec![Ctl::Atom(0), Ctl::Deadlock, Ctl::Atom(1)]);
    assert_eq!(ctl(&read("p or q or deadlock or r")), &expected);
}

#[test]
fn minus_negates_a_truth_value_but_not_a_number() {
    for truth in ["-P.b", "-(p > 0)", "-false and r", "- - P.a", "-(p or q)", "-(P.b | P.b)"] {
        assert!(is_initially_true(truth), "{truth}");
    }
    assert!(is_initially_true("-r == 0 - 2") && is_initially_true("-(P.a + 1) == -2"));
    assert!(is_initially_true("-r") && !is_initially_true("-p"));
    assert_says(&read("(-p) ==> p").warnings[0], "`-` is minus");
}

#[test]
fn a_negative_number_is_true_on_either_side_of_a_connective() {
    for text in ["minus", "r and minus", "minus and r", "p or minus", "r imply minus"] {
        assert!(is_initially_true(text), "{text}");
    }
    assert!(is_initially_true("(p or minus) + (not not r) == 2"));
}

#[test]
fn a_prefix_takes_a_whole_expression_but_not_the_next_temporal_formula() {
    let cases = [
        ("E<> p and q imply r", "E<> ((p and q) imply r)", false),
        ("E<> (p) or deadlock", "E<> (p or deadlock)", false),
        ("p and AG q and r", "p and (AG (q and r))", false),
        ("EF (p) and EF q", "(EF p) and (EF q)", false),
        ("EF p and q and not EF r", "(EF (p and q)) and (not (EF r))", true),
        ("AG EF p or E (q U r)", "(AG (EF p)) or (E (q U r))", true),
        ("AG p imply (q and AF r)", "(AG p) imply (q and (AF r))", true),
        ("A[] p ==> q", "(A[] p) ==> q", true),
    ];
    let cuts =
        |text| read(text).warnings.iter().filter(|w| w.message().contains("ends before")).count();
    for (bare, meant, is_doubtful) in cases {
        assert_alike(&MODEL, &[bare, meant]);
        assert_eq!((cuts(bare), cuts(meant)), (usize::from(is_doubtful), 0), "{bare}");
    }
}

#[test]
fn a_model_may_use_the_letters_of_operators_as_names() {
    let variables = model(&one_step("byte A[2], E, U, AG, EF[2], G, X, deadlock;", ""));
    let plain = model(&one_step("byte a[2], e, u, ag, ef[2], g, x, d;", ""));
    let process = |name| format!("process {name} {{ byte x; state U; init U; }}");
    let processes = model(&format!("{} system async;", ["A", "E", "AG"].map(process).join(" ")));
    for (tricky, tame) in [
        ("E (U U U)", "E (u U u)"),
        ("A[A[E] U E]", "A[a[e] U e]"),
        ("A[U] < E", "a[u] < e"),
        ("AG AG", "AG ag"),
        ("AG AG - 1 > G", "AG ag - 1 > g"),
        ("EF EF[U]", "EF ef[u]"),
        ("E (AG U X)", "E (ag U x)"),
        ("AG U > 0", "AG u > 0"),
        ("E<> deadlock == 1", "E<> d == 1"),
    ] {
        let (tricky, tame) = (formula(&variables, tricky).unwrap(), formula(&plain, tame).unwrap());
        assert_eq!((tricky.formula, tricky.atoms), (tame.formula, tame.atoms), "{}", tricky.text);
    }
    assert_alike(&processes, &["AG A (E.U U AG->x)", "A[] A[(E.U) U (AG->x)]"]);
    assert_says(&formula(&variables, "E<> deadlock").unwrap().warnings[0], "`deadlock != 0`");
}

#[test]
fn mistakes_are_explained_at_their_place() {
    for (marked, words) in [
        ("@", "expected an expression"),
        ("E<> p and q @or r", "`and` is mixed with `or`"),
        ("t[p || q @&& r]", "`and` is mixed with `or`"),
        ("p ==> q @==> r", "needs parentheses"),
        ("A[] (p@", "expected an operator or `)`"),
        ("A (p@)", "expected an operator or `U`"),
        ("E[p U q@)", "expected an operator or `]`"),
        ("E<> p @q", "the end of the formula"),
        ("A (p @W q)", "not part of CTL"),
        ("E<> @minsu", "did you mean `minus`?"),
        ("E<> @dedlock", "did you mean `deadlock`?"),
        ("E<> @b", "write `P.b`"),
        ("1 + @EF p", "not a number"),
        ("@(EF p) == 1", "cannot be used as a number"),
        ("t[@deadlock]", "cannot be used as a number"),
    ] {
        let error = formula(&MODEL, &marked.replace('@', "")).unwrap_err();
        assert_says(&error, words);
        assert_eq!(error.position(), Some((1, marked.find('@').unwrap() + 1)), "{error}");
    }
}

#[test]
fn subformulas_are_shown_in_the_users_words() {
    let property = read("AG ( /* why */ (P.a  && p>N) imply EX E[(P.b) U !deadlock])");
    let Ctl::Always(_, inner) = ctl(&property) else { panic!("an invariant") };
    assert_eq!(property.show(inner), "not (P.a && p>N) or (EX E (P.b U not deadlock))");
}

#[test]
fn an_atom_that_faults_is_pointed_at() {
    let property = read("E (p U t[r] > 0)");
    let fault = holds(&MODEL, &property.atoms[1], &MODEL.initial).unwrap_err();
    let error = property.undefined(1, fault, "r = 2");
    assert_eq!(error.position(), Some((1, 8)));
    assert_says(&error, "^^^^^^^^ index out of bounds");
}

#[test]
fn labels_keep_their_numbers() {
    let read = |text| parse_with_labels(&Source::new("<formula>", text), &["busy", "idle"]);
    let both = Ctl::And(vec![Ctl::Atom(1), Ctl::Not(atom(0))]);
    assert_eq!(
        read("E<> idle and -busy"),
        Ok(Meaning::Branching(Ctl::Eventually(Exists, both.into())))
    );
    assert_eq!(read("true or false"), Ok(Meaning::Branching(Ctl::Constant(true))));
    assert_says(&read("A[] bsuy").unwrap_err(), "did you mean `busy`?");
    assert_says(&read("busy + 1").unwrap_err(), "cannot be used as a number");
}

#[test]
fn predicates_are_written_for_other_tools() {
    let guard = |text| read(text).dve_text(&MODEL, ctl(&read(text)));
    assert_eq!(guard("-P.a").unwrap(), "(not (P.a))");
    assert_eq!(guard("p + q + N < t[1]").unwrap(), "((p + q + 3) < t[1])");
    assert_eq!(guard("P.a imply !q").unwrap(), "((not (P.a)) || (not (q != 0)))");
    for (text, reason) in [("deadlock", "deadlock"), ("EX q", "temporal"), ("p ^ q", "`^`")] {
        assert!(guard(text).unwrap_err().contains(reason), "{text}");
    }
}

#[test]
fn the_text_for_other_tools_has_the_value_of_the_formula() {
    for text in ["r | 1 & 1", "p imply q imply p", "r and minus", "-2147483648 < minus - r - ~t"] {
        let property = read(text);
        let guard = property.dve_text(&MODEL, ctl(&property)).unwrap();
        let peer = model(&one_step(GLOBALS, &format!("guard {guard};")));
        let value = evaluate(&peer, peer.transitions[0].guard.as_ref().unwrap(), &peer.initial);
        assert_eq!(value, Ok(i32::from(is_initially_true(text))), "{guard}");
    }
}

#[test]
fn a_bare_not_before_a_comparison_gets_a_warning_where_the_readings_differ() {
    let warnings = |text: &str| {
        let guarded = one_step(GLOBALS, &format!("guard {text};"));
        [read(&format!("A[] {text}")).warnings, crate::support::parse(&guarded).unwrap().1]
    };
    for text in ["not p < 2", "!p == 2", "q and not (p) + 1 >= r", "not p == 0 == r"] {
        for found in warnings(text) {
            assert_eq!(found.len(), 1, "{text}");
            assert_says(&found[0], "`not` binds tighter");
        }
    }
    for text in ["not (p < 2)", "(not p) < 2", "not p == 0", "not p and q < 2", "p == not q"] {
        assert!(warnings(text).iter().all(Vec::is_empty), "{text}");
    }
}

#[test]
fn a_formula_cannot_read_the_property_process() {
    let system = model(
        "process P { state a; init a; } process N { byte k; state q; init q; accept q; }
         system async property N;",
    )
    .without_property();
    let file = |property: &str| {
        let text = format!("#define seen N.q\n#define again not seen\n#property {property}");
        crate::support::property_file(&system, &text)
    };
    for text in ["A[] not N.q", "E<> N->k == 1", "A[] again"] {
        assert_says(&file(text).unwrap_err(), "cannot read the property process `N`");
    }
    assert_eq!(file("A[] P.a").unwrap().properties.len(), 1);
}

#[test]
fn len_is_the_length_of_a_buffer_and_still_a_name() {
    let model = model(&one_step("byte len = 5; channel c; channel {byte} q[2];", "sync q!7;"));
    let states = crate::support::explore(&model).states;
    let truths = |text| {
        let atom = &formula(&model, text).unwrap().atoms[0];
        states.iter().map(|state| holds(&model, atom, state).unwrap()).collect::<Vec<_>>()
    };
    for text in ["len(q)", "E<> len (q) + len == 6", "-len(q) < 0", "EF len and len(q) and P.b"] {
        assert_eq!(truths(text), [false, true], "{text}");
    }
    assert_alike(&model, &["E<> P.a and len(q)", "E<> (P.a and len(q) != 0)"]);
    let property = formula(&model, "A[] len(q) < 1").unwrap();
    let sentence = "`len(q) < 1` is false: len(q) = 1";
    assert_eq!(property.false_conjuncts(&model, &states[1], true), [sentence]);
    for (text, words) in [
        ("E<> len(c)", "`c` is a rendezvous"),
        ("E<> len(Q)", "did you mean `q`?"),
        ("E<> len(len)", "`len` is a variable, not a channel"),
        ("E<> len()", "expected a channel"),
        ("E<> q > 0", "write `len(q)`"),
    ] {
        assert_says(&formula(&model, text).unwrap_err(), words);
    }
}
