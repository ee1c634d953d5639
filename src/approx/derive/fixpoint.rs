//! The closure of a grammar's clauses, given up as soon as a path is seen to grow.

use super::clauses::Clauses;
use super::growth;
use super::paths::{Path, restrictor};
use super::quota::Quota;
use crate::automata::Meter;
use crate::closure::{Closure, ClosureMonitor, PhraseId, Progress, Way};
use crate::fs::Fs;
use crate::limits::Stop;

pub(super) enum Unsettled {
    Stopped(Stop),
    Grows(Path),
}

impl From<Stop> for Unsettled {
    fn from(stop: Stop) -> Self {
        Unsettled::Stopped(stop)
    }
}

pub(super) struct Fixpoint<'a> {
    pub clauses: Clauses<'a>,
    /// Its rules are numbered as those of the clauses.
    pub closure: Closure<'a>,
    /// The category of each of the clauses' entries.
    pub lexical: Vec<PhraseId>,
    /// No category had to give way to a more general one.
    pub is_within_quota: bool,
}

impl<'a> Fixpoint<'a> {
    pub fn reach(
        clauses: Clauses<'a>,
        dropped: &[Path],
        most_repeats: usize,
        quota: Option<Quota<'a>>,
        meter: &mut Meter,
    ) -> Result<Self, Unsettled> {
        let mut closure = Closure::new(clauses.grammar, restrictor(dropped), Box::new(|_, _, _| true));
        let mut watch = Watch { meter, most_repeats, categories: 0, quota };
        // A quota goes to the shortest phrases. Without one the order does not matter, and there is a single level.
        let has_levels = watch.quota.is_some();
        let add_rules =
            |closure: &mut Closure<'a>| clauses.rules.iter().for_each(|(rule, fs)| closure.add_rule(rule, fs));
        if has_levels {
            add_rules(&mut closure);
            closure.close_level(&mut watch)?;
            closure.open_level();
        }
        let mut lexical = Vec::new();
        for (_, entry) in &clauses.entries {
            lexical.push(closure.add_category(&watch.stand_in(entry.clone(), 1)?, Way::Empty));
        }
        closure.add_terminals();
        if !has_levels {
            add_rules(&mut closure);
        }
        closure.close_level(&mut watch)?;
        while has_levels && !closure.is_complete() {
            closure.open_level();
            closure.close_level(&mut watch)?;
        }
        Ok(Fixpoint { clauses, closure, lexical, is_within_quota: watch.quota.is_none_or(|quota| !quota.is_exceeded) })
    }
}

struct Watch<'a, 'm, 'show> {
    meter: &'m mut Meter<'show>,
    most_repeats: usize,
    categories: usize,
    quota: Option<Quota<'a>>,
}

impl ClosureMonitor for Watch<'_, '_, '_> {
    type Halt = Unsettled;

    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.meter.spend(steps)
    }

    fn stand_in(&mut self, category: Fs, words: usize) -> Result<Fs, Stop> {
        match &mut self.quota {
            Some(quota) => quota.stand_in(category, words, self.meter),
            None => Ok(category),
        }
    }

    fn check(&mut self, _: &Progress, category: Option<&Fs>) -> Result<(), Unsettled> {
        let Some(category) = category else { return Ok(()) };
        self.categories += 1;
        self.meter.reach(self.categories, "categories");
        match growth::runaway(category, self.most_repeats, self.meter)? {
            Some(path) => Err(Unsettled::Grows(path)),
            None => Ok(()),
        }
    }
}
