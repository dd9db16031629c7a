//! What a report says, apart from how HTML, Markdown, LaTeX or a terminal shows it.
//!
//! All strings here are plain text. Escaping is the business of each renderer.

use super::plot::Figure;

/// The first page of a report, or that of one study.
#[derive(Debug)]
pub struct Page {
    /// The stem of its files' names. The first page has names of its own.
    pub name: Option<String>,
    pub title: String,
    pub blocks: Vec<Block>,
}

impl Page {
    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.blocks.iter().filter_map(|block| match block {
            Block::Figure(figure) => Some(figure),
            _ => None,
        })
    }
}

#[derive(Clone, Debug)]
pub enum Block {
    Section(String),
    Paragraph(String),
    /// Something that a reader must know before trusting the numbers.
    Warning(String),
    /// A sentence that ends in a command.
    Command {
        text: String,
        command: &'static str,
    },
    /// The name and the title of a study's page, and a line about it.
    Link {
        page: String,
        title: String,
        text: String,
    },
    Table(Table),
    Figure(Figure),
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    /// Unique in the report, and safe as an anchor or a label.
    pub name: String,
    pub caption: String,
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Cell>>,
    pub notes: Vec<String>,
    /// Whether it only backs up a figure, so that a page may show it folded.
    pub is_detail: bool,
}

impl Table {
    pub fn new(name: impl Into<String>, caption: impl Into<String>) -> Self {
        Self { name: name.into(), caption: caption.into(), ..Self::default() }
    }

    /// Adds columns under a shared heading, which may be empty.
    pub fn under(&mut self, group: &str, content: Content, titles: &[impl ToString]) -> &mut Self {
        let column = |title| Column { group: group.to_owned(), title, content };
        self.columns.extend(titles.iter().map(ToString::to_string).map(column));
        self
    }

    pub fn labels(&mut self, titles: &[&str]) -> &mut Self {
        self.under("", Content::Label, titles)
    }

    pub fn numbers(&mut self, titles: &[&str]) -> &mut Self {
        self.under("", Content::Number, titles)
    }

    pub fn prose(&mut self, title: &str) -> &mut Self {
        self.under("", Content::Prose, &[title])
    }

    pub fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }

    /// The upper line of the header: each run of columns in one group, with its length.
    /// It is empty if no column has a group.
    pub fn groups(&self) -> Vec<(&str, usize)> {
        if self.columns.iter().all(|column| column.group.is_empty()) {
            return Vec::new();
        }
        let runs = self.columns.chunk_by(|a, b| a.group == b.group);
        runs.map(|run| (run[0].group.as_str(), run.len())).collect()
    }

    /// The number of characters that each column needs, if `gap` lie between two.
    pub fn widths(&self, gap: usize) -> Vec<usize> {
        let width = |text: &str| text.chars().count();
        let mut widths: Vec<usize> =
            self.columns.iter().map(|column| width(&column.title)).collect();
        for (column, cell) in self.rows.iter().flat_map(|row| row.iter().enumerate()) {
            widths[column] = widths[column].max(width(&cell.text));
        }
        let mut first = 0;
        for (group, span) in self.groups() {
            let room = widths[first..first + span].iter().sum::<usize>() + gap * (span - 1);
            // A heading wider than its columns widens the first of them.
            widths[first] += width(group).saturating_sub(room);
            first += span;
        }
        widths
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    /// A heading shared with its neighbours, or nothing.
    pub group: String,
    pub title: String,
    pub content: Content,
}

impl Column {
    /// With its group, for where a header has only one line.
    pub fn full_title(&self) -> String {
        match self.group.as_str() {
            "" => self.title.clone(),
            group => format!("{group}: {}", self.title),
        }
    }
}

/// What a column holds, which decides its alignment and whether it may wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Label,
    Number,
    Prose,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    pub text: String,
    pub tone: Tone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Code,
    Strong,
    Good,
    Bad,
    Muted,
}

impl Tone {
    pub fn cell(self, text: impl Into<String>) -> Cell {
        Cell { text: text.into(), tone: self }
    }
}

impl Cell {
    /// Stands where nothing was measured.
    pub fn missing() -> Self {
        Tone::Muted.cell("–")
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Tone::Plain.cell(text)
    }
}
