//! Lexical parsing: an entry is unified with its tokens, and lexical rules take it out to the word.
//!
//! Spelling rules apply in the order that the word's [spellings](Spellings) allow, and any other lexical
//! rule may come between them. An edge is finished once it has reached the word as it was written.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use super::Typed;
use super::describer::Describer;
use super::mapping::Matcher;
use super::signature::text_of;
use super::spelling::{Spellings, commonest};
use crate::fs::{Fs, Symbol, Value, View};
use crate::grammar::{Advancer, DottedRule, EntryId, Grammar, Rule, RuleId, assign};
use crate::limits::{Budget, Limit, Stop};

/// How many of the paths at which a rule has failed are looked at before it is tried again.
const SUSPECTS_PER_RULE: usize = 6;

/// An entry with its tokens, before any rule.
#[derive(Debug)]
pub(crate) struct Stem {
    pub entry: EntryId,
    pub tokens: Vec<Fs>,
    /// For a generic entry, what it is spelt as.
    pub spelling: Option<Symbol>,
}

/// A finished edge. Few are ever in a parse, so it keeps only what is needed to tell, and how to build it again.
#[derive(Debug)]
pub(crate) struct LexicalEdge {
    pub stem: Arc<Stem>,
    pub rules: Vec<RuleId>,
    pub clashes: u8,
    pub restricted: Fs,
    /// For each chart dependency, the type that it needs some edge to have, and the type that it has itself.
    pub dependencies: Vec<[Option<Symbol>; 2]>,
    /// The slots of the lexical filters, end to end, that it unifies with.
    pub filter_slots: FixedBitSet,
    categories: OnceLock<Vec<Fs>>,
}

/// The ways from the stems of one or more tokens to what was written.
pub(crate) struct Routes<'a> {
    /// Those of the only token, or of the last, which takes the suffixes.
    pub last: &'a Spellings,
    /// For an entry of several words: those of the first token, which takes the prefixes, and its stem there.
    pub first: Option<(&'a Spellings, usize)>,
}

/// A form of the last token, or else of the first.
type FormId = (bool, usize);

impl Routes<'_> {
    /// The place, and the one that it also stands for once all suffixes are on.
    fn reach(&self, place: FormId, places: &mut Vec<FormId>) {
        let onwards = self.first.filter(|_| place == (false, 0)).map(|(_, stem)| (true, stem));
        for place in [place].into_iter().chain(onwards) {
            if !places.contains(&place) {
                places.push(place);
            }
        }
    }

    fn goal(&self) -> FormId {
        (self.first.is_some(), 0)
    }

    fn outwards(&self, (is_first, form): FormId) -> &[(RuleId, usize)] {
        &self.first.filter(|_| is_first).map_or(self.last, |(first, _)| first).outwards[form]
    }
}

/// What one thread needs for lexical parsing, and what it has learnt.
pub(crate) struct LexicalScratch {
    pub advancer: Advancer,
    pub matcher: Matcher,
    /// By rule: paths at which it has failed, each with the type that it wants there.
    suspects: Vec<Vec<(Vec<Symbol>, Symbol)>>,
}

impl LexicalScratch {
    pub fn new(grammar: &Grammar) -> Self {
        LexicalScratch {
            advancer: Advancer::new(grammar),
            matcher: Matcher::default(),
            suspects: vec![Vec::new(); grammar.rules.len()],
        }
    }
}

impl std::fmt::Debug for LexicalScratch {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("Scratch")
    }
}

struct UnfinishedEdge {
    category: Fs,
    rules: Vec<RuleId>,
    clashes: u8,
    spelling_rules: usize,
    places: Vec<FormId>,
}

impl Typed {
    /// The entry's category with its tokens in it. `None` if they do not unify.
    pub fn stem_category(&self, grammar: &Grammar, stem: &Stem) -> Option<Fs> {
        let mut describer = Describer::new(&self.signature);
        let mut root = describer.instance(&self.entry_at(grammar.lexicon.entry(stem.entry).span).defined).ok()?;
        let workspace = &mut describer.workspace;
        if let Some(paths) = &self.token_paths {
            let tokens: Vec<Value> = stem.tokens.iter().map(|token| workspace.load(token).root(0)).collect();
            let list = self.signature.list_of(workspace, &tokens, None)?;
            for (path, value) in [(&paths.list, list), (&paths.last, *tokens.last()?)] {
                if let Some(path) = path {
                    let place = workspace.descend(root, path)?;
                    workspace.unify(place, value).ok()?;
                }
            }
        }
        if let Some(spelling) = stem.spelling {
            let (mut path, first) = (self.orth_path.clone(), self.signature.list_features()[0]);
            path.extend(workspace.descend(root, &path).and_then(|list| workspace.child(list, first)).map(|_| first));
            let old = workspace.descend(root, &path)?;
            // Whatever shares the old spelling gets the new one.
            if old.is_atom() || workspace.resolve(old).is_atom() {
                let old = workspace.sort(old);
                return Some(
                    workspace
                        .extract(&[root])
                        .ok()?
                        .to_fs()
                        .with_atoms(|atom| if atom == old { spelling } else { atom }),
                );
            }
            root = assign(workspace, root, &path, Value::atom(spelling));
        }
        Some(workspace.extract(&[root]).ok()?.to_fs())
    }

    /// The words in a category's orthography if they are strings, and whether they are in a list.
    pub(super) fn words_of(&self, category: &Fs) -> Option<(Vec<Symbol>, bool)> {
        let (types, [first, rest]) = (&self.signature.types, self.signature.list_features());
        let (mut list, mut words) = (types.follow(View::of(category, category.root(0)), &self.orth_path)?, Vec::new());
        if types.id(list.sort).is_none() {
            return Some((vec![list.sort], false));
        }
        while let Some(word) = types.child(list, first).filter(|word| types.id(word.sort).is_none()) {
            words.push(word.sort);
            list = types.child(list, rest)?;
        }
        (!words.is_empty()).then_some((words, true))
    }

    /// A spelling rule takes the new orthography as if that were a second daughter. The result comes with the clashes forgiven.
    pub fn apply_lexical_rule(
        &self,
        grammar: &Grammar,
        advancer: &mut Advancer,
        id: RuleId,
        category: &Fs,
        forgivable: u8,
    ) -> Option<(Fs, u8)> {
        fn unbegun(rule: &Rule) -> DottedRule<'_> {
            DottedRule { rule, dot: 0, fs: &rule.fs, next: 1 }
        }
        advancer.culprit = None;
        let forgivable = (forgivable > 0).then_some(forgivable);
        let respelling = self.orthography.rules.get(&id).zip(self.respelling_rules.get(&id));
        let Some(((spelling, rule), (mut words, is_list))) =
            respelling.and_then(|rules| Some((rules, self.words_of(category)?)))
        else {
            let (mother, forgiven) =
                advancer.advance(grammar, unbegun(grammar.rule(id)), Some(category), forgivable)?;
            return Some((mother.to_fs(), forgiven));
        };
        let word = if spelling.is_prefix { words.first_mut() } else { words.last_mut() }?;
        *word = grammar.symbols.intern_late(&format!("\"{}\"", spelling.inflect(text_of(&grammar.symbols, *word))?));
        let (workspace, words) = (&mut advancer.workspace, words.into_iter().map(Value::atom).collect::<Vec<_>>());
        workspace.clear();
        // A difference list stays open.
        let is_open = self.orth_path.last() == Some(&self.signature.difference_list_feature());
        let end = is_open.then(|| workspace.typed(self.signature.types.symbol(0)));
        let orthography = if is_list { self.signature.list_of(workspace, &words, end)? } else { words[0] };
        let orthography = workspace.extract(&[orthography]).ok()?.to_fs();
        let (mother, forgiven) = advancer.advance_over(
            grammar,
            unbegun(rule),
            [(0, Some(category)), (1, Some(&orthography))],
            forgivable,
        )?;
        Some((mother.to_fs(), forgiven))
    }

    /// As [`apply_lexical_rule`](Self::apply_lexical_rule), but it first looks where the rule has failed before.
    pub fn try_lexical_rule(
        &self,
        grammar: &Grammar,
        scratch: &mut LexicalScratch,
        id: RuleId,
        category: &Fs,
    ) -> Option<Fs> {
        let (types, view) = (&self.signature.types, View::of(category, category.root(0)));
        let suspects = &mut scratch.suspects[id.index()];
        let clashes = |(path, wanted): &(Vec<Symbol>, Symbol)| {
            types.follow(view, path).is_some_and(|found| types.meet(found.sort, *wanted).is_none())
        };
        if suspects.iter().any(clashes) {
            return None;
        }
        let result = self.apply_lexical_rule(grammar, &mut scratch.advancer, id, category, 0).map(|(mother, _)| mother);
        if result.is_none() && scratch.advancer.culprit == Some(0) && suspects.len() < SUSPECTS_PER_RULE {
            let (fs, path) = (&grammar.rule(id).fs, scratch.advancer.workspace.failure.path());
            let wanted = types.follow(View::of(fs, fs.root(1)), &path).map(|wanted| (path, wanted.sort));
            suspects.extend(wanted.filter(clashes));
        }
        result
    }

    /// Every finished edge of a stem that is the form `start` of the last token. A limit comes with the rule that
    /// has applied most often in the chain that reached it, as that is the one which feeds itself.
    pub fn parse_word(
        &self,
        grammar: &Grammar,
        scratch: &mut LexicalScratch,
        stem: Stem,
        (routes, start): (&Routes, usize),
        most_clashes: u8,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Arc<LexicalEdge>>>, (Stop, RuleId)> {
        let Some(category) = self.stem_category(grammar, &stem) else { return Ok(None) };
        let (stem, mut places) = (Arc::new(stem), Vec::new());
        routes.reach((false, start), &mut places);
        let (mut pending, mut finished) =
            (vec![UnfinishedEdge { category, rules: Vec::new(), clashes: 0, spelling_rules: 0, places }], Vec::new());
        while let Some(edge) = pending.pop() {
            let mut moves: Vec<(RuleId, Vec<FormId>)> = Vec::new();
            for &place in edge.places.iter().filter(|_| edge.spelling_rules + 1 < self.orthography.most_rules) {
                for &(rule, form) in routes.outwards(place) {
                    let is_at_its_end = routes.first.is_none() || self.orthography.rules[&rule].is_prefix == place.0;
                    // A rule that leaves the form as it is could otherwise repeat without end.
                    if is_at_its_end && (form != place.1 || !edge.rules.contains(&rule)) {
                        let known = moves.iter().position(|&(other, _)| other == rule).unwrap_or_else(|| {
                            moves.push((rule, Vec::new()));
                            moves.len() - 1
                        });
                        routes.reach((place.0, form), &mut moves[known].1);
                    }
                }
            }
            let spelt = moves.into_iter().map(|(rule, places)| (rule, Some(places)));
            for (rule, places) in spelt.chain(self.plain_lexical_rules.iter().map(|&rule| (rule, None))) {
                let blame = |stop| (stop, commonest(edge.rules.iter().copied().chain([rule])).unwrap_or(rule));
                budget.spend(100).map_err(blame)?;
                let applied = match most_clashes - edge.clashes {
                    0 => self.try_lexical_rule(grammar, scratch, rule, &edge.category).map(|mother| (mother, 0)),
                    left => self.apply_lexical_rule(grammar, &mut scratch.advancer, rule, &edge.category, left),
                };
                // Once a clash has been forgiven, nothing may be left that stops a rule from feeding itself.
                let is_endless =
                    |forgiven: u8| edge.clashes + forgiven > 0 && places.is_none() && edge.rules.contains(&rule);
                let Some((category, forgiven)) = applied.filter(|&(_, forgiven)| !is_endless(forgiven)) else {
                    continue;
                };
                let checks = [
                    (Limit::Growth, edge.rules.len()),
                    (Limit::Size, category.size()),
                    (Limit::Categories, pending.len() + finished.len()),
                    (Limit::Memory, (4 * category.size() * pending.len()) >> 20),
                ];
                checks.into_iter().try_for_each(|(limit, used)| budget.limits.check(limit, used)).map_err(blame)?;
                budget.spend(category.size()).map_err(blame)?;
                let (rules, spelling_rules) =
                    ([&edge.rules[..], &[rule]].concat(), edge.spelling_rules + usize::from(places.is_some()));
                pending.push(UnfinishedEdge {
                    category,
                    rules,
                    clashes: edge.clashes + forgiven,
                    spelling_rules,
                    places: places.unwrap_or_else(|| edge.places.clone()),
                });
            }
            if edge.places.contains(&routes.goal()) {
                finished.push(Arc::new(self.finish_edge(grammar, scratch, stem.clone(), edge)));
            }
        }
        finished.sort_by(|left, right| left.rules.cmp(&right.rules));
        Ok(Some(finished))
    }

    fn finish_edge(
        &self,
        grammar: &Grammar,
        scratch: &mut LexicalScratch,
        stem: Arc<Stem>,
        edge: UnfinishedEdge,
    ) -> LexicalEdge {
        let (types, category, workspace) = (&*self.signature.types, &edge.category, &mut scratch.advancer.workspace);
        let sort_at =
            |path: &Vec<Symbol>| types.follow(View::of(category, category.root(0)), path).map(|found| found.sort);
        let dependencies = self.chart_dependencies.iter().map(|paths| paths.each_ref().map(sort_at)).collect();
        let mut filter_slots = FixedBitSet::new();
        let slots =
            self.lexical_filtering.0.iter().flat_map(|rule| (0..rule.slots.len()).map(move |slot| (rule, slot)));
        for (number, (rule, slot)) in slots.enumerate() {
            if scratch.matcher.slot_takes((types, &grammar.symbols), rule, slot, category) {
                workspace.clear();
                let (wanted, found) = (workspace.load(&rule.fs).root(slot), workspace.load(category).root(0));
                if workspace.unify(wanted, found).is_ok() {
                    filter_slots.grow_and_insert(number);
                }
            }
        }
        let restricted = self.cache.shared(self.packing.restrictor.apply(category, workspace));
        LexicalEdge {
            stem,
            rules: edge.rules,
            clashes: edge.clashes,
            restricted,
            dependencies,
            filter_slots,
            categories: OnceLock::new(),
        }
    }
}

impl LexicalEdge {
    /// The category of the stem, and that after each rule. `bytes` counts the memory that keeping them takes.
    pub fn categories(&self, typed: &Typed, grammar: &Grammar, bytes: &AtomicUsize) -> &[Fs] {
        self.categories.get_or_init(|| {
            let mut categories = vec![typed.stem_category(grammar, &self.stem).expect("it has been built before")];
            let mut advancer = Advancer::new(grammar);
            for &rule in &self.rules {
                let next = typed.apply_lexical_rule(
                    grammar,
                    &mut advancer,
                    rule,
                    &categories[categories.len() - 1],
                    self.clashes,
                );
                categories.push(next.expect("it has been applied before").0);
            }
            bytes.fetch_add(4 * categories.iter().map(Fs::size).sum::<usize>(), Ordering::Relaxed);
            categories
        })
    }
}
