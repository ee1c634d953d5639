//! Finds the paths that matter in a typed grammar, by building random phrases and noting where unifications fail.
//!
//! It steers only how close the approximation is, never whether it is a superset.

use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Clauses;
use crate::automata::Meter;
use crate::fs::{Fs, Node, Path, Value, View, Workspace};
use crate::grammar::typed::AllForms;
use crate::limits::Stop;

/// Unifications of one lexical category with one daughter.
const LEXICAL_TRIALS: usize = 150_000;
const TRIALS_PER_RULE: usize = 1_500;
const MOST_TRIALS: usize = 40_000;
/// A rule's mothers join the sample gradually, so that the later ones are of longer phrases.
const MOTHERS_PER_RULE: usize = 80;
const LONGEST_PATH: usize = 16;
const MOST_SOURCES: usize = 12;

pub(super) struct Clashes {
    /// Those that fail most for their length come first.
    pub paths: Vec<Path>,
    /// The categories that were tried.
    pub sample: Vec<Fs>,
}

/// The sample's categories that fit one daughter, in families by their stem or rule. A draw takes a family first, or
/// a few nouns would be lost among the forms of the verbs.
type Families = Vec<(usize, Vec<usize>)>;

struct ClashSampler<'a> {
    clauses: &'a Clauses<'a>,
    workspace: Workspace,
    counts: FxHashMap<Path, usize>,
    sample: Vec<Fs>,
    /// By rule and daughter.
    fillers: Vec<Vec<Families>>,
}

pub(super) fn find(clauses: &Clauses, words: &AllForms, meter: &mut Meter) -> Result<Clashes, Stop> {
    let mut sampler = ClashSampler {
        clauses,
        workspace: clauses.grammar.workspace(),
        counts: FxHashMap::default(),
        sample: Vec::new(),
        fillers: clauses.rules.iter().map(|(rule, _)| vec![Vec::new(); rule.arity]).collect(),
    };
    let mut random = Rng::with_seed(0);
    let mut lexical: Vec<(usize, &Fs)> =
        words.stems.iter().map(|stem| stem.index()).zip(words.categories.iter()).collect();
    random.shuffle(&mut lexical);
    // The first of every family, then the second, and so on.
    let mut taken = vec![0; lexical.len()];
    let mut ranked: Vec<_> =
        lexical.iter().map(|&(family, fs)| (post_increment(&mut taken[family]), family, fs)).collect();
    ranked.sort_by_key(|&(rank, ..)| rank);
    let daughters: usize = clauses.rules.iter().map(|(rule, _)| rule.arity).sum();
    for &(_, family, category) in ranked.iter().take(LEXICAL_TRIALS / daughters.max(1)) {
        sampler.add(category.clone(), family, meter)?;
    }

    let trials = (TRIALS_PER_RULE * clauses.rules.len()).min(MOST_TRIALS);
    let (mut mothers, mut seen) = (vec![0; clauses.rules.len()], FxHashSet::default());
    for trial in 0..trials {
        meter.reach(trial, "phrases tried");
        let rule = trial % clauses.rules.len();
        let Some(mother) = sampler.try_rule(rule, &mut random, meter)? else { continue };
        if mothers[rule] * trials <= MOTHERS_PER_RULE.min(trials / clauses.rules.len() / 10) * trial
            && seen.insert(mother.clone())
        {
            mothers[rule] += 1;
            sampler.add(mother, lexical.len() + rule, meter)?;
        }
    }
    let mut counts: Vec<(Path, usize)> = sampler.counts.into_iter().collect();
    let worth = |(path, count): &(Path, usize)| *count as f64 / (1 + path.len()).pow(2) as f64;
    counts.sort_by(|left, right| worth(right).total_cmp(&worth(left)).then_with(|| left.0.cmp(&right.0)));
    let paths = with_sources(counts.into_iter().map(|(path, _)| path), clauses, &sampler.sample, meter)?;
    Ok(Clashes { paths, sample: sampler.sample })
}

/// After each path come those from which rules fill it. If a clash is at `COMPS`, then `COMPS.REST` matters too.
fn with_sources(
    paths: impl Iterator<Item = Path>,
    clauses: &Clauses,
    sample: &[Fs],
    meter: &mut Meter,
) -> Result<Vec<Path>, Stop> {
    let types = clauses.grammar.types().expect("only a typed grammar is sampled");
    let in_daughters: Vec<_> = clauses.rules.iter().map(|(rule, fs)| paths_in_daughters(fs, rule.arity)).collect();
    let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
    for path in paths {
        let (mut next, first) = (all.len(), all.len());
        all.extend(seen.insert(path.clone()).then_some(path));
        while let Some(path) = all.get(next).filter(|_| all.len() - first < MOST_SOURCES).cloned() {
            next += 1;
            for ((_, fs), in_daughters) in clauses.rules.iter().zip(&in_daughters) {
                meter.spend(100)?;
                let values =
                    (1..=path.len()).map_while(|length| Some((length, fs.follow(fs.root(0), &path[..length])?)));
                for (length, value) in values {
                    for start in in_daughters.get(&value).into_iter().flatten() {
                        let source = [start, &path[length..]].concat();
                        let has_it = |fs: &Fs| types.follow(View::of(fs, fs.root(0)), &source).is_some();
                        if source.len() <= LONGEST_PATH && seen.insert(source.clone()) {
                            meter.spend(sample.len())?;
                            all.extend(sample.iter().any(has_it).then(|| source.clone()));
                        }
                    }
                }
            }
        }
    }
    Ok(all)
}

/// For each node of a rule, its shortest path in each daughter that has it.
fn paths_in_daughters(fs: &Fs, arity: usize) -> FxHashMap<Value, Vec<Path>> {
    let mut found: FxHashMap<Value, Vec<Path>> = FxHashMap::default();
    for daughter in 1..=arity {
        let (mut pending, mut seen) = (VecDeque::from([(Path::new(), fs.root(daughter))]), FxHashSet::default());
        while let Some((path, value)) = pending.pop_front() {
            if let (Node::Map(features), true) = (fs.node(value), seen.insert(value)) {
                pending.extend(features.iter().map(|(feature, child)| ([&path[..], &[feature]].concat(), child)));
                found.entry(value).or_default().push(path);
            }
        }
    }
    found
}

fn post_increment(count: &mut usize) -> usize {
    std::mem::replace(count, *count + 1)
}

impl ClashSampler<'_> {
    /// Unifies categories with roots of a structure, in this order. A failure is noted.
    fn unify(&mut self, fs: &Fs, found: &[(usize, usize)], meter: &mut Meter) -> Result<bool, Stop> {
        meter.spend(fs.size() / 4)?;
        self.workspace.clear();
        let wanting = self.workspace.load(fs);
        for &(root, category) in found {
            let category = self.workspace.load(&self.sample[category]).root(0);
            if self.workspace.unify(wanting.root(root), category).is_err() {
                let mut path = self.workspace.failure.path();
                path.truncate(LONGEST_PATH);
                *self.counts.entry(path).or_default() += 1;
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn add(&mut self, category: Fs, family: usize, meter: &mut Meter) -> Result<(), Stop> {
        let (clauses, number) = (self.clauses, self.sample.len());
        self.sample.push(category);
        for goal in &clauses.goals {
            self.unify(goal, &[(0, number)], meter)?;
        }
        for (index, (rule, fs)) in clauses.rules.iter().enumerate() {
            for daughter in 0..rule.arity {
                if self.unify(fs, &[(daughter + 1, number)], meter)? {
                    let fillers = &mut self.fillers[index][daughter];
                    match fillers.iter_mut().find(|(other, _)| *other == family) {
                        Some((_, members)) => members.push(number),
                        None => fillers.push((family, vec![number])),
                    }
                }
            }
        }
        Ok(())
    }

    /// The mother of a rule over random daughters, each of which fits by itself.
    fn try_rule(&mut self, rule: usize, random: &mut Rng, meter: &mut Meter) -> Result<Option<Fs>, Stop> {
        let draw = |fillers: &Families| random.choice(fillers).and_then(|(_, members)| random.choice(members).copied());
        let Some(drawn) = self.fillers[rule].iter().map(draw).collect::<Option<Vec<usize>>>() else { return Ok(None) };
        let (fs, mut found) = (&self.clauses.rules[rule].1, (1..).zip(drawn).collect::<Vec<_>>());
        if !self.unify(fs, &found, meter)? {
            // A clash of two daughters has a path in each, and shows in the one that comes last.
            found.reverse();
            self.unify(fs, &found, meter)?;
            return Ok(None);
        }
        // The rule was the first thing that the workspace loaded, so its roots are where they were.
        Ok(self.workspace.extract(&[fs.root(0)]).ok().map(|mother| mother.to_fs()))
    }
}
