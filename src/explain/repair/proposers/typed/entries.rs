//! Another lexical type for a word, in the place of its own or in a second entry.
//!
//! Each word gets an entry of every class at once, in one load. One parse for each word then shows which of them fit.

use rustc_hash::FxHashMap;

use super::{EntryClass, TypedContext, WordToken, shape_of};
use crate::chart::Parser;
use crate::corpus::Coverage;
use crate::explain::rank::overlap;
use crate::explain::repair::cues::{Cue, Cues, damped};
use crate::explain::repair::proposers::Failure;
use crate::explain::repair::{Change, Context, Fault, likeliest_first};
use crate::fs::Symbol;
use crate::grammar::Lexeme;
use crate::grammar::typed::definition::{Defined, DefinitionPart, Op};
use crate::grammar::typed::describer::Describer;
use crate::limits::Budget;

const MOST_STEMS: usize = 2;
const MOST_FOR_A_WORD: usize = 3;
const FEW: usize = 12;
/// The entries that are tried for all words together are fewer the larger the rules are, as each meets many of those.
const ENTRIES_TIMES_CELLS: usize = 400_000_000;

struct NewEntry<'a> {
    token: &'a WordToken,
    stem: &'a str,
    /// The stem's entry that is most like the new one.
    own: Option<&'a Defined>,
    model: &'a Defined,
    /// A type that no entry has yet, to replace the model's.
    unused: Option<Symbol>,
    cues: Cues,
}

impl NewEntry<'_> {
    fn text(&self, cx: TypedContext, name: &str) -> String {
        cx.editor.entry(name, self.stem, (self.model, self.unused), self.own)
    }
}

/// How alike two entries are in their types and in what they say themselves.
fn similarity(cx: TypedContext, [left, right]: [&Defined; 2]) -> f32 {
    let [lefts, rights] = [left, right].map(shape_of);
    let [lefts, rights] = [&lefts, &rights].map(|shape| shape[1.min(shape.len())..].windows(2).collect::<Vec<_>>());
    overlap(&cx.ancestors(left), &cx.ancestors(right)) * overlap(&lefts, &rights).sqrt()
}

/// Whether an entry would still describe something with another type.
fn allows(cx: TypedContext, entry: &Defined, other: &Defined) -> bool {
    let (part, mut code) = (&entry.parts[0], entry.parts[0].code().to_vec());
    let Some(first) = code.first_mut().filter(|first| matches!(first.op, Op::Type(_))) else { return false };
    first.op = Op::Type(other.name);
    let parts = vec![DefinitionPart::made_up(part.file, part.definition().clone(), code)];
    Describer::new(cx.signature).check(&Defined { name: entry.name, parts }).is_ok()
}

/// The likeliest first.
fn new_entries<'a>(
    cx: TypedContext<'a>,
    token: &'a WordToken,
    classes: &[EntryClass<'a>],
    unused: &[(Symbol, &'a Defined)],
) -> Vec<NewEntry<'a>> {
    let (known, unknown): (Vec<&String>, Vec<&String>) =
        token.stems.iter().partition(|stem| !cx.entries_of(stem).is_empty());
    let most_unknown = if known.is_empty() { MOST_STEMS + 1 } else { usize::from(!token.is_analysed) };
    let mut all = Vec::new();
    for stem in known.into_iter().take(MOST_STEMS).chain(unknown.into_iter().take(most_unknown)) {
        let entries: Vec<&Defined> = cx.entries_of(stem).into_iter().map(|entry| &entry.defined).take(4).collect();
        for class in classes.iter().filter(|class| entries.iter().all(|own| shape_of(own) != shape_of(class.model))) {
            let nearest = entries
                .iter()
                .map(|&own| (similarity(cx, [own, class.model]), own))
                .max_by(|left, right| left.0.total_cmp(&right.0));
            let cues = Cues::default()
                .with(Cue::Frequency, damped(class.size).min(5.0))
                .with(Cue::Similarity, nearest.map_or(0.0, |(similarity, _)| similarity) - 1.0);
            all.push(NewEntry {
                token,
                stem,
                own: nearest.map(|(_, own)| own),
                model: class.model,
                unused: None,
                cues,
            });
        }
        for &own in entries.iter().take(1) {
            for &(sort, defined) in unused.iter().filter(|(_, defined)| allows(cx, own, defined)) {
                let similarity = overlap(&cx.ancestors(own), &cx.signature.ancestors([sort]));
                let cues = Cues::of(Cue::Undefined)
                    .with(Cue::Similarity, similarity - 1.0)
                    .with(Cue::Changed, cx.context.is_changed(defined.parts[0].span()));
                all.push(NewEntry { token, stem, own: Some(own), model: own, unused: Some(sort), cues });
            }
        }
    }
    all.sort_by(|left, right| right.cues.score().total_cmp(&left.cues.score()));
    all
}

pub(in super::super) fn other_types(context: &Context, failure: &Failure, budget: &mut Budget) -> Vec<Change> {
    let (cx, mut changes) = (TypedContext::of(context), Vec::new());
    let (mut tokens, mut classes) = (cx.tokens(failure.chart.lattice(), budget), cx.entry_classes(budget));
    if failure.chart.lattice().unknown().len() == 1 {
        tokens.retain(|token| !token.is_analysed);
    }
    let cells: usize = cx.grammar.rules.iter().map(|rule| rule.fs.size()).sum();
    let most = (ENTRIES_TIMES_CELLS / cells.max(1) / tokens.len().max(1)).clamp(FEW, 250);
    classes.truncate(4 * most);
    let mut unused = cx.typed.unused_leaf_types();
    let has_spelling = |sort| {
        let mut workspace = cx.signature.workspace();
        let root = workspace.typed(sort);
        workspace.descend(root, &cx.typed.orth_path).is_some()
    };
    unused.retain(|&(sort, defined)| {
        cx.is_own(defined) && cx.signature.daughters_of(sort).is_empty() && has_spelling(sort)
    });
    unused.truncate(most);

    let candidates = tokens.iter().flat_map(|token| new_entries(cx, token, &classes, &unused).into_iter().take(most));
    let named: Vec<(String, NewEntry)> =
        candidates.enumerate().map(|(number, new)| (format!("candidate-{number}"), new)).collect();
    let Some(first) = classes.first().filter(|_| !named.is_empty()) else { return changes };
    let text: String = named.iter().map(|(name, new)| new.text(cx, name) + "\n").collect();
    budget.charge(6_000 * named.len());
    let Some((edited, lattice)) = cx.with_all(&[cx.editor.after(first.model, &text)], budget) else { return changes };
    let by_name: FxHashMap<&str, usize> =
        named.iter().enumerate().map(|(index, (name, _))| (name.as_str(), index)).collect();
    let index_of = |entry| by_name.get(edited.typed.as_ref()?.entry_name(&edited, entry)).copied();

    let mut parser = Parser::new(edited.clone(), context.mode);
    for token in &tokens {
        let is_of_token = |new: usize| named[new].1.token.form == token.form;
        let first = (0..named.len()).find(|&new| is_of_token(new)).unwrap_or(0);
        // A type that says too little can make the chart explode, and then only the likeliest few are tried.
        let counts = [most, FEW].into_iter().find_map(|most| {
            let own = lattice.keeping(|index| match &lattice.tokens()[index].lexeme {
                Lexeme::Analysis(found) => index_of(found.entry()).is_none_or(|new| {
                    is_of_token(new) && new < first + most && found.form().to_lowercase() == token.form
                }),
                Lexeme::Word(_) => true,
            });
            parser.parse(own, &mut budget.within(0.12), None).ok()
        });
        let Some(counts) = counts else { continue };
        let mut fitting: Vec<usize> =
            Coverage::of(parser.forest(), &counts).entries.into_iter().filter_map(index_of).collect();
        fitting.sort_unstable();
        let choices = damped(fitting.len().saturating_sub(1));
        let mut own: Vec<Change> = fitting
            .into_iter()
            .take(MOST_FOR_A_WORD)
            .flat_map(|index| written(cx, failure, &named[index].1, choices))
            .collect();
        likeliest_first(&mut own);
        changes.extend(own.into_iter().map(|change| Change { words: (token.position, token.position + 1), ..change }));
    }
    changes
}

/// As a further entry, and if only the type differs as a change of the word's own.
fn written(cx: TypedContext, failure: &Failure, new: &NewEntry, choices: f32) -> Vec<Change> {
    let Some(sort) = new.unused.or(cx.signature.parents_of(new.model).next()) else { return Vec::new() };
    let (word, category) = (new.stem.to_owned(), cx.grammar.symbols.name(sort).to_owned());
    let cues = new.cues.clone().with(Cue::Choices, choices);
    let lack = if new.own.is_some() { "a second entry" } else { "an entry" };
    let message = match new.own.is_some_and(|own| cx.signature.parents_of(own).next() == Some(sort)) {
        true => format!("The word \"{word}\" needs {lack}, like {}.", cx.name(new.model)),
        false => format!("The word \"{word}\" needs {lack}, of the type {category}."),
    };
    let edit = vec![cx.editor.after(new.own.unwrap_or(new.model), &new.text(cx, &cx.editor.fresh_name(&word)))];
    let fault = Fault::MissingEntry { word: word.clone(), category: category.clone() };
    let mut changes = vec![Change::new(fault, None, edit, message, cues.clone().with(Cue::TypedEntryAdded, true))];
    if let Some(own) = new.own.filter(|own| shape_of(own).get(1..) == shape_of(new.model).get(1..))
        && let Some(splice) = cx.editor.with_first_type(own, sort)
    {
        let message = format!(
            "The word \"{word}\" has the type {}, where {category} would fit.",
            cx.grammar.sources.text(splice.span)
        );
        let cues = cues.with(Cue::Retyped, true).with(Cue::Changed, cx.context.is_changed(splice.span));
        changes.push(Change::new(Fault::Category, Some(own.parts[0].span()), vec![splice], message, cues));
    }
    // A clash says what is wrong with the word's own type only if the new one is much like that.
    let relaxation = failure.clash_of_word(new.token.position).filter(|_| new.cues.get(Cue::Similarity) > -0.5);
    changes.into_iter().map(|change| Change { relaxation, ..change }).collect()
}
