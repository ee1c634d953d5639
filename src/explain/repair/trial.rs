//! Gives many edits a quick look, the likeliest first. The best of those that work are then [confirmed](super::verdict).

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::{Evidence, Sign, damped, fall};
use super::health::{Health, dead_clauses};
use super::loading::{Loaded, Loading};
use super::queues::Queues;
use super::revival::Revival;
use super::witness::Hearing;
use super::{Change, Fault, Repair, Survey};
use crate::chart::{Mode, Parser, UnificationCache};
use crate::forest::Count;
use crate::generate::Fillers;
use crate::limits::{Budget, Limit, Stop};
use crate::notation::{Files, Splice};
use crate::source::FileId;

const MOST_TRIALS: usize = 500;
/// An edit that starts this far behind the best repair is not tried, once there are enough.
pub(super) const HOPELESS: f32 = 7.0;
const ENOUGH_REPAIRS: usize = 5;
/// So many of each kind are tried even if they seem hopeless.
const FEWEST_OF_A_KIND: usize = 4;
const FEWEST_NEW_RULES: usize = 10;
const MOST_FIRST_STEPS: usize = 30;

/// The line that a repair is filed under. New rules are apart from the line that they follow, and go by their mother.
pub(super) type Place = (FileId, usize, Option<String>);

pub(in crate::explain) struct Trials<'a> {
    pub(super) survey: &'a Survey<'a>,
    pub(super) loading: Loading<'a>,
    pub(super) forms: &'a [String],
    should_parse: bool,
    pub(super) mode: Mode,
    /// Of the grammars that were loaded quickly.
    experience: UnificationCache,
    revival: OnceCell<Revival<'a>>,
    /// The seconds that one parse may take. An edit can make the chart endless.
    patience: f32,
    pub(super) tried: FxHashSet<Vec<Splice>>,
    /// Edits that are not enough, a few for each place.
    pub(super) first_steps: Vec<(Place, Change)>,
    pub(super) repairs: Vec<Repair>,
}

pub(super) fn edit_of(changes: &[Change]) -> Vec<Splice> {
    changes.iter().flat_map(|change| change.edit.clone()).collect()
}

impl<'a> Trials<'a> {
    /// `files` are [as loaded](Files::as_loaded).
    pub fn new(
        survey: &'a Survey,
        files: &'a Files,
        forms: &'a [String],
        should_parse: bool,
        mode: Mode,
        budget: &Budget,
    ) -> Self {
        let loading = Loading::new(survey.grammar, files, survey.warnings.len());
        let (mut parser, before) =
            (Parser::with_cache(survey.grammar.clone(), mode, UnificationCache::default()), budget.spent());
        _ = parser.parse(survey.grammar.lattice(forms), &mut budget.clone(), None);
        let (experience, patience) = (parser.into_cache(), 0.05 + 10.0 * (budget.spent() - before));
        let (revival, tried, first_steps, repairs) = Default::default();
        Trials {
            survey,
            loading,
            forms,
            should_parse,
            mode,
            experience,
            revival,
            patience,
            tried,
            first_steps,
            repairs,
        }
    }

    pub(super) fn best_score(&self) -> f32 {
        self.repairs.iter().map(|repair| repair.score).fold(f32::NEG_INFINITY, f32::max)
    }

    pub(super) fn place_of(&self, change: &Change) -> Place {
        let span = change.edit[0].span;
        let mother = if let Fault::MissingRule { mother, .. } = &change.fault { Some(mother.clone()) } else { None };
        (span.file, self.survey.grammar.sources.line(span), mother)
    }

    /// Stops after so many `seconds`, or twice that for the first of each kind, if there is a repair by then, and
    /// otherwise at the end of `budget`.
    pub fn try_each(&mut self, mut changes: Vec<Change>, seconds: f32, budget: &mut Budget) -> Result<(), Stop> {
        if let Some(witness) = self.survey.witness {
            for change in &mut changes {
                change.evidence.set(Sign::Unmended, damped(witness.beyond_reach(self.survey.grammar, change)));
            }
        }
        let (mut queues, soon, later) = (Queues::of(changes), budget.within(seconds), budget.within(2.0 * seconds));
        let most_for_a_place = if self.survey.witness.is_some() { 4 } else { 2 };
        let mut by_place: FxHashMap<Place, usize> = FxHashMap::default();
        let (mut trials, mut best_alone) = (0, f32::NEG_INFINITY);
        while let Some((change, of_its_kind)) = queues.next() {
            let (place, score) = (self.place_of(&change), change.evidence.score());
            let fewest = if change.clause.is_none() { FEWEST_NEW_RULES } else { FEWEST_OF_A_KIND };
            let is_optional = (*of_its_kind >= fewest || change.is_partial) && self.is_settled();
            let is_late = budget.is_late() || is_optional && soon.is_late() || later.is_late() && self.is_settled();
            let is_hopeless = is_optional && score < best_alone - HOPELESS && by_place.len() >= ENOUGH_REPAIRS;
            let is_needless = by_place.get(&place).is_some_and(|&found| found >= most_for_a_place);
            if is_hopeless || is_needless || self.tried.contains(&change.edit) {
                continue;
            }
            // With no time left, an edit that was never likely to be enough may still be half of a repair.
            let is_tried = trials == 0 || trials < MOST_TRIALS && !is_late;
            if is_tried {
                self.tried.insert(change.edit.clone());
                trials += 1;
                *of_its_kind += 1;
            }
            if is_tried && self.try_one(vec![change.clone()], budget) {
                *by_place.entry(place).or_default() += 1;
                best_alone = best_alone.max(score);
            } else if is_tried || change.is_partial {
                self.note_first_step(place, change);
            }
            budget.check_cancel()?;
        }
        Ok(())
    }

    fn note_first_step(&mut self, place: Place, change: Change) {
        // Some new rule fits almost anywhere, so only one that the grammar cries out for is a start.
        if change.clause.is_none() && !change.evidence.has(Sign::Stranded) {
            return;
        }
        let steps = &mut self.first_steps;
        steps.push((place, change));
        steps.sort_by(|left, right| right.1.evidence.score().total_cmp(&left.1.evidence.score()));
        let mut by_place: FxHashMap<Place, usize> = FxHashMap::default();
        steps.retain(|(place, change)| {
            let count = by_place.entry(place.clone()).or_default();
            *count += 1;
            *count <= if change.clause.is_none() { 3 } else { 2 }
        });
        steps.truncate(MOST_FIRST_STEPS);
    }

    /// Whether there is a repair, and one that the corpus bears out if there is a corpus.
    pub fn is_settled(&self) -> bool {
        let is_borne_out = |repair: &Repair| repair.testimony.as_ref().is_none_or(|told| told.left + told.added == 0);
        self.repairs.iter().any(|repair| repair.is_enough && is_borne_out(repair))
    }

    /// Does some work with a parser for an edited grammar.
    pub(super) fn with_parser<T>(&mut self, loaded: &Loaded, work: impl FnOnce(&Self, &mut Parser) -> T) -> T {
        if loaded.replaced.is_none() {
            return work(self, &mut Parser::new(loaded.grammar.clone(), self.mode));
        }
        let mut parser = Parser::with_cache(loaded.grammar.clone(), self.mode, std::mem::take(&mut self.experience));
        let result = work(self, &mut parser);
        self.experience = parser.into_cache();
        result
    }

    /// The parses of the sentence, if the edited grammar does what was asked.
    pub(super) fn outcome(&self, loaded: &Loaded, parser: &mut Parser, budget: &Budget) -> Option<Count> {
        // A clause that is made to contradict itself takes a parse away too, but is no repair.
        if !self.should_parse && loaded.warnings > self.survey.warnings.len() {
            return None;
        }
        let mut small = budget.unhurried().within(self.patience).by_the_clock(0.6);
        small.limits.set(Limit::Growth, budget.limits.get(Limit::Growth).min(30));
        let parses = parser.parse(loaded.grammar.lattice(self.forms), &mut small, None).ok()?.total();
        (parses.is_zero() != self.should_parse).then_some(parses)
    }

    fn change_of_health(&self, loaded: &Loaded, budget: &Budget) -> Option<Evidence> {
        let (survey, edited) = (self.survey, &loaded.grammar);
        budget.charge(10_000 + 30 * (edited.rules.len() + edited.lexicon.entries().len()));
        // The slots of the start category would be others.
        let dead = match loaded.replaced.as_ref().filter(|_| edited.goals() == survey.grammar.goals()) {
            Some(replaced) => {
                let revival = self.revival.get_or_init(|| Revival::new(survey.grammar, &survey.fillers));
                revival.dead_clauses(edited, replaced)
            }
            None => dead_clauses(edited, &Fillers::new(edited, &mut budget.unhurried().within(0.5)).ok()?).len(),
        };
        Some(survey.health.compared_to(&Health::of(edited, dead, &survey.forms)))
    }

    /// Weighs changes that have been loaded, and that give these parses if they do what was asked.
    pub(super) fn weighed(
        &self,
        changes: Vec<Change>,
        parses: Option<Count>,
        (loaded, parser): (&Loaded, &mut Parser),
        budget: &mut Budget,
    ) -> Repair {
        let mut evidence = self.change_of_health(loaded, budget).unwrap_or_default();
        if changes.iter().any(|change| change.clause.is_none()) {
            evidence.recast(Sign::Revived, Sign::RevivedByNewRule);
        }
        evidence.set(Sign::FewerWarnings, fall(self.survey.warnings.len(), loaded.warnings));
        evidence.set(Sign::Pair, changes.len() > 1);
        match &parses {
            Some(Count::Finite(parses)) => evidence.set(Sign::Parses, parses.bits().min(8) as f32),
            Some(Count::Infinite) => evidence.set(Sign::Parses, 12.0f32),
            None => evidence.set(Sign::Unfinished, true),
        }
        changes.iter().for_each(|change| evidence.absorb(&change.evidence.clone().once_loaded()));
        let mut repair = Repair {
            is_enough: parses.is_some(),
            parses: parses.unwrap_or_else(Count::zero),
            changes,
            testimony: None,
            score: evidence.score(),
            evidence,
            is_confirmed: loaded.replaced.is_none() && self.survey.witness.is_none(),
        };
        self.hear(&mut repair, parser, Hearing::Brief, self.best_score() - HOPELESS, budget);
        repair
    }

    /// Keeps the changes as a repair if they do what was asked.
    pub(super) fn try_one(&mut self, changes: Vec<Change>, budget: &mut Budget) -> bool {
        let Some(loaded) = self.loading.quickly(&edit_of(&changes), budget) else { return false };
        let mut refined = changes.clone();
        let is_refined = changes.iter().any(|change| change.refined.is_some());
        refined.iter_mut().for_each(|change| change.edit = change.refined.take().unwrap_or(change.edit.clone()));
        let Some(parses) = self.with_parser(&loaded, |trials, parser| trials.outcome(&loaded, parser, budget)) else {
            return false;
        };
        if !(is_refined && self.try_one(refined, budget)) {
            let repair = self.with_parser(&loaded, |trials, parser| {
                trials.weighed(changes, Some(parses), (&loaded, parser), budget)
            });
            self.repairs.push(repair);
        }
        true
    }
}
