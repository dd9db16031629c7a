//! Recognises the report of release 0.1.0, whose files have no seal.
//!
//! Its page holds the whole document and every picture. So we read the page back, and render it in
//! each format: a file that nobody edited comes out the same, byte for byte. An edit of the page
//! itself shows because the Markdown no longer agrees with it.
//!
//! This relies on the renderers writing those blocks as they did then, which a test holds them to.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::document::{Block, Cell, Column, Document, Table, Tone};
use super::plot::{Figure, Image};
use super::render::html::unescape;
use super::{MARKDOWN, PAGE, assemble};
use crate::bench::digest::digest;
use crate::bench::output::{self, File};

/// The digest of that release's page up to its body, which is the same in every report.
const HEAD: &str = "hafbc33cc3c366525";

/// What that release wrote into `folder`, as far as the files there still prove it.
pub(super) fn files(folder: &Path) -> Option<Vec<File>> {
    let page = String::from_utf8(output::read(&folder.join(PAGE))?).ok()?;
    let (head, body) = page.split_once("<body>")?;
    let (document, images) = read(body)?;
    let mut files = assemble(&document, images);

    let (_, again) = files.pop().filter(|(name, _)| name == PAGE)?;
    let is_witness = |(name, contents): &File| {
        name == MARKDOWN && output::read(&folder.join(name)).as_ref() == Some(contents)
    };
    let is_unedited = digest([head.as_bytes()]) == HEAD
        && str::from_utf8(&again).ok()?.split_once("<body>")?.1 == body
        && files.iter().any(is_witness);
    if is_unedited {
        files.push((PAGE.to_owned(), page.into_bytes()));
    }
    Some(files)
}

/// Passes over what it does not know, since that cannot come out the same.
fn read(body: &str) -> Option<(Document, Vec<Image>)> {
    let title = unescape(between(body, "<h1>", "</h1>")?);
    let (mut blocks, mut images) = (Vec::new(), Vec::new());
    let mut lines = body.lines();
    while let Some(line) = lines.next() {
        let text = || between(line, ">", "</").map(unescape);
        let mut until = |end| lines.by_ref().take_while(|&line| line != end).collect::<Vec<_>>();
        blocks.extend(match line.split([' ', '>']).next()? {
            "<h2" => text().map(Block::Section),
            "<h3" => text().map(Block::Subsection),
            "<p" if line.starts_with("<p>") => text().map(Block::Paragraph),
            "<p" => text().map(Block::Warning),
            "<details" => table(line, &until("</details>")).map(Block::Table),
            "<figure" => figure(line, &until("</figure>")).map(|(figure, image)| {
                images.push(image);
                Block::Figure(figure)
            }),
            _ => None,
        });
    }
    Some((Document { title, blocks }, images))
}

fn figure(opening: &str, lines: &[&str]) -> Option<(Figure, Image)> {
    let [image, caption] = lines else { return None };
    let figure = Figure {
        name: between(opening, "id=\"figure-", "\"")?.to_owned(),
        title: unescape(between(image, "alt=\"", "\"")?),
        subtitle: String::new(),
        caption: unescape(between(caption, "<figcaption>", " <code>")?),
        panels: Vec::new(),
    };
    let shown_width: u16 = between(image, "width=\"", "\"")?.parse().ok()?;
    let png = BASE64_STANDARD.decode(between(image, ";base64,", "\"")?).ok()?;
    Some((figure, Image { png, width: (u32::from(shown_width) * 3).div_ceil(2) }))
}

fn table(opening: &str, lines: &[&str]) -> Option<Table> {
    let caption = unescape(between(lines.first()?, "<summary>", "</summary>")?);
    let mut table = Table::new(between(opening, "id=\"table-", "\"")?, caption, Vec::new());
    table.is_detail = !opening.ends_with(" open>");
    let mut groups = Vec::new();
    for line in lines {
        if line.starts_with("<tr><th class=\"group\"") {
            for (attributes, group) in cells(line, "th") {
                let span: u16 = between(attributes, "colspan=\"", "\"")?.parse().ok()?;
                groups.extend(std::iter::repeat_n(group, span.into()));
            }
        } else if line.starts_with("<tr><th") {
            table.columns = cells(line, "th").map(column).collect();
        } else if line.starts_with("<tr><td") {
            table.rows.push(cells(line, "td").map(|(_, html)| cell(html)).collect());
        } else if let Some(note) = between(line, "<p class=\"note\">", "</p>") {
            table.notes.push(unescape(note));
        }
    }
    for (column, group) in table.columns.iter_mut().zip(groups) {
        column.group = unescape(group);
    }
    table.rows.iter().all(|row| row.len() == table.columns.len()).then_some(table)
}

/// The attributes and the contents of each cell of a row.
fn cells<'a>(row: &'a str, tag: &str) -> impl Iterator<Item = (&'a str, &'a str)> {
    let (opening, closing) = (format!("<{tag}"), format!("</{tag}>"));
    let cells = row.split(&closing).filter_map(|cell| cell.split_once(&opening)?.1.split_once('>'));
    cells.collect::<Vec<_>>().into_iter()
}

fn column((attributes, title): (&str, &str)) -> Column {
    match attributes {
        " class=\"n\"" => Column::number(unescape(title)),
        " class=\"prose\"" => Column::prose(unescape(title)),
        _ => Column::label(unescape(title)),
    }
}

fn cell(html: &str) -> Cell {
    let tones = [
        ("<code>", Tone::Code),
        ("<b>", Tone::Strong),
        ("<b class=\"good\">", Tone::Good),
        ("<b class=\"bad\">", Tone::Bad),
        ("<i>", Tone::Muted),
    ];
    let toned = tones.into_iter().find_map(|(tag, tone)| Some((tone, between(html, tag, "</")?)));
    let (tone, text) = toned.unwrap_or((Tone::Plain, html));
    tone.cell(unescape(text))
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}
