//! Edits that remove a clash of two types: another value, a weaker one or none, a tag fewer, or other supertypes.

use super::TypedContext;
use crate::explain::repair::cues::{Cue, Cues, damped};
use crate::explain::repair::proposers::Failure;
use crate::explain::repair::{Change, Context, Fault};
use crate::explain::{Clash, Origin};
use crate::fs::Symbol;
use crate::grammar::typed::definition::{Defined, Op};
use crate::limits::Budget;
use crate::notation::Splice;
use crate::source::Span;

const MOST_ORIGINS: usize = 3;
const MOST_TYPES: usize = 3;

/// Whether a name such as `3sg-nom-lex-rule` has a value in it.
fn mentions(name: &str, value: &str) -> bool {
    let spaced = |text: &str| format!(" {} ", text.to_lowercase().replace(['-', '_', '.', '+'], " "));
    value.starts_with(char::is_alphanumeric) && spaced(name).contains(&spaced(value))
}

/// Each place that gives a clash one of its types, with the type of the other side.
fn origins(clash: &Clash) -> impl Iterator<Item = (&Origin, Symbol)> {
    let sides = clash.types.into_iter().flat_map(|[wanted, found]| [(0, found), (1, wanted)]);
    sides.flat_map(|(side, other)| clash.origins[side].iter().take(MOST_ORIGINS).map(move |origin| (origin, other)))
}

pub(in super::super) fn loosen(context: &Context, failure: &Failure, _: &mut Budget) -> Vec<Change> {
    let cx = TypedContext::of(context);
    failure.for_each_clash(|clash| {
        let mut changes = Vec::new();
        for (origin, other) in origins(clash) {
            let Some(fact) = &origin.fact else { continue };
            let mut own = other_values(cx, fact.span(), other).unwrap_or_default();
            own.extend(fact.spans.iter().rev().filter_map(|&span| dropped(cx, span)));
            changes.extend(
                own.into_iter()
                    .map(|change| Change { words: origin.word.map_or(clash.span, |at| (at, at + 1)), ..change }),
            );
        }
        changes.extend(clash.links.iter().filter_map(|(_, link)| dropped(cx, link.span())));
        changes
    })
}

/// In the place of a type: the `other` one, and the lowest type above it that allows the other too.
fn other_values(cx: TypedContext, span: Span, other: Symbol) -> Option<Vec<Change>> {
    let (types, (defined, part)) = (&cx.signature.types, cx.editor.definition_at(span)?);
    let old = cx.signature.type_in(cx.editor.op_at(part, span).filter(|op| matches!(op, Op::Type(_)))?)?;
    let is_parent = part.outermost().any(|own| part.span_of(own) == span);
    let (name, old_name, mut changes) = (cx.name(defined), cx.grammar.symbols.name(old), Vec::new());
    // A generated type has no name to write, but each type that it is the lower bound of has.
    let is_other = |sort: &Symbol| cx.signature.definition_of(*sort).is_some() && types.meet(*sort, old).is_none();
    if let Some(new) = cx.signature.ancestors([other]).into_iter().find(is_other) {
        let new = cx.editor.value(new);
        let cues = Cues::of(Cue::TypeReplaced)
            .with(Cue::Named, f32::from(mentions(name, new)) - f32::from(mentions(name, old_name)));
        let (fault, message) = (
            if is_parent { Fault::Supertype } else { Fault::Value },
            format!("In {name}, {old_name} stands where {new} would fit."),
        );
        changes.push(cx.change(fault, defined, Splice::new(span, new), message, cues));
    }
    let is_above_both =
        |sort: &Symbol| types.subsumes(*sort, other) && !cx.signature.subtypes(types.symbol(0)).any(|top| top == *sort);
    let lowest = cx
        .signature
        .ancestors([old])
        .into_iter()
        .filter(is_above_both)
        .reduce(|low, next| if types.subsumes(low, next) { next } else { low });
    if let Some(new) = lowest.filter(|&new| !is_parent && new != types.symbol(0)) {
        let new = cx.editor.value(new);
        let message = format!("In {name}, {old_name} is too strict, and {new} would do.");
        let cues = Cues::of(Cue::TypeWidened).with(Cue::Named, -f32::from(mentions(name, old_name)));
        changes.push(cx.change(Fault::Value, defined, Splice::new(span, new), message, cues));
    }
    Some(changes)
}

/// Without the value or the tag at a span.
fn dropped(cx: TypedContext, span: Span) -> Option<Change> {
    let (defined, part) = cx.editor.definition_at(span)?;
    let (name, text) = (cx.name(defined), cx.grammar.sources.text(span));
    let (fault, kind, message) = match cx.editor.op_at(part, span)? {
        Op::Tag(_) => (Fault::Link, Cue::Unlinked, format!("In {name}, {text} links values that differ here.")),
        Op::List(_) => (Fault::Value, Cue::TypeWidened, format!("In {name}, the length of a list is too strict.")),
        _ => (Fault::Value, Cue::TypeWidened, format!("In {name}, {text} is too strict.")),
    };
    let cues = Cues::of(kind).with(Cue::Named, -f32::from(mentions(name, text))).with(Cue::ValueDropped, 0.25f32);
    Some(cx.change(fault, defined, cx.editor.without(part, span)?, message, cues))
}

pub(in super::super) fn change_supertypes(context: &Context, failure: &Failure, _: &mut Budget) -> Vec<Change> {
    let cx = TypedContext::of(context);
    failure.for_each_clash(|clash| {
        let mut changes: Vec<Change> =
            origins(clash).filter_map(|(origin, _)| not_inherited(cx, origin)).flatten().collect();
        for [wanted, found] in clash.types.into_iter().flat_map(|[left, right]| [[left, right], [right, left]]) {
            changes.extend(made_subtype(cx, found, wanted));
        }
        changes
    })
}

/// Puts one of two types that clash, or a type above it, below the other. That is how the Matrix says which lexical
/// rules may feed which.
fn made_subtype(cx: TypedContext, found: Symbol, wanted: Symbol) -> Vec<Change> {
    let (signature, types, mut changes) = (cx.signature, &cx.signature.types, Vec::new());
    // Two values that have no subtypes are meant to exclude each other.
    if signature.definition_of(wanted).is_none() || signature.subtypes(wanted).next().is_none() {
        return changes;
    }
    let above = signature.ancestors([found]).into_iter().filter(|&sort| !types.subsumes(sort, wanted));
    let own =
        above.filter_map(|sort| Some((sort, signature.definition_of(sort).filter(|defined| cx.is_own(defined))?)));
    let mut workspace = signature.workspace();
    for (sort, defined) in own.take(MOST_TYPES) {
        workspace.clear();
        let constraints = [sort, wanted].map(|parent| workspace.inherited(sort, parent).ok().flatten());
        if let [Some(left), Some(right)] = constraints
            && workspace.unify(left, right).is_err()
        {
            continue;
        }
        let (siblings, supertype) = (signature.siblings(sort), cx.grammar.symbols.name(wanted));
        let below = siblings.iter().filter(|&&sibling| types.subsumes(wanted, sibling)).count();
        let cues = Cues::of(Cue::SupertypeAdded)
            .with(Cue::Siblings, 0.3 * below as f32 / siblings.len().max(1) as f32)
            .with(Cue::Frequency, damped(signature.subtypes(wanted).count()));
        let message = format!("The type {} lacks the supertype {supertype}.", cx.name(defined));
        changes.extend(
            cx.editor
                .with_supertype(defined, wanted)
                .map(|splice| cx.change(Fault::Supertype, defined, splice, message, cues)),
        );
    }
    changes
}

/// Where a rule or an entry inherits a value: without the supertype that brings it, or with a sibling of that.
fn not_inherited(cx: TypedContext, origin: &Origin) -> Option<Vec<Change>> {
    let (signature, types, mut changes) = (cx.signature, &cx.signature.types, Vec::new());
    let source = cx.sort_of(cx.editor.definition_at(origin.fact.as_ref()?.spans[0])?.0)?;
    let instance: &Defined = cx.typed.definition_of(cx.grammar, origin.site()?.0);
    // An entry's type has a proposer of its own.
    for defined in cx.lineage(instance).into_iter().filter(|&defined| cx.sort_of(defined).is_some()) {
        for (part, instruction) in defined.outermost() {
            let Some(parent) = signature.type_in(instruction.op).filter(|&parent| types.subsumes(source, parent))
            else {
                continue;
            };
            let (span, name, old) = (part.span_of(instruction), cx.name(defined), cx.grammar.symbols.name(parent));
            let mut others = signature.siblings(parent);
            others.retain(|&other| {
                !types.subsumes(source, other) && cx.sort_of(defined).is_none_or(|own| !types.subsumes(own, other))
            });
            others.sort_by_cached_key(|&other| strsim::levenshtein(old, cx.grammar.symbols.name(other)));
            for new in others.into_iter().take(2).map(|other| cx.grammar.symbols.name(other)) {
                let message = format!("The type {name} inherits from {old}, where {new} would fit.");
                let cues = Cues::of(Cue::SupertypeChanged)
                    .with(Cue::Similarity, strsim::normalized_levenshtein(old, new) as f32 - 1.0);
                changes.push(cx.change(Fault::Supertype, defined, Splice::new(span, new), message, cues));
            }
            if let Some(splice) = cx.editor.without(part, span).filter(|_| signature.parents_of(defined).count() > 1) {
                let message = format!("The supertype {old} is too strict for {name}.");
                changes.push(cx.change(Fault::Supertype, defined, splice, message, Cues::of(Cue::SupertypeChanged)));
            }
        }
    }
    Some(changes)
}
