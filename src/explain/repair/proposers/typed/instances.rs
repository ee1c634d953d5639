//! A rule that is missing: an instance of a rule type that has none, with an affix or without, or one more spelling
//! change for a rule that is there.

use rustc_hash::FxHashSet;

use super::{TypedContext, WordToken};
use crate::chart::Parser;
use crate::corpus::Coverage;
use crate::explain::rank::overlap;
use crate::explain::repair::cues::{Cue, Cues, damped};
use crate::explain::repair::proposers::Failure;
use crate::explain::repair::{Change, Context, Fault};
use crate::forest::Forest;
use crate::fs::Symbol;
use crate::grammar::typed::definition::Defined;
use crate::grammar::{Reach, RuleId};
use crate::limits::Budget;
use crate::notation::Splice;

const LONGEST_AFFIX: usize = 8;
const MOST_FOR_A_WORD: usize = 8;
const MOST_AFFIXED_INSTANCES: usize = 300;

/// A rule type without an instance.
struct UnusedType<'a> {
    sort: Symbol,
    defined: &'a Defined,
    /// The rule that is most like it, which shows whether it is lexical and where its instance belongs.
    model: RuleId,
    similarity: f32,
    /// How many rule types of the writer's have no instance. Where they are many, that is no oversight.
    alike: usize,
}

/// A spelling change that would take a known stem to a word.
#[derive(PartialEq)]
struct SpellingChange {
    is_prefix: bool,
    /// What the stem has, and what the word has instead.
    letters: [String; 2],
}

impl SpellingChange {
    fn letters(&self) -> [&str; 2] {
        self.letters.each_ref().map(String::as_str)
    }
}

fn unused_types(cx: TypedContext<'_>) -> Vec<UnusedType<'_>> {
    let rules: Vec<Vec<Symbol>> = cx.typed.rules.iter().map(|rule| cx.ancestors(rule)).collect();
    let (mut unused, alike) = (Vec::new(), cx.typed.rule_types_without_instance(cx.grammar).len());
    for (sort, defined) in cx.typed.unused_leaf_types() {
        let arity = cx.signature.daughters_of(sort).len();
        if arity == 0 {
            continue;
        }
        let ancestors = cx.ancestors(defined);
        let models = cx.grammar.rule_ids().filter(|&rule| arity == 1 || cx.grammar.rule(rule).reach != Reach::Lexical);
        let nearest = models
            .map(|rule| (overlap(&ancestors, &rules[rule.index()]), rule))
            .max_by(|left, right| left.0.total_cmp(&right.0));
        unused.extend(nearest.map(|(similarity, model)| UnusedType { sort, defined, model, similarity, alike }));
    }
    unused
}

fn instance(cx: TypedContext, unused: &UnusedType, affix: Option<&SpellingChange>) -> Change {
    let (name, supertype) = (cx.editor.instance_name(unused.sort), cx.name(unused.defined).to_owned());
    let text = cx.editor.instance(&name, unused.sort, affix.map(|affix| (affix.is_prefix, affix.letters())));
    let edit = vec![cx.editor.after(&cx.typed.rules[unused.model.index()], &text)];
    let is_like_model = affix.is_some() == cx.typed.changes_spelling(unused.model);
    let cues = Cues::of(Cue::InstanceAdded)
        .with(Cue::InLibrary, !cx.is_own(unused.defined))
        .with(Cue::Choices, damped(unused.alike))
        .with(Cue::Similarity, if is_like_model { 0.3 * (unused.similarity - 1.0) } else { -1.0 })
        .with(Cue::Changed, cx.context.is_changed(unused.defined.parts[0].span()));
    let message = format!("The rule type {supertype} has no instance, so it never applies.");
    let change = Change::new(Fault::MissingInstance { supertype }, None, edit, message, cues);
    Change { see: vec![unused.defined.parts[0].name_span()], words: (0, cx.context.forms.len()), ..change }
}

/// Whether the chart has adjacent edges that fit the daughters of a rule type, each judged alone.
fn could_apply(cx: TypedContext, sort: Symbol, chart: &Forest, budget: &mut Budget) -> Option<()> {
    let (mut workspace, mut ends): (_, Option<FxHashSet<u32>>) = (cx.signature.workspace(), None);
    for root in 1..=cx.signature.daughters_of(sort).len() {
        workspace.clear();
        let rule = workspace.typed(sort);
        let daughter = workspace.descend(rule, &cx.typed.path_to_root(root))?;
        let (daughter, mut reached) = (workspace.extract(&[daughter]).ok()?.to_fs(), FxHashSet::default());
        for edge in chart.constituents() {
            if ends.as_ref().is_none_or(|ends| ends.contains(&edge.vertices[0])) && !reached.contains(&edge.vertices[1])
            {
                budget.spend((daughter.size() + edge.category.size()) / 8).ok()?;
                reached.extend(workspace.compatible(&daughter, &edge.category).then_some(edge.vertices[1]));
            }
        }
        ends = Some(Some(reached).filter(|reached| !reached.is_empty())?);
    }
    Some(())
}

pub(in super::super) fn add(context: &Context, failure: &Failure, budget: &mut Budget) -> Vec<Change> {
    let cx = TypedContext::of(context);
    let mut unused = unused_types(cx);
    unused.sort_by_key(|unused| !cx.is_own(unused.defined));
    unused.retain(|unused| match cx.grammar.rule(unused.model).reach {
        Reach::Lexical => cx.is_own(unused.defined),
        _ => !budget.is_late() && could_apply(cx, unused.sort, failure.chart.forest(), budget).is_some(),
    });
    unused.iter().map(|unused| instance(cx, unused, None)).collect()
}

/// Those that leave a form which the grammar can analyse. For a word without an analysis, also those that replace the
/// last letters of a stem.
fn spelling_changes(cx: TypedContext, token: &WordToken, budget: &mut Budget) -> Vec<SpellingChange> {
    let mut changes = Vec::new();
    for form in token.stems.iter().take(MOST_FOR_A_WORD) {
        for (before, after) in form.char_indices().skip(1).map(|(at, _)| form.split_at(at)) {
            for (is_prefix, affix, base) in [(false, after, before), (true, before, after)] {
                let change = SpellingChange { is_prefix, letters: [String::new(), affix.to_owned()] };
                let is_new = affix.chars().count() <= LONGEST_AFFIX && !changes.contains(&change);
                if is_new && cx.stems_of(base, budget).iter().any(|stem| !cx.entries_of(stem).is_empty()) {
                    changes.push(change);
                }
            }
        }
    }
    changes.sort_by_key(|change| change.letters[1].len());
    let mut near: Vec<(usize, &str)> = Vec::new();
    for stem in cx.grammar.lexicon.spellings().filter(|_| !token.is_analysed) {
        let common: usize = stem
            .chars()
            .zip(token.form.chars())
            .take_while(|(own, other)| own == other)
            .map(|(own, _)| own.len_utf8())
            .sum();
        if common >= 3 && (1..=3).contains(&stem[common..].chars().count()) && !stem.contains(' ') {
            near.push((common, stem));
        }
    }
    near.sort_unstable_by_key(|&(common, stem)| (std::cmp::Reverse(common), stem));
    let replacing =
        near.into_iter().take(3).map(|(common, stem)| [&stem[common..], &token.form[common..]].map(str::to_owned));
    changes.truncate(MOST_FOR_A_WORD);
    changes.extend(replacing.map(|letters| SpellingChange { is_prefix: false, letters }));
    changes
}

/// The names of the rules that are in a parse after an edit.
fn rules_in_parses(cx: TypedContext, edit: &[Splice], budget: &mut Budget) -> Option<FxHashSet<String>> {
    let (edited, lattice) = cx.with_all(edit, budget)?;
    let mut parser = Parser::new(edited.clone(), cx.context.mode);
    let counts = parser.parse(lattice, budget, None).ok()?;
    Some(
        Coverage::of(parser.forest(), &counts)
            .rules
            .into_iter()
            .map(|rule| edited.rule_name(edited.rule(rule)))
            .collect(),
    )
}

pub(in super::super) fn add_affixes(context: &Context, failure: &Failure, budget: &mut Budget) -> Vec<Change> {
    let (cx, mut changes) = (TypedContext::of(context), Vec::new());
    let mut unused = unused_types(cx);
    unused.retain(|unused| cx.is_own(unused.defined) && cx.grammar.rule(unused.model).reach == Reach::Lexical);
    let mut affixes: Vec<(usize, SpellingChange)> = Vec::new();
    for token in
        cx.tokens(failure.chart.lattice(), budget).iter().filter(|token| !token.is_analysed || !unused.is_empty())
    {
        let own = spelling_changes(cx, token, budget);
        if !token.is_analysed {
            changes.extend(own.iter().take(3).flat_map(|affix| subrules(cx, token, affix, budget)));
        }
        affixes.extend(own.into_iter().map(|affix| (token.position, affix)));
    }
    let pairs = affixes.iter().flat_map(|affix| unused.iter().map(move |unused| (unused, affix)));
    let named: Vec<_> = pairs
        .take(MOST_AFFIXED_INSTANCES)
        .enumerate()
        .map(|(number, pair)| (format!("candidate-{number}"), pair))
        .collect();
    let mut all = Vec::new();
    for (name, (unused, (_, affix))) in &named {
        let text = cx.editor.instance(name, unused.sort, Some((affix.is_prefix, affix.letters())));
        all.push(cx.editor.after(&cx.typed.rules[unused.model.index()], &text));
    }
    let used = rules_in_parses(cx, &all, budget).unwrap_or_default();
    for (_, (unused, (position, affix))) in named.iter().filter(|(name, _)| used.contains(name)) {
        changes.push(Change { words: (*position, position + 1), ..instance(cx, unused, Some(affix)) });
    }
    changes
}

/// Gives the change to every spelling rule at once, and proposes it for those that are then in a parse.
fn subrules(cx: TypedContext, token: &WordToken, affix: &SpellingChange, budget: &mut Budget) -> Vec<Change> {
    let orthography = &cx.typed.orthography;
    let rules = orthography.order.iter().filter(|rule| orthography.rules[rule].is_prefix == affix.is_prefix);
    let rules = rules.map(|rule| &cx.typed.rules[rule.index()]);
    let (rules, all): (Vec<&Defined>, Vec<Splice>) =
        rules.filter_map(|rule| Some((rule, cx.editor.with_subrule(rule, affix.letters())?))).unzip();
    let used = rules_in_parses(cx, &all, budget).unwrap_or_default();
    let mut changes = Vec::new();
    for (rule, splice) in rules.into_iter().zip(all).filter(|(rule, _)| used.contains(cx.name(rule))) {
        let (part, name) = (&rule.parts[0], cx.name(rule));
        let written = part
            .definition()
            .affix
            .iter()
            .flat_map(|affix| &affix.subrules)
            .map(|[_, word]| cx.grammar.sources.text(word.span(part.file)));
        let likeness =
            written.map(|own| strsim::normalized_levenshtein(own, &affix.letters[1]) as f32).fold(0.0, f32::max);
        let cues =
            Cues::of(Cue::AffixAdded).with(Cue::Similarity, likeness - 1.0).with(Cue::Choices, damped(used.len()));
        let message = format!("The rule {name} lacks the spelling change that would give \"{}\".", token.form);
        let change = cx.change(Fault::MissingAffix, rule, splice, message, cues);
        changes.push(Change { words: (token.position, token.position + 1), rule: Some(name.to_owned()), ..change });
    }
    changes
}
