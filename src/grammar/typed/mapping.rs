//! Chart mapping: rules that rewrite a lattice. It maps tokens before look-up, and filters lexical edges after it.
//!
//! The rules run in order, each for as long as it changes something.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::mapping_rule::{MappingRule, Operand, OutputPiece, Placement};
use super::signature::text_of;
use crate::fs::{Fs, Symbol, Symbols, Types, Value, View, Workspace};
use crate::limits::{Budget, Limit, Stop};

pub(crate) struct LatticeEdge<T> {
    pub from: usize,
    pub to: usize,
    pub item: T,
}

/// Its vertices are in no order until it is [sorted](Self::sort).
pub(crate) struct MappedLattice<T> {
    pub edges: Vec<LatticeEdge<T>>,
    pub vertices: usize,
    pub end: usize,
    /// For each vertex, those at or after it. It is worked out when it is needed.
    later: Vec<FixedBitSet>,
}

/// What the rules are applied to.
pub(crate) trait Mappable<T> {
    /// False only if the item cannot fill this slot of the rule with this number.
    fn fits(&mut self, number: usize, rule: &MappingRule, slot: usize, item: &T) -> bool;

    /// Whether two items have been built from one, whose nodes they then share.
    fn share_a_stem(&self, _: &T, _: &T) -> bool {
        false
    }

    fn structure(&self, item: &T) -> Fs;

    /// `None` if outputs are not kept.
    fn output(&self, fs: Fs) -> Option<T>;
}

/// Applies regular expressions, and remembers the results.
#[derive(Default)]
pub(crate) struct Matcher(FxHashMap<[Symbol; 2], bool>);

impl Matcher {
    pub fn slot_takes(
        &mut self,
        (types, symbols): (&Types, &Symbols),
        rule: &MappingRule,
        slot: usize,
        fs: &Fs,
    ) -> bool {
        let slot = &rule.slots[slot];
        slot.may_take(types, fs)
            && slot.patterns.iter().all(|(path, name, pattern)| {
                let Some(found) = types.follow(View::of(fs, fs.root(0)), path) else { return false };
                *self.0.entry([*name, found.sort]).or_insert_with(|| {
                    let text = text_of(symbols, found.sort);
                    pattern.for_text(text).ok().flatten().is_some_and(|regex| regex.is_match(text).unwrap_or(false))
                })
            })
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

pub(crate) struct Mapper<'a> {
    pub types: &'a Types,
    pub symbols: &'a Symbols,
    pub workspace: &'a mut Workspace,
    pub budget: &'a mut Budget,
    /// In the structures and strings that the rules have made.
    pub bytes: usize,
}

impl<T> MappedLattice<T> {
    /// Vertex 0 is the start.
    pub fn new(edges: Vec<LatticeEdge<T>>, end: usize) -> Self {
        MappedLattice { edges, vertices: end + 1, end, later: Vec::new() }
    }

    fn is_at_or_after(&mut self, vertex: usize, earlier: usize) -> bool {
        if vertex == earlier {
            return true;
        }
        if self.later.len() != self.vertices {
            self.later = vec![FixedBitSet::with_capacity(self.vertices); self.vertices];
            let next = self.successors();
            for own in self.postorder(&next) {
                let mut later = FixedBitSet::with_capacity(self.vertices);
                later.insert(own);
                next[own].iter().for_each(|&after| later.union_with(&self.later[after]));
                self.later[own] = later;
            }
        }
        self.later[earlier].contains(vertex)
    }

    fn successors(&self) -> Vec<Vec<usize>> {
        let mut next = vec![Vec::new(); self.vertices];
        for edge in &self.edges {
            if !next[edge.from].contains(&edge.to) {
                next[edge.from].push(edge.to);
            }
        }
        next
    }

    /// The vertices that are in use, each after all that follow it: the end first and the start last.
    fn postorder(&self, next: &[Vec<usize>]) -> Vec<usize> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.vertices]);
        let others = (1..self.vertices).filter(|&vertex| !next[vertex].is_empty());
        for first in [self.end].into_iter().chain(others).chain([0]) {
            let mut open = vec![(first, 0)];
            if std::mem::replace(&mut is_seen[first], true) {
                continue;
            }
            while let Some((vertex, index)) = open.pop() {
                let Some(&after) = next[vertex].get(index) else {
                    order.push(vertex);
                    continue;
                };
                open.push((vertex, index + 1));
                if !std::mem::replace(&mut is_seen[after], true) {
                    open.push((after, 0));
                }
            }
        }
        order
    }

    /// Numbers the vertices from the start to the end, and drops any edge that leads back.
    pub fn sort(&mut self) {
        let order = self.postorder(&self.successors());
        let mut numbers = vec![0; self.vertices];
        for (number, &vertex) in order.iter().rev().enumerate() {
            numbers[vertex] = number;
        }
        for edge in &mut self.edges {
            (edge.from, edge.to) = (numbers[edge.from], numbers[edge.to]);
        }
        self.edges.retain(|edge| edge.from < edge.to);
        (self.vertices, self.end, self.later) = (order.len(), order.len() - 1, Vec::new());
    }

    /// The ends of an operand that the chosen edges fix.
    fn ends(&self, operand: Operand, chosen: &[usize]) -> Option<[usize; 2]> {
        match operand {
            Operand::Start => Some([0, 0]),
            Operand::End => Some([self.end, self.end]),
            Operand::Slot(slot) => chosen.get(slot).map(|&edge| [self.edges[edge].from, self.edges[edge].to]),
            Operand::Output(_) => None,
        }
    }

    fn is_in_position(&mut self, rule: &MappingRule, chosen: &[usize]) -> bool {
        rule.positions.iter().all(|&(left, relation, right)| {
            let (Some(left), Some(right)) = (self.ends(left, chosen), self.ends(right, chosen)) else { return true };
            match relation {
                Placement::Meets => left[1] == right[0],
                Placement::Precedes => self.is_at_or_after(right[0], left[1]),
                Placement::Covers => self.is_at_or_after(right[0], left[0]) && self.is_at_or_after(left[1], right[1]),
            }
        })
    }

    /// Where each output goes. What one meets decides an end of it before what it covers does.
    fn place_outputs(&mut self, rule: &MappingRule, chosen: &[usize]) -> Vec<[Option<usize>; 2]> {
        let mut places = vec![[None; 2]; rule.outputs()];
        for &(left, relation, right) in &rule.positions {
            match (left, relation, right, self.ends(left, chosen), self.ends(right, chosen)) {
                (Operand::Output(left), Placement::Meets, Operand::Output(right), ..) => {
                    (places[left][1], places[right][0]) = (Some(self.vertices), Some(self.vertices));
                    self.vertices += 1;
                }
                (Operand::Output(left), Placement::Meets, _, _, Some(right)) => places[left][1] = Some(right[0]),
                (_, Placement::Meets, Operand::Output(right), Some(left), _) => places[right][0] = Some(left[1]),
                (Operand::Output(left), Placement::Covers, _, _, Some([from, to])) => {
                    if places[left][0].is_none_or(|own| self.is_at_or_after(own, from)) {
                        places[left][0] = Some(from);
                    }
                    if places[left][1].is_none_or(|own| self.is_at_or_after(to, own)) {
                        places[left][1] = Some(to);
                    }
                }
                (_, Placement::Covers, Operand::Output(right), Some([from, to]), _) => {
                    places[right] = [places[right][0].or(Some(from)), places[right][1].or(Some(to))];
                }
                _ => {}
            }
        }
        places
    }
}

impl Mapper<'_> {
    /// A limit comes with the number of the rule that reached it.
    pub fn run<T>(
        &mut self,
        rules: &[MappingRule],
        jumps: &[usize],
        graph: &mut MappedLattice<T>,
        items: &mut impl Mappable<T>,
    ) -> Result<(), (Stop, usize)> {
        let (mut number, mut changes) = (0, 0);
        let most_changes = self.budget.limits.get(Limit::Growth) * (graph.edges.len() + 1);
        let mut candidates: Vec<Vec<usize>> = Vec::new();
        while let Some(rule) = rules.get(number) {
            candidates.resize_with(candidates.len().max(rule.slots.len()), Vec::new);
            let has_all = (0..rule.slots.len()).all(|slot| {
                candidates[slot].clear();
                candidates[slot].extend(
                    (0..graph.edges.len()).filter(|&edge| items.fits(number, rule, slot, &graph.edges[edge].item)),
                );
                !candidates[slot].is_empty()
            });
            if has_all
                && self.extend(rule, &candidates, &mut Vec::new(), graph, items).map_err(|stop| (stop, number))?
            {
                changes += 1;
                if changes > most_changes {
                    return Err((Stop::Limit(Limit::Growth, self.budget.limits.get(Limit::Growth)), number));
                }
                number = jumps[number];
            } else {
                number += 1;
            }
        }
        Ok(())
    }

    /// Tries edges for the slots that are still open, until some make the rule change the graph.
    fn extend<T>(
        &mut self,
        rule: &MappingRule,
        candidates: &[Vec<usize>],
        chosen: &mut Vec<usize>,
        graph: &mut MappedLattice<T>,
        items: &impl Mappable<T>,
    ) -> Result<bool, Stop> {
        if chosen.len() == rule.slots.len() {
            let has_changed = self.apply(rule, chosen, graph, items)?;
            // The order of the vertices takes a bit for each pair.
            self.budget.limits.check(Limit::Memory, (self.bytes + graph.vertices.pow(2) / 8) >> 20)?;
            self.budget.spend(10 * graph.edges.len())?;
            return Ok(has_changed);
        }
        for &edge in &candidates[chosen.len()] {
            self.budget.spend(10)?;
            if chosen.contains(&edge) {
                continue;
            }
            chosen.push(edge);
            if graph.is_in_position(rule, chosen)
                && !self.asks_both_of_one(rule, candidates, chosen, graph, items)
                && self.extend(rule, candidates, chosen, graph, items)?
            {
                return Ok(true);
            }
            chosen.pop();
        }
        Ok(false)
    }

    /// Whether the last edge and another from the same stem could swap two slots that exclude each other. What they share cannot be both.
    fn asks_both_of_one<T>(
        &mut self,
        rule: &MappingRule,
        candidates: &[Vec<usize>],
        chosen: &[usize],
        graph: &MappedLattice<T>,
        items: &impl Mappable<T>,
    ) -> bool {
        let (last, item) = (chosen.len() - 1, |slot: usize| &graph.edges[chosen[slot]].item);
        let fits = |slot: usize, other: usize| candidates[other].binary_search(&chosen[slot]).is_ok();
        (0..last)
            .filter(|&slot| items.share_a_stem(item(slot), item(last)) && fits(slot, last) && fits(last, slot))
            .any(|slot| {
                self.workspace.clear();
                let roots: Vec<Value> = self.workspace.load(&rule.fs).roots().collect();
                self.workspace.unify(roots[slot], roots[last]).is_err()
            })
    }

    fn apply<T>(
        &mut self,
        rule: &MappingRule,
        chosen: &[usize],
        graph: &mut MappedLattice<T>,
        items: &impl Mappable<T>,
    ) -> Result<bool, Stop> {
        let mut outputs = Vec::new();
        if rule.needs_unifying {
            let found: Vec<Fs> = chosen.iter().map(|&edge| items.structure(&graph.edges[edge].item)).collect();
            let Some(unified) = self.outputs(rule, &found) else { return Ok(false) };
            outputs = self.fill_templates(rule, unified, &found)?;
        }
        let (mut removed, known) = (chosen[..rule.inputs].to_vec(), graph.edges.len());
        for (fs, place) in outputs.into_iter().zip(graph.place_outputs(rule, chosen)) {
            let [Some(from), Some(to)] = place else { continue };
            // An output that is there already is not added, and if it is an input it stays.
            match graph.edges.iter().position(|edge| {
                (edge.from, edge.to) == (from, to) && self.are_equal(&items.structure(&edge.item), &fs)
            }) {
                Some(same) => removed.retain(|&edge| edge != same),
                None => graph.edges.extend(items.output(fs).map(|item| LatticeEdge { from, to, item })),
            }
        }
        if graph.edges.len() > known {
            graph.later.clear();
        }
        let has_changed = graph.edges.len() > known || !removed.is_empty();
        removed.sort_unstable();
        for edge in removed.into_iter().rev() {
            graph.edges.remove(edge);
        }
        Ok(has_changed)
    }

    /// One may be bare where the other is spelt out.
    fn are_equal(&self, left: &Fs, right: &Fs) -> bool {
        let mut pending = vec![[left, right].map(|fs| View::of(fs, fs.root(0)))];
        while let Some([left, right]) = pending.pop() {
            if left.sort != right.sort {
                return false;
            }
            if left.is_expanded() || right.is_expanded() {
                pending.extend(
                    self.types
                        .children(left)
                        .zip(self.types.children(right))
                        .map(|((_, left), (_, right))| [left, right]),
                );
            }
        }
        true
    }

    /// `None` if the rule does not unify with what has been found.
    fn outputs(&mut self, rule: &MappingRule, found: &[Fs]) -> Option<Vec<Fs>> {
        self.workspace.clear();
        let roots: Vec<Value> = self.workspace.load(&rule.fs).roots().collect();
        for (&slot, fs) in roots.iter().zip(found) {
            let item = self.workspace.load(fs).root(0);
            self.workspace.unify(slot, item).ok()?;
        }
        roots[found.len()..].iter().map(|&root| Some(self.workspace.extract(&[root]).ok()?.to_fs())).collect()
    }

    /// Puts what the patterns matched into the strings of the outputs.
    fn fill_templates(&mut self, rule: &MappingRule, mut outputs: Vec<Fs>, found: &[Fs]) -> Result<Vec<Fs>, Stop> {
        let mut filled = FxHashMap::default();
        for (&template, pieces) in &rule.templates {
            let string = self.fill_in(rule, pieces, found)?;
            self.bytes += string.len();
            filled.insert(template, self.symbols.intern_late(&string));
        }
        for output in &mut outputs {
            self.budget.limits.check(Limit::Size, output.size())?;
            self.bytes += 4 * output.size();
            if !filled.is_empty() {
                *output = output.with_atoms(|atom| filled.get(&atom).copied().unwrap_or(atom));
            }
        }
        Ok(outputs)
    }

    fn fill_in(&self, rule: &MappingRule, pieces: &[OutputPiece], found: &[Fs]) -> Result<String, Stop> {
        let captured = |slot: usize, pattern: usize, group: usize| {
            let (path, _, pattern) = &rule.slots[slot].patterns[pattern];
            let text =
                text_of(self.symbols, self.types.follow(View::of(&found[slot], found[slot].root(0)), path)?.sort);
            Some(pattern.for_text(text).ok()??.captures(text).ok()??.get(group)?.as_str())
        };
        let mut string = String::from('"');
        for piece in pieces {
            match piece {
                OutputPiece::Text(text) => string += text,
                &OutputPiece::Capture(slot, pattern, group, change) => {
                    string += &change(captured(slot, pattern, group).unwrap_or_default())
                }
            }
            self.budget.limits.check(Limit::Size, string.len())?;
        }
        Ok(string + "\"")
    }
}
