//! Realisation for grammars whose meaning is a value at some path, such as a lambda term under `SEM`.
//!
//! Such a meaning does not fall into parts that an edge could cover. So the sentences are listed by length, and each is
//! parsed and its meaning compared. What keeps that small is that a word is used only if the meaning has all the constants
//! of the word's own. This takes it that a rule keeps what it uses of a daughter's meaning, as Shieber's monotonicity does.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Hindrance, Realisation, RealiseOptions};
use crate::chart::{Mode, Parser};
use crate::forest::Counts;
use crate::fs::{Fs, Node, Symbol, Value, Workspace, steps};
use crate::generate::{Fillers, Generator, Request, generate_inflected};
use crate::grammar::{Grammar, NamePath, Word};
use crate::limits::{Budget, Limit, Stop};
use crate::notation::{ReadOptions, describe};
use crate::source::Diagnostic;

/// Without `--max-words`: the longest sentence for a meaning, and how much longer than its sentence a paraphrase may be.
const USUAL_MOST_WORDS: usize = 10;
const EXTRA_WORDS: usize = 2;
/// The occurrences of constants that are counted in one meaning. Sharing can make them exponentially many.
const MOST_OCCURRENCES: usize = 100_000;

pub(super) struct MeaningPath<'a> {
    grammar: &'a Grammar,
    names: NamePath,
}

impl<'a> MeaningPath<'a> {
    pub fn new(grammar: &'a Grammar, options: &RealiseOptions) -> Result<Self, Diagnostic> {
        let usual = || {
            ["SEM", "sem"]
                .into_iter()
                .find(|name| grammar.symbols.get(name).is_some())
                .map(|name| vec![name.to_owned()])
        };
        let names = options.meaning_path.clone().or_else(usual).ok_or_else(|| {
            Diagnostic::error("this grammar has no feature `SEM` or `sem`")
                .help("say where a category has its meaning with `set meaning PATH`".to_owned())
        })?;
        Ok(MeaningPath { grammar, names })
    }

    fn value(&self, fs: &Fs, root: usize) -> Option<Value> {
        let step = |value: Value, name: &String| {
            steps(fs.node(value)).into_iter().find(|(step, _)| step.name(&self.grammar.symbols) == *name)
        };
        self.names.iter().try_fold(fs.root(root), |value, name| Some(step(value, name)?.1))
    }

    /// The meaning of a category, as a structure of its own.
    fn meaning(&self, category: &Fs) -> Option<Fs> {
        let (mut workspace, mut path, mut value) = (Workspace::default(), Vec::new(), category.root(0));
        for name in &self.names {
            let children = steps(category.node(value));
            path.push(children.iter().position(|(step, _)| step.name(&self.grammar.symbols) == *name)?);
            value = children[path[path.len() - 1]].1;
        }
        let root = workspace.load(category).root(0);
        let value = path.into_iter().try_fold(root, |value, child| workspace.node(value).children().nth(child))?;
        Some(workspace.extract(&[value]).ok()?.to_fs())
    }

    /// The daughters whose meaning no rule need keep: it goes nowhere, or into a mother of which that is true.
    fn discarded_daughters(&self, budget: &mut Budget) -> Result<Vec<Fs>, Stop> {
        let (mut workspace, mut discarded, mut rules) = (Workspace::default(), Vec::new(), Vec::new());
        for rule in self.grammar.rules.iter() {
            let daughters = (1..=rule.arity).filter(|&root| rule.terminal(root - 1).is_none());
            for root in daughters.clone() {
                budget.spend(rule.fs.size())?;
                let mut elsewhere: Vec<Value> =
                    (0..rule.fs.root_count()).filter(|&other| other != root).map(|other| rule.fs.root(other)).collect();
                let mut reached = FxHashSet::default();
                while let Some(value) = elsewhere.pop() {
                    elsewhere.extend(rule.fs.node(value).children().filter(|_| !reached.contains(&value)));
                    reached.insert(value);
                }
                let on_the_way = |length| {
                    MeaningPath { grammar: self.grammar, names: self.names[..length].to_vec() }.value(&rule.fs, root)
                };
                if !(0..=self.names.len()).filter_map(on_the_way).any(|value| reached.contains(&value)) {
                    discarded.push(workspace.select(&rule.fs, &[root]).to_fs());
                }
            }
            rules.push((&rule.fs, daughters));
        }
        let mut next = 0;
        while let Some(slot) = discarded.get(next).cloned() {
            budget.spend(100 * rules.len())?;
            for (fs, daughters) in rules.extract_if(.., |(fs, _)| workspace.compatible(&slot, fs)).collect::<Vec<_>>() {
                discarded.extend(daughters.map(|root| workspace.select(fs, &[root]).to_fs()));
            }
            next += 1;
        }
        Ok(discarded)
    }

    /// By word, how often a sentence with one of these meanings can have it. A word that is not here is not bound.
    fn quotas(&self, meanings: &[Fs], budget: &mut Budget) -> Result<FxHashMap<Word, usize>, Stop> {
        let (discarded, mut workspace) = (self.discarded_daughters(budget)?, Workspace::default());
        let wanted: Vec<_> = meanings.iter().map(|meaning| constants(meaning, meaning.root(0))).collect();
        let mut quotas = FxHashMap::default();
        for entry in self.grammar.lexicon.entries() {
            budget.spend(100 * (1 + discarded.len()))?;
            let category = self.grammar.category_of(entry);
            let own = self.value(&category, 0).map(|value| constants(&category, value)).unwrap_or_default();
            let within = |wanted: &FxHashMap<Symbol, usize>| {
                own.keys().map(|constant| wanted.get(constant).copied().unwrap_or(0)).min()
            };
            let quota = wanted
                .iter()
                .filter_map(within)
                .max()
                .filter(|_| !discarded.iter().any(|slot| workspace.compatible(slot, &category)));
            let total: &mut usize = quotas.entry(entry.word).or_default();
            *total = total.saturating_add(quota.unwrap_or(usize::MAX));
        }
        Ok(quotas)
    }

    fn sentences(&self, meanings: &[Fs], most_words: usize, budget: &mut Budget) -> Realisation {
        let mut sentences = Vec::new();
        let limit = self.list(meanings, most_words, &mut sentences, budget).err();
        sentences.sort_unstable();
        sentences.dedup();
        let message =
            format!("No sentence of up to {most_words} words has this meaning. --max-words allows longer ones.");
        let findings = Vec::from_iter(
            (sentences.is_empty() && limit.is_none())
                .then(|| self.unknown_constant(meanings).unwrap_or(Hindrance::new("gap", message))),
        );
        Realisation { sentences, limit, findings, most_words: Some(most_words), ..Realisation::default() }
    }

    fn list(
        &self,
        meanings: &[Fs],
        most_words: usize,
        sentences: &mut Vec<String>,
        budget: &mut Budget,
    ) -> Result<(), Diagnostic> {
        let (grammar, blame) = (self.grammar, |stop: Stop| stop.blame("this meaning"));
        let (fillers, mut parser) =
            (Fillers::new(grammar, budget).map_err(blame)?, Parser::new(grammar.clone(), Mode::PRUNED));
        let mut own_budget = budget.clone();
        let mut check = |words: &[&str]| {
            let counts = parser.parse(grammar.lattice_within(words, &mut own_budget)?, &mut own_budget, None)?;
            if parser
                .categories_of(&counts)
                .iter()
                .filter_map(|category| self.meaning(category))
                .any(|own| meanings.contains(&own))
            {
                own_budget.limits.check(Limit::Sentences, sentences.len() + 1).map_err(blame)?;
                sentences.push(words.join(" "));
            }
            Ok(())
        };
        if grammar.extensions.morphology.is_some() {
            return generate_inflected(
                grammar,
                &fillers,
                Request { count: None, seed: 0, most_words },
                || budget.clone(),
                check,
            );
        }
        let quotas = self.quotas(meanings, budget).map_err(blame)?;
        let admits = |words: &[Word]| {
            words.iter().all(|word| {
                quotas.get(word).is_none_or(|&quota| words.iter().filter(|&other| other == word).count() <= quota)
            })
        };
        let mut candidates = Generator::of_candidates(grammar, &fillers, most_words, &admits);
        while let Some(words) = candidates.next(budget)? {
            check(&words.iter().map(|&word| grammar.lexicon.spelling(word)).collect::<Vec<_>>())?;
        }
        Ok(())
    }

    fn unknown_constant(&self, meanings: &[Fs]) -> Option<Hindrance> {
        let structures = self.grammar.rules.iter().map(|rule| &rule.fs).chain(self.grammar.lexicon.categories().iter());
        let known: FxHashSet<Symbol> =
            structures.flat_map(|fs| fs.roots().flat_map(|root| constants(fs, root).into_keys())).collect();
        let unknown = constants(&meanings[0], meanings[0].root(0))
            .into_keys()
            .filter(|constant| !known.contains(constant))
            .min()?;
        let name = self.grammar.symbols.name(unknown).to_owned();
        Some(Hindrance {
            predicate: Some(name.clone()),
            ..Hindrance::new("unknown-predicate", format!("No entry or rule has `{name}`."))
        })
    }
}

/// How often each atom or functor occurs below a value. Those that only encode lists and lambda terms are left out.
fn constants(fs: &Fs, value: Value) -> FxHashMap<Symbol, usize> {
    let (mut counts, mut pending, mut visited) = (FxHashMap::default(), vec![value], 0);
    while let Some(value) = pending.pop().filter(|_| visited < MOST_OCCURRENCES) {
        let node = fs.node(value);
        // A variable of a lambda term has its name beside it, and that is no constant.
        let is_open = matches!(node, Node::Term(Symbol::LOGIC, parts) if parts.len() == 2);
        if let Some(name) = node.name().filter(|&name| name > Symbol::COLLECTION) {
            *counts.entry(name).or_default() += 1;
        }
        pending.extend(node.children().filter(|_| !is_open));
        visited += 1;
    }
    counts
}

/// A category such as `s(_, MEANING)`, for a path that is one argument of a term.
fn as_argument(grammar: &Grammar, path: &[String], text: &str) -> Option<String> {
    let (functor, position) = path.first().filter(|_| path.len() == 1)?.rsplit_once('.')?;
    let mut mothers = grammar.rules.iter().map(|rule| rule.fs.node(rule.fs.root(0)));
    let arity = mothers.find(|mother| mother.name() == grammar.symbols.get(functor))?.children().count();
    let arguments: Vec<&str> = (1..=arity).map(|own| if own.to_string() == position { text } else { "_" }).collect();
    Some(format!("{functor}({})", arguments.join(", ")))
}

pub(super) fn realise(
    grammar: &Grammar,
    text: &str,
    (options, reading): (&RealiseOptions, &ReadOptions),
    budget: &mut Budget,
) -> Result<Realisation, Diagnostic> {
    let (names, mut grammar) = (MeaningPath::new(grammar, options)?.names, grammar.clone());
    let nested = |value: &str, sign: &str| {
        names.iter().rev().fold(value.to_owned(), |inner, name| format!("[{name}{sign}{inner}]"))
    };
    // The value at its path, as each notation writes that, and then a whole category that has it.
    let spellings = match grammar.conventions.meaning_features {
        [] => vec![format!("{}:({text})", names.join(":")), nested(text, ":"), nested(text, "="), text.to_owned()]
            .into_iter()
            .chain(as_argument(&grammar, &names, text))
            .collect(),
        _ => vec![nested(&format!("<{text}>"), "="), nested(text, "="), text.to_owned()],
    };
    let outcomes: Vec<_> = spellings.iter().map(|spelling| describe(&mut grammar, spelling, reading)).collect();
    let path = MeaningPath { grammar: &grammar, names };
    let meanings: Vec<Fs> = outcomes.iter().flatten().flatten().filter_map(|category| path.meaning(category)).collect();
    if meanings.is_empty() {
        let error = outcomes.into_iter().find_map(Result::err);
        return Err(
            error.unwrap_or_else(|| Diagnostic::error(format!("`{text}` has no value at {}", path.names.join(":"))))
        );
    }
    Ok(path.sentences(&meanings, options.most_words.unwrap_or(USUAL_MOST_WORDS), budget))
}

pub(super) fn paraphrase(
    parser: &Parser,
    counts: &Counts,
    options: &RealiseOptions,
    budget: &mut Budget,
) -> Result<Realisation, Diagnostic> {
    let path = MeaningPath::new(parser.grammar(), options)?;
    let categories = parser.categories_of(counts);
    let meanings: Vec<Fs> = categories.iter().filter_map(|category| path.meaning(category)).collect();
    Ok(match meanings.is_empty() {
        true if categories.is_empty() => Realisation::without_parse(&[]),
        true => Realisation::hindered(Hindrance::new(
            "no-meaning",
            format!("No parse has a value at {}.", path.names.join(":")),
        )),
        false => {
            path.sentences(&meanings, options.most_words.unwrap_or(parser.lattice().words() + EXTRA_WORDS), budget)
        }
    })
}
