//! Compiles a context-free grammar to a network, one component at a time.
//!
//! A component becomes one automaton in which a call to a member is a jump to that member's rules.
//! That is exact for right recursion, where nothing follows a call, and for left recursion, where
//! nothing precedes it. In a self-embedding component the end of a member leads to every
//! place that calls it, which is Mohri and Nederhof's transformation. Unfolding is closer, and is
//! tried first.

use rustc_hash::FxHashMap;

use super::cfg::{Cfg, Phrase, Symbol};
use super::components::{Component, Recursion, components};
use super::lr0::{Productions, characteristic_machine};
use super::unfold::{flattened, unfolded};
use crate::automata::{Dfa, Label, Meter, Network, Nfa, State, minimal};
use crate::limits::Stop;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Technique {
    Unfolding,
    Flattening,
    MohriNederhof,
}

/// A self-embedding component, and what was done about it.
#[derive(Clone, Debug)]
pub(crate) struct Approximated {
    pub names: Vec<String>,
    pub nonterminals: usize,
    pub technique: Technique,
}

impl Approximated {
    pub(super) fn new(cfg: &Cfg, component: &Component, technique: Technique) -> Self {
        Approximated { names: component.names(cfg), nonterminals: component.members.len(), technique }
    }
}

/// Inside a component its members have the labels from here on.
const FIRST_MEMBER: Label = 1 << 31;
/// An attempt to unfold or determinise a component may take this part of the effort that is left,
/// and some steps for each symbol of its rules. Many hard components thus cost little more than one.
const SHARE: usize = 20;
const STEPS_PER_SYMBOL: usize = 400;

/// `is_approximated` takes the number of a self-embedding component. One that it spares is compiled
/// to machines that call each other: the network then recognises, but is not finite.
pub(super) fn compile(
    cfg: &Cfg,
    effort: usize,
    is_approximated: impl Fn(usize) -> bool,
    meter: &mut Meter,
) -> Result<(Network, Vec<Approximated>), Stop> {
    let (network, labels) = (Network::new(cfg.classes), vec![0; cfg.bodies.len()]);
    let mut compiler = NetworkCompiler { cfg, network, labels, known: FxHashMap::default(), spare: effort };
    let (mut approximated, mut embedding) = (Vec::new(), 0..);
    for component in components(cfg) {
        meter.reach(compiler.network.part_count(), "automata");
        let productions = compiler.productions(&component);
        if component.recursion == Recursion::SelfEmbedding {
            if !embedding.next().is_some_and(&is_approximated) {
                compiler.add_recursive(&component, meter)?;
                continue;
            }
            let unfolded = compiler.attempt(&component, meter, |meter| unfold(&component, &productions, meter))?;
            let technique = if unfolded.is_some() { Technique::Unfolding } else { Technique::MohriNederhof };
            approximated.push(Approximated::new(cfg, &component, technique));
            if let Some(automata) = unfolded {
                compiler.add_automata(&component, automata);
                continue;
            }
        }
        compiler.add_wired(&component, &productions, meter)?;
    }
    compiler.network.root = compiler.labels[cfg.start as usize];
    Ok((compiler.network, approximated))
}

struct NetworkCompiler<'a> {
    cfg: &'a Cfg,
    network: Network,
    /// The machine of each entry that has been compiled.
    labels: Vec<Label>,
    known: FxHashMap<Dfa, Label>,
    /// The effort that attempts have not used up.
    spare: usize,
}

impl NetworkCompiler<'_> {
    fn label(&self, symbol: Symbol) -> Label {
        match symbol {
            Symbol::Class(class) => class,
            Symbol::Phrase(phrase) => self.labels[phrase as usize],
        }
    }

    fn productions(&self, component: &Component) -> Productions {
        let label = |&symbol: &Symbol| member_label(component, symbol).unwrap_or_else(|| self.label(symbol));
        let bodies = |&member: &Phrase| {
            self.cfg.bodies[member as usize].iter().map(|body| body.iter().map(label).collect()).collect()
        };
        Productions { first: FIRST_MEMBER, bodies: component.members.iter().map(bodies).collect() }
    }

    fn attempt(
        &mut self,
        component: &Component,
        meter: &mut Meter,
        work: impl FnOnce(&mut Meter) -> Result<Vec<Dfa>, Stop>,
    ) -> Result<Option<Vec<Dfa>>, Stop> {
        let own = STEPS_PER_SYMBOL * component.size(self.cfg);
        // The automaton of a self-embedding component may be exponential, so its size earns it only so much.
        let own = if component.recursion == Recursion::SelfEmbedding { own.min(self.spare / SHARE) } else { own };
        let before = meter.spent();
        let automata = meter.attempt(own + self.spare / SHARE, work)?;
        self.spare = self.spare.saturating_sub((meter.spent() - before).saturating_sub(own));
        Ok(automata)
    }

    /// Takes the minimal automaton of each entry. Equal ones are kept once.
    fn add_automata(&mut self, component: &Component, automata: Vec<Dfa>) {
        for (&entry, dfa) in component.entries.iter().zip(automata) {
            // One that only reads one label is that label. The root must be a machine.
            let only_label = match (dfa.size().transitions, dfa.len()) {
                (1, 2) if !dfa.is_accepting(0) && entry != self.cfg.start => Some(dfa.arcs(0)[0].0),
                _ => None,
            };
            self.labels[entry as usize] = only_label
                .unwrap_or_else(|| *self.known.entry(dfa).or_insert_with_key(|dfa| self.network.add_machine(dfa)));
        }
    }

    /// If the entries' own automata would be too large, they share the component's.
    fn add_wired(&mut self, component: &Component, productions: &Productions, meter: &mut Meter) -> Result<(), Stop> {
        let (nfa, ends) = wire(component, productions, meter)?;

        let determinise = |meter: &mut Meter| ends.iter().map(|&ends| minimal(&nfa, ends, meter)).collect();
        match self.attempt(component, meter, determinise)? {
            Some(automata) => self.add_automata(component, automata),
            None => {
                let first = self.network.add_part(nfa, &ends);
                (first..).zip(&component.entries).for_each(|(label, &entry)| self.labels[entry as usize] = label);
            }
        }
        Ok(())
    }

    fn add_recursive(&mut self, component: &Component, meter: &mut Meter) -> Result<(), Stop> {
        let first = self.network.next_label();
        (first..).zip(&component.members).for_each(|(label, &member)| self.labels[member as usize] = label);
        for &member in &component.members {
            let mut nfa = Nfa::with_states(2);
            for body in &self.cfg.bodies[member as usize] {
                nfa.add_path(0, &body.iter().map(|&symbol| self.label(symbol)).collect::<Vec<_>>(), 1);
            }
            self.network.add_machine(&minimal(&nfa, (0, 1), meter)?);
        }
        self.network.settle_from(first, meter)
    }
}

fn member_label(component: &Component, symbol: Symbol) -> Option<Label> {
    component.position(symbol).map(|position| FIRST_MEMBER + position as Label)
}

fn entry_labels(component: &Component) -> impl Iterator<Item = Label> {
    component.entries.iter().filter_map(|&entry| member_label(component, Symbol::Phrase(entry)))
}

fn unfold(component: &Component, productions: &Productions, meter: &mut Meter) -> Result<Vec<Dfa>, Stop> {
    let automaton = |entry| {
        let machine = characteristic_machine(productions, entry, usize::MAX, meter)?;
        let (nfa, ends) = flattened(&unfolded(&machine, usize::MAX, meter)?, productions, meter)?;
        minimal(&nfa, ends, meter)
    };
    entry_labels(component).map(automaton).collect()
}

/// The component's automaton, with the entry and exit of each of its entries.
fn wire(
    component: &Component,
    productions: &Productions,
    meter: &mut Meter,
) -> Result<(Nfa, Vec<(State, State)>), Stop> {
    // Member n begins at state 2n and ends at 2n + 1. A linear component has one state for all
    // beginnings or all ends.
    let begin = |member: Label| if component.recursion == Recursion::Left { 0 } else { 2 * (member - FIRST_MEMBER) };
    let end = |member: Label| if component.recursion == Recursion::Right { 1 } else { 2 * (member - FIRST_MEMBER) + 1 };
    let mut nfa = Nfa::with_states(2 * component.members.len());
    for (member, bodies) in (FIRST_MEMBER..).zip(&productions.bodies) {
        let mut paths = Nfa::with_states(2);
        bodies.iter().for_each(|body| paths.add_path(0, body, 1));
        let rules = minimal(&paths, (0, 1), meter)?;
        let first = nfa.add_states(rules.len());
        if !rules.is_empty() {
            nfa.add_empty_arc(begin(member), first);
        }
        for state in rules.states() {
            for &(label, to) in rules.arcs(state) {
                if label < FIRST_MEMBER {
                    nfa.add_arc(first + state, label, first + to);
                    continue;
                }
                if component.recursion != Recursion::Left {
                    nfa.add_empty_arc(first + state, begin(label));
                }
                if component.recursion != Recursion::Right {
                    nfa.add_empty_arc(end(label), first + to);
                }
            }
            if rules.is_accepting(state) {
                nfa.add_empty_arc(first + state, end(member));
            }
        }
    }
    Ok((nfa, entry_labels(component).map(|entry| (begin(entry), end(entry))).collect()))
}
