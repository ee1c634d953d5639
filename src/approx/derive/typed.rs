//! The context-free grammar of a typed grammar, after Kiefer and Krieger.
//!
//! A sign has hundreds of paths, and few of them ever make a unification fail. So where other grammars drop paths,
//! this keeps only those that have been [seen to fail](super::clashes), and the better half of them if that gives too
//! many categories. The rules stay whole, because their types compute, as in appending lists.

use rustc_hash::FxHashMap;

use super::clashes::{self, Clashes};
use super::fixpoint::Fixpoint;
use super::productions::{self, LexicalForm};
use super::{Clauses, Derived, emptiness, multiword};
use crate::approx::Options;
use crate::automata::Meter;
use crate::chart::under_restrictor;
use crate::closure::{Closure, ClosureMonitor, Progress, Way};
use crate::fs::{Extracted, Fs, KeptPaths, Path, Restrictor, Symbol, Types, View, Workspace};
use crate::grammar::typed::AllForms;
use crate::grammar::{Grammar, Reach, Typed, ValueBits};
use crate::limits::Stop;
use crate::source::Diagnostic;

/// What the context-free grammar of a typed grammar has been made from.
pub(crate) struct TypedOrigin {
    pub words: AllForms,
    /// How many of the paths at which unifications fail have been kept, and how many there are.
    pub paths: [usize; 2],
}

impl TypedOrigin {
    /// Says which words an automaton or an export lacks.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        if self.words.has_generic_entries {
            warnings.push(Diagnostic::warning(
                "the words that only generic entries take are left out, as they cannot be listed",
            ));
        }
        if let Some(most) = self.words.most_affixes {
            let message =
                format!("the forms are too many to list, so most of those with more than {most} affixes are left out");
            warnings.push(
                Diagnostic::warning(message).help("`approx rec` and `approx recfile` still take them".to_owned()),
            );
        }
        warnings
    }
}

pub(super) fn derive(
    whole: &Grammar,
    typed: &Typed,
    options: &Options,
    meter: &mut Meter,
) -> Result<Derived, Diagnostic> {
    let grammar = &under_restrictor(whole).expect("it is typed");
    let [dropped, kept] = [read_paths(typed, &options.drop)?, read_paths(typed, &options.keep)?];
    let words =
        AllForms::of(typed, grammar, &mut meter.budget).map_err(|stop| stop.blame("listing the inflected forms"))?;
    let stopped = |stop: Stop| stop.blame("instantiating the features");
    let mut clashes = clashes::find(&phrasal_clauses(grammar), &words, meter).map_err(stopped)?;
    clashes.paths.retain(|path| !dropped.iter().any(|part| path.windows(part.len()).any(|own| own == part)));

    let mut count = clashes.paths.len();
    let fixpoint = loop {
        let paths = KeptPaths::new(kept.iter().chain(&clashes.paths[..count]).map(Vec::as_slice));
        // With no paths, the categories are no more than the types that rules ask for.
        let steps = if count == 0 { usize::MAX } else { options.effort };
        let attempt = meter.attempt(steps, |meter| reach(grammar, &words, paths, &clashes, meter));
        match attempt.map_err(stopped)? {
            Some(fixpoint) => break fixpoint,
            None if count == 0 => {
                return Err(Diagnostic::error("the paths that are to be kept give too many categories"));
            }
            None => count /= 2,
        }
    };
    let forms = words.forms.iter().map(|(form, categories)| LexicalForm {
        spelling: form,
        categories: categories.iter().map(|category| fixpoint.lexical[category.index()]).collect(),
        is_in_rules: false,
    });
    let (cfg, alphabet) = productions::read_off(&fixpoint, forms, meter).map_err(stopped)?;
    let emptiness = cfg.is_empty().then(|| emptiness::cause(&fixpoint));
    let (cfg, alphabet) = multiword::taken_apart(cfg, alphabet);
    let typed = Some(TypedOrigin { words, paths: [count, clashes.paths.len()] });
    Ok(Derived { cfg, alphabet, dropped: Vec::new(), quota: None, is_exact: false, emptiness, typed })
}

fn read_paths(typed: &Typed, texts: &[String]) -> Result<Vec<Path>, Diagnostic> {
    let feature = |name: &str| {
        let found = typed.signature.feature_named(&name.to_uppercase());
        found.ok_or_else(|| Diagnostic::error(format!("the grammar has no feature `{name}`")))
    };
    texts.iter().map(|text| text.split([':', '.']).map(feature).collect()).collect()
}

fn phrasal_clauses(grammar: &Grammar) -> Clauses<'_> {
    let mut clauses = Clauses::of(grammar);
    clauses.rules.retain(|(rule, _)| rule.reach != Reach::Lexical);
    clauses.entries.clear();
    clauses
}

fn reach<'a>(
    grammar: &'a Grammar,
    words: &AllForms,
    paths: KeptPaths,
    clashes: &Clashes,
    meter: &mut Meter,
) -> Result<Fixpoint<'a>, Stop> {
    let (clauses, types) = (phrasal_clauses(grammar), &**grammar.types().expect("it is typed"));
    let mut wanted: Vec<Symbol> = clauses.wanted().map(|(fs, root)| View::of(fs, root).sort).collect();
    wanted.sort_unstable();
    wanted.dedup();
    let mut monitor = Restricting {
        types,
        paths,
        wanted,
        generalised: FxHashMap::default(),
        checks: quick_checks(types, clashes),
        workspace: grammar.workspace(),
        categories: 0,
        meter,
    };
    let mut closure = Closure::new(grammar, Restrictor::default(), Box::new(|_, _, _| true));
    let mut lexical = Vec::new();
    for category in words.categories.iter() {
        monitor.spend(category.size() / 4)?;
        lexical.push(closure.add_category(&monitor.restricted(category), Way::Empty));
    }
    clauses.rules.iter().for_each(|(rule, fs)| closure.add_rule(rule, fs));
    closure.close_level(&mut monitor)?;
    Ok(Fixpoint { clauses, closure, lexical, is_within_quota: true })
}

/// A path of the quick check, and the types there that have a bit.
type Check<'a> = (&'a [Symbol], Vec<(Symbol, usize)>);

fn quick_checks<'a>(types: &Types, clashes: &'a Clashes) -> Vec<Check<'a>> {
    const TYPES_PER_PATH: usize = 16;
    let (mut checks, mut bits) = (Vec::new(), 0..ValueBits::CAPACITY);
    for path in clashes.paths.iter().filter(|path| !path.is_empty()) {
        let mut counts: FxHashMap<Symbol, usize> = FxHashMap::default();
        for found in clashes.sample.iter().filter_map(|fs| types.follow(View::of(fs, fs.root(0)), path)) {
            *counts.entry(found.sort).or_default() += 1;
        }
        let mut sorts: Vec<Symbol> = counts.keys().copied().collect();
        sorts.sort_by_key(|sort| (std::cmp::Reverse(counts[sort]), *sort));
        checks.push((&path[..], sorts.into_iter().take(TYPES_PER_PATH).zip(&mut bits).collect()));
        if bits.is_empty() {
            break;
        }
    }
    checks
}

struct Restricting<'a, 'show> {
    types: &'a Types,
    paths: KeptPaths,
    /// The types that daughters and roots have.
    wanted: Vec<Symbol>,
    generalised: FxHashMap<Symbol, Symbol>,
    checks: Vec<Check<'a>>,
    workspace: Workspace,
    categories: usize,
    meter: &'a mut Meter<'show>,
}

impl Restricting<'_, '_> {
    fn restricted(&mut self, fs: &Fs) -> Fs {
        let Restricting { types, paths, wanted, generalised, workspace, .. } = self;
        paths.apply(fs, |sort| *generalised.entry(sort).or_insert_with(|| most_general(types, sort, wanted)), workspace)
    }

    /// The bits of the types that pass a test against the one that a root has at their path.
    fn bits(&self, fs: &Fs, root: usize, test: impl Fn(Symbol, Symbol) -> bool) -> ValueBits {
        let mut bits = ValueBits::default();
        for (path, sorts) in &self.checks {
            if let Some(own) = self.types.follow(View::of(fs, fs.root(root)), path) {
                sorts.iter().filter(|&&(sort, _)| test(own.sort, sort)).for_each(|&(_, bit)| bits.insert(bit));
            }
        }
        bits
    }
}

/// A sign's own type names the rule or entry that built it. This goes up from there while no daughter could tell.
fn most_general(types: &Types, mut sort: Symbol, wanted: &[Symbol]) -> Symbol {
    let is_alike = |own: Symbol, parent: Symbol| {
        wanted.iter().all(|&other| types.meet(own, other).is_some() == types.meet(parent, other).is_some())
    };
    while let Some(id) = types.id(sort)
        && let Some(parent) =
            types.hierarchy.parents(id).into_iter().map(|id| types.symbol(id)).find(|&parent| is_alike(sort, parent))
    {
        sort = parent;
    }
    sort
}

impl ClosureMonitor for Restricting<'_, '_> {
    type Halt = Stop;

    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.meter.spend(steps)
    }

    fn check(&mut self, _: &Progress, category: Option<&Fs>) -> Result<(), Stop> {
        self.categories += usize::from(category.is_some());
        self.meter.reach(self.categories, "categories");
        Ok(())
    }

    fn restrict(&mut self, remainder: Extracted) -> Option<Fs> {
        Some(self.restricted(&remainder.to_fs()))
    }

    fn held(&mut self, category: &Fs) -> Option<ValueBits> {
        Some(self.bits(category, 0, |own, sort| own == sort))
    }

    fn refused(&mut self, remainder: &Fs) -> Option<ValueBits> {
        Some(self.bits(remainder, 1, |own, sort| own != Symbol::NIL && self.types.meet(own, sort).is_none()))
    }
}
