//! What the pictures of a meaning show: the MRS as a matrix, and its dependency graph over the words.

use super::avm::{Avm, Content, Piece};
use crate::semantics::{Argument, Constraint, Mrs};

/// So many go side by side, which is about the width of a page.
const PREDICATIONS_PER_ROW: usize = 5;
const CONSTRAINTS_PER_ROW: usize = 6;

pub(crate) struct MrsFigure {
    pub(super) matrix: Avm,
    pub(super) variables: usize,
}

impl MrsFigure {
    pub fn new(mrs: &Mrs) -> Self {
        let piece = |argument: &Argument| match argument {
            Argument::Variable(number) => Piece::Variable(*number, mrs.name(argument).to_owned()),
            Argument::Constant(constant) => Piece::Text(constant.clone()),
        };
        let untagged = |content| Avm { tag: None, content };
        let roles = |roles: &[(String, Argument)]| -> Vec<(String, Avm)> {
            roles.iter().map(|(role, value)| (role.clone(), untagged(Content::Line(vec![piece(value)])))).collect()
        };
        let list = |items: Vec<Avm>, per_row| untagged(Content::List { items, per_row, has_tail: false });
        let constraint = |(left, relation, right): &Constraint| {
            untagged(Content::Line(vec![piece(left), Piece::Text(format!("\u{a0}{relation}\u{a0}")), piece(right)]))
        };

        let predications = mrs.predications.iter().map(|predication| {
            untagged(Content::Rows(Some(predication.predicate.trim_matches('"').to_owned()), roles(&predication.roles)))
        });
        let properties = mrs.variables.iter().enumerate().filter(|(_, variable)| !variable.properties.is_empty()).map(
            |(number, variable)| {
                let values: Vec<String> =
                    variable.properties.iter().map(|(property, value)| format!("{property} {value}")).collect();
                untagged(Content::Line(vec![
                    piece(&Argument::Variable(number)),
                    Piece::Text(format!(": {}", values.join(", "))),
                ]))
            },
        );
        let lists: [(&str, Vec<Avm>, usize); 4] = [
            ("RELS", predications.collect(), PREDICATIONS_PER_ROW),
            ("HCONS", mrs.handle_constraints.iter().map(constraint).collect(), CONSTRAINTS_PER_ROW),
            ("ICONS", mrs.individual_constraints.iter().flatten().map(constraint).collect(), CONSTRAINTS_PER_ROW),
            ("VARS", properties.collect(), 1),
        ];
        let mut rows = roles(&mrs.hook);
        let filled = lists.into_iter().filter(|(_, items, _)| !items.is_empty());
        rows.extend(filled.map(|(feature, items, per_row)| (feature.to_owned(), list(items, per_row))));
        MrsFigure { matrix: untagged(Content::Rows(Some("mrs".to_owned()), rows)), variables: mrs.variables.len() }
    }
}

pub(super) struct DmrsNode {
    pub predicate: String,
    /// Empty unless the grammar says which part of the sentence a predication comes from.
    pub words: String,
    pub variable: Option<usize>,
}

pub(super) struct DmrsArc {
    pub from: usize,
    pub to: usize,
    pub label: String,
    /// From 1. An arc is higher than all that lie within its span.
    pub level: usize,
}

pub(crate) struct DmrsFigure {
    /// In the order of the sentence.
    pub(super) nodes: Vec<DmrsNode>,
    pub(super) arcs: Vec<DmrsArc>,
    pub(super) top: Option<usize>,
    pub(super) sentence: String,
    pub(super) variables: usize,
}

impl DmrsFigure {
    pub fn new(mrs: &Mrs, words: &[String]) -> Self {
        let (dmrs, sentence) = (mrs.dmrs(), words.join(" "));
        let mut order: Vec<usize> = (0..mrs.predications.len()).collect();
        if mrs.predications.iter().all(|predication| predication.characters.is_some()) {
            // What a phrase adds comes before the words of that phrase.
            order.sort_unstable_by_key(|&own| {
                (mrs.predications[own].characters.map(|[from, to]| (from, std::cmp::Reverse(to))), own)
            });
        }
        let place = |predication: usize| order.iter().position(|&own| own == predication).expect("all are there");
        let node = |&own: &usize| {
            let predication = &mrs.predications[own];
            let constant = predication
                .roles
                .iter()
                .find(|(role, _)| role == "CARG")
                .map(|(_, value)| format!("({})", mrs.name(value).trim_matches('"')));
            let [from, to] = predication.characters.unwrap_or_default();
            let covered: String = sentence.chars().take(to).skip(from).collect();
            let words = match covered.split(' ').collect::<Vec<_>>()[..] {
                [first, _, .., last] => format!("{first} … {last}"),
                _ => covered,
            };
            let predicate = predication.predicate.trim_matches('"').to_owned() + &constant.unwrap_or_default();
            DmrsNode { predicate, words, variable: mrs.variable_in(own, "ARG0") }
        };
        let mut arcs: Vec<DmrsArc> = dmrs
            .links
            .iter()
            .map(|link| DmrsArc { from: place(link.from), to: place(link.to), label: link.label(), level: 0 })
            .collect();
        let span = |arc: &DmrsArc| arc.from.min(arc.to)..arc.from.max(arc.to);
        arcs.sort_unstable_by_key(|arc| (span(arc).len(), arc.from, arc.to, arc.label.clone()));
        for index in 0..arcs.len() {
            let own = span(&arcs[index]);
            let overlapping =
                arcs[..index].iter().filter(|lower| span(lower).start < own.end && own.start < span(lower).end);
            arcs[index].level = 1 + overlapping.map(|lower| lower.level).max().unwrap_or(0);
        }
        DmrsFigure {
            nodes: order.iter().map(node).collect(),
            arcs,
            top: dmrs.top.map(place),
            sentence,
            variables: mrs.variables.len(),
        }
    }

    pub(super) fn levels(&self) -> usize {
        self.arcs.iter().map(|arc| arc.level).max().unwrap_or(0)
    }

    /// Where along its node an arc's end lies, from 0 to 1. Higher arcs are nearer the middle, so that none cross there.
    pub(super) fn attachment(&self, arc: usize, node: usize) -> f64 {
        let key = |index: usize| {
            let DmrsArc { from, to, level, .. } = self.arcs[index];
            let side = (from + to - node).cmp(&node);
            (side, if side.is_lt() { level as isize } else { -(level as isize) })
        };
        let ends: Vec<usize> = (0..self.arcs.len())
            .filter(|&index| [self.arcs[index].from, self.arcs[index].to].contains(&node))
            .collect();
        let before = ends.iter().filter(|&&other| key(other) < key(arc)).count();
        // The arrow for the top stands between the arcs to the left and those to the right.
        let has_top = self.top == Some(node);
        (1 + before + usize::from(has_top && key(arc).0.is_gt())) as f64
            / (1 + ends.len() + usize::from(has_top)) as f64
    }

    pub(super) fn attachment_of_top(&self, node: usize) -> f64 {
        let others =
            || self.arcs.iter().filter(|arc| [arc.from, arc.to].contains(&node)).map(|arc| arc.from + arc.to - node);
        (1 + others().filter(|&other| other < node).count()) as f64 / (2 + others().count()) as f64
    }
}
