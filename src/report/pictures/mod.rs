//! Trees, charts and meanings as files for other programs, and the HTML page.
//!
//! A [`Figure`] says what is shown. Each format has a file that says how, and escapes for itself.

mod avm;
mod dot;
mod figure;
mod latex;
mod meaning;
pub(crate) mod page;
mod penn;
mod svg;
mod svg_meaning;

pub(crate) use figure::{ChartFigure, Figure, TreeFigure};
pub(crate) use meaning::{DmrsFigure, MrsFigure};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Svg,
    Dot,
    Latex,
    Penn,
}

/// The name of each format, and then its other extensions.
const NAMES: [(Format, &[&str]); 4] = [
    (Format::Svg, &["svg"]),
    (Format::Dot, &["dot", "gv"]),
    (Format::Latex, &["latex", "tex"]),
    (Format::Penn, &["penn", "mrg"]),
];

impl Format {
    pub fn named(name: &str) -> Option<Format> {
        let name = name.to_lowercase();
        NAMES.iter().find(|(_, names)| names.contains(&name.as_str())).map(|&(format, _)| format)
    }

    pub fn name(self) -> &'static str {
        NAMES[self as usize].1[0]
    }

    pub fn render(self, figure: &Figure) -> String {
        match (self, figure) {
            (Format::Svg, Figure::Tree(tree)) => svg::tree(tree, None),
            (Format::Svg, Figure::Chart(chart)) => svg::chart(chart, None),
            (Format::Dot, Figure::Tree(tree)) => dot::tree(tree),
            (Format::Dot, Figure::Chart(chart)) => dot::chart(chart),
            (Format::Latex, Figure::Tree(tree)) => latex::tree(tree),
            (Format::Latex, Figure::Chart(chart)) => latex::chart(chart),
            (Format::Penn, Figure::Tree(tree)) => penn::tree(tree),
            (Format::Penn, Figure::Chart(chart)) => penn::chart(chart),
            (Format::Svg, Figure::Mrs(mrs)) => svg_meaning::mrs(mrs, false),
            (Format::Svg, Figure::Dmrs(dmrs)) => svg_meaning::dmrs(dmrs, false),
            (Format::Dot, Figure::Mrs(mrs)) => dot::mrs(mrs),
            (Format::Dot, Figure::Dmrs(dmrs)) => dot::dmrs(dmrs),
            (Format::Latex, Figure::Mrs(mrs)) => latex::mrs(mrs),
            (Format::Latex, Figure::Dmrs(dmrs)) => latex::dmrs(dmrs),
            (Format::Penn, Figure::Mrs(_) | Figure::Dmrs(_)) => unreachable!("`Figure::of_meaning` refuses brackets"),
        }
    }
}
