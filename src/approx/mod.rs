//! Finite-state approximation: an automaton that accepts every sentence of a grammar, and as little
//! else as it can.
//!
//! A grammar is made context-free ([`derive`]), compiled to a network of small automata
//! ([`compile`]), and flattened to one minimal automaton if that fits. Only dropped features and
//! self-embedding make the result inexact, and both are recorded.

mod blame;
mod by_components;
mod cfg;
mod compile;
mod components;
mod context_free;
mod derive;
mod forms;
mod gap;
mod input;
mod layers;
mod listing;
mod lr0;
mod proof;
mod published;
mod stages;
mod unfold;
mod weights;

pub(crate) use compile::{Approximated, Technique};
pub(crate) use context_free::ContextFree;
pub(crate) use derive::{Dropped, Reason, TypedOrigin};
pub(crate) use gap::{Gap, Gaps};
pub(crate) use input::Reached;
pub(crate) use listing::TypedListing;
pub(crate) use stages::{Diagram, DiagramState, Production, STAGES, stage};
pub(crate) use weights::Weighted;

use crate::automata::{Alphabet, Cursor, Dfa, Meter, Network, Size, coarsen, flatten};
use crate::grammar::Grammar;
use crate::limits::{Limit, Limits, Stop};
use crate::source::Diagnostic;
use cfg::Cfg;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Components,
    /// Pereira's, as published.
    Unfold,
    /// The same without its unfolding.
    Flatten,
}

impl Method {
    pub const ALL: [Method; 3] = [Method::Components, Method::Unfold, Method::Flatten];

    pub fn name(self) -> &'static str {
        ["components", "unfold", "flatten"][self as usize]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub method: Method,
    /// Levels of self-embedding to keep exact. `None` leaves it to the size of the grammar.
    pub depth: Option<usize>,
    pub max_states: usize,
    /// Paths, as they were typed.
    pub drop: Vec<String>,
    pub keep: Vec<String>,
    /// The *effort*: the steps that one stage may take before a coarser way is tried.
    effort: usize,
}

const STEPS_PER_STATE: usize = 1_000;

impl Options {
    pub fn new(max_states: usize) -> Self {
        // A low limit on the result is no reason to give up features.
        let effort = max_states.max(Limits::default().get(Limit::States)).saturating_mul(STEPS_PER_STATE);
        Options { method: Method::Components, depth: None, max_states, drop: Vec::new(), keep: Vec::new(), effort }
    }

    /// `None` if that takes too much. The result may still have more than `max_states`.
    fn flatten(&self, network: &Network, meter: &mut Meter) -> Result<Option<Dfa>, Stop> {
        meter.attempt(self.effort, |meter| flatten(network, meter))
    }
}

/// The size of what one step of the construction made. A grammar counts nonterminals and rules.
pub(crate) struct Stage {
    pub name: &'static str,
    pub size: Size,
}

impl Stage {
    fn of_grammar(name: &'static str, cfg: &Cfg) -> Self {
        let states = cfg.bodies.iter().filter(|bodies| !bodies.is_empty()).count();
        Stage { name, size: Size { states, transitions: cfg.productions().count() } }
    }
}

/// What a method makes of a context-free grammar.
struct Compiled {
    network: Network,
    flat: Option<Dfa>,
    is_coarsened: bool,
    approximated: Vec<Approximated>,
    depth: usize,
    stages: Vec<Stage>,
}

pub(crate) struct Approximation {
    pub options: Options,
    pub alphabet: Alphabet,
    /// What answers queries. If there is a flat automaton, it is the only machine.
    pub network: Network,
    /// The minimal automaton, unless it has too many states.
    pub flat: Option<Dfa>,
    /// The network was too large to query, and the flat automaton is a superset of it.
    pub is_coarsened: bool,
    /// Proved to accept nothing that the grammar does not.
    pub is_exact: bool,
    /// The rules may do more than unify, which the automaton knows nothing of.
    pub ignores_procedures: bool,
    pub dropped: Vec<Dropped>,
    /// If set, this many categories of each name keep the paths that were dropped to save room.
    pub quota: Option<usize>,
    pub approximated: Vec<Approximated>,
    pub depth: usize,
    pub stages: Vec<Stage>,
    pub emptiness: Option<Diagnostic>,
    pub typed: Option<TypedOrigin>,
    cfg: Cfg,
}

impl Approximation {
    pub fn build(grammar: &Grammar, options: Options, meter: &mut Meter) -> Result<Self, Diagnostic> {
        if grammar.extensions.morphology.is_none() {
            return Self::over_words(grammar, options, meter);
        }
        let forms = forms::list(grammar, meter)?;
        let mut built = Self::over_words(grammar, options, meter)?;
        let stopped = |stop: Stop| stop.blame("spelling out the forms");
        let (over_parts, is_coarsened) = built.flat_within(built.options.max_states, meter).map_err(stopped)?;
        let (flat, alphabet) =
            forms::spell_out(grammar, &forms, (&over_parts, &built.alphabet), meter).map_err(stopped)?;
        built.stages.push(Stage { name: "minimal, over forms", size: alphabet.size_over_words(&flat) });
        Ok(Approximation {
            network: Network::of_one(alphabet.class_count() as _, &flat),
            flat: Some(flat).filter(|flat| flat.len() <= built.options.max_states),
            alphabet,
            is_coarsened: built.is_coarsened || is_coarsened,
            is_exact: built.is_exact && !is_coarsened,
            ..built
        })
    }

    /// Over the words of the lexicon, which with morphology are stems and tags.
    fn over_words(grammar: &Grammar, options: Options, meter: &mut Meter) -> Result<Self, Diagnostic> {
        let mut derived = derive::derive(grammar, &options, meter)?;
        let is_bookkeeping =
            |dropped: &Dropped| grammar.conventions.bookkeeping.contains(&&*dropped.path.name(&grammar.symbols));
        derived.dropped.retain(|dropped| dropped.reason != Reason::Unconstrained || !is_bookkeeping(dropped));
        let mut stages = vec![Stage::of_grammar("context-free grammar", &derived.cfg)];
        let cfg = derived.cfg.clone().without_silent_phrases();
        let mut compiled = match options.method {
            Method::Components => by_components::build(&cfg, &derived.alphabet, &options, grammar.is_typed(), meter)?,
            Method::Unfold | Method::Flatten => published::build(&derived.cfg, &cfg, &options, meter)?,
        };
        stages.append(&mut compiled.stages);
        let ignores_procedures = grammar.is_procedural() && !grammar.is_typed();
        let has_all_features = derived.is_exact;
        let is_compiled_exactly = options.method == Method::Components && compiled.approximated.is_empty();
        let mut is_exact = cfg.is_empty() || has_all_features && is_compiled_exactly;
        if let Some(flat) = compiled.flat.as_ref().filter(|_| has_all_features && !is_exact) {
            is_exact = proof::is_exact(&cfg, flat, &options, meter).map_err(|stop| stop.blame("the proof"))?;
        }
        if let Some(flat) = &compiled.flat {
            stages.push(Stage { name: "minimal, over classes", size: flat.size() });
            stages.push(Stage { name: "minimal, over words", size: derived.alphabet.size_over_words(flat) });
            compiled.network = Network::of_one(cfg.classes, flat);
        }
        if let Some(flat) = compiled.flat.as_ref().filter(|_| !is_exact) {
            let proved = proof::all_parse(grammar, (&compiled.network, flat), &derived.alphabet, &options, meter);
            is_exact = proved.map_err(|stop| stop.blame("the proof"))?;
        }
        Ok(Approximation {
            alphabet: derived.alphabet,
            network: compiled.network,
            flat: compiled.flat.filter(|flat| flat.len() <= options.max_states),
            is_coarsened: compiled.is_coarsened,
            is_exact,
            ignores_procedures,
            dropped: derived.dropped,
            quota: derived.quota,
            approximated: compiled.approximated,
            depth: compiled.depth,
            stages,
            emptiness: derived.emptiness,
            typed: derived.typed,
            cfg,
            options,
        })
    }

    pub fn keeps_recursion(&self) -> bool {
        self.network.is_recursive
    }

    /// The words that may follow, sorted.
    pub fn next_words(&self, cursor: &Cursor) -> Vec<&str> {
        let classes = cursor.continuations().into_keys();
        let mut words: Vec<&str> = classes.flat_map(|class| self.alphabet.words(class)).map(String::as_str).collect();
        words.sort_unstable();
        words
    }

    /// A minimal automaton of at most so many states, and whether it had to be made coarser.
    pub fn flat_within(&self, most_states: usize, meter: &mut Meter) -> Result<(Dfa, bool), Stop> {
        let options = Options::new(most_states);
        let may_fit_now = self.flat.is_none() && most_states > self.options.max_states && !self.keeps_recursion();
        let flat = if may_fit_now { options.flatten(&self.network, meter)? } else { self.flat.clone() };
        match flat.filter(|flat| flat.len() <= most_states) {
            Some(flat) => Ok((flat, false)),
            None => Ok((coarsen(&self.network, &self.alphabet, most_states, options.effort, meter)?, true)),
        }
    }
}

/// For each word, whether it stands inside a rule.
fn words_in_rules(grammar: &Grammar) -> Vec<bool> {
    let mut in_rules = vec![false; grammar.lexicon.word_count()];
    grammar.rules.iter().flat_map(|rule| &rule.terminals).for_each(|(_, word)| in_rules[word.index()] = true);
    in_rules
}

#[cfg(test)]
mod properties;
