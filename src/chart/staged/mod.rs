//! The staged parser: cheap constraints first, so that dear ones meet fewer analyses.
//!
//! 1. A [bit-vector parser](bit_parser) finds the forest of the [context-free backbone](skeleton).
//! 2. The features that can rule analyses out are evaluated over that forest bottom-up, and a pass
//!    top-down removes what is then in no parse.
//! 3. All features, with those that only [build structure](building), are computed for what is left.
//!
//! Each stage hands the next a [`Sieve`], and the last two are the chart parser confined to it. Schmid's
//! paper repeats its passes because its structures cannot share values. Ours can, so a second round
//! would change nothing, and the fixed point is reached after one.

mod bit_parser;
mod bits;
mod building;
mod sieve;
mod skeleton;

pub(super) use sieve::Sieve;
use skeleton::Skeleton;

use super::{Mode, Parser, Pass, Work};
use crate::grammar::{Grammar, Lattice};
use crate::limits::{Budget, Stop};

pub(crate) use building::structure_building;

/// Why a grammar cannot be parsed in stages, if it cannot.
pub(crate) fn obstacle(grammar: &Grammar) -> Option<&'static str> {
    Skeleton::new(grammar).err()
}

pub(super) struct Stages {
    skeleton: Skeleton,
    /// A parser for the grammar without its structure-building features, if it has any.
    filter: Option<Parser>,
}

impl Stages {
    pub fn new(grammar: &Grammar, mode: Mode) -> Option<Self> {
        let building = structure_building(grammar);
        // Whether one edge subsumes another is not known while features are missing.
        let mode = Mode { quick_check: mode.quick_check, ..Mode::PRUNED };
        let filter = (!building.is_empty()).then(|| Parser::new(building::without(grammar, &building), mode));
        Some(Stages { skeleton: Skeleton::new(grammar).ok()?, filter })
    }

    /// What is worth computing in full for these words.
    pub fn sift(
        &mut self,
        grammar: &Grammar,
        lattice: &Lattice,
        budget: &mut Budget,
        mut work: Option<&mut Work>,
    ) -> Result<Sieve, Stop> {
        let (found, sieve) = bit_parser::parse(&self.skeleton, grammar, lattice, budget, work.is_some())?;
        if let (Some(work), Some(found)) = (&mut work, found) {
            work.add_pass(Pass::BackboneUp, found.applications(grammar));
            work.add_pass(Pass::BackboneDown, sieve.applications(grammar));
        }
        let Some(filter) = self.filter.as_mut().filter(|_| !sieve.is_empty()) else { return Ok(sieve) };
        // With fewer features a chart can be endless where the whole one is not. The stage is then skipped.
        filter.lattice.clone_from(lattice);
        if filter.fill(Some(&sieve), budget, None).is_err() {
            return budget.check_cancel().map(|()| sieve);
        }
        let surviving = Sieve::reached(filter, filter.parses(), lattice.last());
        if let Some(work) = work {
            work.add_pass(Pass::FeaturesUp, Sieve::of_chart(filter, lattice.last()).applications(grammar));
            work.add_pass(Pass::FeaturesDown, surviving.applications(grammar));
        }
        Ok(surviving)
    }
}
