//! A LaTeX document that is cropped to its picture. Trees use the package `forest`, and matrices
//! are plain arrays, so the picture and its three macros can be pasted into any paper.

use std::collections::BTreeSet;

use super::avm::{Avm, Content, Piece, list_rows};
use super::{ChartFigure, DmrsFigure, MrsFigure, TreeFigure};
use crate::report::Style;
use crate::report::text::escaped;

const PREAMBLE: &str = r"\documentclass[border=6pt]{standalone}
\usepackage{forest,iftex}
\ifPDFTeX\usepackage[T1]{fontenc}\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}\fi
\newcommand{\cwstack}[1]{\begin{tabular}[t]{@{}c@{}}#1\end{tabular}}
\newcommand{\cwavm}[1]{$\left[\begin{tabular}{@{\,}l@{\enspace}l@{\,}}#1\end{tabular}\right]$}
\newcommand{\cwtag}[1]{{\setlength{\fboxsep}{1.5pt}\fbox{\scriptsize #1}}}
";

const STAND_INS: &str = r"% pdflatex shows a character that its fonts lack as its code. To see it, add a font and use lualatex.
\ifPDFTeX
\newcommand{\cwspare}[2]{\ifcsname u8:\detokenize{#1}\endcsname\else\DeclareUnicodeCharacter{#2}{\cwtag{\upshape U+#2}}\fi}
";

fn document(body: &str) -> String {
    let mut document = PREAMBLE.to_owned();
    let beyond_ascii: BTreeSet<char> = body.chars().filter(|character| !character.is_ascii()).collect();
    if !beyond_ascii.is_empty() {
        document += STAND_INS;
        for character in beyond_ascii {
            document += &format!("\\cwspare{{{character}}}{{{:04X}}}\n", u32::from(character));
        }
        document += "\\fi\n";
    }
    format!("{document}\\begin{{document}}\n{body}\\end{{document}}\n")
}

/// In braces, so that `forest` and a preceding `\\` take nothing in it for their own.
fn text(plain: &str) -> String {
    let mut safe = "{".to_owned();
    for character in escaped(plain).chars() {
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => safe.extend(['\\', character]),
            // The text fonts have other glyphs in these places, or join them into ligatures.
            '\\' | '^' | '~' | '<' | '>' | '|' | '"' | '`' => {
                safe += &format!(r"\texttt{{\symbol{{{}}}}}", character as u8)
            }
            '-' | '\'' | ',' => safe.extend([character, '{', '}']),
            '\u{a0}' => safe.push('~'),
            '×' => safe += r"$\times$",
            'ε' => safe += r"$\varepsilon$",
            '…' => safe += r"\ldots{}",
            _ => safe.push(character),
        }
    }
    safe + "}"
}

fn matrix(avm: &Avm) -> String {
    let own_tag = avm.tag.map(|number| format!(r"\cwtag{{{number}}}\,")).unwrap_or_default();
    match &avm.content {
        Content::Line(pieces) => pieces.iter().fold(own_tag, |line, piece| match piece {
            Piece::Text(plain) | Piece::Variable(_, plain) => format!(r"{line}\textit{}", text(plain)),
            Piece::Tag(number) => format!(r"{line}\cwtag{{{number}}}"),
        }),
        Content::List { items, per_row, has_tail } => {
            let row = |row: Vec<(&Avm, &str)>| {
                row.into_iter().map(|(item, mark)| matrix(item) + mark).collect::<Vec<_>>().join(" ")
            };
            let rows: Vec<String> = list_rows(items, *per_row, *has_tail).into_iter().map(row).collect();
            format!(
                r"{own_tag}$\left\langle\begin{{tabular}}{{@{{}}l@{{}}}}{}\end{{tabular}}\right\rangle$",
                rows.join("\\\\[2pt]\n")
            )
        }
        Content::Rows(title, rows) => {
            let title =
                title.iter().map(|title| format!(r"\multicolumn{{2}}{{@{{\,}}l@{{\,}}}}{{\textbf{}}}", text(title)));
            let rows = rows.iter().map(|(feature, value)| format!(r"\textsf{} & {}", text(feature), matrix(value)));
            format!(r"{own_tag}\cwavm{{{}}}", title.chain(rows).collect::<Vec<_>>().join("\\\\[1pt]\n"))
        }
    }
}

pub(super) fn tree(tree: &TreeFigure) -> String {
    let mut body = "for tree={parent anchor=south, child anchor=north, anchor=north}".to_owned();
    // A node with its depth, or `None` to close a bracket.
    let mut pending = vec![Some((0, 0))];
    while let Some(next) = pending.pop() {
        let Some((index, depth)) = next else {
            body.push(']');
            continue;
        };
        let shape = &tree.shapes[index];
        let name = format!(r"\text{}{}", if shape.style == Style::Name { "bf" } else { "it" }, text(&shape.label));
        let content = match &tree.matrices[index] {
            Some(avm) => format!(r"\cwstack{{{name}\\{{\small{}}}}}", matrix(avm)),
            None => name,
        };
        body += &format!("\n{:indent$}[{{{content}}}", "", indent = 2 * depth.min(30));
        pending.push(None);
        pending.extend(shape.children.clone().rev().map(|child| Some((child, depth + 1))));
    }
    document(&format!("\\begin{{forest}}\n{body}\n\\end{{forest}}\n"))
}

/// The triangle as a table, with a row for each start and a column for each end.
pub(super) fn chart(chart: &ChartFigure) -> String {
    let labels = |start: usize, end: usize| {
        let tallies = chart.cell(start, end).map(|cell| chart.cells[cell].tallies()).unwrap_or_default();
        let marked = tallies
            .iter()
            .map(|(label, is_in_parse)| [r"", r"\textbf"][usize::from(*is_in_parse)].to_owned() + &text(label));
        if tallies.is_empty() {
            String::new()
        } else {
            format!(r"\cwstack{{{}}}", marked.collect::<Vec<_>>().join(r"\\"))
        }
    };
    let length = chart.words.len();
    let mut table = format!("\\begin{{tabular}}{{r|*{{{}}}{{c|}}}}\n", length.max(1));
    table.extend((1..).zip(chart.words).map(|(end, word)| format!(r" & \textit{}\,$_{{{end}}}$", text(word))));
    table += " \\\\\\hline\n";
    for start in 0..length {
        table += &start.to_string();
        table.extend(
            (1..=length).map(|end| format!(" & {}", if start < end { labels(start, end) } else { String::new() })),
        );
        table += " \\\\\\hline\n";
    }
    table.extend(chart.cell(0, 0).map(|_| format!("$\\varepsilon$ & {} \\\\\n", labels(0, 0))));
    document(&format!("{table}\\end{{tabular}}\n"))
}

pub(super) fn mrs(figure: &MrsFigure) -> String {
    document(&(matrix(&figure.matrix) + "\n"))
}

/// In plain TikZ, which `forest` brings along.
pub(super) fn dmrs(figure: &DmrsFigure) -> String {
    let mut body = "\\begin{tikzpicture}[>=stealth, predicate/.style={anchor=west, minimum width=18mm, text height=1.6ex, text depth=.4ex},\n  \
                    role/.style={font=\\sffamily\\scriptsize, inner sep=1pt, above}]\n"
        .to_owned();
    for (index, node) in figure.nodes.iter().enumerate() {
        let place = if index == 0 { "0,0".to_owned() } else { format!("[xshift=4mm]n{}.east", index - 1) };
        body += &format!("\\node[predicate] (n{index}) at ({place}) {{\\textbf{}}};\n", text(&node.predicate));
        if !node.words.is_empty() {
            body += &format!(
                "\\node[below, text height=1.4ex] at (n{index}.south) {{\\small\\textit{}}};\n",
                text(&node.words)
            );
        }
    }
    let along = |node: usize, share: f64| {
        format!("\\path (n{node}.north west) -- (n{node}.north east) coordinate[pos={share:.2}]")
    };
    for (index, arc) in figure.arcs.iter().enumerate() {
        let [from, to] = [arc.from, arc.to].map(|node| along(node, figure.attachment(index, node)));
        let (height, label) = (5 * arc.level, text(&arc.label));
        body += &format!("{from} (from); {to} (to);\n");
        body += &format!(
            "\\draw[->, rounded corners=3pt] (from) -- ([yshift={height}mm]from) -- node[role] {label} ([yshift={height}mm]to) -- (to);\n"
        );
    }
    if let Some(node) = figure.top {
        let (to, height) = (along(node, figure.attachment_of_top(node)), 5 * figure.levels() + 5);
        body += &format!("{to} (to);\n\\draw[->] ([yshift={height}mm]to) node[role] {{TOP}} -- (to);\n");
    }
    if figure.nodes.iter().all(|node| node.words.is_empty()) {
        body += &format!("\\node[below] at (current bounding box.south) {{\\textit{}}};\n", text(&figure.sentence));
    }
    document(&(body + "\\end{tikzpicture}\n"))
}
