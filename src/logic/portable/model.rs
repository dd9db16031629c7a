//! Rewrites what we accept in a model and DiVinE does not, or its compilers read otherwise.
//!
//! The rest of the text stays as the user wrote it.

use super::edits::Edits;
use crate::dve::model::{BinaryOp, Channel, Table, UnaryOp, Variable};
use crate::dve::syntax::terms::{Reference, Shape, Term};
use crate::dve::syntax::tokens::{cover, stretch, tokens};
use crate::dve::syntax::tree::{Declaration, Declarator, Effect, Initial, Process, ValueKind};
use crate::dve::{Model, Source, syntax};

const PARSED: &str = "the model was parsed from this text";

pub struct Rewriter<'a> {
    text: &'a str,
    edits: Edits<'a>,
    /// What is still to be met in the text, which declares them in this order.
    variables: &'a [Variable],
    tables: &'a [Table],
    channels: &'a [Channel],
}

impl<'a> Rewriter<'a> {
    pub fn new(source: &'a Source, model: &'a Model) -> Self {
        let (text, Model { variables, tables, channels, .. }) = (source.text(), model);
        Self { text, edits: Edits::new(text), variables, tables, channels }
    }

    pub fn whole(self) -> String {
        self.rewrite(true)
    }

    /// Without the property process and the `system` line.
    pub fn system(self) -> String {
        self.rewrite(false)
    }

    fn rewrite(mut self, is_whole: bool) -> String {
        let (text, file) = (self.text, syntax::file(self.text).expect(PARSED));
        let heads: Vec<_> =
            tokens(text).filter(|word| matches!(*word, "process" | "system")).collect();
        self.declarations(&file.globals);
        for (process, heads) in file.bodies().zip(heads.windows(2)) {
            let brace = tokens(stretch(text, heads[0], heads[1])).last().expect(PARSED);
            let body = cover(text, heads[0], brace);
            let mentions = |text| tokens(text).filter(|word| *word == process.name).count();
            if is_whole || file.property != Some(process.name) {
                self.declarations(&process.locals);
                self.clauses(process, body);
                self.behaviour(process);
            } else if mentions(text) > mentions(body) + 1 {
                // The system reads it, and to a formula it stays where it starts.
                self.declarations(&process.locals);
                let clauses = stretch(text, keywords(body)[0], brace);
                self.edits.replace(clauses, format!("init {}; ", process.initial[0]));
            } else {
                // Its declarations are counted off, but get no edits.
                let edits = std::mem::replace(&mut self.edits, Edits::new(text));
                self.declarations(&process.locals);
                self.edits = edits;
                self.edits.replace(body, "");
            }
        }
        if !is_whole {
            let line = stretch(text, heads[heads.len() - 1], &text[text.len()..]);
            self.edits.replace(line, "");
        }
        self.edits.finish()
    }

    fn declarations(&mut self, declarations: &[Declaration<'a>]) {
        for declaration in declarations {
            match declaration {
                Declaration::Values { kind, names, .. } => {
                    let is_constant = *kind != ValueKind::Variable;
                    names.iter().for_each(|declarator| self.value(declarator, is_constant));
                }
                Declaration::Channels { names, .. } => {
                    names.iter().for_each(|declarator| self.channel(declarator));
                }
            }
        }
    }

    /// A size must be a number, a list must not be empty, and a constant needs all its values.
    fn value(
        &mut self,
        Declarator { name, sizes, initial, .. }: &Declarator<'a>,
        is_constant: bool,
    ) {
        let size = sizes.first();
        let length = match (is_constant, size) {
            (false, _) => self.variables.split_off_first().expect(PARSED).slots.len(),
            (true, Some(_)) => self.tables.split_off_first().expect(PARSED).values.len(),
            (true, None) => 1,
        };
        let items = match initial {
            Some(Initial::List { items, .. }) => items,
            scalar => scalar.as_slice(),
        };
        for item in items {
            if let Initial::Scalar(term) = item {
                self.term(term);
            }
        }
        let needed = if is_constant { length } else { usize::from(initial.is_some()) };
        let zeros = vec!["0"; needed.saturating_sub(items.len())].join(", ");
        if let Some(size) = size {
            self.edits.replace(size.text, length.to_string());
        }
        match (size, items.last()) {
            _ if zeros.is_empty() => {}
            (None, _) => self.edits.after(name, " = 0"),
            (_, Some(last)) => self.edits.after(last.text(), format!(", {zeros}")),
            (Some(size), None) if initial.is_some() => {
                let brace = self.edits.tokens_after(size.text).find(|token| *token == "{");
                self.edits.after(brace.expect(PARSED), zeros);
            }
            (Some(size), None) => {
                let bracket = self.edits.tokens_after(size.text).next().expect(PARSED);
                self.edits.after(bracket, format!(" = {{{zeros}}}"));
            }
        }
    }

    /// A typed channel has a number as its size, and an untyped one has no size.
    fn channel(&mut self, Declarator { name, sizes, .. }: &Declarator<'a>) {
        let Channel { types, buffer, .. } = self.channels.split_off_first().expect(PARSED);
        let capacity = buffer.as_ref().map_or(0, |buffer| buffer.capacity);
        let bracket = |size: &Term| self.edits.tokens_after(size.text).next().expect(PARSED);
        let old = cover(self.text, name, sizes.first().map_or(name, bracket));
        let size = if types.is_some() { format!("[{capacity}]") } else { String::new() };
        self.edits.replace(old, format!("{name}{size}"));
    }

    /// `assert` must come last, and `init` not between `commit` and `accept`.
    fn clauses(&mut self, process: &Process<'a>, body: &'a str) {
        let mut keywords = keywords(body);
        keywords.pop_if(|last| *last == "trans");
        keywords.pop_if(|last| *last == "assert");
        if !keywords.contains(&"assert") && !matches!(keywords[..], [_, "init", _]) {
            return;
        }
        self.edits.before(keywords[0], format!("init {}; ", process.initial[0]));
        for (keyword, list) in [("commit", &process.committed), ("accept", &process.accepting)] {
            if !list.is_empty() {
                self.edits.before(keywords[0], format!("{keyword} {}; ", list.join(", ")));
            }
        }
        for keyword in keywords.into_iter().filter(|keyword| *keyword != "assert") {
            let end = self.edits.tokens_after(keyword).find(|token| *token == ";").expect(PARSED);
            self.edits.replace(cover(self.text, keyword, end), "");
        }
    }

    fn behaviour(&mut self, process: &Process<'a>) {
        process.assertions.iter().for_each(|(_, condition)| self.term(condition));
        for text in &process.transitions {
            let transition = syntax::transition(text).expect(PARSED);
            let items = transition.sync.iter().flat_map(|sync| &sync.items);
            transition.guards.iter().chain(items).for_each(|term| self.term(term));
            for effect in &transition.effects {
                if let Effect::Assign(target, value) = effect {
                    self.index(target);
                    self.term(value);
                }
            }
        }
    }

    fn index(&mut self, reference: &Reference<'a>) {
        reference.indices.iter().for_each(|index| self.term(index));
    }

    /// The compilers copy an expression into C++, which groups otherwise and has no `imply`.
    fn term(&mut self, term: &Term<'a>) {
        match &term.shape {
            Shape::Read(reference) => self.index(reference),
            Shape::Unary(op, operand) => self.operand(operand, *op != UnaryOp::Not),
            Shape::Chain(first, links) => {
                // The outermost parentheses open first.
                for (position, (op, right)) in links.iter().enumerate().rev() {
                    let before = position.checked_sub(1).map(|position| &links[position]);
                    let left =
                        cover(self.text, first.text, before.map_or(&**first, |it| &it.1).text);
                    if *op == BinaryOp::Imply {
                        let word = self.edits.tokens_after(left).next().expect(PARSED);
                        self.edits.before(left, "(not (");
                        self.edits.after(left, "))");
                        self.edits.replace(word, "||");
                        self.edits.parenthesise(right.text);
                    } else if before.is_some_and(|(before, _)| rank_in_c(*before) < rank_in_c(*op))
                    {
                        self.edits.parenthesise(left);
                    }
                    self.operand(right, rank_in_c(*op) == NUMERIC);
                }
                self.operand(first, rank_in_c(links[0].0) == NUMERIC);
            }
            _ => {}
        }
    }

    /// `P.a` becomes a bare comparison there.
    fn operand(&mut self, term: &Term<'a>, is_number: bool) {
        if is_number && matches!(term.shape, Shape::At { .. }) && !term.text.starts_with('(') {
            self.edits.parenthesise(term.text);
        }
        self.term(term);
    }
}

/// The words that begin the clauses after the `state` list of a process.
fn keywords(body: &str) -> Vec<&str> {
    let is_clause =
        |word: &&str| matches!(*word, "init" | "commit" | "accept" | "assert" | "trans");
    tokens(body).filter(is_clause).collect()
}

/// The rank of comparisons and arithmetic, among which C and DVE agree.
const NUMERIC: u8 = 5;

/// A higher rank binds tighter.
fn rank_in_c(op: BinaryOp) -> u8 {
    match op {
        BinaryOp::Imply | BinaryOp::Or => 0,
        BinaryOp::And => 1,
        BinaryOp::BitOr => 2,
        BinaryOp::BitXor => 3,
        BinaryOp::BitAnd => 4,
        _ => NUMERIC,
    }
}
