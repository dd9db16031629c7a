//! The grammar of formulas, as a dialect of DVE's expressions.
//!
//! ```text
//! formula  = sequence [ "==>" sequence ]
//! sequence = clause { infix clause }
//! clause   = { prefix } expression
//! ```
//!
//! An expression here has no connective outside its parentheses, and may be an until formula of
//! CTL. CTL and LTL share the grammar. [`divine`] has that of DiVinE's files.

pub mod divine;
mod grouping;
mod infix;
mod operators;
mod tree;

use nom::Parser;
use nom::combinator::{opt, success};

use self::grouping::Clause;
use self::infix::{Infix, is_until};
pub use self::tree::{ALWAYS, INEVITABLY, Logic, Modality, Temporal, Term, Until};
use self::tree::{extension, is_linear, is_temporal};
use crate::dve::syntax::bindings;
use crate::dve::syntax::errors::{finish, unexpected};
use crate::dve::syntax::expressions::{BITWISE, Dialect, indices, operations};
use crate::dve::syntax::parsed::{Parsed, mismatch};
use crate::dve::syntax::terms::{Depth, ProcessName, Reference, Shape};
use crate::dve::syntax::tokens::{peek, stretch, token};
use crate::dve::text::Problem;

/// What an error says of a formula of CTL*, and what it advises.
pub const MIXED: &str = "this formula mixes LTL with CTL";
pub const UNMIX: &str = "give every temporal operator an `A` or `E` of its own, as in `A[] E<> p`, \
 or none, as in `F G p`";

/// The declared names. One may be called `AG`, and `p->q` may be an implication.
pub trait Vocabulary {
    fn is_value(&self, name: &str) -> bool;

    /// Whether it is a macro, or a definition with parameters.
    fn takes_arguments(&self, name: &str) -> bool;

    fn is_template(&self, name: &str) -> bool;

    /// Whether `left->right` is to be read as the variable of a process.
    fn is_local(&self, left: &str, right: &str) -> bool;
}

/// Reads all of `text`.
pub fn formula<'a>(text: &'a str, names: &dyn Vocabulary) -> Result<Term<'a>, Problem<'a>> {
    finish(text, Grammar { names }.enclosed(text, "", Depth::default()))
}

/// The names in the parentheses that `text` begins with, and the rest, unless that is empty.
pub fn parameters(text: &str) -> Option<(Vec<&str>, &str)> {
    let (body, names) = bindings::parameters(text.strip_prefix('(')?, success(())).ok()?;
    (!peek(body).is_empty()).then(|| (names.into_iter().map(|((), name)| name).collect(), body))
}

struct Grammar<'g> {
    names: &'g dyn Vocabulary,
}

/// What a `U` outside parentheses does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum AtUntil {
    GoOn,
    /// It is that of `A (p U q)`.
    End,
}

/// The levels that the operators so far have opened in a sequence, by grouping to the right.
#[derive(Default)]
struct Opened {
    arrows: usize,
    untils: usize,
}

impl Opened {
    /// The depth of the clause after `infix`, in a sequence at `depth`.
    fn after<'a>(&mut self, infix: &'a str, depth: Depth) -> Result<Depth, Problem<'a>> {
        self.arrows += usize::from(matches!(infix, "->" | "<->"));
        self.untils = if is_until(infix) { self.untils + 1 } else { 0 };
        depth.descend(self.arrows + self.untils, infix)
    }
}

impl<'a> Dialect<'a> for Grammar<'_> {
    type Extension = Logic<'a>;

    fn whole(&self, input: &'a str, depth: Depth) -> Parsed<'a, Term<'a>> {
        self.formula(input, AtUntil::GoOn, depth)
    }

    fn operand(&self, input: &'a str, depth: Depth) -> Parsed<'a, Term<'a>> {
        if let (_, Some((_, operator))) = opt(|input| self.temporal(input)).parse(input)? {
            return Err(Problem::new(operator, "a temporal formula is not a number")
                .help("join it to the rest with `and`, `or` or `imply`")
                .into());
        }
        self.until(input, depth)
    }

    fn is_local(&self, left: &ProcessName<'a, Logic<'a>>, right: &str) -> bool {
        match left.keys {
            Some(_) => self.names.is_template(left.name),
            None => self.names.is_local(left.name, right),
        }
    }
}

impl Grammar<'_> {
    fn formula<'a>(&self, input: &'a str, at: AtUntil, depth: Depth) -> Parsed<'a, Term<'a>> {
        // A bracket takes more stack here than in a model, so it counts twice.
        let depth = depth.descend(1, peek(input))?;
        let (rest, trigger) = self.sequence(input, at, depth)?;
        let (after, arrow @ ("==>" | "-->")) = token(rest)? else { return Ok((rest, trigger)) };
        let (rest, goal) = self.sequence(after, at, depth.descend(1, arrow)?)?;
        if let second @ ("==>" | "-->") = peek(rest) {
            return Err(two_arrows(arrow, second).into());
        }
        let text = stretch(input, trigger.text, rest);
        Ok((rest, extension(text, Logic::LeadsTo(Box::new([trigger, goal])))))
    }

    fn sequence<'a>(&self, input: &'a str, at: AtUntil, depth: Depth) -> Parsed<'a, Term<'a>> {
        let mut clauses = Vec::with_capacity(1);
        let (mut rest, mut inner, mut opened) = (input, depth, Opened::default());
        loop {
            let (after, (prefixes, within)) = self.prefixes(rest, inner)?;
            let (after, term) = operations(self, after, BITWISE, within)?;
            let (beyond, follower) = token(after)?;
            let follower = if at == AtUntil::End && is_until(follower) { "" } else { follower };
            clauses.push(Clause { prefixes, term, follower });
            if Infix::spelt(follower).is_none() {
                return Ok((after, grouping::group(input, clauses)?));
            }
            (rest, inner) = (beyond, opened.after(follower, depth)?);
        }
    }

    /// `E (p U q)` or `E[p U q]`. The second begins like an element of an array called `E`.
    fn until<'a>(&self, input: &'a str, depth: Depth) -> Parsed<'a, Term<'a>> {
        let (rest, letter) = token(input)?;
        let Some(quantifier) = operators::quantifier(letter).filter(|_| !self.is_use(input)) else {
            return mismatch();
        };
        let (rest, open @ ("(" | "[")) = token(rest)? else { return mismatch() };
        let (close, depth) = (if open == "(" { ")" } else { "]" }, depth.descend(1, open)?);
        let (rest, hold) = self.formula(rest, AtUntil::End, depth)?;
        let (rest, shape) = match token(rest)? {
            (rest, "U") => {
                let (rest, goal) = self.enclosed(rest, close, depth)?;
                let (operator, sides) = (Until::Quantified(quantifier), Box::new([hold, goal]));
                (rest, Shape::Extension(Logic::Until { operator, sides, cut: None }))
            }
            (rest, "]") if close == "]" && self.names.is_value(letter) => {
                let (rest, mut indices) = indices(self, rest, depth)?;
                indices.insert(0, hold);
                (rest, Shape::Read(Reference { process: None, name: letter, indices }))
            }
            _ => return Err(no_until(letter, &hold, rest).into()),
        };
        Ok((rest, Term { text: stretch(input, letter, rest), shape }))
    }
}

/// Explains the token after `A (hold`, which is no `U`.
#[cold]
fn no_until<'a>(quantifier: &'a str, hold: &Term<'a>, input: &'a str) -> Problem<'a> {
    match peek(input) {
        weak if is_until(weak) => {
            Problem::new(weak, format!("the operator `{weak}` of LTL is not part of CTL here"))
                .help(format!("with no `{quantifier}`, the formula is LTL and asked of every run"))
                .help("`A (p R q)` is `not E (not p U not q)`, and `p W q` is `q R (p or q)`")
        }
        _ if is_linear(hold) => {
            Problem::new(hold.text, MIXED).label("LTL").also(quantifier, "CTL").help(UNMIX)
        }
        _ => unexpected(input, "an operator or `U`"),
    }
}

#[cold]
fn two_arrows<'a>(first: &'a str, second: &'a str) -> Problem<'a> {
    Problem::new(second, format!("a second `{second}` needs parentheses"))
        .also(first, "the first is here")
        .help("write `(p ==> q) and (r ==> s)`, or `p ==> (q ==> r)`")
}
