//! Edits that remove a clash: of a value, of a macro that brings it, or of a [link](super::links) that carries it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::evidence::{Evidence, Sign};
use super::habits::is_in_name;
use super::{Atoms, Change, Fault, Proposer};
use crate::explain::{Clash, Giver, Want};
use crate::fs::{Fs, Node, Step, Symbol};
use crate::grammar::{Clause, Fact, Grammar, Macro, Says, Site};
use crate::notation::{Notation, Splice, without_item};
use crate::source::Span;

const MOST_ORIGINS: usize = 3;
const MOST_MACROS: usize = 3;

/// The places in a span where a name stands by itself.
pub(super) fn places_of(grammar: &Grammar, within: Span, name: &str) -> Vec<Span> {
    let text = grammar.sources.text(within);
    let is_apart = |&(at, _): &(usize, &str)| {
        !(name.starts_with(is_in_name) && text[..at].ends_with(is_in_name)
            || name.ends_with(is_in_name) && text[at + name.len()..].starts_with(is_in_name)
            || text[at + name.len()..].starts_with('\'') && !text[..at].ends_with('\''))
    };
    text.match_indices(name).filter(is_apart).map(|(at, _)| within.part(at..at + name.len())).collect()
}

pub(super) fn is_near(typed: &str, meant: &str) -> bool {
    let length = typed.chars().count().max(meant.chars().count());
    typed.eq_ignore_ascii_case(meant) || strsim::osa_distance(typed, meant) <= (length / 3).clamp(1, 2)
}

/// Whether a value is short for a name, as `pl` and `sg` are for `plural` and `singular`, is a part of it, or spells it out.
pub(super) fn suggests(name: &str, value: &str) -> bool {
    let mut letters = name.chars();
    name.chars().next() == value.chars().next() && value.chars().all(|letter| letters.any(|own| own == letter))
        || value.len() > 2 && name.contains(value)
        || value.starts_with(name)
}

/// Each atom in a category, with the features that lead to it.
pub(super) fn atoms_in(fs: &Fs) -> Vec<(Vec<Symbol>, Symbol)> {
    const MOST_NODES: usize = 400;
    let (mut atoms, mut pending) = (Vec::new(), vec![(Vec::new(), fs.root(0))]);
    for _ in 0..MOST_NODES {
        let Some((path, value)) = pending.pop() else { break };
        match fs.node(value) {
            Node::Map(features) => {
                pending.extend(features.iter().map(|(feature, value)| ([&path[..], &[feature]].concat(), value)));
            }
            Node::Set(members) => atoms.extend(members.iter().map(|member| (path.clone(), member))),
            node => atoms.extend(node.name().map(|name| (path, name))),
        }
    }
    atoms
}

/// The macro that is used at a span, and where its name stands.
pub(super) fn macro_at(grammar: &Grammar, using: Span) -> Option<(&Macro, Span)> {
    let text = grammar.sources.text(using);
    let name = text.trim_start_matches(['@', '[', ' ']);
    let used = grammar.written.macros.iter().filter(|known| name.starts_with(&known.name));
    let used = used.max_by_key(|known| known.name.len())?;
    let start = text.len() - name.len();
    Some((used, using.part(start..start + used.name.len())))
}

impl Proposer<'_> {
    pub(super) fn mend_clash(&mut self, clash: &Clash) -> Vec<Change> {
        let (grammar, mut changes) = (self.grammar, Vec::new());
        for side in [0, 1] {
            // A value set is summed up as its members.
            let wanted: Vec<&str> = clash.conflict.values[1 - side].split(';').take(2).collect();
            for origin in clash.origins[side].iter().take(MOST_ORIGINS) {
                let Some((clause, site)) = origin.site() else { continue };
                let words = if let Giver::Entry(_, at) = origin.giver { (at, at + 1) } else { clash.span };
                let first = changes.len();
                if !matches!(clash.want, Want::Test(_)) {
                    for wanted in &wanted {
                        changes.extend(self.other_values(clause, &site, wanted));
                    }
                }
                if Notation::editor_of(grammar).is_some() {
                    changes.extend(self.dropped_values(clause, &site));
                }
                changes[first..].iter_mut().for_each(|change| change.words = words);
            }
        }
        let first = changes.len();
        for (clause, link) in &clash.links {
            changes.extend(self.other_links(*clause, link));
        }
        if let (Want::Test(test), Some((rule, _))) = (&clash.want, clash.place) {
            let line = grammar.sources.whole_lines(*test);
            let message = format!("A constraint of {} does not hold.", self.name_of(Clause::Rule(rule)));
            let (edit, evidence) = (vec![Splice::new(line, "")], Evidence::of(Sign::ValueDropped));
            changes.push(self.change(Fault::Value, Clause::Rule(rule), edit, message, evidence));
        }
        changes[first..].iter_mut().for_each(|change| change.words = clash.span);
        changes
    }

    /// Such as `The NUM in the entry for "dog"`.
    fn subject(&self, clause: Clause, site: &Site, fact: &Fact) -> String {
        let name = |step: &Step| match *step {
            Step::Feature(Symbol::TYPE) | Step::Argument(Symbol::CONS, _) => None,
            Step::Feature(feature) => Some(self.grammar.symbols.name(feature).trim_matches('*').to_owned()),
            Step::Argument(_, position) => Some(format!("argument {}", position + 1)),
        };
        let steps: Vec<String> = site.path.iter().filter_map(name).collect();
        let owner = match fact.spans.iter().rev().nth(1).and_then(|&using| macro_at(self.grammar, using)) {
            Some((used, _)) => format!("the macro {}, which {} uses,", used.name, self.name_of(clause)),
            None => self.name_of(clause),
        };
        let path = if steps.is_empty() { "category".to_owned() } else { steps.join(":") };
        match path.strip_prefix("argument ") {
            Some(rest) => format!("Argument {rest} in {owner}"),
            None => format!("The {path} in {owner}"),
        }
    }

    /// The edits that put another atom at a site.
    pub(super) fn other_values(&mut self, clause: Clause, site: &Site, wanted: &str) -> Vec<Change> {
        let (grammar, mut changes) = (self.grammar, Vec::new());
        let provenance = self.provenances.of(clause);
        let mut seen = FxHashSet::default();
        for trail in provenance.of_value(site).iter().take(MOST_ORIGINS) {
            let (fact, Says::Value(names)) = (trail.fact, &trail.fact.says) else { continue };
            let (&own, uses) = fact.spans.split_last().expect("a fact has its own text");
            let old: Vec<&str> = names.iter().map(|&name| grammar.symbols.name(name)).collect();
            let shown = if old.iter().any(|name| name.starts_with(['*', '['])) {
                grammar.sources.text(own).to_owned()
            } else {
                old.join(";")
            };
            let message = format!("{} is {shown}, where {wanted} would fit.", self.subject(clause, site, fact));
            let kind = match clause {
                _ if !uses.is_empty() => Sign::ValueInMacro,
                Clause::Rule(_) => Sign::ValueInRule,
                Clause::Entry(_) => Sign::ValueInEntry,
            };
            for old in old.iter().take(4).filter(|_| seen.insert(own) || names.len() > 1) {
                let place = places_of(grammar, own, old).pop().unwrap_or(own);
                let is_foreign =
                    uses.is_empty() && old.starts_with(char::is_alphabetic) && self.text.times_written(old) == 1;
                let owner = uses.last().and_then(|&using| macro_at(grammar, using));
                let named = |value: &str| f32::from(owner.is_some_and(|(owner, _)| suggests(&owner.name, value)));
                let evidence = Evidence::of(kind)
                    .with(Sign::Foreign, is_foreign)
                    .with(Sign::Named, named(wanted) - named(old))
                    .with(Sign::NearSpelling, is_foreign && is_near(old, wanted));
                changes.push(self.change(
                    Fault::Value,
                    clause,
                    vec![Splice::new(place, wanted)],
                    message.clone(),
                    evidence,
                ));
            }
            let arguments_use =
                trail.links.first().filter(|_| uses.is_empty()).map(|link| &link.spans[..link.spans.len() - 1]);
            for &using in uses.iter().chain(arguments_use.into_iter().flatten()) {
                changes.extend(self.other_macros(clause, using, site, wanted));
            }
        }
        changes
    }

    fn atoms_of(&mut self, known: &Macro) -> Rc<Atoms> {
        let atoms = || Rc::new(known.solutions.iter().take(8).flat_map(atoms_in).collect());
        self.macro_atoms.entry(known.span).or_insert_with(atoms).clone()
    }

    /// The number of values that only one of two macros gives.
    fn differences(&mut self, left: &Macro, right: &Macro) -> usize {
        self.atoms_of(left).symmetric_difference(&self.atoms_of(right)).count()
    }

    /// Macros that give the wanted value, in place of the one that is used, the most alike first.
    fn other_macros(&mut self, clause: Clause, using: Span, site: &Site, wanted: &str) -> Vec<Change> {
        let grammar = self.grammar;
        let (Some((used, place)), Some(atom), Some(&Step::Feature(feature))) =
            (macro_at(grammar, using), grammar.symbols.get(wanted), site.path.last())
        else {
            return Vec::new();
        };
        let mut others = Vec::new();
        for other in grammar.written.macros.iter().filter(|other| other.parameters.len() == used.parameters.len()) {
            let gives_it = |(path, value): &(Vec<Symbol>, Symbol)| *value == atom && path.last() == Some(&feature);
            if other.name != used.name && self.atoms_of(other).iter().any(gives_it) {
                others.push((self.differences(used, other), &other.name));
            }
        }
        others.sort_unstable();
        let mut changes = Vec::new();
        for (_, other) in others.into_iter().take(MOST_MACROS) {
            let owner = match grammar.written.macros.iter().find(|known| known.span.holds(place)) {
                Some(owner) => format!("the macro {}, which {} uses", owner.name, self.name_of(clause)),
                None => self.name_of(clause),
            };
            let message = format!("In {owner}, {} stands where {other} would fit.", used.name);
            let evidence = Evidence::of(Sign::OtherMacro);
            changes.push(self.change(Fault::Value, clause, vec![Splice::new(place, other)], message, evidence));
        }
        changes
    }

    fn dropped_values(&mut self, clause: Clause, site: &Site) -> Vec<Change> {
        let provenance = self.provenances.of(clause);
        let Some(fact) = provenance.of_value(site).first().map(|trail| trail.fact) else { return Vec::new() };
        let path = self.grammar.symbols.path(&site.path.iter().map(|step| step.symbol()).collect::<Vec<_>>());
        let message = format!("The {path} that {} asks for is too strict.", self.name_of(clause));
        let edit = vec![without_item(&self.grammar.sources, fact.spans[0])];
        let Some((used, _)) = macro_at(self.grammar, fact.spans[0]).filter(|_| fact.spans.len() > 1) else {
            return vec![self.change(Fault::Value, clause, edit, message, Evidence::of(Sign::ValueDropped))];
        };
        let message = format!("In {}, {} gives a {path} that does not fit.", self.name_of(clause), used.name);
        vec![self.change(Fault::Value, clause, edit, message, Evidence::of(Sign::MacroDropped))]
    }
}
