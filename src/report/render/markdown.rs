//! A page as GitHub's Markdown, with links to the PNG files beside it.

use super::html;
use crate::report::document::{Block, Cell, Content, Page, Table, Tone};

pub fn file_name(page: Option<&str>) -> String {
    format!("{}.md", page.unwrap_or("report"))
}

pub fn render(page: &Page) -> String {
    let mut text = format!("# {}\n", escape(&page.title));
    if page.name.is_some() {
        text += &format!("\n[Back to the first page]({})\n", file_name(None));
    }
    for block in &page.blocks {
        text += "\n";
        text += &match block {
            Block::Section(title) => format!("## {}\n", escape(title)),
            Block::Paragraph(words) => format!("{}\n", escape(words)),
            Block::Warning(words) => format!("> **Note:** {}\n", escape(words)),
            Block::Command { text, command } => format!("{} {}\n", escape(text), code(command)),
            Block::Link { page, title, text } => {
                format!("- [{}]({}): {}\n", escape(title), file_name(Some(page)), escape(text))
            }
            Block::Table(content) if content.is_detail => {
                let (caption, rows) = (html::escape(&content.caption), table(content));
                format!("<details><summary>{caption}</summary>\n\n{rows}\n</details>\n")
            }
            Block::Table(content) => {
                format!("**{}**\n\n{}", escape(&content.caption), table(content))
            }
            Block::Figure(figure) => {
                let (title, caption) = (escape(&figure.title), escape(&figure.caption));
                format!("![{title}]({})\n\n{caption}\n", figure.file_name())
            }
        };
    }
    text
}

/// The files that a page written by [`render`] shows as figures.
pub fn linked_figures(page: &str) -> impl Iterator<Item = &str> {
    let links = page
        .lines()
        .filter_map(|line| Some(line.strip_prefix("![")?.strip_suffix(')')?.rsplit_once("](")?.1));
    links.filter(|file| file.ends_with(".png") && !file.contains('/'))
}

fn table(table: &Table) -> String {
    let mut text = row(table.columns.iter().map(|column| escape(&column.full_title())));
    text += &row(table.columns.iter().map(|column| match column.content {
        Content::Number => "---:".to_owned(),
        Content::Label | Content::Prose => "---".to_owned(),
    }));
    text.extend(table.rows.iter().map(|cells| row(cells.iter().map(cell))));
    text.extend(table.notes.iter().map(|note| format!("\n{}\n", escape(note))));
    text
}

fn row(cells: impl Iterator<Item = String>) -> String {
    format!("| {} |\n", cells.collect::<Vec<_>>().join(" | "))
}

fn cell(cell: &Cell) -> String {
    match cell.tone {
        _ if cell.text.trim().is_empty() => String::new(),
        Tone::Plain | Tone::Muted => escape(&cell.text),
        Tone::Strong | Tone::Good | Tone::Bad => format!("**{}**", escape(cell.text.trim())),
        Tone::Code => code(&cell.text),
    }
}

/// A code span. Only a table's own separator needs a backslash there.
fn code(text: &str) -> String {
    let text = super::escape_with(text, |c| (c == '|').then(|| "\\|".to_owned()));
    match text.split(|c| c != '`').map(str::len).max() {
        Some(longest @ 1..) => format!("{0} {text} {0}", "`".repeat(longest + 1)),
        _ => format!("`{text}`"),
    }
}

fn escape(text: &str) -> String {
    let text = super::escape_with(text, |c| "\\`*_[]<>|&#~$".contains(c).then(|| format!("\\{c}")));
    // At the start of a line these would open a list.
    if text.starts_with(['-', '+']) { format!("\\{text}") } else { text }
}
