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
//!
//! A typed grammar has no backbone, and starts at the second stage: a chart under its restrictor for
//! packing, in which an edge takes in those that it subsumes (Oepen and Carroll). The last stage then does what their
//! parser does while unpacking, for all the readings or only for the [best].

mod best;
mod bit_parser;
mod bits;
mod building;
mod chosen;
mod sieve;
mod skeleton;

pub(super) use sieve::Sieve;
use skeleton::Skeleton;

use super::{Detail, Mode, Parser, Pass, Work};
use crate::grammar::{Grammar, Lattice};
use crate::limits::{Budget, Stop};
use crate::source::Diagnostic;

pub(crate) use building::{structure_building, without_features};

/// Why a grammar cannot be parsed in stages, if it cannot.
pub(crate) fn obstacle(grammar: &Grammar) -> Option<&'static str> {
    if grammar.is_typed() { None } else { Skeleton::new(grammar).err() }
}

/// A typed grammar under its restrictor for packing. `None` for any other.
pub(crate) fn under_restrictor(grammar: &Grammar) -> Option<Grammar> {
    Some(building::restricted(grammar, &grammar.typed.as_ref()?.packing.restrictor))
}

pub(super) struct Stages {
    /// A typed grammar has none.
    skeleton: Option<Skeleton>,
    /// A parser for the grammar without its structure-building features, if it has any.
    filter: Option<Parser>,
}

impl Stages {
    pub fn new(grammar: &Grammar, mode: Mode) -> Option<Self> {
        // Whether one edge subsumes another is not known while features are missing.
        let mode = Mode { quick_check: mode.quick_check, ..Mode::PRUNED };
        if let Some(restricted) = under_restrictor(grammar) {
            return Some(Stages {
                skeleton: None,
                filter: Some(Parser { detail: Detail::Packed, ..Parser::new(restricted, mode) }),
            });
        }
        let building = structure_building(grammar);
        let filter = (!building.is_empty()).then(|| Parser::new(without_features(grammar, &building), mode));
        Some(Stages { skeleton: Some(Skeleton::new(grammar).ok()?), filter })
    }

    /// What is worth computing in full for these words. Analysed tokens that are in no parse are taken out.
    pub fn sift(
        &mut self,
        grammar: &Grammar,
        lattice: &mut Lattice,
        budget: &mut Budget,
        work: &mut Option<Work>,
    ) -> Result<Sieve, Diagnostic> {
        let blame = |stop: Stop| stop.blame("this sentence");
        let mut sieve = None;
        if let Some(skeleton) = &self.skeleton {
            let (found, useful) =
                bit_parser::parse(skeleton, grammar, lattice, budget, work.is_some()).map_err(blame)?;
            if let (Some(work), Some(found)) = (work.as_mut(), found) {
                work.add_pass(Pass::BackboneUp, found.applications(grammar));
                work.add_pass(Pass::BackboneDown, useful.applications(grammar));
            }
            if self.filter.is_none() || useful.is_empty() {
                return Ok(useful);
            }
            sieve = Some(useful);
        }
        let filter = self.filter.as_mut().expect("there is a stage of one kind or the other");
        filter.lattice.clone_from(lattice);
        // The restricted chart is most of the work, so it is counted too.
        if filter.detail == Detail::Packed {
            filter.automaton.work = work.take();
        }
        let filled = filter.fill(sieve.as_ref(), budget, None);
        if filter.detail == Detail::Packed {
            *work = filter.automaton.work.take();
        }
        match (filled, sieve) {
            (Ok(()), _) => {}
            // With fewer features a chart can be endless where the whole one is not. The stage is then skipped.
            (Err(_), Some(sieve)) => return budget.check_cancel().map(|()| sieve).map_err(blame),
            (Err(halt), None) => return Err(filter.explain(halt)),
        }
        let parses = filter.parses();
        let (surviving, is_reached) = Sieve::reached(filter, parses, lattice.last());
        if filter.detail == Detail::Packed {
            *lattice = lattice
                .keeping(|token| filter.scratch.edges_of_tokens[token].is_some_and(|edge| is_reached[edge.index()]));
        }
        if let Some(work) = work {
            work.add_pass(Pass::FeaturesUp, Sieve::of_chart(filter, lattice.last()).applications(grammar));
            work.add_pass(Pass::FeaturesDown, surviving.applications(grammar));
        }
        filter.make_room(budget);
        Ok(surviving)
    }
}
