//! Reads commands and carries them out.
//!
//! At a terminal there is a prompt, the steps are listed after each move, and a mistake costs
//! nothing. A script gets only what it asks for, and a mistake in it shows in the exit code.

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::path::Path;

use super::command::{Command, HELP, quoted};
use super::random::RandomSteps;
use super::saving::Saver;
use super::{failure, show};
use crate::checker::Simulation;
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::model::gravest;

/// So that input with no line ends is refused before it fills the memory.
const LINE_BYTES: u64 = 1 << 20;

pub struct Console<'a> {
    simulation: &'a mut Simulation,
    saver: Saver<'a>,
    random_steps: RandomSteps,
    is_terminal: bool,
}

impl<'a> Console<'a> {
    pub fn new(simulation: &'a mut Simulation, inputs: &'a [&'a Path]) -> Self {
        let is_terminal = io::stdin().is_terminal();
        Self {
            simulation,
            saver: Saver::new(inputs),
            random_steps: RandomSteps::new(),
            is_terminal,
        }
    }

    /// Runs until `quit`, or the end of the input.
    pub fn run(mut self, mut input: impl BufRead) -> Result<Exit, Failure> {
        self.greet()?;
        let mut exit = Exit::Done;
        for number in 1_u64.. {
            let line = match self.read_line(&mut input) {
                Ok(Some(line)) => line,
                Ok(None) => break,
                Err(error) => {
                    let message = format!("cannot read line {number} of the commands: {error}");
                    return Ok(gravest(exit, Failure::bad_input(message).report()));
                }
            };
            let ending = match Command::parse(&line) {
                Ok(None) => continue,
                Ok(Some(Command::Quit)) => break,
                Ok(Some(command)) => self.execute(command).unwrap_or_else(Failure::report),
                Err(why) => Failure::bad_input(why).report(),
            };
            match ending {
                Exit::Done => {}
                Exit::Internal => return Ok(ending),
                _ if self.is_terminal => {}
                Exit::Interrupted => return Ok(ending),
                _ => {
                    exit::note(format!("in line {number} of the script: {}", quoted(line.trim())));
                    exit = gravest(exit, ending);
                }
            }
        }
        Ok(exit)
    }

    fn greet(&self) -> Result<(), Failure> {
        if self.is_terminal {
            exit::print("Type the number of a step to take it, `help` for more, or `quit`.\n")?;
        }
        show::run(self.simulation, 0)?;
        self.offer_steps();
        Ok(())
    }

    fn read_line(&self, input: &mut impl BufRead) -> io::Result<Option<String>> {
        // On standard error, the prompt is seen even if the output goes to a file.
        let prompt = |text: &str| {
            if self.is_terminal {
                _ = io::stderr().write_all(text.as_bytes());
            }
        };
        prompt("> ");
        let mut bytes = Vec::new();
        match input.take(LINE_BYTES + 1).read_until(b'\n', &mut bytes)? as u64 {
            0 => {
                prompt("\n");
                Ok(None)
            }
            1..=LINE_BYTES => {
                Ok(Some(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned()))
            }
            _ => Err(io::Error::other(format!("it is longer than {} MiB", LINE_BYTES >> 20))),
        }
    }

    fn execute(&mut self, command: Command) -> Result<Exit, Failure> {
        match command {
            Command::List(words) => show::choices(self.simulation, words)?,
            Command::Take(which) => self.take(which)?,
            Command::Undo(steps) => self.undo(steps)?,
            Command::Random(steps) => return self.walk(steps),
            Command::Print(expression) => show::value(self.simulation, expression)?,
            Command::State => show::state(self.simulation)?,
            Command::Trace => show::run(self.simulation, 0)?,
            Command::Save { path, force } => {
                return self.saver.save(self.simulation.trace(), path, force);
            }
            Command::Reset => {
                self.simulation.undo(usize::MAX);
                self.show_undone()?;
            }
            Command::Help => exit::print(HELP)?,
            Command::Quit => {}
        }
        Ok(Exit::Done)
    }

    fn take(&mut self, which: &str) -> Result<(), Failure> {
        let (index, next) = (self.find(which)?, self.simulation.trace().step_count() + 1);
        self.simulation.take(index).map_err(failure)?;
        self.show_from(next)
    }

    /// The index of the one step that has this number, or these words.
    fn find(&self, which: &str) -> Result<usize, Failure> {
        let count = self.simulation.choice_count().map_err(failure)?;
        if let Some(number) = which.parse().ok().filter(|number| (1..=count).contains(number)) {
            return Ok(number - 1);
        }
        let found = self.simulation.listing(Some(which)).map_err(failure)?.map(|(index, _)| index);
        let (found, which): (Vec<_>, _) = (found.collect(), quoted(which));
        Err(Failure::bad_input(match (&found[..], count) {
            (&[index], _) => return Ok(index),
            ([], 0) => format!("no step is enabled: {}", show::why_no_step(self.simulation)),
            ([], 1) => format!("there is no step {which}: `list` shows only step 1"),
            ([], count) => format!("there is no step {which}: `list` shows steps 1 to {count}"),
            _ => format!("{} steps have {which}: give the number that `list` shows", found.len()),
        }))
    }

    fn walk(&mut self, steps: usize) -> Result<Exit, Failure> {
        let next = self.simulation.trace().step_count() + 1;
        let exit = self.random_steps.take(self.simulation, steps)?;
        self.show_from(next).map(|()| exit)
    }

    fn undo(&mut self, steps: usize) -> Result<(), Failure> {
        if self.simulation.undo(steps) == 0 && steps > 0 {
            return Err(Failure::bad_input("there is no step to undo: this is the initial state"));
        }
        self.show_undone()
    }

    fn show_from(&self, first: usize) -> Result<(), Failure> {
        show::run(self.simulation, first).map(|()| self.offer_steps())
    }

    fn show_undone(&self) -> Result<(), Failure> {
        let last = self.simulation.trace().step_count();
        exit::print(&format!("Back in state {last}.\n"))?;
        self.show_from(last + 1)
    }

    fn offer_steps(&self) {
        if self.is_terminal {
            _ = show::choices(self.simulation, None).map_err(Failure::report);
        }
    }
}
