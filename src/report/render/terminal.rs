//! Blocks as aligned text with ANSI styles, which the command line strips off a pipe.

use anstyle::{AnsiColor, Style};

use crate::report::document::{Block, Cell, Content, Table, Tone};

const GAP: &str = "  ";

pub fn render(blocks: &[Block]) -> String {
    let parts = blocks.iter().filter_map(|block| match block {
        Block::Section(title) => {
            Some(format!("\n{}\n", styled(Style::new().bold().underline(), title)))
        }
        Block::Paragraph(words) => Some(format!("{}\n", styled(Style::new(), words))),
        Block::Warning(words) => Some(format!("{}\n", styled(colour(AnsiColor::Yellow), words))),
        Block::Table(content) => Some(table(content)),
        Block::Command { .. } | Block::Link { .. } | Block::Figure(_) => None,
    });
    parts.collect()
}

fn table(table: &Table) -> String {
    let titles: Vec<Cell> = table.columns.iter().map(|c| Tone::Strong.cell(&c.title)).collect();
    let widths = table.widths(GAP.len());

    let mut text = format!("\n{}\n", styled(Style::new().bold(), &table.caption));
    let (mut groups, mut first) = (Vec::new(), 0);
    for (group, span) in table.groups() {
        let room = widths[first..first + span].iter().sum::<usize>() + GAP.len() * (span - 1);
        let tone = if group.is_empty() { Tone::Plain } else { Tone::Strong };
        groups.push(styled(style(tone), &format!("{group:^room$}")));
        first += span;
    }
    if !groups.is_empty() {
        text += &format!("{}\n", groups.join(GAP).trim_end());
    }
    for cells in std::iter::once(&titles).chain(&table.rows) {
        let padded = cells.iter().zip(&table.columns).zip(&widths).map(|((cell, column), room)| {
            let padding = " ".repeat(room - cell.text.chars().count());
            let content = styled(style(cell.tone), &cell.text);
            if column.content == Content::Number { padding + &content } else { content + &padding }
        });
        text += &format!("{}\n", padded.collect::<Vec<_>>().join(GAP).trim_end());
    }
    text.extend(table.notes.iter().map(|note| format!("{}\n", styled(style(Tone::Muted), note))));
    text
}

fn style(tone: Tone) -> Style {
    match tone {
        Tone::Plain | Tone::Code => Style::new(),
        Tone::Strong => Style::new().bold(),
        Tone::Good => colour(AnsiColor::Green),
        Tone::Bad => colour(AnsiColor::Red).bold(),
        Tone::Muted => Style::new().dimmed(),
    }
}

fn colour(colour: AnsiColor) -> Style {
    Style::new().fg_color(Some(colour.into()))
}

fn styled(style: Style, text: &str) -> String {
    format!("{style}{}{style:#}", super::printable(text).collect::<String>())
}
