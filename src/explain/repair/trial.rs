//! Gives many edits a quick look, the likeliest first. The best of those that work are then [confirmed](super::confirm).

use std::cell::OnceCell;
use std::mem::discriminant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::corpus::Extent;
use super::cues::{Cue, Cues, damped, fall};
use super::dead_clauses::DeadClauseIndex;
use super::health::{Health, dead_clauses};
use super::loading::{Loaded, Loading};
use super::{Change, Context, Fault, Repair, likeliest_first, parse};
use crate::chart::{Parser, UnificationCache};
use crate::forest::{Count, Counts};
use crate::generate::Fillers;
use crate::limits::{Budget, Limit, Stop};
use crate::notation::Splice;
use crate::source::FileId;

const MOST_TRIALS: usize = 500;
/// An edit that starts this far behind the best repair is not tried, once there are enough.
pub(super) const HOPELESS: f32 = 7.0;
const ENOUGH_REPAIRS: usize = 5;
const MOST_FOR_A_TARGET: usize = 3;
/// So many of each kind are tried even if they seem hopeless.
const FEWEST_OF_A_KIND: usize = 4;
const FEWEST_NEW_RULES: usize = 10;
const MOST_FIRST_STEPS: usize = 30;
/// What a kind of edit loses in the order of trials with the logarithm of their number, and if it seldom works.
const HANDICAP: f32 = 1.3;
const DOUBTFUL: f32 = 2.0;
/// A writer parses few sentences by hand, so each stands for several lines of a corpus.
const EARLIER: f32 = 3.0;
const SECONDS_FOR_SAMPLES: f32 = 0.6;
/// A repair that is this far behind the best is not tried on the samples.
const NOT_WORTH_SAMPLES: f32 = 3.0;

/// What a repair is filed under. Of those with the same target only the best is shown.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Target {
    /// The line that it edits, or the first line of a typed definition.
    Line(FileId, usize),
    /// The mother of a new rule, or the type of a new instance.
    NewRule(String),
    NewEntry(String),
}

/// The edits of one kind, the likeliest last. It loses ground as it is tried, so that no kind crowds out the rest.
struct Queue {
    changes: Vec<Change>,
    trials: usize,
}

impl Queue {
    fn by_kind(mut changes: Vec<Change>) -> Vec<Queue> {
        let kind = |change: &Change| {
            let cues = [Cue::Blind, Cue::Local, Cue::Indirect, Cue::RuleCopied].map(|cue| change.cues.has(cue));
            (discriminant(&change.fault), change.rule.is_some(), change.is_partial, cues)
        };
        let mut queues: Vec<Queue> = Vec::new();
        likeliest_first(&mut changes);
        for change in changes.into_iter().rev() {
            match queues.iter_mut().find(|queue| kind(&queue.changes[0]) == kind(&change)) {
                Some(queue) => queue.changes.push(change),
                None => queues.push(Queue { changes: vec![change], trials: 0 }),
            }
        }
        queues
    }

    fn priority(&self) -> f32 {
        let Some(next) = self.changes.last() else { return f32::NEG_INFINITY };
        next.priority()
            - HANDICAP * damped(self.trials)
            - DOUBTFUL * f32::from(next.is_partial || next.cues.has(Cue::Blind))
    }
}

pub(in crate::explain) struct Trials<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) loading: Loading<'a>,
    should_parse: bool,
    /// Whether some words of the sentence have infinitely many trees already, so that no edit is to blame for that.
    is_cyclic: bool,
    health: Health,
    /// Shared by the grammars that were loaded quickly.
    unifications: UnificationCache,
    dead_clauses: OnceCell<DeadClauseIndex<'a>>,
    /// The seconds that one parse may take. An edit can make the chart endless.
    patience: f32,
    /// Counted apart, so that slow samples do not mean fewer trials.
    for_samples: Budget,
    pub(super) tried: FxHashSet<Vec<Splice>>,
    /// Edits that are not enough, a few for each target.
    pub(super) first_steps: Vec<Change>,
    pub repairs: Vec<Repair>,
}

pub(super) fn edit_of(changes: &[Change]) -> Vec<Splice> {
    changes.iter().flat_map(|change| change.edit.clone()).collect()
}

impl<'a> Trials<'a> {
    /// `None` without files to edit. `chart` has every edge of a sentence that should parse, and is `None` for one that should not.
    pub fn new(context: &'a Context<'a>, chart: Option<&Parser>, budget: &Budget) -> Option<Self> {
        let loading = Loading::new(context.grammar, context.files.as_ref()?, context.warnings.len());
        let mut parser = Parser::with_cache(context.grammar.clone(), context.mode, UnificationCache::default());
        let before = budget.spent();
        parse(&mut parser, context.forms, &mut budget.clone());
        let patience = 0.05 + 10.0 * (budget.spent() - before);
        let is_cyclic = chart.filter(|_| !context.grammar.is_typed()).map(Parser::forest).is_some_and(|forest| {
            let edges = forest.constituents().iter().map(|edge| edge.node).collect();
            Counts::new(forest, edges, &mut budget.clone()).is_ok_and(|counts| counts.is_cyclic())
        });
        let (dead_clauses, tried, first_steps, repairs) = Default::default();
        Some(Trials {
            context,
            loading,
            should_parse: chart.is_some(),
            is_cyclic,
            health: Health::of(context),
            unifications: parser.into_cache(),
            dead_clauses,
            patience,
            for_samples: Budget::untimed(budget.limits, &Default::default()).within(SECONDS_FOR_SAMPLES),
            tried,
            first_steps,
            repairs,
        })
    }

    pub(super) fn best_score(&self) -> f32 {
        self.repairs.iter().map(|repair| repair.score).fold(f32::NEG_INFINITY, f32::max)
    }

    pub(super) fn target_of(&self, change: &Change) -> Target {
        let grammar = self.context.grammar;
        match &change.fault {
            Fault::MissingRule { mother: name, .. } | Fault::MissingInstance { supertype: name } => {
                Target::NewRule(name.clone())
            }
            Fault::MissingEntry { word, .. } => Target::NewEntry(word.clone()),
            _ => {
                let span = change.clause.filter(|_| grammar.is_typed()).unwrap_or(change.edit[0].span);
                Target::Line(span.file, grammar.sources.line(span))
            }
        }
    }

    /// Stops after so many `seconds`, or twice that for the first of each kind, if there is a repair by then, and
    /// otherwise at the end of `budget`.
    pub fn try_each(&mut self, mut changes: Vec<Change>, seconds: f32, budget: &mut Budget) -> Result<(), Stop> {
        for change in changes.iter_mut().filter(|change| !change.cues.has(Cue::Unmended)) {
            let Some(corpus) = &self.context.corpus else { break };
            change.cues.set(Cue::Unmended, damped(corpus.least_left(self.context.grammar, change)));
        }
        let (mut queues, soon, later) = (Queue::by_kind(changes), budget.within(seconds), budget.within(2.0 * seconds));
        let mut found: FxHashMap<Target, usize> = FxHashMap::default();
        let mut best_priority = f32::NEG_INFINITY;
        while let Some(queue) = queues.iter_mut().max_by(|left, right| left.priority().total_cmp(&right.priority()))
            && let Some(change) = queue.changes.pop()
        {
            let (target, priority) = (self.target_of(&change), change.priority());
            let (fewest, most) = match change.adds_a_rule() {
                true => (FEWEST_NEW_RULES, 2 * MOST_FOR_A_TARGET),
                false => (FEWEST_OF_A_KIND, MOST_FOR_A_TARGET + usize::from(self.context.corpus.is_some())),
            };
            let is_optional = (queue.trials >= fewest || change.is_partial) && self.is_settled();
            let is_late = budget.is_late() || is_optional && soon.is_late() || later.is_late() && self.is_settled();
            let is_hopeless = is_optional && priority < best_priority - HOPELESS && found.len() >= ENOUGH_REPAIRS;
            if is_hopeless
                || found.get(&target).is_some_and(|&count| count >= most)
                || self.tried.contains(&change.edit)
            {
                continue;
            }
            let is_tried = self.tried.is_empty() || self.tried.len() < MOST_TRIALS && !is_late;
            if is_tried {
                self.tried.insert(change.edit.clone());
                queue.trials += 1;
            }
            if is_tried && self.try_one(vec![change.clone()], budget) {
                *found.entry(target).or_default() += 1;
                best_priority = best_priority.max(priority);
            } else if is_tried || change.is_partial {
                // With no time left, an edit that was never likely to be enough may still be half of a repair.
                self.note_first_step(change);
            }
            budget.check_cancel()?;
        }
        Ok(())
    }

    fn note_first_step(&mut self, change: Change) {
        // Some new clause fits almost anywhere, so it is a start only if there is a particular reason for it.
        if change.fault.is_missing_clause() && change.promise <= 0.0 {
            return;
        }
        let mut steps = std::mem::take(&mut self.first_steps);
        steps.push(change);
        likeliest_first(&mut steps);
        let mut by_target: FxHashMap<Target, usize> = FxHashMap::default();
        steps.retain(|change| {
            let count = by_target.entry(self.target_of(change)).or_default();
            *count += 1;
            *count <= if change.adds_a_rule() { 3 } else { 2 }
        });
        steps.truncate(MOST_FIRST_STEPS);
        self.first_steps = steps;
    }

    /// Whether there is a repair, and one that breaks no line of the corpus if there is a corpus.
    pub fn is_settled(&self) -> bool {
        let is_harmless = |repair: &Repair| repair.corpus_effect.as_ref().is_none_or(|effect| effect.added == 0);
        self.repairs.iter().any(|repair| repair.is_enough && is_harmless(repair))
    }

    /// Does some work with a parser for an edited grammar.
    pub(super) fn with_parser<T>(&mut self, loaded: &Loaded, work: impl FnOnce(&Self, &mut Parser) -> T) -> T {
        if loaded.replaced.is_none() {
            return work(self, &mut Parser::new(loaded.grammar.clone(), self.context.mode));
        }
        let mut parser =
            Parser::with_cache(loaded.grammar.clone(), self.context.mode, std::mem::take(&mut self.unifications));
        let result = work(self, &mut parser);
        self.unifications = parser.into_cache();
        result
    }

    /// The parses of the sentence, if the edited grammar does what was asked.
    pub(super) fn outcome(&self, loaded: &Loaded, parser: &mut Parser, budget: &Budget) -> Option<Count> {
        let mut small = budget.unhurried().within(self.patience);
        small.limits.set(Limit::Growth, budget.limits.get(Limit::Growth).min(30));
        let parses = parse(parser, self.context.forms, &mut small)?.total();
        let works = match self.should_parse {
            true => !parses.is_zero() && (parses != Count::Infinite || self.is_cyclic),
            // A clause that contradicts itself takes a parse away too, as does a word that is gone. Neither is a repair.
            false => {
                let has_new_warning = !loaded.grammar.is_typed() && loaded.warnings > self.context.warnings.len();
                parses.is_zero() && !has_new_warning && parser.lattice().unknown().is_empty()
            }
        };
        works.then_some(parses)
    }

    fn change_of_health(&self, loaded: &Loaded, budget: &Budget) -> Option<Cues> {
        let (context, edited) = (self.context, Some(&loaded.grammar).filter(|edited| !edited.is_typed())?);
        budget.charge(10_000 + 30 * (edited.rules.len() + edited.lexicon.entries().len()));
        // The index knows only the slots of the old start category.
        let dead = match loaded.replaced.as_ref().filter(|_| edited.goals() == context.grammar.goals()) {
            Some(replaced) => {
                let index = self.dead_clauses.get_or_init(|| DeadClauseIndex::new(context.grammar, &context.fillers));
                index.dead_clauses(edited, replaced)
            }
            None => dead_clauses(edited, &Fillers::new(edited, &mut budget.unhurried().within(0.5)).ok()?).len(),
        };
        Some(
            self.health
                .compared_to(edited, dead)
                .with(Cue::FewerWarnings, fall(context.warnings.len(), loaded.warnings)),
        )
    }

    /// Scores changes that have been loaded, and that give these parses if they do what was asked.
    pub(super) fn scored(
        &self,
        changes: Vec<Change>,
        parses: Option<Count>,
        (loaded, parser): (&Loaded, &mut Parser),
        budget: &mut Budget,
    ) -> Repair {
        let mut cues = self.change_of_health(loaded, budget).unwrap_or_default();
        if changes.iter().any(Change::adds_a_rule) {
            cues.set(Cue::RevivedByNewRule, cues.get(Cue::Revived));
            cues.set(Cue::Revived, false);
        }
        changes.iter().for_each(|change| cues.add(&change.cues));
        cues.set(Cue::Pair, changes.len() > 1);
        match &parses {
            Some(Count::Finite(parses)) => cues.set(Cue::Parses, parses.bits().min(8) as f32),
            Some(Count::Infinite) => {}
            None => cues.set(Cue::Unfinished, true),
        }
        let is_worth_it = cues.score() > self.best_score() - NOT_WORTH_SAMPLES && !self.for_samples.is_late();
        let side_effects = is_worth_it.then(|| self.context.samples.side_effects(parser, &self.for_samples)).flatten();
        if let Some(effects) = &side_effects {
            cues.set(if self.should_parse { Cue::Lost } else { Cue::LostByConstraint }, damped(effects.lost.len()));
            cues.set(Cue::Broken, EARLIER * damped(effects.lost_of_earlier));
            cues.set(Cue::Admitted, damped(effects.admitted.len()));
        } else {
            // It is taken to do as much harm as the worst so far.
            for cue in [Cue::Lost, Cue::LostByConstraint, Cue::Admitted] {
                cues.set(cue, self.repairs.iter().map(|repair| repair.cues.get(cue)).fold(0.0, f32::max));
            }
        }
        let is_quick = self.context.corpus.as_ref().is_none_or(|corpus| corpus.is_quick);
        let mut repair = Repair {
            is_enough: parses.is_some(),
            parses: parses.unwrap_or_else(Count::zero),
            changes,
            corpus_effect: None,
            side_effects,
            score: cues.score(),
            cues,
            is_confirmed: loaded.replaced.is_none(),
        };
        let extent = if is_quick { Extent::Full } else { Extent::Brief };
        self.check_on_corpus(&mut repair, parser, extent, self.best_score() - HOPELESS, budget);
        repair.is_confirmed &= repair.corpus_effect.as_ref().is_none_or(|effect| effect.is_complete);
        repair
    }

    /// Keeps the changes as a repair if they do what was asked.
    pub(super) fn try_one(&mut self, changes: Vec<Change>, budget: &mut Budget) -> bool {
        let Some(loaded) = self.loading.quickly(&edit_of(&changes), budget) else { return false };
        let Some(parses) = self.with_parser(&loaded, |trials, parser| trials.outcome(&loaded, parser, budget)) else {
            return false;
        };
        let mut refined = changes.clone();
        for change in &mut refined {
            change.edit = change.refined.take().unwrap_or(change.edit.clone());
        }
        if changes.iter().all(|change| change.refined.is_none()) || !self.try_one(refined, budget) {
            let repair = self
                .with_parser(&loaded, |trials, parser| trials.scored(changes, Some(parses), (&loaded, parser), budget));
            self.repairs.push(repair);
        }
        true
    }
}
