//! From a form to its analyses.

use super::Analysis;
use super::flags::Features;
use super::transducer::{Deep, START, State, Surface, Transducer, Transition};
use crate::limits::{Budget, Limit, Stop, deeper};

/// A search that takes this many steps for each analysis that is allowed has met too many paths.
const STEPS_PER_ANALYSIS: usize = 5_000;
/// The stack is looked at once in so many levels.
const LEVELS_PER_CHECK: usize = 32;

/// A state on the current path.
struct Visit {
    state: State,
    given: usize,
    features: usize,
    /// The path comes back to it with a longer analysis, and without taking a letter.
    has_loop: bool,
}

/// What is left of the input.
#[derive(Clone, Copy)]
struct Place<'a> {
    letters: &'a str,
    /// The number of words that have been begun.
    words: usize,
    /// The first visit of the path that was at this place.
    since: usize,
}

struct Search<'a> {
    transducer: &'a Transducer,
    words: &'a [&'a str],
    features: Features,
    path: Vec<Visit>,
    given: Vec<Deep>,
    found: &'a mut Vec<(usize, Analysis)>,
    /// How often a path has been accepted, which may be with an analysis that is known.
    accepted: usize,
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
        let features = Features::new(self.flag_features);
        let mut search =
            Search { transducer: self, words, features, path, given, found, accepted: 0, steps: 0, budget };
        search.visit(START, Place { letters, words: 1, since: 0 }, 0.0)
    }
}

impl<'a> Search<'a> {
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

    fn visit(&mut self, state: State, place: Place<'a>, weight: f32) -> Result<(), Stop> {
        self.spend(1 + (self.path.len() - place.since) / 8)?;
        for earlier in &mut self.path[place.since..] {
            if earlier.state == state && self.features.are_as_at(earlier.features) {
                earlier.has_loop |= earlier.given < self.given.len();
                return Ok(());
            }
        }
        let accepted = self.accepted;
        self.path.push(Visit { state, given: self.given.len(), features: self.features.checkpoint(), has_loop: false });
        if self.path.len().is_multiple_of(LEVELS_PER_CHECK) {
            self.budget.limits.check(Limit::Size, self.path.len())?;
            deeper(|| self.go_on(state, place, weight))?;
        } else {
            self.go_on(state, place, weight)?;
        }
        // A loop on the way to an analysis gives endlessly many.
        let has_loop = self.path.pop().is_some_and(|visit| visit.has_loop);
        if has_loop && self.accepted > accepted { Err(self.too_many()) } else { Ok(()) }
    }

    fn go_on(&mut self, state: State, place: Place<'a>, weight: f32) -> Result<(), Stop> {
        let transducer = self.transducer;
        if place.letters.is_empty()
            && let Some(last) = transducer.finals[state as usize]
        {
            self.accept(place.words, weight + last)?;
        }
        let mut rest = transducer.leaving(state);
        while let [transition @ Transition { surface: Surface::Nothing | Surface::Flag(_), .. }, others @ ..] = rest {
            let checkpoint = self.features.checkpoint();
            let is_open = match transition.surface {
                Surface::Flag(flag) => self.features.obey(transducer.flags[flag as usize]),
                _ => true,
            };
            if is_open {
                self.take(transition, transition.deep, place, weight)?;
            }
            self.features.go_back(checkpoint);
            rest = others;
        }
        let (mut letters, since) = (place.letters.chars(), self.path.len());
        let (letter, after) = match (letters.next(), self.words.get(place.words)) {
            (Some(letter), _) => (letter, Place { letters: letters.as_str(), words: place.words, since }),
            (None, Some(&letters)) => (' ', Place { letters, words: place.words + 1, since }),
            (None, None) => return Ok(()),
        };
        let has_other = rest.last().is_some_and(|last| last.surface == Surface::Other);
        let wanted = if has_other && transducer.is_other(letter) { Surface::Other } else { Surface::Letter(letter) };
        let first = rest.partition_point(|transition| transition.surface < wanted);
        for transition in rest[first..].iter().take_while(|transition| transition.surface == wanted) {
            let deep = if transition.deep == Deep::Same { Deep::Letter(letter) } else { transition.deep };
            self.take(transition, deep, after, weight)?;
        }
        Ok(())
    }

    fn take(&mut self, transition: &Transition, deep: Deep, place: Place<'a>, weight: f32) -> Result<(), Stop> {
        let length = self.given.len();
        if deep != Deep::Nothing {
            self.given.push(deep);
        }
        self.visit(transition.target, place, weight + transition.weight)?;
        self.given.truncate(length);
        Ok(())
    }

    fn accept(&mut self, words: usize, weight: f32) -> Result<(), Stop> {
        self.accepted += 1;
        self.spend(self.given.len() + self.found.len() / 4)?;
        let mut analysis = Analysis::default();
        for &deep in &self.given {
            analysis.push(deep, self.transducer);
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
