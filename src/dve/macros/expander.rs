//! m4's loop: read a token, collect the arguments of a call, and read its expansion next.

use std::rc::Rc;

use super::call::Call;
use super::input::{Input, Token};
use super::output::Output;
use super::table::{Definition, Form, Native, Table};
use super::{DEPTH, Expansion, OUTPUT_BYTES, STEPS, builtins, channels, library, loops, prose};
use crate::dve::text::{Part, Problem, Traced, Warnings, shown, word_at};
use crate::dve::{Parameter, Source};

pub type Expanded<'a, T = ()> = Result<T, Problem<'a>>;

pub struct Expander<'a> {
    pub input: Input,
    pub table: Table,
    pub output: Output,
    /// The processes of the channels that have been declared.
    pub channels: Traced,
    pub warnings: Warnings<'a>,
    /// The offset in the file of the call that is being carried out.
    pub place: usize,
    /// The offset of the call in the file's own text that has led to it.
    outermost: usize,
    file: &'a Source,
    /// The calls whose arguments are being collected. The innermost is the last.
    calls: Vec<Call>,
    steps: usize,
    bytes: usize,
}

impl<'a> Expander<'a> {
    pub fn new(file: &'a Source, parameters: &[Parameter]) -> Self {
        let mut table = Table::default();
        builtins::provide(&mut table);
        for &(name, form, run) in [library::MACROS, loops::MACROS, channels::MACROS].concat().iter()
        {
            table.provide(name, Definition::Native(form, run));
        }
        for (name, value) in parameters {
            table.provide(name, Definition::Given(value.as_str().into()));
        }
        Self {
            input: Input::new(Traced::file(prose::hide_apostrophes(file.text()))),
            table,
            output: Output::default(),
            channels: Traced::default(),
            warnings: Warnings::new(file),
            place: 0,
            outermost: 0,
            file,
            calls: Vec::new(),
            steps: 0,
            bytes: 0,
        }
    }

    pub fn run(mut self) -> Expanded<'a, Expansion> {
        let mut text = Traced::default();
        loop {
            text.clear();
            let is_in_file = self.input.depth() == 0;
            self.steps += usize::from(!is_in_file);
            match (self.input.token(&mut text), self.calls.last_mut()) {
                (Token::End, None) => return Ok(self.finish()),
                (Token::End, Some(_)) => return Err(self.unclosed_call()),
                (Token::Unclosed(offset), _) => return Err(self.unclosed_quote(offset)),
                (Token::Turn(pending), _) => pending.turn(&mut self)?,
                (Token::Word, _) => self.word(&text, is_in_file)?,
                (Token::Comma, Some(call @ Call { parentheses: 0, .. })) => {
                    call.begin_argument();
                    self.input.skip_blanks();
                }
                (Token::Close, Some(Call { parentheses: 0, .. })) => {
                    let call = self.calls.pop().expect("it has just been matched");
                    self.carry_out(call)?;
                }
                (token, Some(call)) => {
                    call.parentheses += usize::from(matches!(token, Token::Open));
                    call.parentheses -= usize::from(matches!(token, Token::Close));
                    call.text.push(text.all());
                }
                (_, None) => self.output.push(text.all()),
            }
        }
    }

    fn finish(self) -> Expansion {
        let mut text = channels::insert(self.output.finish(), &self.channels);
        prose::restore_apostrophes(&mut text);
        let (macros, warnings) = (self.table.into_used(), self.warnings.finish());
        Expansion { source: self.file.rewritten(text), macros, warnings }
    }

    fn word(&mut self, word: &Traced, is_in_file: bool) -> Expanded<'a> {
        let name = word.as_str();
        let definition = self.table.get(name);
        let has_arguments = definition.is_some() && self.input.open_arguments();
        let Some(definition) = definition.filter(|it| has_arguments || it.form() == Form::Free)
        else {
            match self.calls.last_mut() {
                Some(call) => call.text.push(word.all()),
                None => self.output.push(word.all()),
            }
            return Ok(());
        };
        let mut call = Call::new(definition.clone(), name, word.origin_of(0));
        self.table.stack(name);
        if is_in_file && self.calls.is_empty() {
            self.outermost = call.place;
        }
        if !has_arguments {
            return self.carry_out(call);
        }
        call.begin_argument();
        if call.definition.form() == Form::Naming {
            self.input.take_name(&mut call.text);
        }
        self.place = call.place;
        self.calls.push(call);
        self.spend(0, 1)
    }

    fn carry_out(&mut self, mut call: Call) -> Expanded<'a> {
        self.place = call.place;
        loop {
            match &call.definition {
                // Only `indir` can call a macro without the arguments that it needs.
                needy if needy.form() != Form::Free && call.count() == 0 => return Ok(()),
                Definition::Written(body) => {
                    let expansion = self.fill(body, &call)?;
                    return self.read_next(expansion);
                }
                Definition::Given(body) => return self.expand_to(body, &call),
                Definition::Native(_, run) => return run(self, &call),
                Definition::Indirect => {
                    call.shift();
                    let named = self.table.stack(call.name()).last().cloned();
                    let unknown = || format!("{} is no macro", shown(call.name()));
                    call.definition = named.ok_or_else(|| self.problem(unknown()))?;
                }
            }
        }
    }

    /// `body`, with the arguments of `call` for `$1` and its like.
    pub fn fill(&mut self, body: &Traced, call: &Call) -> Expanded<'a, Traced> {
        let (text, mut filled) = (body.as_str(), Traced::default());
        let mut copied = 0;
        for (dollar, _) in text.match_indices('$') {
            filled.push_called(body.part(copied..dollar), call.place);
            let used = call.substitute(&text[dollar + 1..], &mut filled);
            copied = dollar + used.map_or(0, |bytes| 1 + bytes);
            // It is paid for when it is done, but must not outgrow the limits until then.
            self.spend(copied - dollar, 1)?;
            self.afford(filled.as_str().len(), filled.piece_count())?;
        }
        filled.push_called(body.part(copied..text.len()), call.place);
        Ok(filled)
    }

    /// Expands `call` as if `body`, which is not from the file, were its macro's.
    pub fn expand_to(&mut self, body: &str, call: &Call) -> Expanded<'a> {
        let expansion = self.fill(&Traced::made(body, call.place), call)?;
        self.read_next(expansion)
    }

    pub fn read_next(&mut self, expansion: impl Into<Rc<Traced>>) -> Expanded<'a> {
        let expansion = expansion.into();
        self.pay_for(&expansion)?;
        self.input.push(expansion);
        Ok(())
    }

    /// Passes `call` to `next`. Its arguments are those `kept`, then the expansion of `more`.
    pub fn hand_over(
        &mut self,
        call: &Call,
        next: Native,
        kept: &[Part<'_>],
        more: &str,
    ) -> Expanded<'a> {
        let mut later = Call::new(Definition::Native(Form::Listed, next), call.name(), call.place);
        for &argument in kept {
            later.begin_argument();
            later.text.push(argument);
        }
        later.begin_argument();
        self.pay_for(&later.text)?;
        self.calls.push(later);
        self.expand_to(&format!("{more})"), call)
    }

    pub fn pay_for(&mut self, text: &Traced) -> Expanded<'a> {
        self.spend(text.as_str().len(), 1 + text.piece_count())
    }

    pub fn spend(&mut self, bytes: usize, steps: usize) -> Expanded<'a> {
        self.bytes += bytes;
        self.steps += steps;
        self.afford(0, 0)
    }

    /// Fails if this much more would pass a limit.
    pub fn afford(&mut self, bytes: usize, steps: usize) -> Expanded<'a> {
        let (what, limit) = if self.calls.len() + self.input.depth() > DEPTH {
            ("levels of macros", DEPTH)
        } else if self.bytes + bytes > OUTPUT_BYTES {
            ("bytes of output from macros", OUTPUT_BYTES)
        } else if self.steps + steps > STEPS {
            ("steps in expanding macros", STEPS)
        } else {
            return Ok(());
        };
        Err(self.with_outermost(Problem::over_limit(self.word_at(self.place), what, limit)).help(
            "a macro may be expanding without end: one whose text holds its own name calls itself, \
             unless that name is quoted once more",
        ))
    }

    /// Says something of the call that is being carried out.
    pub fn problem(&self, message: impl Into<String>) -> Problem<'a> {
        self.with_outermost(Problem::new(self.word_at(self.place), message))
    }

    fn with_outermost(&self, problem: Problem<'a>) -> Problem<'a> {
        if self.place < self.outermost {
            problem.also(self.word_at(self.outermost), "reached from this call")
        } else {
            problem
        }
    }

    fn word_at(&self, offset: usize) -> &'a str {
        &self.file.text()[word_at(self.file.text(), offset)]
    }

    fn unclosed_call(&mut self) -> Problem<'a> {
        let call = self.calls.pop().expect("a call is open");
        self.place = call.place;
        self.problem(format!("the arguments of {} are never closed", shown(call.name())))
            .help("a `)` is missing, or lies in a quote or after `//`")
    }

    fn unclosed_quote(&self, offset: usize) -> Problem<'a> {
        let text = self.file.text();
        Problem::new(
            &text[offset..text.ceil_char_boundary(offset + 1)],
            "this quote is never closed",
        )
        .help("a backquote opens a quote, also within `/* */`, and an apostrophe closes it")
    }
}
