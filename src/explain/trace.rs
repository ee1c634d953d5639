//! Follows a value through a tree: the places that give it, and every link that carries it to a clash.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Clash, Giver, Origin};
use crate::forest::{TreeNode, Way};
use crate::grammar::{Anchor, Clause, Fact, Grammar, Provenance, Says, Site};

const MOST_SITES: usize = 3_000;
const LONGEST_PATH: usize = 16;

/// Reads each clause again once at most.
pub(super) struct Provenances<'a> {
    grammar: &'a Grammar,
    known: FxHashMap<Clause, Rc<Provenance>>,
}

/// A site in the clause of a node of the tree.
type Place = (usize, Site);

pub(super) fn clause_of(way: Way) -> Option<Clause> {
    match way {
        Way::Rule(rule, _) => Some(Clause::Rule(rule)),
        Way::Entry(entry) => Some(Clause::Entry(entry)),
        Way::Terminal | Way::Extension(..) => None,
    }
}

impl Origin {
    /// `None` for the start category.
    pub fn site(&self) -> Option<(Clause, Site)> {
        match self.giver {
            Giver::Entry(entry, _) => Some((Clause::Entry(entry), Site::category(0).then(&self.steps))),
            Giver::Rule(rule, root) => Some((Clause::Rule(rule), Site::category(root).then(&self.steps))),
            Giver::Start => None,
        }
    }

    fn place(&self) -> Place {
        (self.node, self.site().map_or_else(|| Site::category(0).then(&self.steps), |(_, site)| site))
    }
}

impl<'a> Provenances<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Provenances { grammar, known: FxHashMap::default() }
    }

    pub fn of(&mut self, clause: Clause) -> Rc<Provenance> {
        self.known.entry(clause).or_insert_with(|| Rc::new(self.grammar.provenance(clause))).clone()
    }

    /// The fewest links that bring the two values of a clash together, from the one to the other.
    pub fn links_of(&mut self, clash: &Clash, nodes: &[TreeNode]) -> Vec<(Clause, Fact)> {
        let [wanted, found] = &clash.origins;
        let goals: Vec<Place> = found.iter().map(Origin::place).collect();
        let mut pending: VecDeque<Place> = wanted.iter().map(Origin::place).collect();
        // For each place, the one that it was reached from, and by which of that clause's facts.
        let mut reached: FxHashMap<Place, Option<(Place, Option<usize>)>> =
            pending.iter().map(|place| (place.clone(), None)).collect();
        while let Some(mut place) = pending.pop_front().filter(|_| reached.len() < MOST_SITES) {
            if goals.contains(&place) {
                let mut links = Vec::new();
                while let Some((earlier, fact)) = reached[&place].clone() {
                    if let (Some(fact), Some(clause)) = (fact, clause_of(nodes[earlier.0].way)) {
                        links.push((clause, self.of(clause).facts[fact].clone()));
                    }
                    place = earlier;
                }
                links.reverse();
                return links;
            }
            for (next, fact) in self.neighbours(&place, nodes) {
                if next.1.path.len() <= LONGEST_PATH && !reached.contains_key(&next) {
                    reached.insert(next.clone(), Some((place.clone(), fact)));
                    pending.push_back(next);
                }
            }
        }
        Vec::new()
    }

    fn neighbours(&mut self, (node, site): &Place, nodes: &[TreeNode]) -> Vec<(Place, Option<usize>)> {
        let mut neighbours = Vec::new();
        if let Anchor::Category(root) = site.anchor {
            let other = match root {
                0 => (nodes.iter().position(|parent| parent.children.contains(node)))
                    .map(|parent| (parent, 1 + node - nodes[parent].children.start)),
                _ => nodes[*node].children.clone().nth(root - 1).map(|child| (child, 0)),
            };
            neighbours.extend(other.map(|(node, root)| ((node, Site::category(root).then(&site.path)), None)));
        }
        let Some(clause) = clause_of(nodes[*node].way) else { return neighbours };
        for (index, fact) in self.of(clause).facts.iter().enumerate() {
            let Says::Same(other) = &fact.says else { continue };
            for (from, to) in [(&fact.site, other), (other, &fact.site)] {
                neighbours.extend(site.below(from).map(|rest| ((*node, to.then(rest)), Some(index))));
            }
        }
        neighbours
    }
}
