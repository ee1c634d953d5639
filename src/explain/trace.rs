//! Follows a value through a tree: the places that give it, and every link that carries it to a clash.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::clashes::{ForgivenTree, in_tree};
use super::{Clash, Contributor, Origin};
use crate::forest::{TreeNode, Way};
use crate::fs::{Symbol, Types, View};
use crate::grammar::{Anchor, Clause, Fact, Grammar, Provenance, Says, Site, Subject};
use crate::limits::Budget;

const MOST_SITES: usize = 3_000;
const LONGEST_PATH: usize = 16;
/// Each asks a typed clause about one site, which goes through its supertypes.
const MOST_LOOKUPS: usize = 120;
const LONGEST_TYPED_PATH: usize = 24;

/// Reads each clause again once at most.
pub(super) struct Provenances<'a> {
    grammar: &'a Grammar,
    known: RefCell<FxHashMap<Clause, Rc<Provenance>>>,
}

/// A site in the clause of a node of the tree.
type TreeSite = (usize, Site);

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
        match self.contributor {
            Contributor::Entry(entry, _) => Some((Clause::Entry(entry), Site::category(0).then(&self.steps))),
            Contributor::Rule(rule, root) => Some((Clause::Rule(rule), Site::category(root).then(&self.steps))),
            Contributor::Start => None,
        }
    }

    /// The name of the definition that gives a type.
    pub fn definition<'g>(&self, grammar: &'g Grammar) -> Option<&'g str> {
        grammar.definition_at(self.fact.as_ref()?.span())
    }

    /// Whether a type comes from library files alone, so that the writer has no word in it.
    pub(super) fn is_in_library(&self, grammar: &Grammar) -> bool {
        self.fact.iter().flat_map(|fact| &fact.spans).all(|&span| grammar.is_in_library(span))
    }

    fn place(&self) -> TreeSite {
        (self.node, self.site().map_or_else(|| Site::category(0).then(&self.steps), |(_, site)| site))
    }
}

impl<'a> Provenances<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Provenances { grammar, known: RefCell::default() }
    }

    pub fn of(&self, clause: Clause) -> Rc<Provenance> {
        self.known.borrow_mut().entry(clause).or_insert_with(|| Rc::new(self.grammar.provenance(clause))).clone()
    }

    /// Completes the clashes of a tree: values get the links that carry them, and types get their origins.
    pub fn trace(&self, clashes: &mut [Clash], nodes: &[TreeNode], budget: &Budget) {
        let Some(types) = self.grammar.types() else {
            return clashes.iter_mut().for_each(|clash| clash.links = self.links_of(clash, nodes));
        };
        let mut tree = in_tree(self.grammar, nodes);
        for clash in clashes {
            budget.charge(20 * tree.workspace.size());
            let Some([wanted, found]) = clash.types else { continue };
            let said = self.types_given(clash, nodes, &mut tree, types);
            for (origins, [own, other]) in clash.origins.iter_mut().zip([[wanted, found], [found, wanted]]) {
                let responsible = self.responsible(types, &said, own, other);
                if !responsible.is_empty() {
                    *origins = responsible;
                }
            }
            let routes = clash.origins.iter().flat_map(|origins| origins[0].route.clone());
            clash.links = routes.filter(|(_, link)| !self.grammar.is_in_library(link.span())).collect();
        }
    }

    /// Every type that some clause of the tree gives the node of a clash, the nearest first.
    fn types_given(&self, clash: &Clash, nodes: &[TreeNode], tree: &mut ForgivenTree, types: &Types) -> Vec<Origin> {
        let whole = tree.workspace.extract(&tree.roots.concat()).ok().map(|fs| fs.to_fs());
        let (mut said, mut seen) = (Vec::new(), FxHashSet::default());
        let first = Site::at(clash.place.map_or(0, |(_, daughter)| daughter), &clash.conflict.path);
        // No node stands for the start category.
        let mut pending = VecDeque::from([(Some(clash.origins[0][0].node), first, Vec::new())]);
        let mut lookups = 0;
        while let Some((node, site, route)) = pending.pop_front().filter(|_| lookups < MOST_LOOKUPS) {
            let clause = node.and_then(|node| clause_of(nodes[node].way));
            let subject = clause.map(Subject::Clause).or(tree.goal.map(Subject::Start));
            let (Some(subject), Anchor::Category(root)) = (subject, site.anchor) else { continue };
            if site.path.len() > LONGEST_TYPED_PATH || seen.contains(&(node, site.clone())) {
                continue;
            }
            lookups += 1;
            let first_root: usize = tree.roots[..node.unwrap_or(0)].iter().map(Vec::len).sum();
            let type_at = |root: usize, path: &[Symbol]| {
                let whole = whole.as_ref()?;
                Some(types.follow(View::of(whole, whole.root(first_root + root)), path)?.sort)
            };
            let provenance = self.grammar.provenance_at(subject, &site, &type_at);
            let contributor = node.map_or(Contributor::Start, |node| Contributor::at(&nodes[node], root));
            for fact in &provenance.facts {
                if let Says::Type(sort) = fact.says {
                    said.push(Origin {
                        name: Some(sort),
                        fact: Some(fact.clone()),
                        word: node.filter(|&node| nodes[node].given.is_some()).map(|node| nodes[node].start),
                        route: route.clone(),
                        ..Origin::of(contributor, node.unwrap_or(0))
                    });
                }
            }
            for (alias, links) in provenance.aliases(&site) {
                let mut route = route.clone();
                route.extend(links.into_iter().filter_map(|link| Some((clause?, link.clone()))));
                pending.push_back(match node.map(|node| across(nodes, node, &alias)) {
                    None => (Some(0), alias.clone(), route),
                    Some(None) => (None, alias.clone(), route),
                    Some(Some((node, site))) => (Some(node), site, route),
                });
                seen.insert((node, alias));
            }
        }
        said
    }

    /// The origins that make a node `own` and keep it from being `other`: each by itself if any does, or else together.
    fn responsible(&self, types: &Types, said: &[Origin], own: Symbol, other: Symbol) -> Vec<Origin> {
        let sort = |origin: &Origin| origin.name.unwrap_or(own);
        let mut origins = said.to_vec();
        origins.retain(|origin| types.subsumes(sort(origin), own) && !types.subsumes(sort(origin), other));
        if origins.iter().any(|origin| types.meet(sort(origin), other).is_none()) {
            origins.retain(|origin| types.meet(sort(origin), other).is_none());
        }
        origins.sort_by_key(|origin| {
            (origin.is_in_library(self.grammar), origin.fact.as_ref().map(|fact| fact.is_inferred))
        });
        let mut seen = FxHashSet::default();
        origins.retain(|origin| seen.insert((origin.definition(self.grammar), origin.name)));
        origins
    }

    /// The fewest links that bring the two values of a clash together, from the one to the other.
    fn links_of(&self, clash: &Clash, nodes: &[TreeNode]) -> Vec<(Clause, Fact)> {
        let [wanted, found] = &clash.origins;
        let goals: Vec<TreeSite> = found.iter().map(Origin::place).collect();
        let mut pending: VecDeque<TreeSite> = wanted.iter().map(Origin::place).collect();
        // For each place, the one that it was reached from, and by which of that clause's facts.
        let mut reached: FxHashMap<TreeSite, Option<(TreeSite, Option<usize>)>> =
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

    fn neighbours(&self, (node, site): &TreeSite, nodes: &[TreeNode]) -> Vec<(TreeSite, Option<usize>)> {
        let mut neighbours = Vec::from_iter(across(nodes, *node, site).map(|other| (other, None)));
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

/// The same site in the category that this one has been unified with: a daughter's filler, or the daughter filled.
fn across(nodes: &[TreeNode], node: usize, site: &Site) -> Option<TreeSite> {
    let (other, root) = match site.anchor {
        Anchor::Category(0) => {
            let parent = nodes.iter().position(|parent| parent.children.contains(&node))?;
            (parent, 1 + node - nodes[parent].children.start)
        }
        Anchor::Category(daughter) => (nodes[node].children.clone().nth(daughter - 1)?, 0),
        Anchor::Variable(_) | Anchor::Rule => return None,
    };
    Some((other, Site::category(root).then(&site.path)))
}
