//! Hands out the outcomes of `check` and `verify` as they come: in order, and each to its files.

use std::path::{Path, PathBuf};

use super::output_file::OutputFile;
use super::selection::Selection;
use super::session::Session;
use super::verdicts::{self, Mode};
use super::{cluster, coverage, gravest, json, summary};
use crate::checker::{Coverage, Error, Listener, Outcome, Property, StopReason, Verdict};
use crate::cli::exit::{self, Exit, Failure};
use crate::engine::Answer;
use crate::machine::Stop;
use crate::output::{Entry, Page, Tone};

/// After a search of so many states the next takes a while, too long for a violation to wait.
const LONG_SEARCH: u64 = 1 << 16;

/// Where the results go.
#[derive(clap::Args)]
pub struct OutputFlags {
    /// Write the counterexample or witness in the Informal Trace Format, numbered if there are
    /// several properties
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Look for no counterexample or witness
    #[arg(long, conflicts_with = "trace")]
    no_trace: bool,
    /// Write the results as one self-contained web page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Print one line of JSON for each property
    #[arg(long)]
    json: bool,
}

impl OutputFlags {
    pub fn apply(&self, session: &mut Session) {
        session.checker.settings.traces = !self.no_trace;
    }
}

pub struct Results<'a> {
    session: &'a Session,
    selection: Selection,
    mode: Mode,
    as_json: bool,
    trace_files: Vec<OutputFile>,
    page_file: Option<OutputFile>,
    /// One for each property.
    rows: Vec<Row>,
    coverage: Option<Coverage>,
    /// The latest stop that the user has been told of.
    told_stop: Option<StopReason>,
    exit: Exit,
}

enum Row {
    Pending,
    /// The outcome waits for its turn.
    Held(Box<Result<Outcome, Error>>),
    /// Its verdict, unless it could not be checked, and its entry if there is to be a page.
    Shown(Option<Verdict>, Option<Entry>),
}

impl<'a> Results<'a> {
    /// A mistake in a file's path shows here, before the search.
    pub fn prepare(
        session: &'a Session,
        mut selection: Selection,
        flags: &OutputFlags,
        inputs: &[&Path],
        mode: Mode,
    ) -> Result<Self, Failure> {
        let count = selection.properties.len();
        let trace_files =
            flags.trace.as_ref().map(|path| OutputFile::for_traces(path, count, inputs));
        let trace_files = trace_files.transpose()?.unwrap_or_default();
        let html = flags.html.as_ref().filter(|_| !cluster::is_follower());
        let page_file = html.map(|path| OutputFile::for_page(path, inputs, &trace_files));
        let page_file = page_file.transpose()?;
        if session.checker.coverage {
            selection
                .warnings
                .extend(coverage::warn_of_unused(&session.model, &selection.properties));
        }
        Ok(Self {
            session,
            selection,
            mode,
            as_json: flags.json,
            trace_files,
            page_file,
            rows: (0..count).map(|_| Row::Pending).collect(),
            coverage: None,
            told_stop: None,
            exit: Exit::Done,
        })
    }

    /// Checks the properties, and returns the exit code that they call for.
    pub fn check_all(mut self) -> Result<Exit, Failure> {
        let (session, properties) = (self.session, self.selection.properties.clone());
        session.checker.suits_algorithm().map_err(Failure::bad_input)?;
        cluster::begin(&session.checker, &properties)?;
        session.searching(|| {
            session.checker.check_all_under(&properties, &session.monitor, &mut self)
        });
        let (mut verdicts, mut entries) = (Vec::new(), Vec::new());
        for (property, row) in properties.iter().zip(std::mem::take(&mut self.rows)) {
            let Row::Shown(verdict, entry) = row else { unreachable!("each has had its turn") };
            verdicts.push((property, verdict));
            entries.extend(entry);
        }
        let saving = self.page_file.as_ref().map(|file| file.save_page(&self.page(entries)));
        let (saved, saving) = saving.unwrap_or((None, Exit::Done));
        if !self.as_json {
            if session.checker.coverage {
                exit::print(&coverage::text(self.coverage.as_ref()))?;
            }
            if let Some(path) = saved {
                exit::print(&format!("\nThe page is saved in {}.\n", path.display()))?;
            }
            let skipped = &self.selection.skipped;
            exit::print(&verdicts::closing(session, &verdicts, skipped, self.mode))?;
        }
        Ok(gravest(self.exit, saving))
    }

    fn page(&self, entries: Vec<Entry>) -> Page {
        let Selection { properties, skipped, .. } = &self.selection;
        let mut page = Page::new(&self.session.model);
        page.conditions = verdicts::conditions(self.session);
        page.entries = entries;
        page.entries.extend(skipped.iter().map(|it| Entry::new(it, "not checked", Tone::Doubtful)));
        properties.iter().flat_map(|each| self.warnings(each)).for_each(|text| page.warn(text));
        self.coverage.iter().for_each(|coverage| _ = page.coverage(coverage));
        page
    }

    fn show(&mut self, number: usize, outcome: Result<Outcome, Error>) {
        let verdict = outcome.as_ref().map(Outcome::verdict).ok();
        let property = &self.selection.properties[number];
        let entry = self.page_file.as_ref().map(|_| match &outcome {
            Ok(outcome) => Entry::of(property, outcome),
            Err(error) => Entry::about(property, "not checked", Tone::Bad).note(error),
        });
        let ending = match outcome {
            Ok(outcome) => {
                self.coverage = self.coverage.take().or_else(|| outcome.coverage().cloned());
                self.show_outcome(number, &outcome)
            }
            Err(error) => self.show_error(number, error),
        };
        self.rows[number] = Row::Shown(verdict, entry);
        self.exit = gravest(self.exit, ending.unwrap_or_else(Failure::report));
    }

    /// Saves the trace before anything is printed, since a closed pipe ends the program.
    fn show_outcome(&mut self, number: usize, outcome: &Outcome) -> Result<Exit, Failure> {
        let (session, property) = (self.session, &self.selection.properties[number]);
        let trace = match self.mode {
            Mode::Check => verdicts::trace_to_show(outcome).map(|(_, trace)| trace),
            Mode::Verify => outcome.trace(),
        };
        let file = self.trace_files.get(number);
        let file = file.filter(|_| trace.is_some() || self.mode == Mode::Check);
        let (saved, saving) = file.map_or((None, Exit::Done), |file| file.save_trace(trace));
        let mut remarks = summary::remarks(session, outcome);
        if self.as_json {
            let own = json::verdict(session, &self.selection, number, outcome);
            let warnings = self.warnings(property).chain(remarks.warnings());
            json::print(own, session, outcome, saved, warnings)?;
        } else {
            let is_first = !self.rows.iter().any(|row| matches!(row, Row::Shown(..)));
            verdicts::print(session, property, outcome, saved, self.mode, is_first)?;
        }
        // What concerns a whole search is said once, and `verify` has a verdict on faults.
        if outcome.shares_search {
            (remarks.fault, remarks.slowness) = Default::default();
        }
        remarks.fault.take_if(|_| self.mode == Mode::Verify);
        if !remarks.stop.is_empty() && !self.is_new_stop(outcome) {
            remarks.stop.clear();
        }
        remarks.tell();
        Ok(gravest(summary::exit_code(outcome), saving))
    }

    /// A stop is told once for its search, and the end of the time or Ctrl-C once for all.
    fn is_new_stop(&mut self, outcome: &Outcome) -> bool {
        let stop = outcome.stopped();
        let ends_all = matches!(stop, Some(StopReason::Time | StopReason::Interrupt));
        std::mem::replace(&mut self.told_stop, stop) != stop || !(outcome.shares_search || ends_all)
    }

    /// One property that cannot be checked does not cost the answers to the others.
    fn show_error(&self, number: usize, error: Error) -> Result<Exit, Failure> {
        let property = &self.selection.properties[number];
        match (self.mode, self.as_json) {
            (Mode::Check, _) => {}
            (Mode::Verify, false) => exit::print(&verdicts::line(property, None))?,
            (Mode::Verify, true) => {
                let session = self.session;
                let stop = Stop::Internal(String::new());
                let answer = Answer::unstarted(stop, session.checker.settings);
                let nothing = Outcome::new(answer, session.monitor.lap());
                let mut own = json::verdict(session, &self.selection, number, &nothing);
                own["error"] = error.to_string().into();
                json::print(own, session, &nothing, None, self.warnings(property))?;
            }
        }
        Err(error.into())
    }

    fn warnings(&self, property: &Property) -> impl Iterator<Item = String> {
        let placed: Vec<String> = property.warnings().map(|warning| warning.to_string()).collect();
        self.selection.warnings.iter().cloned().chain(placed)
    }
}

impl Listener for Results<'_> {
    fn announce(&self, number: usize) {
        let line = verdicts::line(&self.selection.properties[number], Some(Verdict::Violated));
        let news = format!(
            "{line}  its trace follows when the search for the other properties ends; \
             `verify --fail-fast` does not wait"
        );
        self.session.aside(|| match (self.mode, self.as_json) {
            // The outcome is printed too, and that reports a broken standard output.
            (Mode::Verify, false) => _ = exit::print(&format!("{news}\n")),
            _ => exit::note(news),
        });
    }

    fn deliver(&mut self, number: usize, outcome: Result<Outcome, Error>) {
        let is_urgent = |outcome: &Outcome| {
            outcome.verdict() == Verdict::Violated && outcome.states() >= LONG_SEARCH
        };
        self.session.aside(|| {
            if self.mode == Mode::Verify && outcome.as_ref().is_ok_and(is_urgent) {
                self.show(number, outcome);
            } else {
                self.rows[number] = Row::Held(outcome.into());
            }
            while let Some(next) = self.rows.iter().position(|row| !matches!(row, Row::Shown(..)))
                && let Row::Held(outcome) = std::mem::replace(&mut self.rows[next], Row::Pending)
            {
                self.show(next, *outcome);
            }
        });
    }
}
