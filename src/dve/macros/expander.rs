//! m4's loop: read a token, collect the arguments of a call, and read its expansion next.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::call::Call;
use super::definitions::Definitions;
use super::diversions::Diversions;
use super::input::{Input, Loop, Token};
use crate::dve::limits::{MACRO_BYTES, MACRO_DEPTH, MACRO_STEPS};
use crate::dve::text::{Part, Problem, Source, Traced, Warnings, shown, word_at};

pub type Expanded<'a, T = ()> = Result<T, Problem<'a>>;

/// A macro that is written in Rust.
pub type Native = for<'a> fn(&mut Expander<'a>, &Call) -> Expanded<'a>;

pub type Builtin = (&'static str, Form, Native);

#[derive(Clone)]
pub enum Definition {
    /// A body from the file, which keeps its place there.
    Written(Rc<Traced>),
    /// The value of a parameter or of a loop's variable, whose place is where it is used.
    Given(Rc<str>),
    Native(Form, Native),
    /// `indir`, which calls the macro that its first argument names.
    Indirect,
}

/// How a macro is called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// With or without arguments.
    Free,
    /// With arguments. Without them its name is a plain word.
    Listed,
    /// Like `Listed`, but a name as the first argument is not expanded.
    Naming,
}

impl Definition {
    pub fn written(body: Part<'_>) -> Self {
        Self::Written(Rc::new(body.to_traced()))
    }

    pub fn body(&self) -> Option<&str> {
        match self {
            Self::Written(body) => Some(body.as_str()),
            Self::Given(body) => Some(body),
            Self::Native(..) | Self::Indirect => None,
        }
    }

    fn form(&self) -> Form {
        match self {
            Self::Written(_) | Self::Given(_) => Form::Free,
            Self::Native(form, _) => *form,
            Self::Indirect => Form::Listed,
        }
    }
}

pub struct Expander<'a> {
    pub input: Input,
    pub definitions: Definitions<Definition>,
    pub output: Diversions,
    /// The processes of the channels that have been declared.
    pub channels: Traced,
    /// Each name that `default` has defined, and the value written there.
    pub defaults: Vec<(String, String)>,
    /// In a property file, the values that `default` takes instead of its own.
    pub model_values: &'a FxHashMap<String, String>,
    /// The names that `len` was asked about, and those that it is to take for queues.
    pub measured: FxHashSet<String>,
    pub queues: FxHashSet<String>,
    pub warnings: Warnings<'a>,
    /// The offset in the file of the call that is being carried out.
    place: usize,
    /// The offset of the call in the file's own text that has led to it.
    outermost: usize,
    file: &'a Source,
    /// The calls whose arguments are being collected, the innermost last. Each has what its name
    /// meant when it was read, whatever the arguments then do to it.
    calls: Vec<(Definition, Call)>,
    steps: usize,
    bytes: usize,
}

impl<'a> Expander<'a> {
    /// `text` is that of `file`, byte for byte but for its hidden apostrophes.
    pub fn new(
        file: &'a Source,
        text: String,
        definitions: Definitions<Definition>,
        model_values: &'a FxHashMap<String, String>,
    ) -> Self {
        Self {
            input: Input::new(Traced::file(text)),
            definitions,
            output: Diversions::default(),
            channels: Traced::default(),
            defaults: Vec::new(),
            model_values,
            measured: FxHashSet::default(),
            queues: FxHashSet::default(),
            warnings: Warnings::new(file),
            place: 0,
            outermost: 0,
            file,
            calls: Vec::new(),
            steps: 0,
            bytes: 0,
        }
    }

    pub fn run(&mut self) -> Expanded<'a> {
        let mut text = Traced::default();
        loop {
            text.clear();
            let is_in_file = self.input.depth() == 0;
            self.steps += usize::from(!is_in_file);
            match (self.input.token(&mut text), self.calls.last_mut().map(|(_, call)| call)) {
                (Token::End, None) => return Ok(()),
                (Token::End, Some(_)) => return Err(self.unclosed_call()),
                (Token::Unclosed(offset), _) => return Err(self.unclosed_quote(offset)),
                (Token::Turn(pending), _) => self.next_turn(pending)?,
                (Token::Word, _) => self.word(&text, is_in_file)?,
                (Token::Comma, Some(call @ Call { parentheses: 0, .. })) => {
                    call.begin_argument();
                    self.input.skip_blanks();
                }
                (Token::Close, Some(Call { parentheses: 0, .. })) => {
                    let (definition, call) = self.calls.pop().expect("it has just been matched");
                    self.carry_out(definition, call)?;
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

    /// Gives the variable of a loop its next value, and puts the loop's text in front again.
    fn next_turn(&mut self, mut pending: Box<Loop>) -> Expanded<'a> {
        let Some(value) = pending.values.next() else {
            self.definitions.stack(&pending.variable).pop();
            return Ok(());
        };
        self.place = pending.place;
        self.count(pending.variable.len(), 1)?;
        self.definitions.define(&pending.variable, Definition::Given(value.to_string().into()));
        let is_last = pending.values.is_empty();
        let text = Rc::clone(if is_last { &pending.last_item } else { &pending.item });
        self.input.push_loop(pending);
        self.read_next(text)
    }

    fn word(&mut self, word: &Traced, is_in_file: bool) -> Expanded<'a> {
        let name = word.as_str();
        let definition = self.definitions.get(name);
        let has_arguments = definition.is_some() && self.input.open_arguments();
        let Some(definition) = definition.filter(|it| has_arguments || it.form() == Form::Free)
        else {
            match self.calls.last_mut() {
                Some((_, call)) => call.text.push(word.all()),
                None => self.output.push(word.all()),
            }
            return Ok(());
        };
        let (definition, mut call) = (definition.clone(), Call::new(name, word.origin_of(0)));
        self.definitions.stack(name);
        if is_in_file && self.calls.is_empty() {
            self.outermost = call.place;
        }
        if !has_arguments {
            return self.carry_out(definition, call);
        }
        call.begin_argument();
        if definition.form() == Form::Naming {
            self.input.take_name(&mut call.text);
        }
        self.place = call.place;
        self.calls.push((definition, call));
        self.count(0, 1)
    }

    fn carry_out(&mut self, mut definition: Definition, mut call: Call) -> Expanded<'a> {
        self.place = call.place;
        loop {
            match &definition {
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
                    let named = self.definitions.stack(call.name()).last().cloned();
                    let unknown = || format!("{} is no macro", shown(call.name()));
                    definition = named.ok_or_else(|| self.problem(unknown()))?;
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
            // It is counted when it is done, but must not outgrow the limits until then.
            self.count(copied - dollar, 1)?;
            self.check_limits(filled.as_str().len(), filled.piece_count())?;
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
        self.count_text(&expansion)?;
        self.input.push(expansion);
        Ok(())
    }

    /// Passes `call` to `next`. Its arguments are those `kept`, then the expansion of `more`.
    pub fn expand_then_call(
        &mut self,
        call: &Call,
        next: Native,
        kept: &[Part<'_>],
        more: &str,
    ) -> Expanded<'a> {
        let mut later = Call::new(call.name(), call.place);
        for &argument in kept {
            later.begin_argument();
            later.text.push(argument);
        }
        later.begin_argument();
        self.count_text(&later.text)?;
        self.calls.push((Definition::Native(Form::Listed, next), later));
        self.expand_to(&format!("{more})"), call)
    }

    pub fn count_text(&mut self, text: &Traced) -> Expanded<'a> {
        self.count(text.as_str().len(), 1 + text.piece_count())
    }

    fn count(&mut self, bytes: usize, steps: usize) -> Expanded<'a> {
        self.bytes += bytes;
        self.steps += steps;
        self.check_limits(0, 0)
    }

    /// Fails if this much more would pass a limit.
    pub fn check_limits(&mut self, bytes: usize, steps: usize) -> Expanded<'a> {
        let (what, limit) = if self.calls.len() + self.input.depth() > MACRO_DEPTH {
            ("levels of macros", MACRO_DEPTH)
        } else if self.bytes + bytes > MACRO_BYTES {
            ("bytes of output from macros", MACRO_BYTES)
        } else if self.steps + steps > MACRO_STEPS {
            ("steps in expanding macros", MACRO_STEPS)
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
        let (_, call) = self.calls.pop().expect("a call is open");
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
