//! Takes left recursion out of a grammar by Moore's left-corner transform, which touches only the rules that have it.
//!
//! A phrase of a left-recursive set begins with a *base*: a body that starts outside the set. Then come *steps*,
//! each the rest of a body that starts with the phrase so far. `A-from-X` is some steps that lead from X up to A.

use std::collections::{BTreeMap, BTreeSet};

use super::{PlainDaughter, PlainGrammar, PlainSymbol};
use crate::limits::{Budget, Limit, Stop};

/// The ways in which some items cover at least one word, each starting with an item that is not optional.
fn with_words(items: &[PlainDaughter]) -> impl Iterator<Item = Vec<PlainDaughter>> {
    let firsts = items.iter().position(|item| !item.is_optional).map_or(items.len(), |required| required + 1);
    (0..firsts).map(|first| [&[items[first].part.into()], &items[first + 1..]].concat())
}

fn first_rule(body: &[PlainDaughter]) -> Option<usize> {
    if let PlainSymbol::Rule(rule) = body[0].part { Some(rule) } else { None }
}

impl PlainGrammar {
    /// Makes each use of a nullable rule optional, and the rule itself not nullable. Each rule must be able to cover a word.
    pub(super) fn without_empty_rules(mut self) -> Self {
        let mut is_nullable = vec![false; self.rules.len()];
        let may_be_empty = |is_nullable: &[bool], item: &PlainDaughter| matches!(item.part, PlainSymbol::Rule(rule) if is_nullable[rule]);
        for circle in self.recursive_sets(|rule| self.callees(rule)) {
            let is_new = |is_nullable: &[bool], rule: usize| {
                !is_nullable[rule]
                    && self.rules[rule]
                        .bodies
                        .iter()
                        .any(|body| body.iter().all(|item| may_be_empty(is_nullable, item)))
            };
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                for &rule in &circle {
                    if is_new(&is_nullable, rule) {
                        (is_nullable[rule], has_changed) = (true, true);
                    }
                }
            }
        }
        for rule in &mut self.rules {
            rule.bodies.iter_mut().flatten().for_each(|item| item.is_optional = may_be_empty(&is_nullable, item));
            rule.bodies = rule.bodies.iter().flat_map(|body| with_words(body)).collect();
        }
        PlainGrammar { has_empty_sentence: is_nullable[0], ..self }
    }

    pub(super) fn without_left_recursion(mut self, budget: &mut Budget) -> Result<Self, Stop> {
        let firsts = |grammar: &Self, rule: usize| {
            grammar.rules[rule].bodies.iter().filter_map(|body| first_rule(body)).collect::<Vec<_>>()
        };
        let recursive_sets = self.recursive_sets(|rule| firsts(&self, rule).into_iter());
        let mut circle_of = vec![0; self.rules.len()];
        for (number, circle) in recursive_sets.iter().enumerate() {
            circle.iter().for_each(|&rule| circle_of[rule] = number);
        }
        // A rule that only ever begins others of its set is needed no more.
        let mut is_needed = vec![false; self.rules.len()];
        is_needed[0] = true;
        for (own, rule) in self.rules.iter().enumerate() {
            for (place, item) in rule.bodies.iter().flat_map(|body| body.iter().enumerate()) {
                if let PlainSymbol::Rule(callee) = item.part {
                    is_needed[callee] |= place > 0 || circle_of[callee] != circle_of[own];
                }
            }
        }
        for circle in recursive_sets {
            if circle.len() > 1 || firsts(&self, circle[0]).contains(&circle[0]) {
                self.transform(&circle, &is_needed, budget)?;
            }
        }
        Ok(self)
    }

    /// What stands for a choice of bodies: the only one, if it is short, or else a new rule.
    fn choice(&mut self, name: String, mut bodies: Vec<Vec<PlainDaughter>>) -> Vec<PlainDaughter> {
        match &bodies[..] {
            [only] if only.len() <= 2 => bodies.remove(0),
            _ => vec![PlainSymbol::Rule(self.add_rule(name, bodies)).into()],
        }
    }

    fn transform(&mut self, circle: &[usize], is_needed: &[bool], budget: &mut Budget) -> Result<(), Stop> {
        let name = |grammar: &Self, member: usize| grammar.rules[circle[member]].name.clone();
        // By the member that has been found: the steps with the members that they give, and those that it is already.
        let (mut bases, mut steps, mut also) =
            (Vec::new(), vec![Vec::new(); circle.len()], vec![Vec::new(); circle.len()]);
        for (mother, &rule) in circle.iter().enumerate() {
            let (mut base, mut rests) = (Vec::new(), BTreeMap::<usize, Vec<Vec<PlainDaughter>>>::new());
            for body in std::mem::take(&mut self.rules[rule].bodies) {
                let Some(corner) = first_rule(&body).and_then(|first| circle.binary_search(&first).ok()) else {
                    base.push(body);
                    continue;
                };
                also[corner].extend(body[1..].iter().all(|item| item.is_optional).then_some(mother));
                rests.entry(corner).or_default().extend(with_words(&body[1..]));
            }
            if !base.is_empty() {
                bases.push((mother, self.choice(format!("{}-base", name(self, mother)), base)));
            }
            for (corner, rest) in rests.into_iter().filter(|(_, rest)| !rest.is_empty()) {
                let step = self.choice(format!("{}-after-{}", name(self, mother), name(self, corner)), rest);
                steps[corner].push((mother, step));
            }
        }
        let mut is_already: Vec<BTreeSet<usize>> = Vec::new();
        for member in 0..circle.len() {
            let (mut reached, mut pending) = (BTreeSet::new(), vec![member]);
            while let Some(next) = pending.pop() {
                pending.extend(also[next].iter().filter(|_| !reached.contains(&next)));
                reached.insert(next);
            }
            budget.spend(reached.len())?;
            is_already.push(reached);
        }
        let steps_from = |member: usize| is_already[member].iter().flat_map(|&own| &steps[own]);
        // In a set that only unary rules hold together there are no steps. Otherwise some lead from each member to every other.
        let has_steps = steps.iter().any(|steps| !steps.is_empty());

        let mut bytes = 0;
        for goal in (0..circle.len()).filter(|&goal| is_needed[circle[goal]]) {
            let first = self.rules.len();
            let onwards = |(member, items): &(usize, Vec<PlainDaughter>)| {
                let more = PlainDaughter {
                    part: PlainSymbol::Rule(first + member),
                    is_optional: is_already[*member].contains(&goal),
                };
                items.iter().copied().chain(has_steps.then_some(more)).collect::<Vec<_>>()
            };
            self.rules[circle[goal]].bodies = bases.iter().map(onwards).collect();
            for member in (0..circle.len()).filter(|_| has_steps) {
                let bodies: Vec<Vec<PlainDaughter>> = steps_from(member).map(onwards).collect();
                bytes += 64 * (1 + bodies.len());
                budget.spend(16 * bodies.len())?;
                budget.limits.check(Limit::FileSize, bytes)?;
                let own = if circle.len() == 1 {
                    format!("{}-more", name(self, goal))
                } else {
                    format!("{}-from-{}", name(self, goal), name(self, member))
                };
                self.add_rule(own, bodies);
            }
        }
        Ok(())
    }
}
