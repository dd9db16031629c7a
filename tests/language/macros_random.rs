//! Seeded random files: programs whose result is known by construction, and damaged models.

use fastrand::Rng;

use crate::dve::{self, Source};
use crate::macros::RELAY;
use crate::macros_exercise;

/// An expression for `eval` in full parentheses, and its value.
fn expression(rng: &mut Rng, depth: u32) -> (String, i64) {
    if depth == 0 {
        let value = rng.i64(0..10);
        return (value.to_string(), value);
    }
    let ((left, a), (right, b)) = (expression(rng, depth - 1), expression(rng, depth - 1));
    let (operator, value) = match rng.u8(0..7) {
        0 => ("-", a - b),
        1 => ("*", a * b),
        2 if b != 0 => ("/", a / b),
        3 if b != 0 => ("%", a % b),
        4 => ("=", i64::from(a == b)),
        5 => ("<", i64::from(a < b)),
        _ => ("+", a + b),
    };
    (format!("({left} {operator} {right})"), value)
}

/// Writes a file, and works out its expansion on the way.
struct Author {
    rng: Rng,
    text: String,
}

impl Author {
    /// Returns the words of the expansion, each with the line that it stands on.
    fn write(&mut self, depth: u32) -> Vec<(String, usize)> {
        self.text.push_str(if self.rng.bool() { "\n" } else { " " });
        let line = self.text.matches('\n').count() + 1;
        let unique = self.text.len();
        match self.rng.u8(0..if depth == 0 { 2 } else { 9 }) {
            0 => {
                self.text.push_str(&format!("w{unique} "));
                vec![(format!("w{unique}"), line)]
            }
            1 => {
                let (text, value) = expression(&mut self.rng, 3);
                self.text.push_str(&format!("eval({text}) "));
                vec![(value.to_string(), line)]
            }
            2 => [self.write(depth - 1), self.write(depth - 1)].concat(),
            3 => {
                let turns = self.rng.usize(0..4);
                vec![self.within(&format!("forloop(i, 1, {turns}, `"), depth, "')"); turns].concat()
            }
            4 => {
                let is_equal = self.rng.bool();
                let then = self.within(&format!("ifelse({is_equal}, 1, `"), depth, "',");
                let otherwise = self.within("`", depth, "')");
                if is_equal { then } else { otherwise }
            }
            5 => {
                let calls = format!("')m{unique}\nindir(`m{unique}')");
                vec![self.within(&format!("define(`m{unique}', `"), depth, &calls); 2].concat()
            }
            6 => {
                let first = self.within("swap(`", depth, "',");
                [self.within("`", depth, "')"), first].concat()
            }
            7 => self.within("shift(dropped,", depth, ")"),
            _ => self.within("// a, (comment)\ndnl and another\n", depth, ""),
        }
    }

    fn within(&mut self, before: &str, depth: u32, after: &str) -> Vec<(String, usize)> {
        self.text.push_str(before);
        let words = self.write(depth - 1);
        self.text.push_str(after);
        self.text.push(' ');
        words
    }
}

#[test]
fn each_word_of_a_random_program_comes_out_in_order_and_with_its_line() {
    for seed in 0..1000 {
        let text = "define(`swap', `$2 $1')".to_owned();
        let mut author = Author { rng: Rng::with_seed(seed), text };
        let expected = author.write(5);
        let source = dve::instantiate(&Source::new("test.mdve", &*author.text), &[]).unwrap().0;
        let code = source.text().lines().filter_map(|line| line.split("//").next());
        let line =
            |word: &str| source.line_of(word.as_ptr().addr() - source.text().as_ptr().addr());
        let words = code.flat_map(str::split_whitespace).map(|word| (word.to_owned(), line(word)));
        assert_eq!(words.collect::<Vec<_>>(), expected, "{}", author.text);
    }
}

#[test]
fn an_edited_file_is_read_or_refused_at_a_place() {
    let tokens: Vec<_> = "` ' ( ) , // /* \n é $1 $@ $# 0 -1 N LAPS dnl divert(1) undivert system \
                          shift( indir( popdef(`i') define( const buffer_channel(c,2) pop(log)"
        .split(' ')
        .collect();
    for seed in 0..1500 {
        let (mut rng, mut bytes) = (Rng::with_seed(seed), RELAY.as_bytes().to_vec());
        for _ in 0..rng.u8(1..4) {
            let at = rng.usize(..bytes.len());
            let (removed, added) = match rng.u8(0..5) {
                0 => (rng.usize(1..12), vec![]),
                1 => (1, vec![rng.u8(..)]),
                _ => (0, tokens[rng.usize(..tokens.len())].into()),
            };
            bytes.splice(at..(at + removed).min(bytes.len()), added);
        }
        macros_exercise::macros(&bytes);
    }
}
