//! The best trees of a hypergraph one after another, each found when it is asked for (Huang and Chiang's third
//! algorithm). The next best tree of a vertex differs from one before it in one tail, which takes its own next best.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::ScoredForest;
use crate::forest::{Forest, TreeNode};
use crate::limits::{Budget, Stop, deeper};

/// A hyperedge, and for each of its tails the rank of the tree taken there.
#[derive(Clone)]
struct Hypothesis {
    score: f64,
    edge: u32,
    ranks: Vec<u32>,
}

impl Ord for Hypothesis {
    /// Of two with the same score, the earlier is the better.
    fn cmp(&self, other: &Self) -> Ordering {
        self.score.total_cmp(&other.score).then_with(|| (other.edge, &other.ranks).cmp(&(self.edge, &self.ranks)))
    }
}

impl PartialOrd for Hypothesis {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Hypothesis {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Hypothesis {}

#[derive(Default)]
struct Agenda {
    /// The best first.
    found: Vec<Hypothesis>,
    /// How many of those have had their successors put among the candidates.
    followed: usize,
    candidates: BinaryHeap<Hypothesis>,
}

pub(super) struct KBest {
    graph: ScoredForest,
    agendas: FxHashMap<u32, Agenda>,
    hypotheses: usize,
}

impl KBest {
    pub fn new(graph: ScoredForest) -> Self {
        KBest { graph, agendas: FxHashMap::default(), hypotheses: 0 }
    }

    /// A vertex's tree of this rank, from 0, if it has that many.
    fn hypothesis(&mut self, vertex: u32, rank: usize, budget: &mut Budget) -> Result<Option<Hypothesis>, Stop> {
        // No vertex is below itself, so its agenda is not missed while it is out.
        let mut agenda = self.agendas.remove(&vertex).unwrap_or_else(|| self.first_agenda(vertex));
        while agenda.found.len() <= rank {
            if let Some(last) = agenda.found.get(agenda.followed).cloned() {
                agenda.followed += 1;
                deeper(|| self.add_successors(&last, &mut agenda.candidates, budget))?;
            }
            let Some(next) = agenda.candidates.pop() else { break };
            agenda.found.push(next);
        }
        let found = agenda.found.get(rank).cloned();
        self.agendas.insert(vertex, agenda);
        Ok(found)
    }

    fn first_agenda(&self, vertex: u32) -> Agenda {
        let first = |edge: u32| {
            let own = &self.graph.edges[edge as usize];
            Hypothesis { score: self.graph.inside(own), edge, ranks: vec![0; self.graph.tails(own).len()] }
        };
        Agenda {
            candidates: self.graph.vertices[vertex as usize].edges.clone().map(first).collect(),
            ..Agenda::default()
        }
    }

    /// A tail moves on only while all later ones are at their best, so each hypothesis is reached once.
    fn add_successors(
        &mut self,
        last: &Hypothesis,
        candidates: &mut BinaryHeap<Hypothesis>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let edge = self.graph.edges[last.edge as usize].clone();
        let tails = self.graph.tails(&edge).to_vec();
        'successors: for moved in last.ranks.iter().rposition(|&rank| rank > 0).unwrap_or(0)..tails.len() {
            let mut next = Hypothesis { score: edge.weight.into(), ..last.clone() };
            next.ranks[moved] += 1;
            for (&tail, &rank) in tails.iter().zip(&next.ranks) {
                let Some(below) = self.hypothesis(tail, rank as usize, budget)? else { continue 'successors };
                next.score += below.score;
            }
            candidates.push(next);
            self.hypotheses += 1;
        }
        budget.spend(50)?;
        budget.limits.check_chart_memory(100 * self.hypotheses)
    }

    /// The tree that a hypothesis takes at one of its tails.
    fn below(&mut self, above: &Hypothesis, tail: usize, budget: &mut Budget) -> Result<Hypothesis, Stop> {
        let vertex = self.graph.tails(&self.graph.edges[above.edge as usize])[tail];
        Ok(self
            .hypothesis(vertex, above.ranks[tail] as usize, budget)?
            .expect("a hypothesis is made of trees that exist"))
    }

    pub fn tree(&mut self, forest: &Forest, rank: usize, budget: &mut Budget) -> Result<Option<Vec<TreeNode>>, Stop> {
        let Some(whole) = self.hypothesis(self.graph.vertices.len() as u32 - 1, rank, budget)? else { return Ok(None) };
        let (mut chosen, mut nodes) = (vec![self.below(&whole, 0, budget)?], Vec::new());
        while let Some(labelled) = chosen.get(nodes.len()).cloned() {
            let (local_tree, first_child) = (self.below(&labelled, 0, budget)?, chosen.len());
            for daughter in 0..local_tree.ranks.len() {
                chosen.push(self.below(&local_tree, daughter, budget)?);
            }
            let decomposition =
                self.graph.edges[local_tree.edge as usize].decomposition.expect("a local tree chooses one");
            let decomposition = &self.graph.split.decompositions[decomposition as usize];
            let node = TreeNode::new(
                forest.constituent(decomposition.constituent),
                decomposition.way,
                first_child..chosen.len(),
            );
            nodes.push(TreeNode { score: labelled.score, ..node });
        }
        Ok(Some(nodes))
    }
}
