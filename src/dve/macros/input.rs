//! What is still to be read, and its tokens.
//!
//! As in m4, an expansion is put in front of the rest, and a token may run from one into the other.

use std::ops::RangeInclusive;
use std::rc::Rc;

use crate::dve::syntax::tokens::{is_blank, is_word};
use crate::dve::text::{Traced, word_at};

pub enum Token {
    Word,
    Open,
    Comma,
    Close,
    /// A comment, the inside of a quote, or characters that mean nothing to the macros.
    Text,
    /// A backquote, at this offset of the file, that no apostrophe closes.
    Unclosed(usize),
    /// All of a loop's last turn has been read. No token runs past this point.
    Turn(Box<Loop>),
    End,
}

/// A loop waits in the input behind the text of its current turn.
pub struct Loop {
    pub variable: String,
    pub values: RangeInclusive<i32>,
    /// The text of each turn but the last.
    pub item: Rc<Traced>,
    pub last_item: Rc<Traced>,
    /// The offset of its call in the file.
    pub place: usize,
}

enum Frame {
    Text { text: Rc<Traced>, read: usize },
    Loop(Box<Loop>),
}

/// The file is at the bottom, and stays there.
pub struct Input(Vec<Frame>);

impl Input {
    pub fn new(file: Traced) -> Self {
        Self(vec![Frame::Text { text: Rc::new(file), read: 0 }])
    }

    pub fn push(&mut self, text: Rc<Traced>) {
        self.drop_finished();
        self.0.push(Frame::Text { text, read: 0 });
    }

    pub fn push_loop(&mut self, pending: Box<Loop>) {
        self.drop_finished();
        self.0.push(Frame::Loop(pending));
    }

    /// The number of expansions that lie in front of the file.
    pub fn depth(&mut self) -> usize {
        self.drop_finished();
        self.0.len() - 1
    }

    /// Reads a token, and adds its text to `into`.
    pub fn token(&mut self, into: &mut Traced) -> Token {
        let rest = self.rest();
        let (token, length) = match rest.as_bytes() {
            [] => {
                return match self.0.pop_if(|frame| matches!(frame, Frame::Loop(_))) {
                    Some(Frame::Loop(pending)) => Token::Turn(pending),
                    _ => Token::End,
                };
            }
            [b'`', ..] => return self.quote(into),
            [b'(', ..] => (Token::Open, 1),
            [b',', ..] => (Token::Comma, 1),
            [b')', ..] => (Token::Close, 1),
            [b'/', ..] => {
                self.take(1, into);
                if self.rest().starts_with('/') {
                    self.take_line(into);
                }
                return Token::Text;
            }
            _ if is_word(rest) => {
                while let length @ 1.. = word_at(self.rest(), 0).len() {
                    self.take(length, into);
                }
                return Token::Word;
            }
            bytes => {
                let matters = |b: &u8| b.is_ascii_alphabetic() || b"_`(,)/".contains(b);
                (Token::Text, bytes.iter().position(matters).unwrap_or(bytes.len()))
            }
        };
        self.take(length, into);
        token
    }

    fn quote(&mut self, into: &mut Traced) -> Token {
        let opening = self.skip(1);
        let mut depth = 1;
        loop {
            let rest = self.rest();
            let closing = rest.bytes().position(|byte| {
                depth += i32::from(byte == b'`') - i32::from(byte == b'\'');
                depth == 0
            });
            match (closing, rest.len()) {
                (Some(length), _) => {
                    self.take(length, into);
                    self.skip(1);
                    return Token::Text;
                }
                (None, 0) => return Token::Unclosed(opening),
                (None, length) => self.take(length, into),
            }
        }
    }

    /// Reads through the next line end.
    pub fn take_line(&mut self, into: &mut Traced) {
        loop {
            let rest = self.rest();
            match (rest.find('\n'), rest.len()) {
                (Some(end), _) => return self.take(end + 1, into),
                (None, 0) => return,
                (None, length) => self.take(length, into),
            }
        }
    }

    /// Reads the next argument without expanding it, if it is only a name.
    pub fn take_name(&mut self, into: &mut Traced) {
        let rest = self.rest();
        let length = word_at(rest, 0).len();
        if rest[length..].trim_start_matches(is_blank).starts_with(',') {
            self.take(length, into);
            self.skip_blanks();
        }
    }

    /// Reads the parenthesis that opens a list of arguments, if one comes next.
    pub fn open_arguments(&mut self) -> bool {
        let opens = self.rest().starts_with('(');
        if opens {
            self.skip(1);
            self.skip_blanks();
        }
        opens
    }

    pub fn skip_blanks(&mut self) {
        let blanks = |rest: &str| rest.len() - rest.trim_start_matches(is_blank).len();
        while let length @ 1.. = blanks(self.rest()) {
            self.skip(length);
        }
    }

    /// What is left of the foremost text. It is empty at the end of the file, and of a loop's turn.
    fn rest(&mut self) -> &str {
        self.drop_finished();
        match self.0.last() {
            Some(Frame::Text { text, read }) => &text.as_str()[*read..],
            _ => "",
        }
    }

    fn take(&mut self, length: usize, into: &mut Traced) {
        if let Some(Frame::Text { text, read }) = self.0.last_mut() {
            into.push(text.part(*read..*read + length));
            *read += length;
        }
    }

    /// Returns the offset in the file of what it skips.
    fn skip(&mut self, length: usize) -> usize {
        let Some(Frame::Text { text, read }) = self.0.last_mut() else { return 0 };
        text.origin_of(std::mem::replace(read, *read + length))
    }

    fn drop_finished(&mut self) {
        while let [_, .., Frame::Text { text, read }] = &self.0[..]
            && *read == text.as_str().len()
        {
            self.0.pop();
        }
    }
}
