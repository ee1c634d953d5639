//! Where a parse gets stuck, and the fragments that the words fall into.

use serde_json::{Value as Json, json};

use super::{MARGIN, Page, quoted};
use crate::explain::{Explanation, Gap, Piece};
use crate::forest::Way;
use crate::grammar::Grammar;
use crate::report::Style;
use crate::report::tree::node_label;

const MOST_LABELS: usize = 3;
const MOST_EXPECTED: usize = 6;

fn labels(grammar: &Grammar, piece: &Piece) -> Vec<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    let labels = piece.edges.iter().map(|(category, way)| node_label(grammar, category, category.root(0), *way, None));
    labels.filter(|label| seen.insert(label.clone())).take(MOST_LABELS).collect()
}

fn gap_statement(grammar: &Grammar, explanation: &Explanation, gap: &Gap) -> String {
    let (start, end) = explanation.span;
    if grammar.is_typed() {
        let is_entry = |(_, way): &(_, Option<Way>)| matches!(way, Some(Way::Entry(_)));
        return match gap.cover.iter().find(|piece| piece.edges.is_empty()) {
            Some(piece) => format!("No chain of lexical rules gives {}.", quoted(&explanation.words, piece.span)),
            None if gap.stuck_at < end => {
                format!("No phrase from the start reaches past {}.", quoted(&explanation.words, (start, gap.stuck_at)))
            }
            None if gap.cover.iter().flat_map(|piece| &piece.edges).all(is_entry) => {
                "An entry is no sentence until a rule has applied to it.".to_owned()
            }
            None => "No root takes what they make up.".to_owned(),
        };
    }
    let after = match gap.stuck_at - start {
        0 => "At the start".to_owned(),
        1..=5 => format!("After {}", quoted(&explanation.words, (start, gap.stuck_at))),
        _ => format!("After \"\u{2026} {}\"", explanation.words[gap.stuck_at - 4..gap.stuck_at].join(" ")),
    };
    let expected = match &gap.expected[..] {
        [] => "nothing more".to_owned(),
        [only] => only.clone(),
        many if many.len() > MOST_EXPECTED => {
            format!("{} or one of {} others", many[..MOST_EXPECTED - 1].join(", "), many.len() + 1 - MOST_EXPECTED)
        }
        [others @ .., last] => format!("{} or {last}", others.join(", ")),
    };
    let found = if gap.stuck_at == end {
        "the words end".to_owned()
    } else {
        format!("found \"{}\"", explanation.words[gap.stuck_at])
    };
    format!("{after} the grammar expects {expected}, but {found}.")
}

pub(super) fn gap_json(grammar: &Grammar, explanation: &Explanation, gap: &Gap, rank: usize) -> Json {
    let fragments = gap.cover.iter().map(|piece| json!({"span": piece.span, "labels": labels(grammar, piece)}));
    json!({
        "kind": "gap",
        "span": [gap.stuck_at, (gap.stuck_at + 1).min(explanation.span.1)],
        "expected": gap.expected,
        "fragments": fragments.collect::<Vec<_>>(),
        "reworded": gap.rewording.map(|rewording| rewording.of(&explanation.words)),
        "rank": rank,
        "message": gap_statement(grammar, explanation, gap),
    })
}

impl Page<'_> {
    pub(super) fn gap(&mut self, gap: &Gap) {
        let (words, is_whole) = (&self.explanation.words, self.explanation.span == (0, self.explanation.words.len()));
        match (&gap.cover[..], &self.grammar.start) {
            ([piece], Some(start)) if is_whole && !piece.edges.is_empty() => {
                self.prose(
                    Style::Heading,
                    &format!(
                        "The words make up {}, but the start category is {}.",
                        labels(self.grammar, piece).join(" or "),
                        start.text
                    ),
                );
            }
            _ => self.prose(Style::Heading, &format!("The parse gets stuck at position {}.", gap.stuck_at)),
        }
        self.prose(Style::Plain, &gap_statement(self.grammar, self.explanation, gap));
        if gap.cover.len() > 1 {
            self.prose(Style::Plain, &format!("The words fall into {} fragments at best:", gap.cover.len()));
            for piece in &gap.cover {
                self.text
                    .pad_to(MARGIN + 2)
                    .push(Style::Faint, format!("{} to {}", piece.span.0, piece.span.1))
                    .pad_to(MARGIN + 12);
                self.text
                    .push(Style::Word, words[piece.span.0..piece.span.1].join(" "))
                    .push(Style::Plain, "  ")
                    .line(Style::Name, labels(self.grammar, piece).join(", "));
            }
        }
        if let Some(rewording) = gap.rewording {
            self.prose(Style::Good, &format!("As \"{}\" it parses.", rewording.of(words).join(" ")));
        }
    }
}
