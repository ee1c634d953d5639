//! Edits of a link: another variable, another name in an equation, or no link at all.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::{Evidence, Sign};
use super::habits::names_in;
use super::queues::likeliest_first;
use super::{Change, Fault, Proposer};
use crate::chart::Parser;
use crate::fs::{Node, Symbol};
use crate::grammar::{Anchor, Clause, Fact, Grammar, Key, Says, Site};
use crate::notation::{Splice, without_item};
use crate::source::Span;

const MOST_RELINKS: usize = 3;
/// Without a clash to go by, so many rules are read, so many of their links are looked at, and so many edits kept.
const MOST_RULES: usize = 300;
const MOST_DOUBTS: usize = 300;
const MOST_BLIND_EDITS: usize = 150;

/// Whether a text is an equation between two features of one name.
pub(super) fn agrees(text: &str) -> bool {
    let (left, right) = text.split_once('=').unwrap_or_default();
    let [left, right] = [left, right].map(|side| names_in(side).map(|(_, name)| name).collect::<Vec<_>>());
    left.last() == right.last() && left != right
}

/// For a kind of category and one of its features, a clause that has them, and whether another does too.
pub(super) type Bearers = FxHashMap<(Key, Symbol), (Span, bool)>;

fn bearers(grammar: &Grammar) -> Bearers {
    let mut bearers = Bearers::default();
    let rules = grammar.rules.iter().map(|rule| (&rule.fs, rule.arity, rule.span));
    let entries = grammar.lexicon.entries().iter().map(|entry| (grammar.lexicon.category(entry), 0, entry.span));
    for (fs, arity, span) in rules.chain(entries) {
        for root in fs.roots().take(arity + 1) {
            let Node::Map(features) = fs.node(root) else { continue };
            let key = grammar.indexes.backbone.key(fs, root);
            for (feature, _) in features.iter() {
                let (first, has_other) = bearers.entry((key, feature)).or_insert((span, false));
                *has_other |= *first != span;
            }
        }
    }
    bearers
}

impl Proposer<'_> {
    /// How many sides of an equation name a feature that such a category has in some other clause too.
    fn usual_sides(&mut self, clause: Clause, equation: &str) -> f32 {
        let (Clause::Rule(rule), grammar) = (clause, self.grammar) else { return 0.0 };
        let (rule, bearers) = (grammar.rule(rule), self.bearers.get_or_insert_with(|| bearers(grammar)));
        let is_usual = |side: &str| {
            let mut names = names_in(side).map(|(_, name)| grammar.symbols.get(name));
            let (role, feature) = (names.next()??, names.next()??);
            let root = rule.fs.root(rule.names.iter().position(|&own| own == role)?);
            let &(first, has_other) = bearers.get(&(grammar.indexes.backbone.key(&rule.fs, root), feature))?;
            (has_other || first != rule.span).then_some(())
        };
        equation.split('=').filter_map(is_usual).count() as f32
    }

    /// Other links for the rules that the chart has begun, the oddest first. A wrong link need leave no clash to
    /// forgive: it may make a cycle, ask for the wrong name, or join two structures that differ all over.
    pub(super) fn doubtful_links(&mut self, chart: &Parser) -> Vec<Change> {
        let (grammar, last) = (self.grammar, chart.lattice().last());
        let spans = (0..=last).flat_map(|end| (0..=end).map(move |start| (start, end)));
        let begun: FxHashSet<_> =
            spans.flat_map(|(start, end)| chart.dotted_rules(start, end)).map(|(rule, _)| rule).collect();
        let rules = grammar.rule_ids().filter(|&rule| begun.contains(&rule) || grammar.rule(rule).arity < 2);
        let mut written = FxHashSet::default();
        let rules = rules.filter(|&rule| !grammar.rule(rule).fs.is_atomic() && written.insert(grammar.rule(rule).span));
        let mut doubts: Vec<(f32, Clause, Fact)> = Vec::new();
        for clause in rules.take(MOST_RULES).map(Clause::Rule) {
            for link in &self.provenances.of(clause).facts {
                if let (Says::Same(_), [span]) = (&link.says, &link.spans[..]) {
                    doubts.push((self.text.surprise_at(grammar, *span), clause, link.clone()));
                }
            }
        }
        doubts.sort_by(|left, right| right.0.total_cmp(&left.0));
        let mut changes = Vec::new();
        for (_, clause, link) in doubts.into_iter().take(MOST_DOUBTS) {
            changes.extend(self.other_links(clause, &link));
        }
        likeliest_first(&mut changes);
        changes.truncate(MOST_BLIND_EDITS);
        changes.iter_mut().for_each(|change| change.words = (0, chart.lattice().words()));
        changes
    }

    pub(super) fn other_links(&mut self, clause: Clause, link: &Fact) -> Vec<Change> {
        let (Says::Same(other), Some(&own)) = (&link.says, link.spans.last()) else { return Vec::new() };
        let written = self.grammar.sources.text(own).split_whitespace().collect::<Vec<_>>().join(" ");
        let relinks = match other.anchor {
            Anchor::Variable(_) if other.path.is_empty() => self.other_variables(clause, link, other),
            _ => self.other_equations(clause, own),
        };
        let mut changes = Vec::new();
        for (splice, evidence) in relinks {
            let message = format!("In {}, {written} links the wrong things.", self.name_of(clause));
            changes.push(self.change(Fault::Link, clause, vec![splice], message, evidence));
        }
        likeliest_first(&mut changes);
        changes.truncate(MOST_RELINKS);
        let message = format!("In {}, {written} links values that differ here.", self.name_of(clause));
        let edit = vec![without_item(&self.grammar.sources, own)];
        changes.push(self.change(Fault::Link, clause, edit, message, Evidence::of(Sign::Unlinked)));
        changes
    }

    /// Each other variable of the clause, in place of this one.
    fn other_variables(&mut self, clause: Clause, link: &Fact, variable: &Site) -> Vec<(Splice, Evidence)> {
        let (provenance, depth) = (self.provenances.of(clause), link.spans.len() - 1);
        let mut uses: Vec<(&Site, &Fact)> = Vec::new();
        for fact in provenance.facts.iter().filter(|fact| fact.spans.len() == depth + 1) {
            if let Says::Same(other @ Site { anchor: Anchor::Variable(_), .. }) = &fact.says
                && fact.spans[..depth] == link.spans[..depth]
                && fact.spans != link.spans
            {
                uses.push((other, fact));
            }
        }
        let partners = |of: &Site| uses.iter().filter(|(other, _)| *other == of).count();
        let agrees =
            |of: &Site| uses.iter().any(|(other, fact)| *other == of && fact.site.path.last() == link.site.path.last());
        let (mut relinks, mut seen) = (Vec::new(), FxHashSet::from_iter([variable]));
        for &(other, fact) in uses.iter().filter(|(other, _)| seen.insert(other)) {
            let evidence = Evidence::of(Sign::Relinked)
                .with(Sign::Agrees, f32::from(agrees(other)) - f32::from(agrees(variable)))
                .with(Sign::Lonely, f32::from(partners(other) == 1) - f32::from(partners(variable) == 1));
            relinks.push((Splice::new(link.spans[depth], self.grammar.sources.text(fact.spans[depth])), evidence));
        }
        relinks
    }

    /// The equation with one name changed: a category for another of the rule, or a feature for another nearby.
    fn other_equations(&mut self, clause: Clause, equation: Span) -> Vec<(Splice, Evidence)> {
        let (grammar, text) = (self.grammar, self.grammar.sources.text(equation));
        let roles: Vec<&str> = match clause {
            Clause::Rule(rule) => grammar.rule(rule).names.iter().map(|&name| grammar.symbols.name(name)).collect(),
            Clause::Entry(_) => Vec::new(),
        };
        let mut features: Vec<&str> =
            names_in(text).map(|(_, name)| name).filter(|name| !roles.contains(name)).collect();
        features.sort_unstable();
        features.dedup();
        let whole: Vec<&str> = names_in(grammar.sources.text(grammar.span_of(clause))).map(|(_, name)| name).collect();
        let mut relinks = Vec::new();
        for (at, name) in names_in(text) {
            for &other in if roles.contains(&name) { &roles } else { &features }.iter().filter(|&&other| other != name)
            {
                let edited = [&text[..at], other, &text[at + name.len()..]].concat();
                let (left, right) = edited.split_once('=').unwrap_or_default();
                let [left, right] = [left, right].map(|side| names_in(side).map(|(_, name)| name).collect::<Vec<_>>());
                let is_there = |one: &[&str], other: &[&str]| {
                    let mut runs = whole.windows(one.len() + other.len());
                    runs.any(|run| run.starts_with(one) && run.ends_with(other))
                };
                if left == right || is_there(&left, &right) || is_there(&right, &left) {
                    continue;
                }
                let mentions = |role: &str| whole.iter().filter(|&&own| own == role).count();
                let partnered = f32::from(mentions(other) == 1) - f32::from(mentions(name) == 2);
                let evidence = Evidence::of(Sign::Relinked)
                    .with(Sign::Usual, self.usual_sides(clause, &edited) - self.usual_sides(clause, text))
                    .with(Sign::Agrees, f32::from(agrees(&edited)) - f32::from(agrees(text)))
                    .with(Sign::Lonely, if roles.contains(&other) { partnered } else { 0.0 });
                relinks.push((Splice::new(equation.part(at..at + name.len()), other), evidence));
            }
        }
        relinks
    }
}
