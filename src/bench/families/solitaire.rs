//! Peg solitaire.
//!
//! Each square is a variable of one bit, and the guard of a jump fixes all three that it
//! overwrites, so a jump can be undone in one way only.

use std::fmt;

use super::text::{fill, list};

pub(super) struct Board {
    name: &'static str,
    /// `o` is a peg, `.` the hole, and a space is off the board.
    rows: &'static [&'static str],
}

pub(super) const BOARDS: [Board; 4] = [
    Board { name: "a board of 4 by 4", rows: &["o.oo", "oooo", "oooo", "oooo"] },
    Board { name: "a board of 5 by 5", rows: &["ooooo", "ooooo", "oo.oo", "ooooo", "ooooo"] },
    Board {
        name: "the English board",
        rows: &["  ooo", "  ooo", "ooooooo", "ooo.ooo", "ooooooo", "  ooo", "  ooo"],
    },
    Board {
        name: "the French board",
        rows: &["  ooo", " ooooo", "ooooooo", "ooo.ooo", "ooooooo", " ooooo", "  ooo"],
    },
];

const DIRECTIONS: [(&str, isize, isize); 4] =
    [("To the right", 0, 1), ("To the left", 0, -1), ("Down", 1, 0), ("Up", -1, 0)];

/// It displays as on a chess board, with the first row at the top: `c1`.
#[derive(Clone, Copy)]
struct Square {
    row: usize,
    column: usize,
    has_peg: bool,
}

impl fmt::Display for Square {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", char::from(b'a' + self.column as u8), self.row + 1)
    }
}

impl Board {
    fn of_size(size: usize) -> &'static Self {
        let board = BOARDS.iter().find(|board| board.size() == size);
        board.expect("an instance has one of its family's sizes")
    }

    pub(super) fn size(&self) -> usize {
        self.squares().count()
    }

    fn square(&self, row: usize, column: usize) -> Option<Square> {
        let mark = *self.rows.get(row)?.as_bytes().get(column)?;
        (mark != b' ').then_some(Square { row, column, has_peg: mark == b'o' })
    }

    fn row(&self, row: usize) -> impl Iterator<Item = Square> {
        (0..self.rows[row].len()).filter_map(move |column| self.square(row, column))
    }

    fn squares(&self) -> impl Iterator<Item = Square> {
        (0..self.rows.len()).flat_map(|row| self.row(row))
    }

    /// The variables of a row, indented so that the declarations draw the board.
    fn declare(&self, row: usize) -> String {
        let margin = self.row(row).next().map_or(0, |first| first.column * "a1 = 1, ".len());
        let squares = list(self.row(row), ", ", |at| format!("{at} = {}", u8::from(at.has_peg)));
        format!("byte {:margin$}{squares};", "")
    }

    fn jump(&self, from: Square, down: isize, right: isize) -> Option<String> {
        let beyond = |at: Square| {
            self.square(at.row.checked_add_signed(down)?, at.column.checked_add_signed(right)?)
        };
        let over = beyond(from)?;
        Some(fill(JUMP, &[("from", &from), ("over", &over), ("to", &beyond(over)?)]))
    }
}

pub(super) fn model(size: usize) -> String {
    let board = Board::of_size(size);
    let squares = list(0..board.rows.len(), "\n", |row| board.declare(row));
    let jumps = list(DIRECTIONS, ",\n\n        ", |(direction, down, right)| {
        let jumps: Vec<_> = board.squares().filter_map(|at| board.jump(at, down, right)).collect();
        format!("// {direction}.\n        {}", jumps.join(",\n        "))
    });
    fill(
        MODEL,
        &[("board", &board.name), ("size", &size), ("squares", &squares), ("jumps", &jumps)],
    )
}

const MODEL: &str = "\
// Peg solitaire on $board, which has $size squares.
//
// A peg jumps along a row or a column, over a neighbour and into a hole, and the
// neighbour is taken off. Positions that are mirror images count as different.
//
// The game is traditional. Saad, Dal Zilio and Berthomieu use it as a benchmark.

// 1 is a peg, and 0 a hole.
$squares

process Player {
    state play;
    init play;
    trans
        $jumps;
}
";

const JUMP: &str = "play -> play { guard $from == 1 and $over == 1 and $to == 0; \
                    effect $from = 0, $over = 0, $to = 1; }";

pub(super) const PROPERTIES: &str = "\
// F1: every game ends.
#property A<> deadlock
";

pub(super) fn extra_properties(size: usize) -> String {
    let pegs: Vec<_> = Board::of_size(size).squares().map(|at| format!("{at} == 1")).collect();
    fill(EXTRA_PROPERTIES, &[("corner", &pegs[0]), ("others", &pegs[1..].join(" or "))])
}

const EXTRA_PROPERTIES: &str = "
#define corner ($corner)
#define elsewhere ($others)

// F2: some game leaves a single peg, in the first corner.
#property E<>(corner and (-elsewhere))

// F3: the board is never empty.
#property A[](corner or elsewhere)

// F4: some game never moves the peg in that corner.
#property E[](corner)
";
