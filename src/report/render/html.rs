//! The document as one HTML page that needs no other file and runs no script.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::output::html::Text;
use crate::report::document::{Block, Cell, Content, Document, Table, Tone};
use crate::report::plot::{Figure, Image};

const STYLE: &str = include_str!("page.css");

/// `images` are those of the document's figures, in their order.
pub fn render(document: &Document, images: &[Image]) -> String {
    let mut images = images.iter();
    let (mut contents, mut body) = (String::new(), String::new());
    for (position, block) in document.blocks.iter().enumerate() {
        let mut heading = |tag: &str, text: &str| {
            let text = escape(text);
            contents += &format!("<a class=\"{tag}\" href=\"#part-{position}\">{text}</a>\n");
            format!("<{tag} id=\"part-{position}\">{text}</{tag}>\n")
        };
        body += &match block {
            Block::Section(text) => heading("h2", text),
            Block::Subsection(text) => heading("h3", text),
            Block::Paragraph(text) => format!("<p>{}</p>\n", escape(text)),
            Block::Warning(text) => format!("<p class=\"warning\">{}</p>\n", escape(text)),
            Block::Table(content) => table(content),
            Block::Figure(content) => figure(content, images.next().expect("one for each figure")),
        };
    }
    let title = escape(&document.title);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
         <nav>\n{contents}</nav>\n<main>\n<h1>{title}</h1>\n{body}</main>\n</body>\n</html>\n"
    )
}

fn figure(figure: &Figure, image: &Image) -> String {
    format!(
        "<figure id=\"figure-{}\">\n<img alt=\"{}\" width=\"{}\" src=\"data:image/png;base64,{}\">\n\
         <figcaption>{} <code>{}</code></figcaption>\n</figure>\n",
        figure.name,
        escape(&figure.title),
        image.width * 2 / 3,
        BASE64_STANDARD.encode(&image.png),
        escape(&figure.caption),
        figure.file_name(),
    )
}

fn table(table: &Table) -> String {
    let class = |content| match content {
        Content::Label => "",
        Content::Number => " class=\"n\"",
        Content::Prose => " class=\"prose\"",
    };
    let open = if table.is_detail { "" } else { " open" };
    let mut html = format!(
        "<details id=\"table-{}\"{open}>\n<summary>{}</summary>\n<div class=\"scroll\"><table>\n<thead>\n",
        table.name,
        escape(&table.caption)
    );
    let groups = table.groups();
    if !groups.is_empty() {
        html += &row(groups.iter().map(|(group, span)| {
            format!("<th class=\"group\" colspan=\"{span}\">{}</th>", escape(group))
        }));
    }
    html += &row(table
        .columns
        .iter()
        .map(|column| format!("<th{}>{}</th>", class(column.content), escape(&column.title))));
    html += "</thead>\n<tbody>\n";
    for cells in &table.rows {
        html += &row(cells.iter().zip(&table.columns).map(|(content, column)| {
            format!("<td{}>{}</td>", class(column.content), cell(content))
        }));
    }
    html += "</tbody>\n</table></div>\n";
    html.extend(table.notes.iter().map(|note| format!("<p class=\"note\">{}</p>\n", escape(note))));
    html + "</details>\n"
}

fn row(cells: impl Iterator<Item = String>) -> String {
    format!("<tr>{}</tr>\n", cells.collect::<String>())
}

fn cell(cell: &Cell) -> String {
    let text = escape(&cell.text);
    match cell.tone {
        Tone::Plain => text,
        Tone::Code => format!("<code>{text}</code>"),
        Tone::Strong => format!("<b>{text}</b>"),
        Tone::Good => format!("<b class=\"good\">{text}</b>"),
        Tone::Bad => format!("<b class=\"bad\">{text}</b>"),
        Tone::Muted => format!("<i>{text}</i>"),
    }
}

pub(super) fn escape(text: &str) -> String {
    Text(&super::printable(text).collect::<String>()).to_string()
}
