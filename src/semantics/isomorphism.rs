//! Whether two MRSs are the same up to the names of their variables and the order of their parts.
//!
//! Colour refinement tells nearly all different ones apart at once. A search for a renaming settles the rest.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use super::{Argument, Mrs, normal_predicate};
use crate::limits::deeper;

/// Steps of the search for a renaming. Past these, two meanings that no colour tells apart are taken as the same.
const MOST_STEPS: usize = 100_000;
const ROUNDS_OF_COLOURING: usize = 6;

/// A predication, a constraint, a role of the hook, or something that is said of one variable.
struct Hyperedge {
    label: String,
    variables: Vec<usize>,
    /// Edges that a renaming can match have the same.
    colour: u64,
}

/// An MRS as a coloured hypergraph over its variables.
pub(crate) struct Hypergraph {
    /// Sorted by colour.
    edges: Vec<Hyperedge>,
}

fn edge<'a>(mut label: String, arguments: impl IntoIterator<Item = (&'a str, &'a Argument)>) -> Hyperedge {
    let mut variables = Vec::new();
    for (role, argument) in arguments {
        label.extend([" ", role]);
        match argument {
            Argument::Variable(number) => variables.push(*number),
            Argument::Constant(constant) => label.extend(["=", constant]),
        }
    }
    Hyperedge { label, variables, colour: 0 }
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(31)
}

impl Mrs {
    /// The form in which meanings are compared.
    pub fn hypergraph(&self) -> Hypergraph {
        let mut edges: Vec<Hyperedge> =
            self.hook.iter().map(|(role, value)| edge(role.clone(), [("", value)])).collect();
        for predication in &self.predications {
            let mut roles: Vec<_> = predication.roles.iter().map(|(role, value)| (role.as_str(), value)).collect();
            roles.sort_by_key(|&(role, _)| role);
            edges.push(edge(normal_predicate(&predication.predicate), roles));
        }
        let individuals = self.individual_constraints.as_deref().unwrap_or_default();
        for (list, constraints) in [("HCONS", &self.handle_constraints[..]), ("ICONS", individuals)] {
            for (left, relation, right) in constraints {
                edges.push(edge(format!("{list} {relation}"), [("", left), ("", right)]));
            }
        }
        for (number, variable) in self.variables.iter().enumerate() {
            let properties = variable.properties.iter().map(|(property, value)| format!("{property}: {value}"));
            for label in properties.chain([variable.sort.clone()]) {
                edges.push(Hyperedge { label: label.to_lowercase(), variables: vec![number], colour: 0 });
            }
        }
        colour(&mut edges, self.variables.len());
        Hypergraph { edges }
    }
}

/// Each round, an edge takes in the colours of its variables, and a variable those of its edges.
fn colour(edges: &mut [Hyperedge], variables: usize) {
    let mut colours = vec![0_u64; variables];
    for _ in 0..ROUNDS_OF_COLOURING {
        let before = std::mem::replace(&mut colours, vec![0; variables]);
        for edge in edges.iter_mut() {
            edge.colour = edge.variables.iter().fold(hash(&edge.label), |colour, &own| hash((colour, before[own])));
            for (position, &variable) in edge.variables.iter().enumerate() {
                colours[variable] = colours[variable].wrapping_add(hash((edge.colour, position)));
            }
        }
    }
    edges.sort_by_key(|edge| edge.colour);
}

impl Hypergraph {
    pub fn is_isomorphic(&self, other: &Hypergraph) -> bool {
        let (own, others) = (&self.edges[..], &other.edges[..]);
        own.iter().map(|edge| edge.colour).eq(others.iter().map(|edge| edge.colour))
            && Renaming { own, others, is_taken: vec![false; own.len()], pairs: Vec::new(), steps: 0 }.extend(0)
    }
}

struct Renaming<'a> {
    own: &'a [Hyperedge],
    others: &'a [Hyperedge],
    is_taken: Vec<bool>,
    pairs: Vec<(usize, usize)>,
    steps: usize,
}

impl Renaming<'_> {
    /// Whether the edges from `next` on can be matched too.
    fn extend(&mut self, next: usize) -> bool {
        self.steps += 1;
        let Some(edge) = self.own.get(next).filter(|_| self.steps < MOST_STEPS) else { return true };
        let known = self.pairs.len();
        for (index, other) in self.others.iter().enumerate() {
            if self.is_taken[index] || other.colour != edge.colour || other.label != edge.label {
                continue;
            }
            self.is_taken[index] = true;
            let is_consistent = edge.variables.iter().zip(&other.variables).all(|(&own, &other)| {
                self.pairs.push((own, other));
                self.pairs.iter().all(|pair| (pair.0 == own) == (pair.1 == other))
            });
            if is_consistent && deeper(|| self.extend(next + 1)) {
                return true;
            }
            self.is_taken[index] = false;
            self.pairs.truncate(known);
        }
        false
    }
}
