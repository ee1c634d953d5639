//! The closure of a grammar's clauses, given up as soon as a path is seen to grow.

use super::clauses::Clauses;
use super::growth;
use super::paths::{Path, restrictor};
use crate::automata::Meter;
use crate::closure::{Closure, Overseer, PhraseId, Progress, Way};
use crate::fs::Fs;
use crate::limits::Stop;

pub(super) enum Halt {
    Stopped(Stop),
    Grows(Path),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stopped(stop)
    }
}

pub(super) struct Fixpoint<'a> {
    pub clauses: Clauses<'a>,
    /// Its rules are numbered as those of the clauses.
    pub closure: Closure<'a>,
    /// The category of each of the clauses' entries.
    pub lexical: Vec<PhraseId>,
}

impl<'a> Fixpoint<'a> {
    pub fn reach(clauses: Clauses<'a>, dropped: &[Path], most_repeats: usize, meter: &mut Meter) -> Result<Self, Halt> {
        let mut closure = Closure::new(clauses.grammar, restrictor(dropped), Box::new(|_, _, _| true));
        let lexical = clauses.entries.iter().map(|(_, entry)| closure.add_category(entry, Way::Empty)).collect();
        closure.add_terminals();
        for (rule, fs) in &clauses.rules {
            closure.add_rule(rule, fs);
        }
        closure.close_level(&mut GrowthWatch { meter, most_repeats, categories: 0 })?;
        Ok(Fixpoint { clauses, closure, lexical })
    }
}

struct GrowthWatch<'a, 'b> {
    meter: &'a mut Meter<'b>,
    most_repeats: usize,
    categories: usize,
}

impl Overseer for GrowthWatch<'_, '_> {
    type Halt = Halt;

    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.meter.spend(steps)
    }

    fn check(&mut self, _: &Progress, category: Option<&Fs>) -> Result<(), Halt> {
        let Some(category) = category else { return Ok(()) };
        self.categories += 1;
        self.meter.reach(self.categories, "categories");
        match growth::runaway(category, self.most_repeats, self.meter)? {
            Some(path) => Err(Halt::Grows(path)),
            None => Ok(()),
        }
    }
}
