//! A random formula, written with as few parentheses as each grammar allows, has the value that its
//! tree has on the only run of a model.

use fastrand::Rng;

use crate::support::{formula, holds, ltl_file, model};

const LENGTH: usize = 5;

/// Each operator at its level in the usual grouping.
const LEVELS: [&[&str]; 5] = [&["<->"], &["->"], &["||"], &["&&"], &["U", "W", "R"]];

enum Tree {
    Variable(usize),
    Prefix(&'static str, Box<Tree>),
    Infix(usize, &'static str, Box<[Tree; 2]>),
}

/// Three bits at each position. After the last, it goes on at `back`.
struct Lasso {
    bits: [usize; LENGTH],
    back: usize,
}

impl Tree {
    fn random(rng: &mut Rng, depth: usize) -> Self {
        match rng.usize(..8) {
            _ if depth == 0 => Self::Variable(rng.usize(..3)),
            0..3 => {
                let prefix = rng.choice(["!", "X", "F", "G"]).unwrap();
                Self::Prefix(prefix, Self::random(rng, depth - 1).into())
            }
            draw => {
                let sides = [(); 2].map(|()| Self::random(rng, depth - 1));
                Self::Infix(draw - 3, rng.choice(LEVELS[draw - 3]).unwrap(), sides.into())
            }
        }
    }

    /// In parentheses if its operator is looser than `least`.
    fn usual(&self, least: usize) -> String {
        match self {
            Self::Variable(number) => format!("v{number}"),
            Self::Prefix(prefix, operand) => format!("{prefix} {}", operand.usual(LEVELS.len())),
            Self::Infix(level, infix, sides) => {
                // `or` is not mixed with `and`.
                let tighter = if *infix == "||" { level + 2 } else { level + 1 };
                let right = if *infix == "||" { tighter } else { *level };
                let text = format!("{} {infix} {}", sides[0].usual(tighter), sides[1].usual(right));
                if *level < least { format!("({text})") } else { text }
            }
        }
    }

    fn divine(&self, is_operand: bool) -> String {
        match self {
            Self::Variable(number) => format!("v{number}"),
            Self::Prefix(prefix, operand) => format!("{prefix}{}", operand.divine(true)),
            Self::Infix(_, infix, sides) => {
                let text = format!("{}{infix}{}", sides[0].divine(false), sides[1].divine(true));
                if is_operand { format!("({text})") } else { text }
            }
        }
    }

    fn is_true(&self, run: &Lasso, at: usize) -> bool {
        let next = |&at: &usize| Some(if at + 1 < LENGTH { at + 1 } else { run.back });
        let mut future = std::iter::successors(Some(at), next).take(LENGTH + 1);
        match self {
            Self::Variable(number) => run.bits[at] >> number & 1 == 1,
            Self::Prefix("!", p) => !p.is_true(run, at),
            Self::Prefix("X", p) => p.is_true(run, future.nth(1).unwrap()),
            Self::Prefix("F", p) => future.any(|at| p.is_true(run, at)),
            Self::Prefix(_, p) => future.all(|at| p.is_true(run, at)),
            Self::Infix(_, infix, sides) => {
                let mut pairs =
                    future.map(|at| (sides[0].is_true(run, at), sides[1].is_true(run, at)));
                match *infix {
                    "U" => pairs.find(|&(p, q)| q || !p).is_some_and(|(_, q)| q),
                    "W" => pairs.find(|&(p, q)| q || !p).is_none_or(|(_, q)| q),
                    "R" => pairs.find(|&(p, q)| p || !q).is_none_or(|(_, q)| q),
                    "&&" => pairs.next() == Some((true, true)),
                    "||" => pairs.next() != Some((false, false)),
                    "->" => pairs.next() != Some((true, false)),
                    _ => pairs.next().is_some_and(|(p, q)| p == q),
                }
            }
        }
    }
}

impl Lasso {
    fn model(&self) -> String {
        let values = |at: usize| [0, 1, 2].map(|n| format!("v{n} = {}", self.bits[at] >> n & 1));
        let step = |from, to| format!("s{from} -> s{to} {{ effect {}; }}", values(to).join(", "));
        let mut steps: Vec<_> = (1..LENGTH).map(|to| step(to - 1, to)).collect();
        steps.push(step(LENGTH - 1, self.back));
        format!(
            "byte {}; process P {{ state s0, s1, s2, s3, s4; init s0; trans {}; }} system async;",
            values(0).join(", "),
            steps.join(", ")
        )
    }
}

#[test]
fn both_grammars_give_the_verdict_of_the_tree() {
    let mut rng = Rng::with_seed(14);
    for _ in 0..200 {
        let run = Lasso { bits: [(); LENGTH].map(|()| rng.usize(..8)), back: rng.usize(..LENGTH) };
        let (tree, model) = (Tree::random(&mut rng, 3), model(&run.model()));
        let file = ltl_file(&model, &format!("#property {}", tree.divine(false))).unwrap();
        for property in [&formula(&model, &tree.usual(0)).unwrap(), &file.properties[0]] {
            let expected = tree.is_true(&run, 0);
            assert_eq!(holds(&model, property), expected, "{} in {}", property.text, run.model());
        }
    }
}
