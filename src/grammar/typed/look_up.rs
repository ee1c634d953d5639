//! From tokens to the parser's lattice: look-up, lexical parsing, chart dependencies and lexical filtering.
//!
//! What a token gives depends on neither its neighbours nor its place, so it is worked out once and kept.

use std::borrow::Cow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Typed;
use super::index::{Index, lowered};
use super::lexical::{LexicalEdge, LexicalScratch, Routes, Stem};
use super::mapping::{LatticeEdge, Mappable, MappedLattice, Mapper};
use super::mapping_rule::MappingRule;
use super::spelling::Spellings;
use super::tokens::InputToken;
use crate::fs::{Fs, Symbol, Types};
use crate::grammar::{self, EntryId, Grammar, Lattice, Lexeme, RuleId};
use crate::limits::{Budget, Limit, Stop};
use crate::source::Diagnostic;

const CACHE_BYTES: usize = 100 << 20;
const MOST_MATCHES_KEPT: usize = 1 << 20;

/// The forms of some tokens, their structures, for several tokens the entry that takes them, and the clashes allowed.
type TokenKey = (Vec<Arc<str>>, Vec<Fs>, Option<EntryId>, u8);
/// `None` if no entry was found at all.
type LexicalEdges = Option<Arc<[Arc<LexicalEdge>]>>;

/// A form, its vertices, and the number of the word that it starts in.
type PlacedToken = (Arc<str>, [usize; 2], usize);

/// What is worked out when it is first needed.
#[derive(Debug, Default)]
pub(crate) struct Cache {
    pub(super) index: OnceLock<Index>,
    pub(super) restricted_types: OnceLock<Arc<Types>>,
    kept: Mutex<CachedWords>,
    bytes: AtomicUsize,
    idle: Mutex<Vec<LexicalScratch>>,
}

#[derive(Debug, Default)]
struct CachedWords {
    spellings: FxHashMap<Arc<str>, Arc<Spellings>>,
    edges: FxHashMap<TokenKey, LexicalEdges>,
    restricted: FxHashSet<Fs>,
}

impl Cache {
    fn kept(&self) -> MutexGuard<'_, CachedWords> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Words of one kind have the same restricted categories.
    pub fn shared(&self, restricted: Fs) -> Fs {
        let mut kept = self.kept();
        if let Some(known) = kept.restricted.get(&restricted) {
            return known.clone();
        }
        self.bytes.fetch_add(4 * restricted.size(), Ordering::Relaxed);
        kept.restricted.insert(restricted.clone());
        restricted
    }
}

/// A lexical edge at one place in a sentence: some tokens, taken through an entry and lexical rules.
#[derive(Clone, Debug)]
pub(crate) struct AnalysedToken {
    edge: Arc<LexicalEdge>,
    form: Arc<str>,
    /// Each stand-in for a character position, and the position.
    positions: Arc<[[Symbol; 2]]>,
}

impl AnalysedToken {
    pub fn form(&self) -> &Arc<str> {
        &self.form
    }

    pub fn entry(&self) -> EntryId {
        self.edge.stem.entry
    }

    /// In the order of their application.
    pub fn rules(&self) -> &[RuleId] {
        &self.edge.rules
    }

    /// Those that were forgiven in applying them.
    pub fn clashes(&self) -> u8 {
        self.edge.clashes
    }

    /// The last category, under the restrictor for packing.
    pub fn restricted(&self) -> &Fs {
        &self.edge.restricted
    }

    /// The category of the entry, and that after each rule.
    pub fn categories(&self, grammar: &Grammar) -> Vec<Fs> {
        let typed = grammar.typed.as_ref().expect("only a typed grammar analyses tokens");
        let categories = self.edge.categories(typed, grammar, &typed.cache.bytes);
        let Some(lowest) = self.positions.iter().map(|&[stand_in, _]| stand_in).min() else {
            return categories.to_vec();
        };
        let placed = |atom: Symbol| match atom < lowest {
            true => atom,
            false => self.positions.iter().find(|pair| pair[0] == atom).map_or(atom, |pair| pair[1]),
        };
        categories.iter().map(|category| category.with_atoms(placed)).collect()
    }
}

struct Filtered<'a> {
    grammar: &'a Grammar,
    /// By rule: the number of its first slot.
    first_slots: Vec<usize>,
}

impl Mappable<AnalysedToken> for Filtered<'_> {
    fn fits(&mut self, number: usize, _: &MappingRule, slot: usize, item: &AnalysedToken) -> bool {
        item.edge.filter_slots.contains(self.first_slots[number] + slot)
    }

    fn share_a_stem(&self, left: &AnalysedToken, right: &AnalysedToken) -> bool {
        Arc::ptr_eq(&left.edge.stem, &right.edge.stem)
    }

    fn structure(&self, item: &AnalysedToken) -> Fs {
        item.categories(self.grammar).pop().expect("it has at least its entry's")
    }

    fn output(&self, _: Fs) -> Option<AnalysedToken> {
        None
    }
}

/// Looks up the tokens of one sentence.
pub(crate) struct LookUp<'a> {
    pub typed: &'a Typed,
    pub grammar: &'a Grammar,
    pub scratch: &'a mut LexicalScratch,
    /// Those that each analysis may have.
    pub clashes: u8,
    pub budget: &'a mut Budget,
}

impl Typed {
    /// Splits, analyses and looks up the words of a sentence. The rules of each analysis may have so many `clashes`.
    pub fn lattice(
        &self,
        grammar: &Grammar,
        words: &[&str],
        clashes: u8,
        budget: &mut Budget,
    ) -> Result<Lattice, Diagnostic> {
        self.with_scratch(grammar, |scratch| LookUp { typed: self, grammar, scratch, clashes, budget }.lattice(words))
    }

    /// The tokens of a sentence, and their last vertex.
    pub fn split(
        &self,
        grammar: &Grammar,
        words: &[&str],
        budget: &mut Budget,
    ) -> Result<(Vec<PlacedToken>, usize), Diagnostic> {
        let tokens = self.with_scratch(grammar, |scratch| {
            LookUp { typed: self, grammar, scratch, clashes: 0, budget }.tokens(words)
        })?;
        let positions = positions(&tokens, words);
        let edges =
            tokens.edges.iter().map(|edge| (edge.item.form.clone(), [edge.from, edge.to], positions[edge.from][0]));
        Ok((edges.collect(), tokens.end))
    }

    /// Runs work with memory that is kept for the next time.
    pub fn with_scratch<T>(&self, grammar: &Grammar, work: impl FnOnce(&mut LexicalScratch) -> T) -> T {
        let idle = || self.cache.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let mut scratch = waiting
            .filter(|scratch| scratch.matcher.len() < MOST_MATCHES_KEPT)
            .unwrap_or_else(|| LexicalScratch::new(grammar));
        let result = work(&mut scratch);
        idle().push(scratch);
        result
    }
}

impl LookUp<'_> {
    pub fn lattice(&mut self, words: &[&str]) -> Result<Lattice, Diagnostic> {
        let (typed, grammar) = (self.typed, self.grammar);
        if typed.cache.bytes.load(Ordering::Relaxed) > CACHE_BYTES.min(self.budget.limits.get(Limit::Memory) << 18) {
            *typed.cache.kept() = CachedWords::default();
            typed.cache.bytes.store(0, Ordering::Relaxed);
        }
        let tokens = self.tokens(words)?;
        let (mut graph, is_known) = self.lexical_edges(&tokens)?;
        self.check_dependencies(&mut graph.edges);
        let (rules, jumps) = &typed.lexical_filtering;
        let first_slots =
            rules.iter().scan(0, |next, rule| Some(std::mem::replace(next, *next + rule.slots.len()))).collect();
        let mut mapper = Mapper {
            types: &typed.signature.types,
            symbols: &grammar.symbols,
            workspace: &mut self.scratch.advancer.workspace,
            budget: self.budget,
            bytes: 0,
        };
        let filtered = mapper.run(rules, jumps, &mut graph, &mut Filtered { grammar, first_slots });
        filtered.map_err(|(stop, rule)| typed.blame_mapping(grammar, stop, &rules[rule]))?;

        let positions = positions(&tokens, words);
        let mut unknown: Vec<(usize, String)> = Vec::new();
        for gap in (0..tokens.end).filter(|&vertex| !is_known[vertex]) {
            let token = tokens.edges.iter().find(|edge| edge.from == gap);
            unknown.extend(token.map(|edge| (positions[gap][0], edge.item.form.to_string())));
        }
        let token = |edge: LatticeEdge<AnalysedToken>| grammar::Token {
            part: None,
            start: edge.from,
            end: edge.to,
            lexeme: Lexeme::Analysis(Arc::new(edge.item)),
        };
        Ok(Lattice::inside_words(graph.edges.into_iter().map(token).collect(), words.len(), positions, unknown))
    }

    pub fn tokens(&mut self, words: &[&str]) -> Result<MappedLattice<InputToken>, Diagnostic> {
        let LexicalScratch { advancer, matcher, .. } = self.scratch;
        self.typed.tokens(self.grammar, &words.join(" "), &mut advancer.workspace, matcher, self.budget)
    }

    /// The second says for each vertex whether some entry has been found for what follows it.
    fn lexical_edges(
        &mut self,
        tokens: &MappedLattice<InputToken>,
    ) -> Result<(MappedLattice<AnalysedToken>, Vec<bool>), Diagnostic> {
        let (mut edges, mut is_known) = (Vec::new(), vec![false; tokens.vertices]);
        for first in &tokens.edges {
            let mut runs = vec![(vec![first], None)];
            self.find_longer_runs(tokens, first, &mut runs)?;
            for (run, entry) in runs {
                let (from, to) = (first.from, run[run.len() - 1].to);
                let run: Vec<&InputToken> = run.iter().map(|edge| &edge.item).collect();
                let (structures, positions) = self.abstracted(&run);
                let key = (run.iter().map(|token| token.form.clone()).collect(), structures, entry, self.clashes);
                let Some(found) = self.edges_of(key)? else { continue };
                is_known[from..to].fill(true);
                let form: Arc<str> = run.iter().map(|token| &*token.form).collect::<Vec<_>>().join(" ").into();
                let positions: Arc<[_]> = positions.into();
                let placed = found.iter().map(|edge| AnalysedToken {
                    edge: edge.clone(),
                    form: form.clone(),
                    positions: positions.clone(),
                });
                edges.extend(placed.map(|item| LatticeEdge { from, to, item }));
            }
        }
        // A filter that takes either of two edges removes the earlier, so they must come as in ACE.
        if !self.typed.lexical_filtering.0.is_empty() {
            let turns = self.typed.turns(self.grammar);
            edges.sort_by_key(|edge| (edge.item.rules().len(), edge.from, turns[edge.item.entry().0 as usize]));
        }
        Ok((MappedLattice::new(edges, tokens.end), is_known))
    }

    pub fn abstracted(&mut self, run: &[&InputToken]) -> (Vec<Fs>, Vec<[Symbol; 2]>) {
        let Some(paths) = &self.typed.token_paths else { return Default::default() };
        paths.abstracted(self.typed, &self.grammar.symbols, &mut self.scratch.advancer.workspace, run)
    }

    pub fn spellings(&mut self, form: &Arc<str>) -> Result<Arc<Spellings>, Diagnostic> {
        let cache = &self.typed.cache;
        if let Some(known) = cache.kept().spellings.get(form) {
            return Ok(known.clone());
        }
        let spellings = self.typed.orthography.analyse(&form.to_lowercase(), self.budget);
        let spellings = Arc::new(spellings.map_err(|(stop, rule)| match rule {
            Some(rule) => self.blame(stop, rule),
            None => stop.blame(&format!("undoing the spelling rules on `{form}`")),
        })?);
        cache.bytes.fetch_add(spellings.forms.iter().map(|form| 100 + form.len()).sum(), Ordering::Relaxed);
        cache.kept().spellings.insert(form.clone(), spellings.clone());
        Ok(spellings)
    }

    /// The entries whose first word is this form, each with its words.
    pub fn entries_starting(&self, form: &str) -> impl Iterator<Item = (EntryId, &'_ [Symbol])> {
        let by_first_word = &self.typed.index(self.grammar).by_first_word;
        let ids = by_first_word.get(&*in_lower_case(form)).into_iter().flatten();
        ids.map(|&id| (id, &self.typed.entry_at(self.grammar.lexicon.entry(id).span).words[..]))
    }

    /// Adds each run of tokens from `first` on that an entry of several words could take.
    fn find_longer_runs<'t>(
        &mut self,
        tokens: &'t MappedLattice<InputToken>,
        first: &'t LatticeEdge<InputToken>,
        runs: &mut Vec<(Vec<&'t LatticeEdge<InputToken>>, Option<EntryId>)>,
    ) -> Result<(), Diagnostic> {
        let mut entries: Vec<(EntryId, Vec<Symbol>)> = Vec::new();
        for stem in &self.spellings(&first.item.form)?.forms {
            entries.extend(
                self.entries_starting(stem)
                    .filter(|(_, words)| words.len() > 1)
                    .map(|(id, words)| (id, words.to_vec())),
            );
        }
        for (entry, words) in entries {
            let mut pending = vec![vec![first]];
            while let Some(run) = pending.pop() {
                let Some(&word) = words.get(run.len()) else {
                    runs.push((run, Some(entry)));
                    continue;
                };
                let word = lowered(self.grammar, word);
                for next in tokens.edges.iter().filter(|next| next.from == run[run.len() - 1].to) {
                    let forms = &self.spellings(&next.item.form)?.forms;
                    // Only the last word takes suffixes.
                    let stems = if run.len() + 1 == words.len() { &forms[..] } else { &forms[..1] };
                    self.budget.spend(10 * stems.len()).map_err(|stop| stop.blame("looking up this input"))?;
                    self.budget
                        .limits
                        .check(Limit::Categories, runs.len())
                        .map_err(|stop| stop.blame("looking up this input"))?;
                    if stems.iter().any(|stem| in_lower_case(stem) == word) {
                        pending.push([&run[..], &[next]].concat());
                    }
                }
            }
        }
        Ok(())
    }

    fn edges_of(&mut self, key: TokenKey) -> Result<LexicalEdges, Diagnostic> {
        let (typed, grammar) = (self.typed, self.grammar);
        if let Some(known) = typed.cache.kept().edges.get(&key) {
            return Ok(known.clone());
        }
        let (forms, tokens, entry, _) = &key;
        let [first, last] = [self.spellings(&forms[0])?, self.spellings(&forms[forms.len() - 1])?];
        let mut routes = Routes { last: &last, first: None };
        // Each entry, with the form of the last token that it stands for.
        let mut stems: Vec<(EntryId, usize, Option<Symbol>)> = Vec::new();
        if let Some(entry) = *entry {
            let words = &typed.entry_at(grammar.lexicon.entry(entry).span).words;
            let place = |spellings: &Spellings, word| {
                spellings.forms.iter().position(|form| in_lower_case(form) == lowered(grammar, word))
            };
            routes.first = place(&first, words[0]).map(|stem| (&*first, stem));
            stems.extend(place(&last, words[words.len() - 1]).map(|start| (entry, start, None)));
        } else {
            for (start, form) in last.forms.iter().enumerate() {
                stems.extend(
                    self.entries_starting(form)
                        .filter(|(_, words)| words.len() == 1)
                        .map(|(entry, _)| (entry, start, None)),
                );
            }
            for (entry, wanted) in &typed.index(grammar).generic {
                let mut pair = wanted.iter().zip(tokens);
                if pair.all(|(wanted, token)| self.scratch.advancer.workspace.compatible(wanted, token)) {
                    let spelling = |form: &String| {
                        typed.generics_take_spelling.then(|| grammar.symbols.intern_late(&format!("\"{form}\"")))
                    };
                    stems.extend(last.forms.iter().enumerate().map(|(start, form)| (*entry, start, spelling(form))));
                }
            }
        }
        let mut edges: Option<Vec<_>> = None;
        for (entry, start, spelling) in stems {
            let stem = Stem { entry, tokens: tokens.clone(), spelling };
            let parsed = typed
                .parse_word(grammar, self.scratch, stem, (&routes, start), self.clashes, self.budget)
                .map_err(|(stop, rule)| self.blame(stop, rule))?;
            if let Some(finished) = parsed {
                edges.get_or_insert_default().extend(finished);
            }
        }
        let found: LexicalEdges = edges.map(Arc::from);
        let bytes =
            200 * (1 + found.as_ref().map_or(0, |edges| edges.len())) + 4 * tokens.iter().map(Fs::size).sum::<usize>();
        typed.cache.bytes.fetch_add(bytes, Ordering::Relaxed);
        typed.cache.kept().edges.insert(key, found.clone());
        Ok(found)
    }

    fn blame(&self, stop: Stop, rule: RuleId) -> Diagnostic {
        let rule = self.grammar.rule(rule);
        stop.blame(&format!("the lexical rule `{}`", self.grammar.rule_name(rule)))
            .at(self.grammar.sources.locate(rule.span))
    }

    /// An edge that needs a type at some path goes, unless some edge that is still there has it.
    fn check_dependencies(&self, edges: &mut Vec<LatticeEdge<AnalysedToken>>) {
        let types = &self.typed.signature.types;
        let mut offered: Vec<FxHashMap<Symbol, usize>> =
            vec![FxHashMap::default(); self.typed.chart_dependencies.len()];
        for edge in edges.iter() {
            for (offered, [_, sort]) in offered.iter_mut().zip(&edge.item.edge.dependencies) {
                sort.iter().for_each(|&sort| *offered.entry(sort).or_default() += 1);
            }
        }
        edges.retain(|edge| {
            let dependencies = &edge.item.edge.dependencies;
            let is_met = |(offered, [needed, _]): (&FxHashMap<Symbol, usize>, &[Option<Symbol>; 2])| {
                needed.is_none_or(|needed| {
                    offered.iter().any(|(&sort, &count)| count > 0 && types.meet(sort, needed).is_some())
                })
            };
            let stays = offered.iter().zip(dependencies).all(is_met);
            for (offered, [_, sort]) in offered.iter_mut().zip(dependencies).filter(|_| !stays) {
                sort.iter().for_each(|&sort| *offered.entry(sort).or_default() -= 1);
            }
            stays
        });
    }
}

/// A stem has capitals only if the table of irregular forms gave it.
fn in_lower_case(stem: &str) -> Cow<'_, str> {
    if stem.chars().any(char::is_uppercase) { stem.to_lowercase().into() } else { stem.into() }
}

/// For each vertex, the word that what starts there starts in, and the one after that in which what ends there ends.
pub(crate) fn positions(tokens: &MappedLattice<InputToken>, words: &[&str]) -> Vec<[usize; 2]> {
    let starts: Vec<usize> =
        words.iter().scan(0, |next, word| Some(std::mem::replace(next, *next + word.chars().count() + 1))).collect();
    let word_at = |character: usize| starts.partition_point(|&start| start <= character).saturating_sub(1);
    let mut positions = vec![[words.len(), 0]; tokens.vertices];
    for LatticeEdge { from, to, item } in &tokens.edges {
        let characters = &item.characters;
        positions[*from][0] = positions[*from][0].min(word_at(characters.start));
        positions[*to][1] = positions[*to][1].max(word_at(characters.end.saturating_sub(1).max(characters.start)) + 1);
    }
    positions[0] = [0, 0];
    positions[tokens.end] = [words.len(); 2];
    // Token mapping may give any positions at all.
    for vertex in 1..tokens.vertices {
        positions[vertex] =
            [0, 1].map(|side| positions[vertex][side].max(positions[vertex - 1][side]).min(words.len()));
    }
    positions
}
