//! How formulas of LTL are read.

use std::sync::LazyLock;

use dvecheck::internals::formula::{Ctl, Ltl};

use crate::dve::{Model, Source};
use crate::logic::{Meaning, Property, parse_with_labels};
use crate::support::{assert_alike, assert_says, formula, ltl, model, one_step, property_file};

static MODEL: LazyLock<Model> = LazyLock::new(|| model(&one_step("byte p, q, r, v[3];", "")));

#[track_caller]
fn read(text: &str) -> Property {
    formula(&MODEL, text).unwrap()
}

fn atom(number: usize) -> Box<Ltl> {
    Box::new(Ltl::Now(Ctl::Atom(number)))
}

#[test]
fn every_spelling_of_an_operator_gives_one_tree() {
    let response = Ltl::Or(vec![Ltl::Now(Ctl::Not(Ctl::Atom(0).into())), Ltl::Eventually(atom(1))]);
    let cases: [(Ltl, &[&str]); 10] = [
        (Ltl::Next(atom(0)), &["X p", "X(p)", "X not not p"]),
        (Ltl::Eventually(atom(0)), &["F p", "<> p", "<>p"]),
        (Ltl::Always(atom(0)), &["G p", "[] p", "G p != 0"]),
        (Ltl::Always(Ltl::Eventually(atom(0)).into()), &["GF p", "G F p", "[]<>p", "G(<> p)"]),
        (Ltl::Until(atom(0), atom(1)), &["p U q", "(p)U(q)", "p != 0 U q != 0"]),
        (Ltl::WeakUntil(atom(0), atom(1)), &["p W q"]),
        (Ltl::Release(atom(0), atom(1)), &["p R q", "p V q"]),
        (Ltl::Iff(atom(0), Ltl::Next(atom(1)).into()), &["p <-> X q", "p<->X q"]),
        (Ltl::Not(Ltl::Always(atom(0)).into()), &["!G p", "not [] p", "-G p"]),
        (Ltl::Always(response.into()), &["G (p -> F q)", "[](p-><>q)", "G (p imply F q)"]),
    ];
    for (tree, spellings) in cases {
        assert_eq!(ltl(&read(spellings[0])), &tree);
        assert_alike(&MODEL, spellings);
    }
    assert_alike(&MODEL, &["GF r -> (p ==> q)", "GF r -> G (p -> F q)"]);
}

#[test]
fn operators_group_as_usual_with_a_warning_where_that_is_doubtful() {
    for (bare, meant, is_doubtful) in [
        ("GF p -> GF q -> F r", "(GF p) -> ((GF q) -> (F r))", false),
        ("F p || F q && F r", "(F p) || ((F q) && (F r))", false),
        ("G p U q W r", "(G p) U (q W r)", false),
        ("F p <-> F q -> F r", "(F p) <-> ((F q) -> (F r))", false),
        ("p -> q U r", "p -> (q U r)", false),
        ("F p && q U r", "(F p) && (q U r)", false),
        ("G p && q", "(G p) && q", true),
        ("G p -> F q", "(G p) -> (F q)", true),
        ("p && q U r", "p && (q U r)", true),
        ("p U q || r", "(p U q) || r", true),
    ] {
        assert_alike(&MODEL, &[bare, meant]);
        let cuts = |text| {
            let warnings = read(text).warnings;
            warnings.iter().filter(|each| each.message().starts_with("this temporal")).count()
        };
        assert_eq!((cuts(bare), cuts(meant)), (usize::from(is_doubtful), 0), "{bare}");
    }
}

#[test]
fn the_arrows_are_connectives_in_ctl_too() {
    assert_alike(&MODEL, &["AG (p -> AF q)", "p ==> q"]);
    assert_alike(&MODEL, &["A[] p -> q -> r", "A[] (p imply (q imply r))"]);
    assert_alike(&MODEL, &["A[] (p <-> q > 1)", "A[] (p != 0) == (q > 1)"]);
    assert_alike(&MODEL, &["p <-> EX q", "(p and EX q) or (!p and !EX q)"]);
    let tower = ["deadlock"; 20].join(" <-> ");
    assert_says(&formula(&MODEL, &tower).unwrap_err(), "`<->` adds more than");
}

#[test]
fn an_arrow_reads_a_local_only_of_a_process_that_has_it() {
    let model = model("byte x, y; process P { byte x; state a; init a; } system async;");
    assert_alike(&model, &["G (y->x)", "G (y imply x)"]);
    assert_alike(&model, &["G (P.a->P -> x->x)", "G (P.a imply ((P->x) imply x))"]);
    let file = "#define P y > 0\n#property G (P->y) && G P->x\n\
                #property G (y > 0 imply y) && G P->x != 0";
    let [short, long] = &property_file(&model, file).unwrap().properties[..] else { panic!("two") };
    assert_eq!((&short.formula, &short.atoms), (&long.formula, &long.atoms));
    assert_says(&formula(&model, "G Q->x").unwrap_err(), "cannot find the process `Q`");
    assert_says(&formula(&model, "G (z->F y)").unwrap_err(), "cannot find the variable `z`");
}

#[test]
fn a_model_may_use_the_letters_of_operators_as_names() {
    let variables = model(&one_step("byte G, F[2], X, U, W, R, V, GF;", ""));
    let plain = model(&one_step("byte g, f[2], x, u, w, r, v, gf;", ""));
    for (tricky, tame) in [
        ("G - 1 > X", "g - 1 > x"),
        ("AG G -X", "AG g -x"),
        ("E (X U -W)", "E (x U -w)"),
        ("G G", "G g"),
        ("G (X -> F F[U])", "G (x -> F f[u])"),
        ("X X == V", "X x == v"),
        ("X W G R U U V", "x W g R u U v"),
        ("X U <> GF", "x U F gf"),
        ("GF GF", "GF gf"),
        ("G R > 0", "G r > 0"),
    ] {
        let (tricky, tame) = (formula(&variables, tricky).unwrap(), formula(&plain, tame).unwrap());
        assert_eq!((tricky.formula, tricky.atoms), (tame.formula, tame.atoms), "{}", tricky.text);
    }
}

#[test]
fn what_is_plain_is_one_atom_and_equal_atoms_share_a_number() {
    let atoms = |text| read(text).atoms.len();
    assert_eq!(atoms("G (p < 3 && v[p] && X (p < 3 && v[p]))"), 1);
    assert_eq!(atoms("G (p < 3 -> v[p] <-> q) || F !(p < 3 -> v[p] <-> q)"), 1);
    assert_eq!(atoms("G (!p -> (q U p))"), 2);
}

#[test]
fn ctl_star_is_refused_as_such() {
    for text in [
        "A<>[] p",
        "E[]<> p",
        "AG F p",
        "AFG p",
        "A GF p",
        "G EF p",
        "A (F p and G q)",
        "A[] (p imply <> q)",
        "E (p U q U r)",
        "AG (p U q)",
    ] {
        assert_says(&formula(&MODEL, text).unwrap_err(), "this formula mixes LTL with CTL");
    }
}

#[test]
fn mistakes_are_explained_at_their_place() {
    let many: Vec<_> = (0..65).map(|n| format!("G p != {n}")).collect();
    for (marked, words) in [
        ("G (p || q @&& r)", "`and` is mixed with `or`"),
        ("G (p -> q @imply r)", "`imply` is mixed with `->`"),
        ("p U@", "expected an expression"),
        ("@GFp", "write `GF p`"),
        ("1 + @X p", "not a number"),
        ("@(p U q) == 1", "cannot be used as a number"),
        (&format!("@{}", many.join(" && ")), "more than 64 different atoms"),
    ] {
        let error = formula(&MODEL, &marked.replace('@', "")).unwrap_err();
        assert_says(&error, words);
        assert_eq!(error.position(), Some((1, marked.find('@').unwrap() + 1)), "{error}");
    }
}

#[test]
fn premises_conjuncts_and_slips_are_found_as_in_ctl() {
    assert_eq!(read("G (X p -> q)").premise, None);
    let response = read("G (((p) -> (q)) -> X r)");
    assert_eq!(response.show(response.premise.as_ref().unwrap()), "(p) -> (q)");
    let sentences = read("G (p == 0 and q > 0)").false_conjuncts(&MODEL, &MODEL.initial, false);
    assert_eq!(sentences, ["`q > 0` is false: q = 0"]);
    for (text, words) in [
        ("p -> F q", "write `G (p -> F q)`"),
        ("G (p ==> q)", "write `p -> q`"),
        ("F (p -> q)", "write `F (p and q)`"),
        ("F not p < 2", "`not` binds tighter"),
    ] {
        assert_says(&read(text).warnings[0], words);
    }
    assert_eq!(read("GF (p -> q) -> G (r -> F q)").warnings, []);
}

#[test]
fn labels_keep_their_numbers() {
    let read = parse_with_labels(&Source::new("<formula>", "idle->idle U busy"), &["busy", "idle"]);
    let Ok(Meaning::Linear(linear)) = read else { panic!("not LTL: {read:?}") };
    let excuse = Ltl::Now(Ctl::Not(Ctl::Atom(1).into()));
    assert_eq!(linear.formula, Ltl::Or(vec![excuse, Ltl::Until(atom(1), atom(0))]));
}
