//! The analyses that a `.lfg` grammar gives a sentence.

use super::fstructure;
use crate::annotation::Analysis;
use crate::equations::listed;
use crate::grammar::Lens;
use crate::report::brackets::drawn;
use crate::report::{Record, Style, Text};

pub(crate) fn text(analysis: &Analysis, lens: &Lens, columns: usize) -> Text {
    let mut text = Text::of_line(Style::Heading, "C-STRUCTURE:");
    text.append(&drawn(&analysis.annotated.tree, columns)).end_line();
    text.line(Style::Heading, "F-STRUCTURE:").append(&fstructure::matrix(&analysis.structure, lens));
    text
}

pub(crate) fn json(analysis: &Analysis) -> Record {
    Record::object()
        .field("tree", analysis.annotated.tree.to_string())
        .field("fstructure", fstructure::Json::new(&analysis.structure))
        .field("triples", analysis.structure.triples())
}

/// The equations on a node, as LFG's textbooks print them.
pub(crate) fn with_arrows(analysis: &Analysis, node: usize) -> String {
    let equations = listed(&analysis.annotated.nodes[node].equations, ", ");
    equations.replace('^', "\u{2191}").replace('!', "\u{2193}").replace('$', "\u{2208}")
}
