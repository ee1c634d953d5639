//! Likely mistakes in a grammar that loads.
//!
//! A finding is a cause, not its consequences: a category that is never defined is reported once,
//! and the rules that it keeps from applying are not. A clause with alternatives is reported only
//! if the finding holds for all of them.

mod cycles;
mod dead_rules;
mod lexical_cycles;
mod lone_variables;
mod lost;
mod redundant;
mod tags;
mod typed;
mod typos;
mod unbound;
mod unreachable;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

pub(crate) use typed::split_stem;

use crate::fs::Fs;
use crate::generate::Fillers;
use crate::grammar::{Grammar, RuleId};
use crate::limits::{Budget, Stop};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Undefined,
    DeadRule,
    Unreachable,
    Cycle,
    Duplicate,
    Subsumed,
    UnusedMacro,
    Typo,
    Lost,
    Tag,
    Quirk,
    Template,
}

pub(crate) struct Finding {
    pub kind: Kind,
    span: Span,
    pub warning: Diagnostic,
}

struct Linter<'a> {
    grammar: &'a Grammar,
    fillers: &'a Fillers,
    budget: &'a mut Budget,
    findings: Vec<Finding>,
}

/// The findings in the order of the files.
pub(crate) fn lint(grammar: &Grammar, budget: &mut Budget) -> Result<Vec<Finding>, Stop> {
    let fillers = Fillers::new(grammar, budget)?;
    let mut linter = Linter { grammar, fillers: &fillers, budget, findings: Vec::new() };
    if grammar.is_typed() {
        linter.typed()?;
    } else {
        linter.dead_rules()?;
        linter.unreachable();
        linter.cycles()?;
        linter.redundant()?;
        linter.typos()?;
        linter.tags();
        linter.unbound_variables();
        linter.lost_constraints()?;
        linter.lone_variables()?;
    }
    for (span, quirk) in grammar.written.quirks.iter() {
        linter.report(Kind::Quirk, *span, quirk.clone(), None);
    }
    let mut findings = linter.findings;
    // A misspelt feature is also one that nothing sets or tests.
    let typos: FxHashSet<Span> =
        findings.iter().filter(|found| found.kind == Kind::Typo).map(|found| found.span).collect();
    findings.retain(|found| found.kind != Kind::Lost || !typos.contains(&found.span));
    findings.sort_by(|left, right| left.order().cmp(&right.order()));
    findings.dedup_by(|left, right| left.order() == right.order());
    Ok(findings)
}

impl Finding {
    fn order(&self) -> (Span, Kind, &str) {
        (self.span, self.kind, &self.warning.message)
    }
}

impl Linter<'_> {
    fn report(&mut self, kind: Kind, span: Span, message: String, help: impl Into<Option<String>>) {
        let warning = Diagnostic::warning(message).at(self.grammar.sources.locate(span)).help(help);
        self.findings.push(Finding { kind, span, warning });
    }

    fn place(&self, span: Span) -> String {
        let location = self.grammar.sources.locate(span);
        format!("{}:{}", location.file, location.line)
    }

    fn rule_name(&self, rule: RuleId) -> String {
        self.grammar.rule_name(self.grammar.rule(rule))
    }

    fn label(&self, fs: &Fs) -> Option<String> {
        self.grammar.label(fs, fs.root(0))
    }

    /// The mothers of the rules and the categories of the entries, each with its clause.
    fn definitions(grammar: &Grammar) -> impl Iterator<Item = (&Fs, Span)> {
        let entries = grammar.lexicon.entries().iter().map(|entry| (grammar.lexicon.category(entry), entry.span));
        grammar.rules.iter().map(|rule| (&rule.fs, rule.span)).chain(entries)
    }

    /// The first rule of each clause whose alternatives are all `faulty`.
    fn wholly(&self, faulty: impl Fn(RuleId) -> bool) -> Vec<RuleId> {
        let clause = |rule: RuleId| (self.grammar.rule(rule).span, self.rule_name(rule));
        let (mut rules, sound): (Vec<RuleId>, Vec<RuleId>) = self.grammar.rule_ids().partition(|&rule| faulty(rule));
        let mut excused: FxHashSet<_> = sound.into_iter().map(clause).collect();
        rules.retain(|&rule| excused.insert(clause(rule)));
        rules
    }

    /// Where a name stands in a clause, or else the whole clause.
    fn narrowed(&self, clause: Span, name: &str) -> Span {
        let text = &self.grammar.sources.get(clause.file).text[clause.range()];
        let is_apart = |&(at, _): &(usize, &str)| {
            !text[..at].ends_with(is_in_name) && !text[at + name.len()..].starts_with(is_in_name)
        };
        let at = text.match_indices(name).find(is_apart).map(|(at, _)| clause.start as usize + at);
        at.map_or(clause, |at| Span::new(clause.file, at, at + name.len()))
    }

    /// The strongly connected components of the rules, where a rule leads to the fillers of
    /// those of its daughters that `follows` accepts. Each is sorted.
    fn components(&self, follows: impl Fn(RuleId, usize) -> bool) -> Vec<Vec<RuleId>> {
        let rules = self.grammar.rules.len();
        let mut edges = Vec::new();
        for rule in self.grammar.rule_ids() {
            let daughters = self.fillers.daughters(rule).iter().enumerate();
            let slots = daughters.filter_map(|(daughter, slot)| slot.filter(|_| follows(rule, daughter)));
            edges.extend(slots.map(|slot| (rule.0, (rules + slot) as u32)));
        }
        for (node, slot) in (rules as u32..).zip(&self.fillers.slots) {
            edges.extend(slot.rules.iter().map(|rule| (node, rule.0)));
        }
        let only_rules = |nodes: Vec<NodeIndex>| {
            let nodes = nodes.iter().filter(|node| node.index() < rules);
            let mut component: Vec<RuleId> = nodes.map(|node| RuleId(node.index() as u32)).collect();
            component.sort_unstable();
            component
        };
        let components = petgraph::algo::kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges));
        components.into_iter().filter(|nodes| nodes.len() > 1).map(only_rules).collect()
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}
