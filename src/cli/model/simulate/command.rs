//! The commands of a simulation, and how they are written.

use std::num::IntErrorKind;
use std::path::Path;

pub const HELP: &str = "Commands:
  list [WORDS], l       list the enabled steps, or those that have these words
  N, take N, t N        take step N of that list
  take WORDS            take the one step that has them, as in `t P: a -> b` or `t send [to = 1]`
  undo [N], u           take back the last step, or the last N
  random [N], r         take a random step, or up to N
  print EXPRESSION, p   print a value, as in `p x + 1`, `p P.cs` or `p queue`
  state, s              print the present state
  trace                 print the run so far
  save [--force] FILE   save the run for `replay` and --from; --force replaces another file
  reset                 go back to the initial state
  help, h               print this list
  quit, q               leave, as the end of the input does
";

const NAMES: [&str; 11] =
    ["list", "take", "undo", "random", "print", "state", "trace", "save", "reset", "help", "quit"];

pub enum Command<'a> {
    /// With the words that the steps are to have.
    List(Option<&'a str>),
    /// A number in the list, or the words of a step.
    Take(&'a str),
    Undo(usize),
    Random(usize),
    Print(&'a str),
    State,
    Trace,
    Save {
        path: &'a Path,
        force: bool,
    },
    Reset,
    Help,
    Quit,
}

impl<'a> Command<'a> {
    /// `None` for a blank line or a comment.
    pub fn parse(line: &'a str) -> Result<Option<Self>, String> {
        let (word, rest) = first_word(line);
        if word.is_empty() || word.starts_with('#') || word.starts_with("//") {
            return Ok(None);
        }
        let bare = |command| match rest {
            "" => Ok(command),
            _ => Err(format!("`{word}` takes nothing after it, but here {}", quoted(rest))),
        };
        let needed = |what| match rest {
            "" => Err(format!("`{word}` needs {what}")),
            _ => Ok(rest),
        };
        Ok(Some(match word {
            "list" | "l" => Self::List(Some(rest).filter(|words| !words.is_empty())),
            "take" | "t" => Self::Take(needed("the number of a step, which `list` shows")?),
            "undo" | "u" => Self::Undo(count(rest)?),
            "random" | "r" => Self::Random(count(rest)?),
            "print" | "p" => Self::Print(needed("an expression; `state` prints every value")?),
            "state" | "s" => bare(Self::State)?,
            "trace" => bare(Self::Trace)?,
            "save" => Self::save(rest)?,
            "reset" => bare(Self::Reset)?,
            "help" | "h" | "?" => Self::Help,
            "quit" | "q" | "exit" => bare(Self::Quit)?,
            _ if word.bytes().all(|byte| byte.is_ascii_digit()) => bare(Self::Take(word))?,
            _ => return Err(unknown(word)),
        }))
    }

    /// The name is the rest of the line, so it needs no quotes, though it may have them.
    fn save(rest: &'a str) -> Result<Self, String> {
        let forced = match first_word(rest) {
            ("--force", name) => Some(name),
            _ => rest.strip_suffix(" --force").map(str::trim_end),
        };
        let name = forced.unwrap_or(rest);
        if name.is_empty() || name.starts_with('-') {
            return Err("`save` needs a file: write `save FILE` or `save --force FILE`".to_owned());
        }
        let unquoted = |quote| name.strip_prefix(quote)?.strip_suffix(quote);
        let path = Path::new(unquoted('"').or(unquoted('\'')).unwrap_or(name));
        Ok(Self::Save { path, force: forced.is_some() })
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

fn count(text: &str) -> Result<usize, String> {
    match text.parse() {
        Ok(count) => Ok(count),
        Err(error) => match error.kind() {
            IntErrorKind::Empty => Ok(1),
            IntErrorKind::PosOverflow => Ok(usize::MAX),
            _ => Err(format!("expected a number of steps, but found {}", quoted(text))),
        },
    }
}

fn unknown(word: &str) -> String {
    let lower = word.to_lowercase();
    let advice = match NAMES.iter().find(|name| strsim::osa_distance(&lower, name) <= 1) {
        Some(name) => format!("did you mean `{name}`?"),
        None => "`help` lists them".to_owned(),
    };
    format!("there is no command {}; {advice}", quoted(word))
}

/// The start of what the user wrote, with nothing in it that a terminal would obey.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let printable = |c: char| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c };
    let start: String = text.chars().take(LONGEST).map(printable).collect();
    format!("`{start}{}`", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}
