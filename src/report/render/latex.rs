//! The tables of all pages, with the text that explains them, as a LaTeX file that compiles alone.

use crate::report::document::{Block, Cell, Content, Page, Table, Tone};

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[a4paper,landscape,margin=12mm,includefoot]{geometry}
\usepackage{array,booktabs,longtable}
\setlength{\LTcapwidth}{\linewidth}
\setlength{\tabcolsep}{4pt}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\begin{document}
";

/// The sizes of type, each with about the number of characters that fit a line of the page.
const SIZES: [(&str, usize); 3] = [("small", 146), ("scriptsize", 184), ("tiny", 225)];

/// The room between two columns, and the least for one that wraps, in characters.
const GAP: usize = 2;
const NARROWEST_PROSE: usize = 30;

pub const FILE: &str = "tables.tex";

pub fn render(pages: &[Page]) -> String {
    let mut text = PREAMBLE.to_owned();
    for page in pages {
        text += &format!("\n\\section*{{{}}}\n", escape(&page.title));
        for block in &page.blocks {
            match block {
                Block::Paragraph(words) | Block::Warning(words) => {
                    text += &format!("\n{}\n", escape(words))
                }
                Block::Link { title, text: words, .. } => {
                    text += &format!("\n\\textbf{{{}}}: {}\n", escape(title), escape(words))
                }
                Block::Table(content) => text += &table(content),
                Block::Section(_) | Block::Command { .. } | Block::Figure(_) => {}
            }
        }
    }
    text + "\n\\end{document}\n"
}

fn table(table: &Table) -> String {
    let ((size, layout), head, name) = (layout(table), head(table), &table.name);
    let mut text = format!("\n\\begingroup\\{size}\n\\begin{{longtable}}{{{layout}}}\n");
    text += &format!("\\caption{{{}}}\\label{{tab:{name}}}\\\\\n", escape(&table.caption));
    text += &format!("{head}\\endfirsthead\n{head}\\endhead\n\\bottomrule\n\\endfoot\n");
    text.extend(table.rows.iter().map(|cells| row(cells.iter().map(cell))));
    text += "\\end{longtable}\n";
    text.extend(table.notes.iter().map(|note| format!("{}\\par\n", escape(note))));
    text + "\\endgroup\n"
}

/// The largest type that fits, and the columns. Those that wrap share what the others leave.
fn layout(table: &Table) -> (&'static str, String) {
    let columns = || table.columns.iter().map(|column| column.content).zip(table.widths(GAP));
    let wrapping = columns().filter(|&(content, _)| content == Content::Prose).count();
    let rigid = columns().filter(|&(content, _)| content != Content::Prose).map(|(_, width)| width);
    let taken = rigid.sum::<usize>() + GAP * table.columns.len();
    let fitting = SIZES.into_iter().find(|size| size.1 >= taken + wrapping * NARROWEST_PROSE);
    let (size, line) = fitting.unwrap_or(SIZES[SIZES.len() - 1]);
    let share = (line.saturating_sub(taken) / wrapping.max(1)).max(NARROWEST_PROSE);
    let columns = columns().map(|(content, width)| match content {
        Content::Prose if width > share => {
            let width = share as f64 / line as f64;
            format!(">{{\\raggedright\\arraybackslash}}p{{{width:.2}\\linewidth}}")
        }
        Content::Label | Content::Prose => "l".to_owned(),
        Content::Number => "r".to_owned(),
    });
    (size, columns.collect())
}

fn head(table: &Table) -> String {
    let mut text = "\\toprule\n".to_owned();
    let groups = table.groups();
    if !groups.is_empty() {
        text += &row(groups
            .iter()
            .map(|(group, span)| format!("\\multicolumn{{{span}}}{{c}}{{{}}}", escape(group))));
        let mut last = 0;
        for (group, span) in groups {
            last += span;
            if !group.is_empty() {
                text += &format!("\\cmidrule(lr){{{}-{last}}}\n", last + 1 - span);
            }
        }
    }
    text + &row(table.columns.iter().map(|column| escape(&column.title))) + "\\midrule\n"
}

fn row(cells: impl Iterator<Item = String>) -> String {
    format!("{} \\\\\n", cells.collect::<Vec<_>>().join(" & "))
}

fn cell(cell: &Cell) -> String {
    let text = escape(&cell.text);
    match cell.tone {
        Tone::Plain | Tone::Muted => text,
        Tone::Code => format!("\\texttt{{{text}}}"),
        Tone::Strong | Tone::Good | Tone::Bad => format!("\\textbf{{{text}}}"),
    }
}

fn escape(text: &str) -> String {
    let text = super::escape_with(text, |c| {
        let command = match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => return Some(format!("\\{c}")),
            // After the end of a row, these would be read as its options.
            '[' | ']' | '*' => return Some(format!("{{{c}}}")),
            '\\' => "textbackslash",
            '~' => "textasciitilde",
            '^' => "textasciicircum",
            '<' => "textless",
            '>' => "textgreater",
            '|' => "textbar",
            '`' => "textasciigrave",
            '"' => "textquotedbl",
            '†' => "dag",
            '‡' => "ddag",
            '§' => "S",
            '¶' => "P",
            '±' => "textpm",
            '×' => "texttimes",
            '–' => "textendash",
            '…' => "dots",
            ' '..='~' | 'À'..='ÿ' => return None,
            // Polish and Czech letters are in the T1 fonts, but not all of their Unicode block.
            _ if "ĂăĄąĆćČčĎďĘęĚěĞğİıĹĺĽľŁłŃńŇňŐőŒœŔŕŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž".contains(c) =>
            {
                return None;
            }
            // pdfLaTeX stops at a character that its fonts lack.
            _ => return Some(format!("{{[}}U+{:04X}{{]}}", u32::from(c))),
        };
        Some(format!("\\{command}{{}}"))
    });
    // Two hyphens would melt into a dash, and spoil the arrow of `p --> q`.
    text.replace("--", "-{}-{}")
}
