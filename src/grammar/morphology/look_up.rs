//! From a form to its analyses, depth first.
//!
//! Most look-ups take a few dozen steps, and remembering them would cost more than it saves. A search that goes on longer
//! starts to remember where it has been, so that paths which part and meet again are followed once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Analysis;
use super::flags::FlagValues;
use super::transducer::{ArcOutput, START, State, Surface, Transducer, Transition};
use crate::limits::{Budget, Limit, Stop, deeper};

/// A search that takes this many steps for each analysis that is allowed has met too many paths.
const STEPS_PER_ANALYSIS: usize = 5_000;
/// The stack is looked at once in so many levels.
const LEVELS_PER_CHECK: usize = 32;

const STEPS_WITHOUT_MEMORY: usize = 2_000;

/// A state, the words begun, the bytes left of the last of them, and the values of the flags' features.
type LookUpState = (State, usize, usize, Vec<i32>);

/// A state on the current path.
struct PathStep {
    state: State,
    given: usize,
    features: usize,
    /// The path comes back to it with a longer analysis, and without taking a letter.
    has_loop: bool,
}

/// What is left of the input.
#[derive(Clone, Copy)]
struct Input<'a> {
    letters: &'a str,
    /// The number of words that have been begun.
    words: usize,
    /// The first visit of the path that had read as much.
    since: usize,
}

struct AnalysisSearch<'a> {
    transducer: &'a Transducer,
    words: &'a [&'a str],
    features: FlagValues,
    path: Vec<PathStep>,
    given: Vec<ArcOutput>,
    found: &'a mut Vec<(usize, Analysis)>,
    /// How often a path has been accepted, which may be with an analysis that is known.
    accepted: usize,
    /// How often a path has been cut because it came back to a state.
    cycles: usize,
    /// Those from which no path is accepted.
    dead_ends: FxHashSet<LookUpState>,
    /// Those that have been searched with some beginning of an analysis: its least weight, and whether it was accepted.
    searched: FxHashMap<(LookUpState, Vec<ArcOutput>), (f32, bool)>,
    steps: usize,
    budget: &'a mut Budget,
}

impl Transducer {
    /// Adds to `found` what it lacks.
    pub(super) fn look_up(
        &self,
        words: &[&str],
        found: &mut Vec<(usize, Analysis)>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let Some(&letters) = words.first() else { return Ok(()) };
        let (path, given) = (Vec::with_capacity(LEVELS_PER_CHECK), Vec::with_capacity(LEVELS_PER_CHECK));
        let features = FlagValues::new(self.flag_features);
        let (accepted, cycles, dead_ends, searched, steps) = Default::default();
        let mut search = AnalysisSearch {
            transducer: self,
            words,
            features,
            path,
            given,
            found,
            accepted,
            cycles,
            dead_ends,
            searched,
            steps,
            budget,
        };
        search.visit(START, Input { letters, words: 1, since: 0 }, 0.0)
    }
}

impl<'a> AnalysisSearch<'a> {
    fn too_many(&self) -> Stop {
        Stop::Limit(Limit::Analyses, self.budget.limits.get(Limit::Analyses))
    }

    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps += steps;
        if self.steps / STEPS_PER_ANALYSIS > self.budget.limits.get(Limit::Analyses) {
            return Err(self.too_many());
        }
        self.budget.spend(steps)
    }

    fn visit(&mut self, state: State, input: Input<'a>, weight: f32) -> Result<(), Stop> {
        self.spend(1 + (self.path.len() - input.since) / 8)?;
        for earlier in &mut self.path[input.since..] {
            if earlier.state == state && self.features.are_as_at(earlier.features) {
                earlier.has_loop |= earlier.given < self.given.len();
                self.cycles += 1;
                return Ok(());
            }
        }
        if self.steps > STEPS_WITHOUT_MEMORY {
            self.enter_once(state, input, weight)
        } else {
            self.enter(state, input, weight)
        }
    }

    #[cold]
    fn enter_once(&mut self, state: State, input: Input<'a>, weight: f32) -> Result<(), Stop> {
        self.spend(16 + (self.given.len() + self.features.values().len()) / 4)?;
        let key = ((state, input.words, input.letters.len(), self.features.values().to_vec()), self.given.clone());
        if self.dead_ends.contains(&key.0) {
            return Ok(());
        }
        if let Some(&(_, was_accepted)) = self.searched.get(&key).filter(|(least, _)| *least <= weight) {
            // A search that was not accepted, and yet is no dead end, met a cycle.
            *(if was_accepted { &mut self.accepted } else { &mut self.cycles }) += 1;
            return Ok(());
        }
        let (accepted, cycles) = (self.accepted, self.cycles);
        self.enter(state, input, weight)?;
        if (accepted, cycles) == (self.accepted, self.cycles) {
            self.dead_ends.insert(key.0);
        } else {
            self.searched.insert(key, (weight, self.accepted > accepted));
        }
        Ok(())
    }

    fn enter(&mut self, state: State, input: Input<'a>, weight: f32) -> Result<(), Stop> {
        let accepted = self.accepted;
        self.path.push(PathStep {
            state,
            given: self.given.len(),
            features: self.features.checkpoint(),
            has_loop: false,
        });
        if self.path.len().is_multiple_of(LEVELS_PER_CHECK) {
            self.budget.limits.check(Limit::Size, self.path.len())?;
            deeper(|| self.go_on(state, input, weight))?;
        } else {
            self.go_on(state, input, weight)?;
        }
        // A loop on the way to an analysis gives endlessly many.
        let has_loop = self.path.pop().is_some_and(|visit| visit.has_loop);
        if has_loop && self.accepted > accepted { Err(self.too_many()) } else { Ok(()) }
    }

    fn go_on(&mut self, state: State, input: Input<'a>, weight: f32) -> Result<(), Stop> {
        let transducer = self.transducer;
        if input.letters.is_empty()
            && let Some(last) = transducer.finals[state as usize]
        {
            self.accept(input.words, weight + last)?;
        }
        let mut rest = transducer.leaving(state);
        while let [transition @ Transition { surface: Surface::Nothing | Surface::Flag(_), .. }, others @ ..] = rest {
            let checkpoint = self.features.checkpoint();
            let is_open = match transition.surface {
                Surface::Flag(flag) => self.features.obey(transducer.flags[flag as usize]),
                _ => true,
            };
            if is_open {
                self.take(transition, transition.output, input, weight)?;
            }
            self.features.go_back(checkpoint);
            rest = others;
        }
        let (mut letters, since) = (input.letters.chars(), self.path.len());
        let (letter, after) = match (letters.next(), self.words.get(input.words)) {
            (Some(letter), _) => (letter, Input { letters: letters.as_str(), words: input.words, since }),
            (None, Some(&letters)) => (' ', Input { letters, words: input.words + 1, since }),
            (None, None) => return Ok(()),
        };
        let has_other = rest.last().is_some_and(|last| last.surface == Surface::Other);
        let wanted = if has_other && transducer.is_other(letter) { Surface::Other } else { Surface::Letter(letter) };
        let first = rest.partition_point(|transition| transition.surface < wanted);
        for transition in rest[first..].iter().take_while(|transition| transition.surface == wanted) {
            let output =
                if transition.output == ArcOutput::Same { ArcOutput::Letter(letter) } else { transition.output };
            self.take(transition, output, after, weight)?;
        }
        Ok(())
    }

    fn take(&mut self, transition: &Transition, output: ArcOutput, input: Input<'a>, weight: f32) -> Result<(), Stop> {
        let length = self.given.len();
        if output != ArcOutput::Nothing {
            self.given.push(output);
        }
        self.visit(transition.target, input, weight + transition.weight)?;
        self.given.truncate(length);
        Ok(())
    }

    fn accept(&mut self, words: usize, weight: f32) -> Result<(), Stop> {
        self.accepted += 1;
        self.spend(self.given.len() + self.found.len() / 4)?;
        let mut analysis = Analysis::default();
        for &output in &self.given {
            analysis.push(output, self.transducer);
        }
        analysis.close();
        analysis.weight = weight;
        if self.transducer.has_accents {
            analysis = analysis.composed();
        }
        match self.found.iter_mut().find(|(length, known)| *length == words && known.is_same(&analysis)) {
            Some((_, known)) => known.weight = known.weight.min(weight),
            None if analysis.parts().len() == 0 => {}
            None => self.found.push((words, analysis)),
        }
        self.budget.limits.check(Limit::Analyses, self.found.len())
    }
}
