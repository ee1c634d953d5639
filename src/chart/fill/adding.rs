//! Adds edges to the current span: packing equal ones, dropping subsumed ones, and watching the limits.

use super::{Fill, Growth, PendingEdge, Task};
use crate::chart::automaton::{CategoryId, StateId, Stopped};
use crate::chart::{Active, ActiveEdge, Detail, Event, most_general};
use crate::forest::{NodeId, Way};
use crate::grammar::AnalysedToken;
use crate::limits::{Limit, schedule};

const MOST_FORGIVEN_GROWTH: usize = 4;

impl Fill<'_> {
    fn schedule(&mut self, task: Task) {
        let (Task::Active(.., growth) | Task::Inactive(.., growth)) = task;
        schedule(&mut self.scratch.agenda, task, growth.times, self.scratch.inactives.len());
    }

    #[inline]
    pub(super) fn add_active(&mut self, PendingEdge { state, before, last }: PendingEdge, growth: Growth) {
        let known = self.scratch.by_state.get(self.scratch.span, state.index());
        if let Some(node) = known.unwrap_or_else(|| self.new_active(state, growth)) {
            self.forest.add_way(node, Way::Extension(before, last));
        }
    }

    fn new_active(&mut self, state: StateId, growth: Growth) -> Option<NodeId> {
        let node = ((!self.is_filtered() || self.is_promising(state)) && self.has_survivor(state))
            .then(|| self.forest.add_sequence());
        self.scratch.by_state.set(self.scratch.span, state.index(), node);
        let node = node?;
        self.schedule(Task::Active(node, state, growth));
        if !self.automaton.groups(state).is_empty() {
            self.actives.push(Active { node, state, start: self.start as u32, end: self.end as u32 });
        }
        if let Some(observer) = &mut self.observer {
            for &item in self.automaton.items(state) {
                let span = self.lattice.positions(self.start, self.end);
                if let Some(edge) = ActiveEdge::new(self.grammar, self.automaton, (state, item), span) {
                    observer(Event::Active(edge));
                }
            }
        }
        Some(node)
    }

    pub(super) fn add_inactive(&mut self, id: CategoryId, way: Way, mut growth: Growth) -> Result<(), Stopped> {
        let known = match self.detail {
            Detail::Packed => {
                // The edge may be compared with every other over its words.
                self.budget.spend(40 * self.scratch.inactives.len() + 4 * self.scratch.built_on.len())?;
                self.host_for(id, way)
            }
            _ => self.scratch.by_category.get(self.scratch.span, id.index()).flatten(),
        };
        if let Some(node) = known {
            self.forest.add_way(node, way);
            return Ok(());
        }
        let category = self.automaton.category(id);
        if self.is_filtered() && !self.is_predicted(category.key, self.start) {
            return Ok(());
        }
        // A forgiven clash leaves a variable, out of which a rule that takes lists apart could go on for ever.
        if category.clashes > 0 && growth.times > MOST_FORGIVEN_GROWTH {
            return Ok(());
        }
        let node = self.forest.add_constituent(category.fs.clone(), self.lattice, [self.start, self.end], None);
        self.forest.add_way(node, way);
        self.scratch.by_category.set(self.scratch.span, id.index(), Some(node));
        self.scratch.inactives.push((node, id));
        if category.fs.size() > growth.size {
            growth = Growth { times: growth.times + 1, size: category.fs.size() };
        }

        if self.detail == Detail::Packed {
            self.take_over(node, Some(way));
        } else if way != Way::Terminal {
            let dropped = match self.mode.subsumption {
                true => self.scratch.most_general.admit(self.forest, node, category.outline(), self.budget)?,
                false => Vec::new(),
            };
            if let Some(observer) = &mut self.observer {
                if !self.forest.is_dropped(node) {
                    observer(Event::Inactive(self.forest.constituent(node), way));
                }
                dropped.into_iter().for_each(|node| observer(Event::Dropped(self.forest.constituent(node))));
            }
        }
        self.schedule(Task::Inactive(node, id, growth));
        self.budget.limits.check(Limit::Growth, growth.times - 1)?;
        Ok(self.budget.limits.check(Limit::Categories, self.scratch.inactives.len())?)
    }

    /// Adds a token that a typed grammar has analysed, with an edge for its entry and for each of its rules.
    pub(super) fn add_analysis(&mut self, analysis: &AnalysedToken) -> NodeId {
        let mut below: Option<NodeId> = None;
        let categories = match self.detail {
            Detail::Whole => analysis.categories(self.grammar),
            Detail::Packed | Detail::Restricted => vec![analysis.restricted().clone(); analysis.rules().len() + 1],
        };
        for (applied, category) in categories.iter().enumerate() {
            let way = match below {
                None => Way::Entry(analysis.entry()),
                Some(daughter) => {
                    let sequence = self.forest.add_sequence();
                    self.forest.add_way(sequence, Way::Extension(None, daughter));
                    Way::Rule(analysis.rules()[applied - 1], Some(sequence))
                }
            };
            let form = Some(analysis.form().clone());
            let node = self.forest.add_constituent(category.clone(), self.lattice, [self.start, self.end], form);
            self.forest.add_way(node, way);
            if let Some(observer) = &mut self.observer {
                observer(Event::Inactive(self.forest.constituent(node), way));
            }
            below = Some(node);
        }
        let (node, whole) = below.zip(categories.last()).expect("it has at least its entry's");
        let category = match self.grammar.typed.as_ref().filter(|_| self.automaton.advancer.elides) {
            Some(typed) => typed.packing.elided(whole, &mut self.automaton.advancer.workspace),
            None => whole.clone(),
        };
        let id = self.automaton.given_category(self.grammar, &category, analysis.clashes());
        if self.detail == Detail::Packed {
            if let Some(host) = self.host_for(id, Way::Entry(analysis.entry())) {
                self.forest.drop_constituent(node, host);
                return node;
            }
            self.scratch.by_category.set(self.scratch.span, id.index(), Some(node));
            self.take_over(node, None);
        }
        self.scratch.inactives.push((node, id));
        self.schedule(Task::Inactive(node, id, Growth::default()));
        node
    }

    /// Takes the span's dropped edges, and what was built from them alone, out of use.
    pub(super) fn forget_dropped(&mut self, first_node: usize, first_active: usize) {
        let is_live = most_general::remove_derivations(self.forest, first_node);
        let is_usable = |node: NodeId| is_live[node.index() - first_node] && !self.forest.is_dropped(node);
        let actives: Vec<Active> = self.actives.drain(first_active..).filter(|active| is_usable(active.node)).collect();
        self.actives.extend(actives);
        self.scratch.inactives.retain(|&(node, _)| is_usable(node));
        if self.start == self.end {
            let position = &mut self.scratch.positions[self.end];
            position.empty_actives.retain(|&(node, _)| node.is_none_or(is_usable));
            position.empty_inactives.retain(|&(node, _)| is_usable(node));
        }
    }
}
