//! Chains of rules that build a category from itself without taking a word.
//!
//! Candidates are the components among rules whose other daughters can be empty. Each is then walked
//! with unification, so a rule that flips a flag or uses up a list is not taken for a cycle.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Kind, Linter};
use crate::fs::{Fs, Subsumption, Workspace};
use crate::generate::SlotId;
use crate::grammar::RuleId;
use crate::limits::{Limit, Stop};

/// The chains that are tried from one rule, beyond one for each rule of its component.
const MOST_CHAINS: usize = 200;
/// The ways that are tried for a rule's other daughters to be empty.
const MOST_EMPTY_READINGS: usize = 16;
/// The daughters of one rule that are followed.
const MOST_DAUGHTERS: usize = 8;
const MOST_NAMED: usize = 5;

/// Rules applied one below the other.
struct Chain {
    /// The top mother and the bottom daughter.
    ends: Fs,
    bottom: SlotId,
    rules: Vec<RuleId>,
}

impl Linter<'_> {
    pub(super) fn cycles(&mut self) -> Result<(), Stop> {
        for component in self.components(|rule, daughter| self.can_stand_alone(rule, daughter)) {
            for &first in &component {
                if let Some((rules, effect)) = self.cycle_from(first, &component)? {
                    self.report_cycle(&rules, effect);
                    break;
                }
            }
        }
        Ok(())
    }

    /// Whether the rule can apply with no words but this daughter's.
    fn can_stand_alone(&self, rule: RuleId, daughter: usize) -> bool {
        let own = self.fillers.daughters(rule)[daughter].and_then(|slot| self.fillers.slots[slot].shortest);
        own.is_some() && own == self.fillers.shortest(rule)
    }

    /// The shortest cycle that begins with a rule, and what it does to a parse.
    fn cycle_from(&mut self, first: RuleId, component: &[RuleId]) -> Result<Option<(Vec<RuleId>, &'static str)>, Stop> {
        let mut workspace = Workspace::default();
        let mut chains = VecDeque::from(self.links(first, &mut workspace)?);
        let mut seen = FxHashSet::default();
        for _ in 0..MOST_CHAINS + component.len() {
            let Some(chain) = chains.pop_front() else { break };
            self.budget.limits.check(Limit::Size, chain.ends.size())?;
            if let Some(effect) = effect(&chain.ends, &mut workspace) {
                return Ok(Some((chain.rules, effect)));
            }
            for &rule in
                self.fillers.slots[chain.bottom].rules.iter().filter(|rule| component.binary_search(rule).is_ok())
            {
                for link in self.links(rule, &mut workspace)? {
                    self.budget.spend(chain.ends.size() + link.ends.size() + chain.rules.len())?;
                    if let Some(ends) = joined(&chain.ends, &link.ends, &mut workspace)
                        && seen.insert(ends.clone())
                    {
                        chains.push_back(Chain {
                            ends,
                            bottom: link.bottom,
                            rules: [&chain.rules[..], &[rule]].concat(),
                        });
                    }
                }
            }
        }
        Ok(None)
    }

    /// The rule as a chain, for each daughter that can stand alone and each way for the rest to be empty.
    fn links(&mut self, rule: RuleId, workspace: &mut Workspace) -> Result<Vec<Chain>, Stop> {
        let (grammar, fillers) = (self.grammar, self.fillers);
        let mut links = Vec::new();
        let daughters = || fillers.daughters(rule).iter().enumerate().filter_map(|(at, slot)| Some((at, (*slot)?)));
        let alone = daughters().filter(|&(daughter, _)| self.can_stand_alone(rule, daughter));
        for (kept, bottom) in alone.take(MOST_DAUGHTERS).collect::<Vec<_>>() {
            let mut readings = vec![grammar.rule(rule).fs.clone()];
            for (other, slot) in daughters().filter(|&(other, _)| other != kept) {
                self.budget.spend(readings.len() * grammar.rule(rule).fs.size())?;
                let empties = fillers.slots[slot].rules.iter().filter(|&&empty| fillers.shortest(empty) == Some(0));
                let pairs = readings.iter().flat_map(|reading| empties.clone().map(move |&empty| (reading, empty)));
                let unified = pairs.filter_map(|(reading, empty)| {
                    workspace.clear();
                    let (reading, mother) = (workspace.load(reading), workspace.load(&grammar.rule(empty).fs).root(0));
                    workspace.unify(reading.root(other + 1), mother).ok()?;
                    Some(workspace.extract(&reading.roots().collect::<Vec<_>>()).ok()?.to_fs())
                });
                readings = unified.take(MOST_EMPTY_READINGS).collect();
                readings.dedup();
            }
            let ends = readings.iter().map(|reading| workspace.select(reading, &[0, kept + 1]).to_fs());
            links.extend(ends.map(|ends| Chain { ends, bottom, rules: vec![rule] }));
        }
        Ok(links)
    }

    fn report_cycle(&mut self, rules: &[RuleId], effect: &str) {
        let mut names: Vec<String> =
            rules.iter().take(MOST_NAMED).map(|&rule| format!("`{}`", self.rule_name(rule))).collect();
        names.extend((rules.len() > MOST_NAMED).then(|| format!("and {} more", rules.len() - MOST_NAMED)));
        let is_unary = rules.iter().all(|&rule| self.grammar.rule(rule).arity == 1);
        let kind = if is_unary { "a cycle of unary rules" } else { "a cycle by way of empty daughters" };
        let message = format!("{kind}: {}", names.join(", "));
        self.report(Kind::Cycle, self.grammar.rule(rules[0]).span, message, effect.to_owned());
    }
}

/// The ends of one chain above another.
fn joined(upper: &Fs, lower: &Fs, workspace: &mut Workspace) -> Option<Fs> {
    workspace.clear();
    let (upper, lower) = (workspace.load(upper), workspace.load(lower));
    workspace.unify(upper.root(1), lower.root(0)).ok()?;
    Some(workspace.extract_dropping(&[upper.root(0), lower.root(1)], &[upper.root(1)]).ok()?.to_fs())
}

/// What a chain does if it can feed itself for ever.
fn effect(ends: &Fs, workspace: &mut Workspace) -> Option<&'static str> {
    workspace.clear();
    let loaded = workspace.load(ends);
    if workspace.unify(loaded.root(0), loaded.root(1)).is_ok() && workspace.extract(&[loaded.root(0)]).is_ok() {
        return Some("a phrase that enters it has infinitely many trees");
    }
    let [top, bottom] = [0, 1].map(|root| workspace.select(ends, &[root]).to_fs());
    Subsumption::default()
        .holds(&bottom, &top)
        .then_some("a category that enters it grows until a limit stops the parse")
}
