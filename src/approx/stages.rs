//! Each step of Pereira's method, with names for people.

use std::collections::{BTreeMap, BTreeSet};

use super::cfg::Cfg;
use super::lr0::{Productions, characteristic_machine};
use super::unfold::{flattened, unfolded};
use super::{Method, Options, derive, published};
use crate::automata::{Alphabet, Dfa, Label, Meter, Nfa, State, determinise, minimise};
use crate::fs::{Fact, Symbols, distinguishing_facts};
use crate::grammar::Grammar;
use crate::limits::Stop;
use crate::source::Diagnostic;

pub(crate) const STAGES: [&str; 6] = ["grammar", "lr0", "unfolded", "flattened", "deterministic", "minimal"];

const PATHS_IN_A_NAME: usize = 100;
const VALUES_IN_A_NAME: usize = 4;
const WORDS_IN_A_NAME: usize = 4;

pub(crate) struct Production {
    pub mother: String,
    pub daughters: Vec<String>,
}

#[derive(Default)]
pub(crate) struct DiagramState {
    pub is_final: bool,
    /// Such as its dotted rules.
    pub notes: Vec<String>,
    /// An empty arc has no label.
    pub arcs: Vec<(Option<String>, usize)>,
}

pub(crate) enum Diagram {
    Grammar(Vec<Production>),
    /// The first state is the start.
    Automaton(Vec<DiagramState>),
}

/// One of the [`STAGES`].
pub(crate) fn stage(
    grammar: &Grammar,
    options: &Options,
    name: &str,
    meter: &mut Meter,
) -> Result<Diagram, Diagnostic> {
    let derived = derive::derive(grammar, options, meter)?;
    let names = names(&derived.cfg, &derived.alphabet, &grammar.symbols);
    let drawer = Drawer { productions: published::productions(&derived.cfg), names, start: derived.cfg.start };
    drawer.draw(name, options, meter).map_err(|stop| stop.blame("this stage"))
}

/// By label. Nonterminals of one name are told apart by their values, and failing that by number.
fn names(cfg: &Cfg, alphabet: &Alphabet, symbols: &Symbols) -> Vec<String> {
    let mut names = Vec::new();
    for class in 0..cfg.classes as Label {
        let words = alphabet.words(class);
        let mut quoted: Vec<String> = words.iter().take(WORDS_IN_A_NAME).map(|word| format!("'{word}'")).collect();
        quoted.extend((words.len() > WORDS_IN_A_NAME).then(|| "…".to_owned()));
        names.push(quoted.join("|"));
    }
    let mut facts: Vec<Option<BTreeSet<Fact>>> = vec![None; cfg.bodies.len()];
    for (phrase, fs) in &cfg.categories {
        let own = fs.facts(fs.root(0), symbols, PATHS_IN_A_NAME).0;
        facts[*phrase as usize].get_or_insert_with(|| own.clone()).retain(|fact| own.contains(fact));
    }
    let mut namesakes: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (phrase, name) in cfg.names.iter().enumerate() {
        let unnamed = if phrase == cfg.start as usize { "START" } else { "X" };
        namesakes.entry(name.as_deref().unwrap_or(unnamed)).or_default().push(phrase);
    }
    names.resize(cfg.classes + cfg.bodies.len(), String::new());
    let mut taken: BTreeSet<String> = BTreeSet::new();
    for (name, phrases) in namesakes {
        let lists: Vec<_> = phrases.iter().map(|&phrase| facts[phrase].take().unwrap_or_default()).collect();
        for (&phrase, telling) in phrases.iter().zip(distinguishing_facts(&lists, true)) {
            let values = telling.iter().take(VALUES_IN_A_NAME).map(|(_, value)| format!("_{value}"));
            let stem = format!("{name}{}", values.collect::<String>());
            let mut unique = stem.clone();
            for number in 2.. {
                if taken.insert(unique.clone()) {
                    break;
                }
                unique = format!("{stem}_{number}");
            }
            names[cfg.classes + phrase] = unique;
        }
    }
    names
}

struct Drawer {
    productions: Productions,
    names: Vec<String>,
    start: u32,
}

impl Drawer {
    fn draw(&self, stage: &str, options: &Options, meter: &mut Meter) -> Result<Diagram, Stop> {
        if stage == "grammar" {
            return Ok(self.grammar());
        }
        let (start, most) = (self.productions.first + self.start, options.max_states);
        let mut machine = characteristic_machine(&self.productions, start, most, meter)?;
        if stage == "unfolded" || stage != "lr0" && options.method != Method::Flatten {
            machine = unfolded(&machine, most, meter)?;
        }
        if stage == "lr0" || stage == "unfolded" {
            let mut states = self.states(&machine);
            self.add_items(&machine, &mut states, meter)?;
            return Ok(Diagram::Automaton(states));
        }
        let (nfa, ends) = flattened(&machine, &self.productions, meter)?;
        if stage == "flattened" {
            return Ok(self.nondeterministic(&nfa, ends.1));
        }
        let dfa = determinise(&nfa, ends, most, meter)?;
        Ok(Diagram::Automaton(self.states(&if stage == "minimal" { minimise(&dfa, meter)? } else { dfa })))
    }

    fn name(&self, label: Label) -> String {
        self.names[label as usize].clone()
    }

    fn grammar(&self) -> Diagram {
        let mut all = Vec::new();
        for (mother, bodies) in (self.productions.first..).zip(&self.productions.bodies) {
            for body in bodies {
                all.push(Production {
                    mother: self.name(mother),
                    daughters: body.iter().map(|&label| self.name(label)).collect(),
                });
            }
        }
        Diagram::Grammar(all)
    }

    fn arcs(&self, arcs: &[(Label, State)]) -> Vec<(Option<String>, usize)> {
        arcs.iter().map(|&(label, to)| (Some(self.name(label)), to as usize)).collect()
    }

    fn states(&self, dfa: &Dfa) -> Vec<DiagramState> {
        let state = |state| DiagramState {
            is_final: dfa.is_accepting(state),
            notes: Vec::new(),
            arcs: self.arcs(dfa.arcs(state)),
        };
        dfa.states().map(state).collect()
    }

    fn nondeterministic(&self, nfa: &Nfa, exit: State) -> Diagram {
        let mut states = Vec::new();
        for state in 0..nfa.len() as State {
            let (arcs, empty_arcs) = nfa.arcs_from(state);
            let mut arcs = self.arcs(arcs);
            arcs.extend(empty_arcs.iter().map(|&to| (None, to as usize)));
            states.push(DiagramState { is_final: state == exit, notes: Vec::new(), arcs });
        }
        Diagram::Automaton(states)
    }

    /// A state with an arc for a nonterminal predicts its rules, and reading them leads through their items.
    fn add_items(&self, machine: &Dfa, states: &mut [DiagramState], meter: &mut Meter) -> Result<(), Stop> {
        let mut items = vec![BTreeSet::new(); states.len()];
        for origin in machine.states() {
            for &(mother, _) in machine.arcs(origin) {
                for body in self.productions.bodies_of(mother).unwrap_or_default() {
                    meter.spend(64 * (1 + body.len()))?;
                    let mut state = origin;
                    for dot in 0..=body.len() {
                        items[state as usize].insert((dot == 0, mother, body, dot));
                        state = body.get(dot).and_then(|&label| machine.target(state, label)).unwrap_or(state);
                    }
                }
            }
        }
        for (state, items) in states.iter_mut().zip(items) {
            for (_, mother, body, dot) in items {
                let mut symbols: Vec<String> = body.iter().map(|&label| self.name(label)).collect();
                symbols.insert(dot, "•".to_owned());
                state.notes.push(format!("{} -> {}", self.name(mother), symbols.join(" ")));
            }
        }
        Ok(())
    }
}
