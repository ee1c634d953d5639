//! Carries a grammar's probabilities over to an automaton.
//!
//! Weighted determinisation is tried first. Its states are distributions over what is left of a leftmost derivation,
//! and if they are finitely many, each sentence gets exactly its probability. Otherwise random sentences are run
//! through the unweighted automaton, and each arc gets the share of them that take it. With enough sentences, no other
//! weights on that automaton come closer to the grammar (Nederhof).

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::automata::{Alphabet, Dfa, Label, Meter, State, StateWeights, words_of};
use crate::generate::{Fillers, SlotId, WeightedSampler};
use crate::grammar::{Grammar, Probabilities};
use crate::limits::Stop;

const STEPS_FOR_EXACT_WEIGHTS: usize = 10_000_000;
const SAMPLES: usize = 200_000;
const STEPS_FOR_SAMPLES: usize = 50_000_000;
const LONGEST_SAMPLE: usize = 100;

pub(crate) enum Weighted {
    /// An automaton of its own, as states that take the same words may weigh them differently.
    Exact(Dfa, Alphabet, Vec<StateWeights>),
    /// For the states of the automaton that was given, and from so many sentences.
    Estimated(Vec<StateWeights>, usize),
}

impl Weighted {
    /// `None` for a grammar without probabilities.
    pub fn of(
        grammar: &Grammar,
        (dfa, alphabet): (&Dfa, &Alphabet),
        is_exact: bool,
        most_states: usize,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stop> {
        let table = grammar.extensions.probabilities.as_deref();
        // With morphology, the probabilities are those of stems and tags.
        let Some(table) = table.filter(|_| grammar.extensions.morphology.is_none() && !dfa.is_empty()) else {
            return Ok(None);
        };
        let fillers = Fillers::new(grammar, &mut meter.budget)?;
        if is_exact && !fillers.has_features() {
            let determiniser = Determiniser { grammar, fillers: &fillers, table };
            if let Some(states) = meter.attempt(STEPS_FOR_EXACT_WEIGHTS, |meter| determiniser.run(meter))? {
                let states = merged(states);
                if states.len() <= most_states {
                    return Ok(Some(exact(&states)));
                }
            }
        }
        estimated(grammar, &fillers, (dfa, alphabet), meter).map(Some)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Pending<'a> {
    Word(&'a str),
    Slot(SlotId),
}

/// Stacks of what is still to come, the next one last, each with its probability.
type Distribution<'a> = BTreeMap<Vec<Pending<'a>>, f64>;

#[derive(Clone, Default)]
struct WeightedState<'a> {
    arcs: BTreeMap<&'a str, (f64, usize)>,
    end: f64,
}

/// Probabilities that differ only by rounding errors come out equal.
fn rounded(probability: f64) -> i64 {
    (probability.ln() * 1e8).round() as i64
}

struct Determiniser<'a> {
    grammar: &'a Grammar,
    fillers: &'a Fillers,
    table: &'a Probabilities,
}

impl<'a> Determiniser<'a> {
    fn run(&self, meter: &mut Meter) -> Result<Vec<WeightedState<'a>>, Stop> {
        let share = 1.0 / self.fillers.start.len() as f64;
        let mut distributions: Vec<Distribution> =
            vec![self.fillers.start.iter().map(|&slot| (vec![Pending::Slot(slot)], share)).collect()];
        let (mut states, mut numbers) = (Vec::new(), FxHashMap::default());
        while let Some(distribution) = distributions.get_mut(states.len()).map(std::mem::take) {
            let (after, end) = self.expand(distribution, meter)?;
            let mut state = WeightedState { arcs: BTreeMap::new(), end };
            for (word, mut rest) in after {
                let sum: f64 = rest.values().sum();
                rest.values_mut().for_each(|probability| *probability /= sum);
                let key: Vec<_> =
                    rest.iter().map(|(stack, &probability)| (stack.clone(), rounded(probability))).collect();
                let target = *numbers.entry(key).or_insert_with(|| {
                    distributions.push(rest);
                    distributions.len() - 1
                });
                state.arcs.insert(word, (sum, target));
            }
            states.push(state);
        }
        Ok(states)
    }

    /// What is left after each next word, and the probability that nothing follows. Left recursion runs out of steps.
    fn expand(
        &self,
        start: Distribution<'a>,
        meter: &mut Meter,
    ) -> Result<(BTreeMap<&'a str, Distribution<'a>>, f64), Stop> {
        let (grammar, fillers) = (self.grammar, self.fillers);
        let words = |word| words_of(grammar.lexicon.spelling(word)).into_iter().rev().map(Pending::Word);
        let (mut after, mut end, mut pending) = (BTreeMap::<_, Distribution>::new(), 0.0, Vec::from_iter(start));
        while let Some((mut stack, probability)) = pending.pop() {
            meter.spend(10 + stack.len())?;
            // An arc of no weight would lose a sentence.
            meter.require(probability > 0.0)?;
            let slot = match stack.pop() {
                Some(Pending::Slot(slot)) => &fillers.slots[slot],
                Some(Pending::Word(word)) => {
                    *after.entry(word).or_default().entry(stack).or_default() += probability;
                    continue;
                }
                None => {
                    end += probability;
                    continue;
                }
            };
            meter.spend((slot.rules.len() + slot.lexical.len()) * (10 + stack.len()))?;
            for &rule in slot.rules.iter().filter(|&&rule| fillers.shortest(rule).is_some()) {
                let mut stack = stack.clone();
                for (at, slot) in fillers.daughters(rule).iter().enumerate().rev() {
                    stack.extend(slot.map(Pending::Slot));
                    stack.extend(grammar.rule(rule).terminal(at).into_iter().flat_map(words));
                }
                pending.push((stack, probability * self.table.of_rule(rule).total));
            }
            for &entry in slot.lexical.iter().flat_map(|&first| fillers.entries_like(grammar, first)) {
                let stack = stack.iter().copied().chain(words(grammar.lexicon.entry(entry).word)).collect();
                pending.push((stack, probability * self.table.of_entry(entry).total));
            }
        }
        Ok((after, end))
    }
}

/// Merges the states that give every ending the same probability, by Moore's method.
fn merged(states: Vec<WeightedState>) -> Vec<WeightedState> {
    let (mut block_of, mut blocks) = (vec![0; states.len()], 1);
    loop {
        let mut numbers = FxHashMap::default();
        let refine = |state: &WeightedState| {
            let arcs = state.arcs.iter().map(|(&word, &(weight, to))| (word.to_owned(), rounded(weight), block_of[to]));
            let fresh = numbers.len();
            *numbers.entry((rounded(state.end), arcs.collect::<Vec<_>>())).or_insert(fresh)
        };
        block_of = states.iter().map(refine).collect();
        if std::mem::replace(&mut blocks, numbers.len()) == numbers.len() {
            break;
        }
    }
    let mut merged = vec![WeightedState::default(); blocks];
    for (mut state, &block) in states.into_iter().zip(&block_of) {
        state.arcs.values_mut().for_each(|(_, to)| *to = block_of[*to]);
        merged[block] = state;
    }
    merged
}

fn exact(states: &[WeightedState]) -> Weighted {
    let mut classes: BTreeMap<&str, Label> =
        states.iter().flat_map(|state| state.arcs.keys()).map(|&word| (word, 0)).collect();
    let (mut dfa, mut alphabet) = (Dfa::default(), Alphabet::default());
    for (class, (word, own)) in (0..).zip(&mut classes) {
        alphabet.add(word, class);
        *own = class;
    }
    let mut weights = Vec::new();
    for state in states {
        dfa.push(state.end > 0.0, state.arcs.iter().map(|(word, &(_, to))| (classes[word], to as State)));
        let words = state.arcs.iter().map(|(&word, &(weight, _))| (word.to_owned(), weight)).collect();
        weights.push(StateWeights { words, other_word: 0.0, end: state.end });
    }
    Weighted::Exact(dfa, alphabet, weights)
}

fn estimated(
    grammar: &Grammar,
    fillers: &Fillers,
    (dfa, alphabet): (&Dfa, &Alphabet),
    meter: &mut Meter,
) -> Result<Weighted, Stop> {
    let mut sampler = WeightedSampler::new(grammar, fillers, LONGEST_SAMPLE).expect("it has probabilities");
    let (mut random, mut weights) = (fastrand::Rng::with_seed(0), vec![StateWeights::default(); dfa.len()]);
    let (mut sentences, last_step) = (0, meter.spent() + STEPS_FOR_SAMPLES);
    while sentences < SAMPLES && meter.spent() < last_step {
        meter.reach(sentences, "sentences drawn");
        let drawn = sampler.attempt(&mut random, &mut meter.budget)?;
        meter.spend(drawn.as_ref().map_or(LONGEST_SAMPLE, |words| words.len() + 1) * 20)?;
        let Some(drawn) = drawn else { continue };
        let words: Vec<&str> = drawn.iter().flat_map(|&word| words_of(grammar.lexicon.spelling(word))).collect();
        let Some(path) = accepting_path(dfa, &alphabet.look_up(&words)) else { continue };
        for (&state, word) in path.iter().zip(&words) {
            *weights[state as usize].words.entry((*word).to_owned()).or_default() += 1.0;
        }
        weights[path[words.len()] as usize].end += 1.0;
        sentences += 1;
    }
    // One more sentence is shared among all that can happen in a state, so that nothing becomes impossible.
    for (state, own) in dfa.states().zip(&mut weights) {
        let arcs: usize = dfa.arcs(state).iter().map(|&(class, _)| alphabet.words(class).len()).sum();
        let share = 1.0 / (arcs + usize::from(dfa.is_accepting(state))) as f64;
        let total = own.words.values().sum::<f64>() + own.end + 1.0;
        own.words
            .values_mut()
            .chain([&mut own.end, &mut own.other_word])
            .for_each(|count| *count = (*count + share) / total);
    }
    Ok(Weighted::Estimated(weights, sentences))
}

/// The state before each word, and the last.
fn accepting_path(dfa: &Dfa, classes: &[Option<Label>]) -> Option<Vec<State>> {
    let mut path = vec![0];
    for &class in classes {
        path.push(dfa.target(path[path.len() - 1], class?)?);
    }
    dfa.is_accepting(path[classes.len()]).then_some(path)
}
