//! From a sentence to a lattice of tokens: the tokeniser, and then token mapping if the grammar has it.

use std::ops::Range;
use std::sync::Arc;

use super::Typed;
use super::definition::ListType;
use super::index::lowered;
use super::mapping::{LatticeEdge, Mappable, MappedLattice, Mapper, Matcher};
use super::mapping_rule::MappingRule;
use super::signature::{Signature, text_of};
use crate::fs::{Fs, Symbol, Symbols, Types, Value, View, Workspace};
use crate::grammar::{EntryId, Grammar, assign};
use crate::limits::{Budget, Limit, Stop};
use crate::source::Diagnostic;

#[derive(Clone, Debug)]
pub(crate) struct InputToken {
    pub form: Arc<str>,
    pub characters: Range<usize>,
    /// Only with token mapping.
    pub fs: Option<Fs>,
}

/// Where a token's structure has what, and where an entry has its tokens.
#[derive(Debug)]
pub(crate) struct TokenPaths {
    pub sort: Symbol,
    pub form: Vec<Symbol>,
    /// Where it starts and ends.
    pub ends: [Option<Vec<Symbol>>; 2],
    pub id: Option<Vec<Symbol>>,
    /// Part-of-speech tags and their probabilities, of which there are none.
    pub tags: [Option<Vec<Symbol>>; 2],
    pub list: Option<Vec<Symbol>>,
    pub last: Option<Vec<Symbol>>,
}

impl TokenPaths {
    fn build(
        &self,
        signature: &Signature,
        symbols: &Symbols,
        workspace: &mut Workspace,
        number: usize,
        token: &InputToken,
    ) -> Option<Fs> {
        let string = |text: &dyn std::fmt::Display| Value::atom(symbols.intern_late(&format!("\"{text}\"")));
        workspace.clear();
        let root = workspace.typed(self.sort);
        let mut values = vec![(Some(&self.form), string(&token.form))];
        values.extend(
            self.ends.iter().map(Option::as_ref).zip([string(&token.characters.start), string(&token.characters.end)]),
        );
        for path in &self.tags {
            values.push((path.as_ref(), workspace.typed(signature.list_type(ListType::Null)?)));
        }
        if let (Some(path), Some(sort)) = (&self.id, signature.list_type(ListType::Difference)) {
            let (ids, end) = (workspace.typed(sort), workspace.typed(signature.list_type(ListType::List)?));
            let list = signature.list_of(workspace, &[string(&number)], Some(end))?;
            for (feature, value) in [("LIST", list), ("LAST", end)] {
                let place = workspace.child(ids, signature.feature_named(feature)?)?;
                workspace.unify(place, value).ok()?;
            }
            values.push((Some(path), ids));
        }
        for (path, value) in values {
            if let Some(place) = path.and_then(|path| workspace.descend(root, path)) {
                workspace.unify(place, value).ok()?;
            }
        }
        Some(workspace.extract(&[root]).ok()?.to_fs())
    }

    /// Tokens as they are wherever they stand, so that what has been made of them can be used again.
    ///
    /// They lose their ids, and each character position becomes a stand-in. The pairs put the positions back.
    pub fn abstracted(
        &self,
        typed: &Typed,
        symbols: &Symbols,
        workspace: &mut Workspace,
        tokens: &[&InputToken],
    ) -> (Vec<Fs>, Vec<[Symbol; 2]>) {
        let (mut abstracted, mut positions) = (Vec::new(), Vec::<[Symbol; 2]>::new());
        for fs in tokens.iter().filter_map(|token| token.fs.as_ref()) {
            workspace.clear();
            let mut root = workspace.load(fs).root(0);
            for path in self.ends.iter().flatten() {
                let Some(position) = workspace.descend(root, path).map(|value| workspace.sort(value)) else { continue };
                // Grammars ask whether a token starts the sentence.
                if typed.signature.types.id(position).is_some() || symbols.name(position) == "\"0\"" {
                    continue;
                }
                let known = positions.iter().position(|&[_, other]| other == position).unwrap_or_else(|| {
                    positions.push([symbols.intern_late(&format!("position {}", positions.len())), position]);
                    positions.len() - 1
                });
                root = assign(workspace, root, path, Value::atom(positions[known][0]));
            }
            if let Some(path) = &self.id
                && let Some(sort) = workspace.descend(root, path).map(|ids| workspace.sort(ids))
            {
                let anything = workspace.typed(sort);
                root = assign(workspace, root, path, anything);
            }
            abstracted.push(workspace.extract(&[root]).expect("a token has no cycle").to_fs());
        }
        (abstracted, positions)
    }
}

struct TokenMatcher<'a> {
    types: &'a Types,
    symbols: &'a Symbols,
    paths: &'a TokenPaths,
    matcher: &'a mut Matcher,
}

impl Mappable<InputToken> for TokenMatcher<'_> {
    fn fits(&mut self, _: usize, rule: &MappingRule, slot: usize, token: &InputToken) -> bool {
        token.fs.as_ref().is_some_and(|fs| self.matcher.slot_takes((self.types, self.symbols), rule, slot, fs))
    }

    fn structure(&self, token: &InputToken) -> Fs {
        token.fs.clone().expect("only a token with a structure fits a rule")
    }

    fn output(&self, fs: Fs) -> Option<InputToken> {
        let text =
            |path: &[Symbol]| Some(text_of(self.symbols, self.types.follow(View::of(&fs, fs.root(0)), path)?.sort));
        let [start, end] = self.paths.ends.each_ref().map(|path| text(path.as_ref()?)?.parse().ok());
        Some(InputToken {
            form: text(&self.paths.form)?.into(),
            characters: start.unwrap_or(0)..end.unwrap_or(0),
            fs: Some(fs),
        })
    }
}

impl Typed {
    /// Its vertices are sorted.
    pub fn tokens(
        &self,
        grammar: &Grammar,
        sentence: &str,
        workspace: &mut Workspace,
        matcher: &mut Matcher,
        budget: &mut Budget,
    ) -> Result<MappedLattice<InputToken>, Diagnostic> {
        let (types, symbols) = (&*self.signature.types, &*grammar.symbols);
        let (split, mut edges) = (self.repp.tokenise(sentence, &grammar.sources, budget)?, Vec::new());
        budget.limits.check(Limit::Words, split.len()).map_err(|stop| stop.blame("this input"))?;
        for (from, (form, characters)) in split.into_iter().enumerate() {
            let mut item = InputToken { form: form.into(), characters, fs: None };
            item.fs = self
                .token_paths
                .as_ref()
                .and_then(|paths| paths.build(&self.signature, symbols, workspace, from, &item));
            edges.push(LatticeEdge { from, to: from + 1, item });
        }
        let end = edges.len();
        let mut graph = MappedLattice::new(edges, end);
        if let Some(paths) = &self.token_paths {
            let (rules, jumps) = &self.token_mapping;
            let outcome = Mapper { types, symbols, workspace, budget, bytes: 0 }.run(
                rules,
                jumps,
                &mut graph,
                &mut TokenMatcher { types, symbols, paths, matcher },
            );
            outcome.map_err(|(stop, rule)| self.blame_mapping(grammar, stop, &rules[rule]))?;
            graph.sort();
        }
        Ok(graph)
    }

    /// What becomes of a word of an entry in the middle of a sentence, if it is cut up so that no token is that word.
    pub fn split_stem(&self, grammar: &Grammar, entry: EntryId, budget: &mut Budget) -> Option<Vec<String>> {
        let entry = self.entry_at(grammar.lexicon.entry(entry).span);
        if entry.is_generic {
            return None;
        }
        let words: Vec<String> = entry.words.iter().map(|&word| lowered(grammar, word)).collect();
        let sentence = format!("x {} x", words.join(" "));
        let in_lower_case = |form: &str| form.to_lowercase();
        let mut tokens: Vec<String> = self
            .repp
            .tokenise(&sentence, &grammar.sources, budget)
            .ok()?
            .iter()
            .map(|(form, _)| in_lower_case(form))
            .collect();
        let lost = words.iter().find(|word| !tokens.contains(word))?;
        // A clitic may be a token only once it is split off its host.
        let after_host = self.repp.tokenise(&format!("x host{} x", words.join(" ")), &grammar.sources, budget).ok()?;
        if after_host.iter().any(|(form, _)| in_lower_case(form) == *lost) {
            return None;
        }
        tokens = tokens.get(1..tokens.len().checked_sub(1)?)?.to_vec();
        // A word that is only spelt anew, as a quotation mark is, may well be what another spelling turns into.
        let is_cut =
            tokens.len() != words.len() || tokens.iter().any(|token| lost.contains(token) && !words.contains(token));
        let mapped = self.with_scratch(grammar, |scratch| {
            self.tokens(grammar, &sentence, &mut scratch.advancer.workspace, &mut scratch.matcher, budget)
        });
        let is_joined_again = mapped.ok()?.edges.iter().any(|edge| in_lower_case(&edge.item.form) == *lost);
        (is_cut && !is_joined_again).then_some(tokens)
    }

    pub fn blame_mapping(&self, grammar: &Grammar, stop: Stop, rule: &MappingRule) -> Diagnostic {
        stop.blame(&format!("the rule `{}`", self.signature.defined_names.name(rule.name)))
            .at(grammar.sources.locate(rule.span))
    }
}

impl Grammar {
    /// The longest entry that is spelt like part of a word and that the tokeniser splits, with its tokens.
    pub fn split_stem_in(&self, word: &str, budget: &mut Budget) -> Option<(EntryId, Vec<String>)> {
        let (typed, word) = (self.typed.as_ref()?, word.to_lowercase());
        let spelling = |id: EntryId| self.lexicon.spelling(self.lexicon.entry(id).word);
        let entries = (0..self.lexicon.entries().len() as u32).map(EntryId);
        // An entry that is only a punctuation mark explains no other word.
        let is_in_word = |stem: String| stem == word || word.contains(&stem) && stem.contains(char::is_alphanumeric);
        let inside = entries.filter(|&id| is_in_word(spelling(id).to_lowercase()));
        inside
            .filter_map(|id| Some((id, typed.split_stem(self, id, budget)?)))
            .max_by_key(|(id, _)| spelling(*id).len())
    }
}
