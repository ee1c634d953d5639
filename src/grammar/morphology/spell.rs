//! From analyses to forms. A guide says part by part which analyses are wanted, so one search
//! serves for a single analysis, for a paradigm, and for all that a grammar can use.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::Analysis;
use super::flags::FlagValues;
use super::transducer::{ArcOutput, START, State, Surface, Transducer, Transition};
use crate::limits::{Budget, Stop, deeper};

const MOST_STEPS: usize = 5_000_000;
const MOST_FORMS: usize = 500_000;
/// How many parts a word may get by going round a cycle, as compounds do.
const MOST_PARTS_IN_CYCLES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fit {
    No,
    /// It fits only because an open class takes any stem.
    Open,
    Listed,
}

/// How much of what was wanted has been found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Coverage {
    Whole,
    /// Some open stems, or some turns of a cycle, are left out.
    Sample,
    /// The search was given up.
    Beginning,
}

/// An automaton over stems and tags that says which analyses are wanted. Its states are the *nodes*, and 0 is the start.
pub(crate) trait Guide {
    /// Whether the next part can begin like this.
    fn begins(&self, node: usize, beginning: &str, is_tag: bool) -> Fit;

    /// The letters that can follow in a listed part, and whether an open one can have any.
    fn letters_after(&self, node: usize, beginning: &str) -> (Vec<char>, bool);

    fn after(&mut self, node: usize, part: &str, is_tag: bool) -> Result<Option<usize>, Stop>;

    fn found(&mut self, node: usize, form: String);
}

struct SpellingSearch<'a> {
    transducer: &'a Transducer,
    guide: &'a mut dyn Guide,
    features: FlagValues,
    /// Each state with the checkpoint of the features there, and the number of symbols given before it.
    path: Vec<(State, usize, usize)>,
    form: String,
    analysis: Analysis,
    breadth: usize,
    open_visits: FxHashMap<(State, usize), usize>,
    coverage: Coverage,
    steps: usize,
    forms: usize,
    budget: &'a mut Budget,
}

impl Transducer {
    pub(super) fn spell(&self, guide: &mut dyn Guide, breadth: usize, budget: &mut Budget) -> Result<Coverage, Stop> {
        let mut search = SpellingSearch {
            transducer: self,
            guide,
            features: FlagValues::new(self.flag_features),
            path: Vec::new(),
            form: String::new(),
            analysis: Analysis::default(),
            breadth,
            open_visits: FxHashMap::default(),
            coverage: Coverage::Whole,
            steps: 0,
            forms: 0,
            budget,
        };
        search.visit(START, 0, 0)?;
        Ok(search.coverage)
    }

    fn composed<'t>(&self, text: &'t str) -> std::borrow::Cow<'t, str> {
        if self.has_accents { text.nfc().collect::<String>().into() } else { text.into() }
    }
}

impl SpellingSearch<'_> {
    fn visit(&mut self, state: State, node: usize, given: usize) -> Result<(), Stop> {
        let transducer = self.transducer;
        let cost = 1 + (self.path.len() + transducer.leaving(state).len()) / 16;
        self.steps += cost;
        self.budget.spend(16 * cost)?;
        if self.steps > MOST_STEPS || self.forms > MOST_FORMS {
            self.coverage = Coverage::Beginning;
            return Ok(());
        }
        if transducer.finals[state as usize].is_some() && !self.form.is_empty() {
            let checkpoint = self.analysis.checkpoint();
            self.analysis.close();
            if let Some(node) = self.follow(node, checkpoint.parts)? {
                self.forms += 1;
                self.guide.found(node, transducer.composed(&self.form).into_owned());
            }
            self.analysis.go_back(checkpoint);
        }
        self.path.push((state, self.features.checkpoint(), given));
        for transition in transducer.leaving(state) {
            if transition.surface != Surface::Other {
                self.take(*transition, node, given)?;
                continue;
            }
            let (letters, is_open) = self.guide.letters_after(node, self.analysis.growing().0);
            if is_open || transition.output != ArcOutput::Same {
                self.leave_out();
            }
            for letter in letters {
                if transition.output == ArcOutput::Same && transducer.is_other(letter) {
                    let (surface, output) = (Surface::Letter(letter), ArcOutput::Letter(letter));
                    self.take(Transition { surface, output, ..*transition }, node, given)?;
                }
            }
        }
        self.path.pop();
        Ok(())
    }

    fn leave_out(&mut self) {
        self.coverage = self.coverage.max(Coverage::Sample);
    }

    /// The guide's node after the parts from this one on.
    fn follow(&mut self, mut node: usize, first: usize) -> Result<Option<usize>, Stop> {
        for (part, is_tag) in self.analysis.parts().skip(first) {
            let Some(next) = self.guide.after(node, &self.transducer.composed(part), is_tag)? else { return Ok(None) };
            node = next;
        }
        Ok(Some(node))
    }

    fn take(&mut self, transition: Transition, node: usize, given: usize) -> Result<(), Stop> {
        let (analysis, features, length) = (self.analysis.checkpoint(), self.features.checkpoint(), self.form.len());
        match transition.surface {
            Surface::Flag(flag) if !self.features.obey(self.transducer.flags[flag as usize]) => return Ok(()),
            Surface::Letter(letter) => self.form.push(letter),
            _ => {}
        }
        self.analysis.push(transition.output, self.transducer);
        let given = given + usize::from(transition.output != ArcOutput::Nothing);
        if let Some(node) = self.follow(node, analysis.parts)?
            && self.may_enter(transition, node, given)
        {
            deeper(|| self.visit(transition.target, node, given))?;
        }
        self.analysis.go_back(analysis);
        self.features.go_back(features);
        self.form.truncate(length);
        Ok(())
    }

    fn may_enter(&mut self, transition: Transition, node: usize, given: usize) -> bool {
        let (growing, is_tag) = self.analysis.growing();
        let fit = if growing.is_empty() { Fit::Listed } else { self.fit(node, growing, is_tag) };
        if fit == Fit::No {
            return false;
        }
        let mut earlier = self.path.iter().filter(|&&(state, ..)| state == transition.target);
        let is_cut = if fit == Fit::Open || self.analysis.parts().len() > MOST_PARTS_IN_CYCLES {
            earlier.any(|&(_, features, _)| self.features.are_as_at(features))
        } else {
            earlier.any(|&(_, features, then)| then == given && self.features.are_as_at(features))
        };
        let is_crowded = fit == Fit::Open && {
            let visits = self.open_visits.entry((transition.target, node)).or_default();
            *visits += 1;
            *visits > self.breadth
        };
        if is_cut || is_crowded {
            self.leave_out();
        }
        !is_cut && !is_crowded
    }

    fn fit(&self, node: usize, growing: &str, is_tag: bool) -> Fit {
        if !self.transducer.has_accents {
            return self.guide.begins(node, growing, is_tag);
        }
        // The last letter may yet get an accent.
        let mut settled = self.transducer.composed(growing).into_owned();
        settled.pop();
        self.guide.begins(node, &settled, is_tag)
    }
}
