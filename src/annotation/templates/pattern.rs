//! Patterns over daughters, as small nondeterministic programs, and all the ways in which one matches.

use rustc_hash::FxHashSet;

use super::syntax::Variable;
use super::test::{Mark, NodeFacts, Test};
use crate::limits::{Budget, Limit, Stop};

#[derive(Clone, Debug, PartialEq)]
pub(in crate::annotation) enum Element {
    Daughter(Test, Option<Variable>),
    /// `*`.
    Anything,
    /// Goes on both at the next step and this far from this one.
    Fork(isize),
    Jump(isize),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::annotation) struct Pattern(pub Vec<Element>);

/// For each variable, the daughter that it names, or [`UNBOUND`].
pub(in crate::annotation) type Alignment = Vec<usize>;

pub(in crate::annotation) const UNBOUND: usize = usize::MAX;

impl Pattern {
    pub fn choice(alternatives: Vec<Pattern>) -> Pattern {
        let mut left = alternatives.iter().map(|alternative| alternative.0.len() as isize + 2).sum::<isize>() - 2;
        let (mut steps, count) = (Vec::new(), alternatives.len());
        for (number, Pattern(alternative)) in (1..).zip(alternatives) {
            let length = alternative.len() as isize;
            left -= length + 2;
            steps.extend((number < count).then_some(Element::Fork(length + 2)));
            steps.extend(alternative);
            steps.extend((number < count).then_some(Element::Jump(left + 1)));
        }
        Pattern(steps)
    }

    pub fn repeated(self) -> Pattern {
        let length = self.0.len() as isize;
        Pattern([vec![Element::Fork(length + 2)], self.0, vec![Element::Jump(-length - 1)]].concat())
    }

    /// Whether it could match two daughters or more.
    pub fn can_branch(&self) -> bool {
        let mut most = vec![0; self.0.len() + 1];
        for (at, step) in self.0.iter().enumerate().rev() {
            most[at] = match *step {
                Element::Anything | Element::Jump(..0) => 2,
                Element::Daughter(..) => 1 + most[at + 1],
                Element::Fork(by) => most[at + 1].max(most[at + by as usize]),
                Element::Jump(by) => most[at + by as usize],
            };
        }
        most[0] > 1
    }

    /// The tests outside every choice. Most patterns fail on one of these, which is cheap to see.
    fn required(&self) -> impl Iterator<Item = &Test> {
        let mut choice_end = 0;
        self.0.iter().enumerate().filter_map(move |(at, step)| match step {
            Element::Daughter(test, _) if at >= choice_end => Some(test),
            Element::Fork(by) | Element::Jump(by) => {
                choice_end = choice_end.max(at.wrapping_add_signed(*by));
                None
            }
            _ => None,
        })
    }

    /// The leftmost first. Punctuation may be passed over anywhere.
    pub fn alignments(&self, daughters: &[NodeFacts], budget: &mut Budget) -> Result<Vec<Alignment>, Stop> {
        if self.required().any(|test| !daughters.iter().any(|node| test.holds(node))) {
            return Ok(Vec::new());
        }
        let variables =
            self.0.iter().filter_map(|step| if let Element::Daughter(_, variable) = step { *variable } else { None });
        let mut alignments = vec![vec![UNBOUND; variables.max().map_or(0, |last| last + 1)]];
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![(0, 0, 0)]);
        while let Some(state @ (at, position, bound)) = pending.pop() {
            budget.spend(8)?;
            if !seen.insert(state) {
                continue;
            }
            budget.limits.check(Limit::Edges, seen.len())?;
            let daughter = daughters.get(position);
            pending.extend(daughter.filter(|node| node.is(Mark::Punctuation)).map(|_| (at, position + 1, bound)));
            match self.0.get(at) {
                None if daughter.is_none() => {
                    found.push(bound);
                    budget.limits.check(Limit::Solutions, found.len())?;
                }
                None => {}
                Some(Element::Anything) => pending
                    .extend([(at + 1, position, bound)].into_iter().chain(daughter.map(|_| (at, position + 1, bound)))),
                Some(&Element::Fork(by)) => {
                    pending.extend([at + 1, at.wrapping_add_signed(by)].map(|at| (at, position, bound)))
                }
                Some(&Element::Jump(by)) => pending.push((at.wrapping_add_signed(by), position, bound)),
                Some(Element::Daughter(test, _)) if !daughter.is_some_and(|node| test.matches(node)) => {}
                Some(Element::Daughter(_, None)) => pending.push((at + 1, position + 1, bound)),
                Some(&Element::Daughter(_, Some(variable))) => {
                    let mut alignment = alignments[bound].clone();
                    alignment[variable] = position;
                    pending.push((at + 1, position + 1, alignments.len()));
                    alignments.push(alignment);
                }
            }
        }
        let mut found: Vec<Alignment> = found.into_iter().map(|bound| std::mem::take(&mut alignments[bound])).collect();
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}
