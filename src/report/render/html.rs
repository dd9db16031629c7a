//! A page as HTML, with its pictures embedded and no script.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::output::html::Text;
use crate::report::document::{Block, Cell, Content, Page, Table, Tone};
use crate::report::plot::{Figure, Image};

const STYLE: &str = include_str!("page.css");

pub fn file_name(page: Option<&str>) -> String {
    format!("{}.html", page.unwrap_or("index"))
}

/// One of `pages`. `images` are those of its figures, in their order.
pub fn render(page: &Page, pages: &[Page], images: &[Image]) -> String {
    let mut images = images.iter();
    let (mut sections, mut body) = (String::new(), String::new());
    for (position, block) in page.blocks.iter().enumerate() {
        body += &match block {
            Block::Section(text) => {
                let short = text.split(':').next().unwrap_or(text);
                sections += &link(&format!("#part-{position}"), short);
                format!("<h2 id=\"part-{position}\">{}</h2>\n", escape(text))
            }
            Block::Paragraph(text) => format!("<p>{}</p>\n", escape(text)),
            Block::Warning(text) => format!("<p class=\"warning\">{}</p>\n", escape(text)),
            Block::Command { text, command } => {
                format!("<p>{} <code>{}</code></p>\n", escape(text), escape(command))
            }
            Block::Link { page, title, text } => {
                let link = link(&file_name(Some(page)), title);
                format!("<p class=\"link\">{link}: {}</p>\n", escape(text))
            }
            Block::Table(content) => table(content),
            Block::Figure(content) => figure(content, images.next().expect("one for each figure")),
        };
    }
    let (title, pages) = (escape(&page.title), page_links(page, pages));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
         <nav>\n<div>{pages}</div>\n<div>{sections}</div>\n</nav>\n\
         <main>\n<h1>{title}</h1>\n{body}</main>\n</body>\n</html>\n"
    )
}

fn page_links(current: &Page, pages: &[Page]) -> String {
    let links = pages.iter().map(|page| {
        let title = if page.name.is_some() { &page.title } else { "First page" };
        let link = link(&file_name(page.name.as_deref()), title);
        if page.name == current.name { format!("<b>{link}</b>") } else { link }
    });
    links.collect()
}

fn link(target: &str, text: &str) -> String {
    format!("<a href=\"{target}\">{}</a>", escape(text))
}

fn figure(figure: &Figure, image: &Image) -> String {
    format!(
        "<figure id=\"figure-{}\">\n<img alt=\"{}\" width=\"{}\" src=\"data:image/png;base64,{}\">\n\
         <figcaption>{} {}</figcaption>\n</figure>\n",
        figure.name,
        escape(&figure.title),
        image.width * 2 / 3,
        BASE64_STANDARD.encode(&image.png),
        escape(&figure.caption),
        link(&figure.file_name(), &figure.file_name()),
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
            // A narrow screen has no header, and names the column in each cell.
            let (class, title) = (class(column.content), escape(&column.full_title()));
            format!("<td{class} data-title=\"{title}\">{}</td>", cell(content))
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
