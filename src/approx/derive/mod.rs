//! From a unification grammar to a context-free grammar that accepts at least as much.
//!
//! The nonterminals are the categories that the rules can build. If those are too many, or have no
//! end, paths are dropped until they fit: first the ones that grow, and then the ones that rule out
//! least, which the categories of short phrases may keep. Dropping only makes structures more general, so no sentence is lost.

mod clashes;
mod clauses;
mod emptiness;
mod fixpoint;
mod growth;
mod inert;
mod multiword;
mod paths;
mod productions;
mod quota;
mod ranking;
mod typed;

pub(super) use clauses::Clauses;
pub(crate) use paths::Path;
pub(crate) use typed::TypedOrigin;

use super::cfg::Cfg;
use super::{Method, Options};
use crate::automata::{Alphabet, Meter};
use crate::fs::Step;
use crate::grammar::Grammar;
use crate::limits::{Limit, Stop};
use crate::source::Diagnostic;
use fixpoint::{Fixpoint, Unsettled};
use paths::Survey;
use quota::Quota;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// It can make no unification fail, so dropping it changes nothing.
    Unconstrained,
    Asked,
    Grows,
    OverBudget,
}

#[derive(Clone, Debug)]
pub(crate) struct Dropped {
    /// Every path that ends so is dropped.
    pub path: Path,
    pub reason: Reason,
}

pub(super) struct Derived {
    pub cfg: Cfg,
    pub alphabet: Alphabet,
    pub dropped: Vec<Dropped>,
    /// If set, this many categories of each name keep the paths that were dropped to save room.
    pub quota: Option<usize>,
    /// Nothing has been lost that could rule a sentence out.
    pub is_exact: bool,
    /// Why the grammar has no sentence, if it has none.
    pub emptiness: Option<Diagnostic>,
    pub typed: Option<TypedOrigin>,
}

/// Steps that an attempt may take for each cell of the grammar, besides its share of the effort.
const STEPS_PER_CELL: usize = 300;
/// Paths that seem to grow nearly always do, so the attempt to keep them gets little of the effort.
const LONG_SHOT_SHARE: usize = 100;
/// A bisection makes several attempts, so each gets this part of the effort.
const BISECTION_SHARE: usize = 2;
/// The part for choosing the *core*: the few features that every category keeps when the others are kept by a quota.
const CORE_SHARE: usize = 20;
/// The usual effort makes the quota 200.
const STEPS_PER_QUOTA: usize = 500_000;

pub(super) fn derive(grammar: &Grammar, options: &Options, meter: &mut Meter) -> Result<Derived, Diagnostic> {
    if let Some(typed) = &grammar.typed {
        return typed::derive(grammar, typed, options, meter);
    }
    let clauses = Clauses::of(grammar);
    let stopped = |stop: Stop| stop.blame("instantiating the features");
    let survey = Survey::of(&clauses, meter).map_err(stopped)?;
    // The later steps keep whole paths, so they take room by the square of the depth.
    let megabytes = (survey.depth.pow(2) * size_of::<Step>()) >> 20;
    meter.budget.limits.check(Limit::Memory, megabytes).map_err(|stop| stop.blame("the deepest structure"))?;
    let read = |typed: &[String]| -> Result<Vec<Path>, Diagnostic> {
        typed.iter().map(|path| survey.read(path, &grammar.symbols)).collect()
    };
    let (asked, kept) = (read(&options.drop)?, read(&options.keep)?);
    let mut search = RestrictionSearch {
        kept: survey.steps_serving(&kept),
        most_repeats: survey.depth + growth::SLACK,
        is_ground: options.method != Method::Components,
        dropped: Vec::new(),
        quota: None,
        clauses,
    };
    search.drop(asked, Reason::Asked);
    let fixpoint = search.descend(options.effort, meter).map_err(stopped)?.ok_or_else(|| {
        Diagnostic::error("the paths that are to be kept give too many categories")
            .help("keep fewer, or allow more work with a larger --max-states".to_owned())
    })?;
    let (cfg, alphabet) =
        productions::read_off(&fixpoint, productions::forms_of_lexicon(&fixpoint), meter).map_err(stopped)?;
    let emptiness = cfg.is_empty().then(|| emptiness::cause(&fixpoint));
    let is_exact = !grammar.is_procedural()
        && search.dropped.iter().all(|dropped| dropped.reason == Reason::Unconstrained)
        && !(grammar.conventions.counting.takes_longest_form && multiword::may_overlap(&alphabet));
    let (cfg, alphabet) = multiword::taken_apart(cfg, alphabet);
    Ok(Derived { is_exact, cfg, alphabet, dropped: search.dropped, quota: search.quota, emptiness, typed: None })
}

/// The search for the finest restrictor under which the categories of a grammar fit the effort.
struct RestrictionSearch<'a> {
    clauses: Clauses<'a>,
    kept: Vec<Step>,
    most_repeats: usize,
    /// Value sets are multiplied out, as the published method does.
    is_ground: bool,
    dropped: Vec<Dropped>,
    quota: Option<usize>,
}

impl<'a> RestrictionSearch<'a> {
    /// The fixpoint of the finest restriction that fits. `None` if kept paths are in the way.
    fn descend(&mut self, effort: usize, meter: &mut Meter) -> Result<Option<Fixpoint<'a>>, Stop> {
        self.drop_inert(meter)?;
        let mut growing = growth::paths(&self.restricted(meter)?, meter)?;
        growing.retain(|path| self.may_drop(path));
        if !growing.is_empty() {
            if let Some(Ok(fixpoint)) = self.attempt_once(effort / LONG_SHOT_SHARE, meter)? {
                return Ok(Some(fixpoint));
            }
            self.drop(growing, Reason::Grows);
            self.drop_inert(meter)?;
        }
        if let Some(fixpoint) = self.attempt(effort, meter)? {
            return Ok(Some(fixpoint));
        }
        if !self.is_ground
            && let Some(coarse) = self.bisect(effort / CORE_SHARE, meter)?
        {
            return Ok(Some(self.refine(effort, meter)?.unwrap_or(coarse)));
        }
        // The published method has no quota, and paths that are to be kept may need more than a core's share.
        self.bisect(effort / BISECTION_SHARE, meter)
    }

    fn drop_inert(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        if !self.is_ground {
            let inert = inert::paths(&self.restricted(meter)?, meter)?;
            self.drop(inert, Reason::Unconstrained);
        }
        Ok(())
    }

    /// Gives the paths that are over the budget back to as many categories as there is room for.
    fn refine(&mut self, effort: usize, meter: &mut Meter) -> Result<Option<Fixpoint<'a>>, Stop> {
        let largest = (effort / STEPS_PER_QUOTA).max(2);
        for most in [largest, largest.div_ceil(8)] {
            self.quota = Some(most);
            if let Some(fixpoint) = self.attempt(effort.saturating_mul(2), meter)? {
                if fixpoint.is_within_quota {
                    self.dropped.retain(|dropped| dropped.reason != Reason::OverBudget);
                    self.quota = None;
                }
                return Ok(Some(fixpoint));
            }
        }
        self.quota = None;
        Ok(None)
    }

    /// Finds how many of the most discriminating features there is room for.
    fn bisect(&mut self, steps: usize, meter: &mut Meter) -> Result<Option<Fixpoint<'a>>, Stop> {
        let mut ranked = ranking::most_discriminating_first(&self.restricted(meter)?, meter)?;
        ranked.retain(|path| self.may_drop(path));
        let (base, mut best) = (self.dropped.clone(), None);
        let (mut fitting, mut too_many) = (0, ranked.len());
        while fitting < too_many {
            let count = (fitting + too_many) / 2;
            self.dropped.clone_from(&base);
            self.drop(ranked[count..].iter().cloned(), Reason::OverBudget);
            // With no features left, the categories are no more than the rules and entries.
            let steps = if count == 0 && self.kept.is_empty() { usize::MAX } else { steps };
            match self.attempt(steps, meter)? {
                Some(fixpoint) => (best, fitting) = (Some((fixpoint, self.dropped.clone())), count + 1),
                None => too_many = count,
            }
        }
        let (fixpoint, dropped) = best.unzip();
        self.dropped = dropped.unwrap_or(base);
        Ok(fixpoint)
    }

    /// Starts again without each path that is seen to grow.
    fn attempt(&mut self, steps: usize, meter: &mut Meter) -> Result<Option<Fixpoint<'a>>, Stop> {
        loop {
            match self.attempt_once(steps, meter)? {
                Some(Err(path)) if self.may_drop(&path) => self.drop([path], Reason::Grows),
                outcome => return Ok(outcome.and_then(Result::ok)),
            }
        }
    }

    /// The fixpoint or a path that grows, unless the steps run out first.
    fn attempt_once(&self, steps: usize, meter: &mut Meter) -> Result<Option<Result<Fixpoint<'a>, Path>>, Stop> {
        let restricted = self.restricted(meter)?;
        let all: Vec<Path> = self.dropped.iter().map(|dropped| dropped.path.clone()).collect();
        let quota = self.quota.map(|most| Quota::new(self.clauses.grammar, most, &all));
        meter.attempt(steps.saturating_add(STEPS_PER_CELL * restricted.size()), |meter| {
            let clauses = if self.is_ground { restricted.ground(meter)? } else { restricted };
            match Fixpoint::reach(clauses, &self.paths(), self.most_repeats, quota, meter) {
                Ok(fixpoint) => Ok(Ok(fixpoint)),
                Err(Unsettled::Grows(path)) => Ok(Err(path)),
                Err(Unsettled::Stopped(stop)) => Err(stop),
            }
        })
    }

    fn restricted(&self, meter: &mut Meter) -> Result<Clauses<'a>, Stop> {
        self.clauses.without(&self.paths(), meter)
    }

    /// The paths that are dropped from every category.
    fn paths(&self) -> Vec<Path> {
        let everywhere =
            self.dropped.iter().filter(|dropped| self.quota.is_none() || dropped.reason != Reason::OverBudget);
        everywhere.map(|dropped| dropped.path.clone()).collect()
    }

    fn may_drop(&self, path: &Path) -> bool {
        path.0.last().is_some_and(|step| !self.kept.contains(step))
    }

    fn drop(&mut self, paths: impl IntoIterator<Item = Path>, reason: Reason) {
        self.dropped.extend(paths.into_iter().map(|path| Dropped { path, reason }));
    }
}
