//! A call of a macro, and its arguments.

use crate::dve::text::{Part, Traced};

pub struct Call {
    /// The offset of the name in the file.
    pub place: usize,
    /// The parentheses that are open within the last argument.
    pub parentheses: usize,
    /// The name and the arguments, one after the other. The last argument grows.
    pub text: Traced,
    starts: Vec<usize>,
    /// Which of `starts` is the name's.
    first: usize,
}

impl Call {
    pub fn new(name: &str, place: usize) -> Self {
        let text = Traced::made(name, place);
        Self { place, parentheses: 0, text, starts: vec![0], first: 0 }
    }

    pub fn begin_argument(&mut self) {
        self.starts.push(self.text.as_str().len());
    }

    /// Makes the first argument the name.
    pub fn shift(&mut self) {
        self.first += 1;
    }

    pub fn name(&self) -> &str {
        self.word(0)
    }

    /// The number of arguments.
    pub fn count(&self) -> usize {
        self.starts.len() - self.first - 1
    }

    /// Arguments count from 1, and those past the last are empty.
    pub fn argument(&self, number: usize) -> Part<'_> {
        let start = |number: usize| {
            let start = self.starts[self.first..].get(number);
            start.copied().unwrap_or(self.text.as_str().len())
        };
        self.text.part(start(number)..start(number.saturating_add(1)))
    }

    /// The bare text of an argument.
    pub fn word(&self, number: usize) -> &str {
        self.argument(number).as_str()
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        (1..=self.count()).map(|number| self.word(number))
    }

    /// Adds the arguments from `first` on to `into`, with commas between.
    pub fn list(&self, first: usize, quoted: bool, into: &mut Traced) {
        let (open, close) = if quoted { ("`", "'") } else { ("", "") };
        for number in first..=self.count() {
            into.push_made(if number > first { "," } else { "" }, self.place);
            into.push_made(open, self.place);
            into.push(self.argument(number));
            into.push_made(close, self.place);
        }
    }

    /// Adds what a `$` stands for to `into`, and says how many of the bytes `after` it were used.
    pub fn substitute(&self, after: &str, into: &mut Traced) -> Option<usize> {
        match after.as_bytes().first()? {
            b'#' => into.push_made(&self.count().to_string(), self.place),
            b'*' => self.list(1, false, into),
            b'@' => self.list(1, true, into),
            b'0'..=b'9' => {
                let digits = after.bytes().take_while(u8::is_ascii_digit).count();
                into.push(self.argument(after[..digits].parse().unwrap_or(usize::MAX)));
                return Some(digits);
            }
            _ => return None,
        }
        Some(1)
    }
}
