//! The part of m4 that `.mdve` files use. The expected texts are those of GNU m4 1.4.19.

use crate::dve::limits::{MACRO_BYTES, MACRO_DEPTH, MACRO_STEPS};
use crate::dve::macros;
use crate::dve::{self, Diagnostic, Model, Parameter, Source};
use crate::support::{assert_says, explore};

pub const RELAY: &str = include_str!("samples/relay.mdve");

/// `N=3 M=4` as parameters.
pub fn parameters(pairs: &str) -> Vec<Parameter> {
    let pairs = pairs.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
}

pub fn expand(text: &str) -> Result<String, Diagnostic> {
    Ok(macros::expand(&Source::new("test.mdve", text), &[], &Default::default())?
        .source
        .text()
        .to_owned())
}

pub fn read(file: &Source, pairs: &str) -> Result<(Source, Model), Diagnostic> {
    let (source, _) = dve::instantiate(file, &parameters(pairs))?;
    let (model, _) = dve::parse(&source)?;
    Ok((source, model))
}

#[track_caller]
pub fn assert_expansions(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(expand(text).unwrap(), *expected, "of {text}");
    }
}

#[test]
fn each_scan_takes_off_one_level_of_quotes() {
    assert_expansions(&[
        ("define(a,1)a `a' ``a'' a`'a 2a a2 it's", "1 a `a' 11 21 a2 it's"),
        ("define(a,``b'')define(b,1)a", "b"),
        ("define(a,1)define(a,2)a define(`a',3)a", "1 3"),
        ("define(a,1)// a `\na # a /* a */", "// a `\n1 # 1 /* 1 */"),
    ]);
}

#[test]
fn a_token_runs_from_an_expansion_into_what_follows() {
    assert_expansions(&[
        ("define(h,`de')h()cr(3)", "2"),
        ("define(h,`incr')h()(3)", "4"),
        ("define(h,`/')h/ h\nh", "// h\n/"),
        ("define(h,`incr(')h 7)", "8"),
    ]);
}

#[test]
fn arguments_lose_leading_blanks_and_split_at_bare_commas() {
    assert_expansions(&[
        ("define(f,`[$1|$2]')f( \n a , (b,c) )", "[a |(b,c) ]"),
        ("define(f,`[$1|$2]')define(s,` a,b')f(s) f(`a,b') f (a)", "[ a|b] [a,b|] [|] (a)"),
        ("define(f,`[$1]')f(a // b, c)\n)", "[a // b, c)\n]"),
        ("define(f,`$#')f f() f(,)", "0 1 2"),
        ("define(f,``$0' $10 $ $x')f(1,2,3,4,5,6,7,8,9,ten)", "f ten $ $x"),
        ("define(a,1)define(f,`$* $@')f(`a',`a')", "1,1 a,a"),
        ("define(f,1)f(define(`f',2)) f", "1 2"),
    ]);
}

#[test]
fn the_builtins_do_what_they_do_in_m4() {
    assert_expansions(&[
        ("len define eval(1) index len(`a b')", "len define 1 index 3"),
        ("ifelse(note)ifelse(a,b,1)ifelse(a,a,2)ifelse(a,b,1,3)ifelse(a,b,1,4,5)", "234"),
        ("ifelse(a,b,1,c,c,2,3) ifelse(a,b,1,c,d,2,3) ifelse(a,b,1,c,d,2)", "2 3 "),
        ("define(a)ifdef(`a',y,n) ifdef(`b',y,n) ifdef(`b',y)", "y n "),
        ("define(a,1)pushdef(`a',2)define(`a',3)a popdef(`a')a popdef(`a')a", "3 1 a"),
        ("define(a,1)pushdef(`a',2)undefine(`b',`a')a", "a"),
        ("shift(a)|shift(a,b,`c,d')", "|b,c,d"),
        ("incr(-1) decr(0) incr(2147483647) incr()", "0 -1 -2147483648 1"),
        ("a dnl b ` (\nc", "a c"),
        ("define(`a!',`$0$1')indir(`indir',`a!',1)indir(`len')", "a!1"),
        ("divert(2)b divert(1)a divert(-1)x divert`'c ", "c a b "),
        ("divert(1)`incr(1)'divert(0)len(undivert(1))undivert", "incr(1)0"),
    ]);
}

#[test]
fn eval_has_the_operators_of_c() {
    assert_expansions(&[
        ("eval(-7/2) eval(-7%2) eval(1+2*3) eval(2-3-4)", "-3 -1 7 -5"),
        ("eval(1=1) eval(2=1||3=3) eval(1<2==1) eval(6&3|8^1)", "1 1 1 11"),
        ("eval(2**3**2) eval(-2**2) eval(!0+~0) eval(-8>>1) eval(1<<33)", "512 4 0 -4 2"),
        ("eval(0&&1/0) eval(2||1%0) eval(65536*65536)", "0 1 0"),
        ("eval(010) eval(0x1F) eval(0b11) eval(0r36:z)", "8 31 3 35"),
        ("eval(255,16) eval(-5,2,6) eval(7,,3)", "ff -000101 007"),
    ]);
}

#[test]
fn a_mistake_in_a_macro_is_refused_with_its_cause_and_place() {
    for (text, words, column) in [
        ("ab eval(1/0)", "`eval` cannot compute `1/0`: it divides by zero", 4),
        ("eval(N+1)", "`N` is no number", 1),
        ("eval(1+)", "it ends too early", 1),
        ("eval(`1)')", "`)` is out of place", 1),
        ("eval(1,99)", "the radix must be from 2 to 36", 1),
        ("decr(4-1)", "to compute one, use `eval`", 1),
        ("indir(`what')", "`what` is no macro", 1),
        ("a define(a, (b)", "the arguments of `define` are never closed", 3),
        ("ab `c`d'", "this quote is never closed", 4),
        ("syscmd(ls)", "`syscmd` is refused", 1),
        ("indir(`include', a.m4)", "`include` is refused", 1),
        ("undivert(a.m4)", "may not read files", 1),
        ("changequote([,])", "`changequote` is not supported", 1),
        ("forloop(i,0,3)", "`forloop` needs 4 arguments, but has 3", 1),
        ("forloop(1,0,3,a)", "must be a name", 1),
        ("pop_front(s)", "there is no queue called `s`", 1),
        ("buffer_channel(c,0)", "must be from 1 to", 1),
    ] {
        let error = expand(text).unwrap_err();
        assert_says(&error, words);
        assert_eq!(error.position(), Some((1, column)), "{error}");
    }
}

#[test]
fn an_endless_expansion_is_refused_at_a_limit() {
    for (text, what, limit) in [
        ("define(a,`a+1')\na", "levels of macros", MACRO_DEPTH),
        ("define(a,`incr(a)')\na", "levels of macros", MACRO_DEPTH),
        (&format!("define(a,`a(`$1$1')')\na({})", "+".repeat(999)), "bytes of output", MACRO_BYTES),
        ("define(a,`eval(0,10,2000000000)')\na", "bytes of output", MACRO_BYTES),
        ("define(a,`a(`$1$1')')\na(+)", "steps", MACRO_STEPS),
    ] {
        let error = expand(text).unwrap_err();
        for words in [&format!("too many {what}"), &format!("is {limit}"), "reached from this call"]
        {
            assert_says(&error, words);
        }
        assert_eq!(error.position().unwrap().0, 1);
    }
}

#[test]
fn deep_macros_need_no_deep_stack() {
    let sum = "define(sum,`ifelse($1,0,0,`incr(sum(decr($1)))')')sum(5000)";
    let parentheses = format!("eval({}1{})", "(".repeat(30_000), ")".repeat(30_000));
    let indirect = format!("indir({}incr,1)", "indir,".repeat(30_000));
    assert_expansions(&[(sum, "5000"), (&parentheses, "1"), (&indirect, "2")]);
}

#[test]
fn a_file_as_people_save_it_keeps_its_states_and_lines() {
    let digest = |bytes: &[u8]| {
        let (source, model) = read(&Source::decode("RELAY.MDVE", bytes).unwrap(), "N=2").unwrap();
        let lines = model.transitions.iter().map(|each| source.line_of(each.span.start));
        (explore(&model).states, lines.collect::<Vec<_>>())
    };
    let commented = |comment: &str| RELAY.replace("// The token counts the laps.", comment);
    let crlf = format!("\u{feff}{}", commented("// Žeton").replace('\n', " \r\n"));
    let latin = commented("// é");
    let clean = digest(RELAY.as_bytes());
    for bytes in [
        crlf.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        crlf.into_bytes(),
        RELAY.replace(' ', "\u{a0}").into(),
        latin.chars().map(|c| c as u8).collect(),
        format!("{RELAY}// no line end").into(),
        commented("// It's the stations' token, or 'lap', isn't it (yes)?").into(),
        commented("/* The token doesn't count `laps'. */").into(),
        commented("dnl Don't count.").into(),
    ] {
        assert!(digest(&bytes) == clean, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn an_apostrophe_in_a_comment_still_closes_a_quote_that_needs_it() {
    assert_expansions(&[
        ("`// a'b\nifelse(1,1,`// c',d)", "// ab\n// c"),
        ("define(a,`// it's\nb')`// c'`'a", "// c// it's\nb"),
    ]);
}

#[test]
fn the_manual_has_a_true_example_and_the_real_limits() {
    let page = include_str!("../../docs/mdve.md");
    let example = page.split("```").find_map(|block| block.strip_prefix("mdve\n")).unwrap();
    let (_, model) = read(&Source::new("lock.mdve", example), "N=5").unwrap();
    assert!(page.contains(&format!("# {} states", explore(&model).states.len())));

    let number = |line: &str| line.rsplit('|').nth(1)?.trim().replace(',', "").parse().ok();
    let stated = page.split_once("## Limits").unwrap().1.lines().filter_map(number);
    assert_eq!(stated.collect::<Vec<usize>>(), [MACRO_DEPTH, MACRO_STEPS, MACRO_BYTES]);
}
