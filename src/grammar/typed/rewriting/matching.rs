//! Finds the ways in which a rule matches a meaning, by backtracking over its patterns.

use super::{Condition, MrsPattern, PredicateTest, RelationPattern, RewriteRule, RolePattern};
use crate::fs::{Fs, Symbol, Value, View, Workspace};
use crate::grammar::typed::encoding::{EncodedMrs, Predicate, RoleValue, Vocabulary};
use crate::limits::{Budget, Stop, deeper};

/// Applies rules to one meaning.
#[derive(Clone, Copy)]
pub(crate) struct Rewriter<'a> {
    pub vocabulary: Vocabulary<'a>,
    pub meaning: &'a EncodedMrs,
}

/// Why a rule does not match.
pub(crate) enum Obstacle {
    /// The meaning has no such predicate.
    Predicate(String),
    /// It has the predicates, but with other arguments or properties.
    Arguments,
    Filter,
}

/// A rule, unified with the parts of a meaning that its first patterns have taken.
#[derive(Clone)]
pub(super) struct RuleMatch {
    pub workspace: Workspace,
    pub roots: Vec<Value>,
    /// By variable of the meaning: its node, if a pattern has reached it.
    pub nodes: Vec<Option<Value>>,
    /// The predications and the handle constraints that have been taken, those of the input first.
    pub relations: Vec<usize>,
    pub handle_constraints: Vec<usize>,
}

/// One pattern, to be matched with something that no other has taken.
enum Goal<'r> {
    /// With the predications that might fit.
    Relation(&'r RelationPattern, Vec<usize>),
    HandleConstraint(&'r str, [usize; 2]),
    Hook(&'r [RolePattern]),
}

/// Takes a match, and says whether to look for more.
type Visit<'v> = &'v mut dyn FnMut(RuleMatch, &mut Budget) -> Result<bool, Stop>;

impl PredicateTest {
    pub(super) fn passes(&self, vocabulary: Vocabulary, printed: &str, predicate: &Predicate) -> bool {
        match self {
            PredicateTest::Any => true,
            PredicateTest::Compatible(wanted) => vocabulary.are_compatible(wanted, predicate),
            PredicateTest::Matches(_, pattern) => {
                // Rules are written for predicates as the grammar prints them, which the input need not follow.
                let is_plain = vocabulary.semantics.has_plain_predicates;
                let text = if is_plain { &predicate.name } else { vocabulary.symbols.name(predicate.sort) };
                let matches = |text| {
                    pattern.for_text(text).ok().flatten().is_some_and(|regex| regex.is_match(text).unwrap_or(false))
                };
                matches(text) || !is_plain && text != printed && matches(printed)
            }
        }
    }
}

impl Rewriter<'_> {
    /// For each match of a trigger rule, what the entry must unify with, if anything.
    pub fn trigger_constraints(&self, rule: &RewriteRule, budget: &mut Budget) -> Result<Vec<Option<Fs>>, Stop> {
        let mut constraints = Vec::new();
        self.each_match(rule, budget, &mut |mut found, _| {
            let root = rule.trigger_constraint.map(|root| found.roots[root]);
            let root = root.filter(|&root| found.workspace.node(root).children().count() > 1);
            constraints.push(root.and_then(|root| Some(found.workspace.extract(&[root]).ok()?.to_fs())));
            Ok(root.is_some())
        })?;
        Ok(constraints)
    }

    /// The predications that the input of some match takes.
    pub fn licensed(&self, rule: &RewriteRule, budget: &mut Budget) -> Result<Vec<usize>, Stop> {
        let mut taken = Vec::new();
        self.each_match(rule, budget, &mut |found, _| {
            taken.extend(&found.relations[..rule.input.relations.len()]);
            Ok(true)
        })?;
        Ok(taken)
    }

    /// `None` if the rule matches.
    pub fn obstacle(&self, rule: &RewriteRule, budget: &mut Budget) -> Result<Option<Obstacle>, Stop> {
        for relation in rule.input.relations.iter().chain(&rule.context.relations) {
            let (PredicateTest::Compatible(Predicate { name, .. }) | PredicateTest::Matches(name, _)) = &relation.test
            else {
                continue;
            };
            if !(0..self.meaning.predications.len()).any(|index| self.has_predicate(relation, index)) {
                return Ok(Some(Obstacle::Predicate(name.clone())));
            }
        }
        if self.each_match(rule, budget, &mut |_, _| Ok(false))? {
            let has_only_filtered = !self.each_unfiltered_match(rule, budget, &mut |_, _| Ok(false))?;
            return Ok(Some(if has_only_filtered { Obstacle::Filter } else { Obstacle::Arguments }));
        }
        Ok(None)
    }

    /// Returns false if `visit` has ended the search.
    pub(super) fn each_match(&self, rule: &RewriteRule, budget: &mut Budget, visit: Visit) -> Result<bool, Stop> {
        self.each_unfiltered_match(rule, budget, &mut |found, budget| {
            let filter = self.goals(&[&rule.filter]).filter(|goals| !goals.is_empty());
            let is_filtered = match filter {
                Some(goals) => !self.search(&goals, found.clone(), budget, &mut |_, _| Ok(false))?,
                None => false,
            };
            if is_filtered { Ok(true) } else { visit(found, budget) }
        })
    }

    fn each_unfiltered_match(&self, rule: &RewriteRule, budget: &mut Budget, visit: Visit) -> Result<bool, Stop> {
        let Some(mut goals) = self.goals(&[&rule.input, &rule.context]).filter(|_| rule.can_match) else {
            return Ok(true);
        };
        goals.extend([Goal::Hook(&rule.input.hook), Goal::Hook(&rule.context.hook)]);
        let mut workspace = self.vocabulary.signature.workspace();
        let roots = workspace.load(&rule.fs).roots().collect();
        let nodes = vec![None; self.meaning.variables.len()];
        let empty = RuleMatch { workspace, roots, nodes, relations: Vec::new(), handle_constraints: Vec::new() };
        self.search(&goals, empty, budget, &mut |found, budget| match self.share_predicates(rule, &found) {
            true => visit(found, budget),
            false => Ok(true),
        })
    }

    /// `None` if some pattern has no candidate.
    fn goals<'r>(&self, parts: &[&'r MrsPattern]) -> Option<Vec<Goal<'r>>> {
        let mut goals = Vec::new();
        for relation in parts.iter().flat_map(|part| &part.relations) {
            let may_fit = |&index: &usize| {
                let (types, predication) = (&self.vocabulary.signature.types, &self.meaning.predications[index]);
                predication.sort.is_none_or(|sort| types.meet(sort, relation.sort).is_some())
                    && self.meets_conditions(&relation.roles, &predication.roles)
                    && self.has_predicate(relation, index)
            };
            let candidates: Vec<usize> = (0..self.meaning.predications.len()).filter(may_fit).collect();
            candidates.first()?;
            goals.push(Goal::Relation(relation, candidates));
        }
        let constraints = parts.iter().flat_map(|part| &part.handle_constraints);
        goals.extend(constraints.map(|(relation, ends)| Goal::HandleConstraint(relation, *ends)));
        Some(goals)
    }

    fn has_predicate(&self, relation: &RelationPattern, index: usize) -> bool {
        let printed = &self.meaning.mrs.predications[index].predicate;
        relation.test.passes(self.vocabulary, printed, &self.meaning.predications[index].predicate)
    }

    fn meets_conditions(&self, patterns: &[RolePattern], roles: &[(Symbol, RoleValue)]) -> bool {
        patterns.iter().all(|pattern| {
            let holds = |condition| value_of(roles, pattern.feature).is_some_and(|value| self.holds(condition, value));
            pattern.conditions.iter().all(holds)
        })
    }

    fn holds(&self, condition: &Condition, value: RoleValue) -> bool {
        let types = &self.vocabulary.signature.types;
        let found = match value {
            RoleValue::Constant(sort) => Some(sort),
            RoleValue::Variable(number) if condition.path.is_empty() => {
                let (wanted, found) = (&condition.printed_sort, &self.meaning.printed_sorts[number]);
                return wanted == found || !condition.is_equality && self.vocabulary.type_subsumes(wanted, found);
            }
            RoleValue::Variable(number) => {
                let fs = &self.meaning.variables[number];
                types.follow(View::of(fs, fs.root(0)), &condition.path).map(|found| found.sort)
            }
        };
        found.is_some_and(|found| {
            found == condition.sort || !condition.is_equality && types.subsumes(condition.sort, found)
        })
    }

    /// Returns false if `visit` has ended the search.
    fn search(&self, goals: &[Goal], so_far: RuleMatch, budget: &mut Budget, visit: Visit) -> Result<bool, Stop> {
        let Some((goal, later)) = goals.split_first() else { return visit(so_far, budget) };
        let choices: Vec<usize> = match goal {
            Goal::Relation(_, candidates) => {
                candidates.iter().copied().filter(|index| !so_far.relations.contains(index)).collect()
            }
            Goal::HandleConstraint(..) => (0..self.meaning.mrs.handle_constraints.len())
                .filter(|index| !so_far.handle_constraints.contains(index))
                .collect(),
            Goal::Hook(_) => vec![0],
        };
        for choice in choices {
            budget.spend(100 + so_far.workspace.size())?;
            let mut next = so_far.clone();
            if self.take(goal, choice, &mut next)
                && self.keeps_variables_apart(&next)
                && !deeper(|| self.search(later, next, budget, visit))?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn take(&self, goal: &Goal, choice: usize, found: &mut RuleMatch) -> bool {
        match goal {
            Goal::Relation(relation, _) => {
                found.relations.push(choice);
                self.bind_roles(&relation.roles, &self.meaning.predications[choice].roles, found)
            }
            Goal::Hook(roles) => {
                self.meets_conditions(roles, &self.meaning.hook) && self.bind_roles(roles, &self.meaning.hook, found)
            }
            Goal::HandleConstraint(wanted, ends) => {
                found.handle_constraints.push(choice);
                let (high, relation, low) = &self.meaning.mrs.handle_constraints[choice];
                relation == wanted
                    && ends.iter().zip([high, low]).all(|(&root, end)| {
                        end.variable().is_some_and(|number| self.bind(root, RoleValue::Variable(number), found))
                    })
            }
        }
    }

    /// A pattern may have roles that the meaning lacks.
    fn bind_roles(&self, patterns: &[RolePattern], roles: &[(Symbol, RoleValue)], found: &mut RuleMatch) -> bool {
        patterns
            .iter()
            .all(|pattern| value_of(roles, pattern.feature).is_none_or(|value| self.bind(pattern.root, value, found)))
    }

    fn bind(&self, root: usize, value: RoleValue, found: &mut RuleMatch) -> bool {
        let node = self.meaning.load(&mut found.workspace, &mut found.nodes, value);
        found.workspace.unify(found.roots[root], node).is_ok()
    }

    /// A rule finds that two variables are the same, and does not make them so. Only a `qeq` may be bridged.
    fn keeps_variables_apart(&self, found: &RuleMatch) -> bool {
        let reached = found
            .nodes
            .iter()
            .enumerate()
            .filter_map(|(number, node)| Some((number, found.workspace.resolve((*node)?))));
        let reached: Vec<(usize, Value)> = reached.collect();
        let is_bridged = |pair: [usize; 2]| {
            self.meaning.mrs.handle_constraints.iter().any(|(high, relation, low)| {
                relation == "qeq" && pair.iter().all(|&end| [high.variable(), low.variable()].contains(&Some(end)))
            })
        };
        reached.iter().enumerate().all(|(at, &(number, node))| {
            reached[..at].iter().all(|&(other, other_node)| node != other_node || is_bridged([number, other]))
        })
    }

    /// Whether the patterns that share their PRED have taken the same predicate.
    fn share_predicates(&self, rule: &RewriteRule, found: &RuleMatch) -> bool {
        let taken: Vec<(Value, usize)> = found.predicates(rule).filter(|(node, _)| !node.is_atom()).collect();
        let name = |index: usize| &self.meaning.predications[index].predicate.name;
        taken.iter().all(|&(node, index)| taken.iter().all(|&(other, at)| node != other || name(index) == name(at)))
    }
}

impl RuleMatch {
    /// The PRED of each pattern of the input and the context, with the predication that it has taken.
    pub fn predicates<'a>(&'a self, rule: &'a RewriteRule) -> impl Iterator<Item = (Value, usize)> + 'a {
        let patterns = rule.input.relations.iter().chain(&rule.context.relations).zip(&self.relations);
        patterns.filter_map(|(pattern, &index)| Some((self.workspace.resolve(self.roots[pattern.predicate?]), index)))
    }
}

fn value_of(roles: &[(Symbol, RoleValue)], feature: Symbol) -> Option<RoleValue> {
    roles.iter().find(|&&(own, _)| own == feature).map(|&(_, value)| value)
}
