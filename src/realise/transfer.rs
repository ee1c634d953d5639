//! Runs a list of rewrite rules over a meaning.
//!
//! The rules apply in order, each for as long as it matches. An optional rule keeps the meaning that it applied to as well.

use super::Hindrance;
use super::why_not::obstacle_in_words;
use crate::grammar::Grammar;
use crate::grammar::typed::encoding::Vocabulary;
use crate::grammar::typed::generation::TransferGrammar;
use crate::grammar::typed::rewriting::{RewriteRule, Rewriter};
use crate::limits::{Budget, Limit, Stop};
use crate::semantics::Mrs;
use crate::source::{Diagnostic, Location, Sources};

/// The results, or none if no rule has applied. `observe` gets each application.
pub(super) fn rewrite<'r>(
    (vocabulary, sources): (Vocabulary, &Sources),
    rules: impl Iterator<Item = &'r RewriteRule>,
    mrs: &Mrs,
    budget: &mut Budget,
    observe: &mut dyn FnMut(&RewriteRule, &Mrs),
) -> Result<Vec<Mrs>, Diagnostic> {
    let (mut rules, encode) = (rules.peekable(), |mrs: Mrs| vocabulary.encode(mrs, &|_| None));
    let (mut meanings, mut has_changed) = (Vec::from_iter(rules.peek().map(|_| encode(mrs.clone()))), false);
    for rule in rules {
        let blame = |stop: Stop| stop.blame(&format!("the rule `{}`", rule.name)).at(sources.locate(rule.span));
        // Each comes with the times that this rule has applied to it.
        let mut pending: Vec<_> = meanings.drain(..).rev().map(|meaning| (meaning, 0)).collect();
        let mut seen = Vec::new();
        while let Some((meaning, times)) = pending.pop() {
            let results =
                Rewriter { vocabulary, meaning: &meaning }.results(rule, rule.is_optional, budget).map_err(blame)?;
            if results.is_empty() || rule.is_optional {
                meanings.push(meaning);
            }
            for result in results {
                budget
                    .limits
                    .check(Limit::Growth, times)
                    .and(budget.limits.check(Limit::Categories, seen.len()))
                    .map_err(blame)?;
                budget.spend(1000 * result.predications.len() + 10 * seen.len()).map_err(blame)?;
                let graph = result.hypergraph();
                // An obligatory rule that gives back what it took would lose the meaning here, and so runs into the limit.
                if rule.is_optional && seen.iter().any(|other| graph.is_isomorphic(other)) {
                    continue;
                }
                observe(rule, &result);
                seen.push(graph);
                pending.push((encode(result), times + 1));
                has_changed = true;
            }
        }
    }
    Ok(meanings.into_iter().filter(|_| has_changed).map(|meaning| meaning.mrs).collect())
}

#[derive(Clone, Debug)]
pub(crate) struct TransferStep {
    /// The name and the place of the rule. `None` for the meaning of a reading, before any.
    pub rule: Option<(String, Location)>,
    pub mrs: Mrs,
}

/// A transfer grammar at work on the readings of one sentence.
pub(crate) struct Transfer<'a> {
    vocabulary: Vocabulary<'a>,
    sources: &'a Sources,
    grammar: &'a TransferGrammar,
    pub steps: Vec<TransferStep>,
    /// The first result, before the output mapping.
    first_result: Option<Mrs>,
}

impl<'a> Transfer<'a> {
    pub fn new(grammar: &'a Grammar) -> Result<Self, Diagnostic> {
        let refusal = || {
            Diagnostic::error("--via needs a transfer grammar")
                .help("its configuration says `transfer := yes.`".to_owned())
        };
        let typed = grammar.typed.as_deref().ok_or_else(refusal)?;
        let generation = typed.generation(grammar)?;
        let (vocabulary, rules) = (
            typed.vocabulary(grammar, generation.interface.as_ref()),
            generation.transfer.as_ref().ok_or_else(refusal)?,
        );
        Ok(Transfer { vocabulary, sources: &generation.sources, grammar: rules, steps: Vec::new(), first_result: None })
    }

    pub(super) fn apply(&mut self, mut mrs: Mrs, budget: &mut Budget) -> Result<Vec<Mrs>, Diagnostic> {
        let (vocabulary, sources, grammar) = (self.vocabulary, self.sources, self.grammar);
        let subsumes = |general: &str, specific: &str| vocabulary.type_subsumes(general, specific);
        self.steps.push(TransferStep { rule: None, mrs: mrs.clone() });
        if let Some(prefix) = &grammar.prefix {
            for predication in &mut mrs.predications {
                predication.predicate = format!("\"{prefix}{}\"", predication.predicate.trim_matches('"'));
            }
        }
        let mrs = grammar.input_vpm.apply_to(mrs, &subsumes);
        let mut observe = |rule: &RewriteRule, mrs: &Mrs| {
            let rule = Some((rule.name.clone(), sources.locate(rule.span)));
            self.steps.push(TransferStep { rule, mrs: grammar.output_vpm.apply_to(mrs.clone(), &subsumes) });
        };
        let mut results = rewrite((vocabulary, sources), grammar.rules.iter(), &mrs, budget, &mut observe)?;
        if results.is_empty() {
            results.push(mrs);
        }
        self.first_result.get_or_insert_with(|| results[0].clone());
        let spelt_out = |mrs: Mrs| Rewriter { vocabulary, meaning: &vocabulary.encode(mrs, &|_| None) }.spelt_out();
        Ok(results.into_iter().map(|mrs| grammar.output_vpm.apply_to(spelt_out(mrs), &subsumes)).collect())
    }

    /// For a predicate that the target lacks: the rules that would have replaced it, each with what kept it from matching.
    pub(super) fn unfired_rules(&self, finding: &Hindrance, budget: &mut Budget) -> Vec<Hindrance> {
        let (Some(predicate), Some(result), "unknown-predicate") =
            (&finding.predicate, &self.first_result, finding.kind)
        else {
            return Vec::new();
        };
        let meaning = self.vocabulary.encode(result.clone(), &|_| None);
        let (rewriter, name) =
            (Rewriter { vocabulary: self.vocabulary, meaning: &meaning }, predicate.trim_matches('"'));
        let mut findings = Vec::new();
        for rule in self.grammar.rules.iter().filter(|rule| rule.consumes(self.vocabulary, predicate)) {
            let reason = match rewriter.obstacle(rule, budget) {
                Ok(Some(obstacle)) => obstacle_in_words(&obstacle),
                _ => "it comes before the rule that makes its input".to_owned(),
            };
            let message =
                format!("The transfer rule `{}` would replace {name}, but did not fire: {reason}.", rule.name);
            let unfired = Hindrance::new("transfer-rule", message).at(self.sources.locate(rule.span));
            findings.push(Hindrance { predicate: Some(predicate.clone()), rule: Some(rule.name.clone()), ..unfired });
        }
        findings
    }
}
