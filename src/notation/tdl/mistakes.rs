//! Words the mistakes in definitions: where, at which path, and which two definitions disagree.
//!
//! One cause is one error. What may only follow from another error is left unsaid, at the price that a second
//! mistake near the first shows only once that is mended.

use rustc_hash::FxHashSet;

use super::hierarchy::LIST_TYPES;
use crate::fs::{Cause, NoConstraint, Symbol, Symbols};
use crate::grammar::typed::definition::{Defined, Op};
use crate::grammar::typed::describer::{Mistake, MistakeKind};
use crate::grammar::typed::origins::Origin;
use crate::grammar::typed::signature::{Signature, dotted};
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, Sources, did_you_mean};

/// `SYNSEM.LOCAL.CAT`.
/// The undefined types and features that have been reported, each at its first use only.
#[derive(Default)]
pub(super) struct UndefinedNames(FxHashSet<Op>);

impl UndefinedNames {
    /// Returns whether a definition has been read whole, and all its names are defined.
    pub fn check(&mut self, loader: &mut Loader, signature: &Signature, defined: &Defined) -> bool {
        if signature.knows_all_names(defined) {
            return !defined.is_misread();
        }
        for (part, instruction) in defined.instructions() {
            if !signature.knows(instruction.op)
                && !loader.should_give_up()
                && self.0.insert(instruction.op)
                && let Some(error) = undefined(&loader.sources, signature, instruction.op)
            {
                loader.report(part.span_of(instruction), error);
            }
        }
        false
    }
}

/// `None` for a feature that a type may introduce which is itself misread or missing.
fn undefined(sources: &Sources, signature: &Signature, op: Op) -> Option<Diagnostic> {
    Some(match op {
        Op::Type(name) => {
            let names = &signature.defined_names;
            let help =
                did_you_mean(names.name(name), signature.definitions.iter().map(|defined| names.name(defined.name)));
            Diagnostic::error(format!("undefined type `{}`", names.name(name))).help(help)
        }
        Op::List(kind) => {
            let (key, [usual, _]) = LIST_TYPES[kind as usize];
            Diagnostic::error("a list needs a type that is not defined")
                .help(format!("define `{usual}`, or name another in `{key}`"))
        }
        Op::Enter(feature) => {
            let name = signature.feature_names.name(feature);
            let known = signature.feature_names.iter().filter(|&(other, _)| signature.introducer(other).is_some());
            let help = did_you_mean(name, known.map(|(_, name)| name));
            let may_introduce = |defined: &Defined| match defined.is_misread() {
                true => defined.parts.iter().any(|part| sources.text(part.span()).to_uppercase().contains(name)),
                false => help.is_none(),
            };
            if signature.misplaced.iter().any(|&id| may_introduce(&signature.definitions[id as usize])) {
                return None;
            }
            Diagnostic::error(format!("no type introduces the feature {name}")).help(help)
        }
        _ => return None,
    })
}

pub(super) fn report(loader: &mut Loader, signature: &Signature, defined: &Defined, mistake: &Mistake) {
    let is_consequence = match mistake.kind {
        MistakeKind::Failure(Cause::Types(left, right)) => {
            signature.is_near_misplaced(left) || signature.is_near_misplaced(right)
        }
        MistakeKind::WrongType(feature, sort) => {
            signature.is_near_misplaced(sort)
                || signature.introducer(feature).is_some_and(|introducer| signature.is_near_misplaced(introducer))
                || signature.has_rival_introducers(feature)
        }
        _ => false,
    };
    if !(loader.should_give_up() || is_consequence && loader.has_errors())
        && let Some(error) = explain(&loader.sources, &loader.builder.symbols, signature, defined, mistake)
    {
        loader.report(mistake.span, error);
    }
}

/// `None` for what only follows from a mistake elsewhere.
pub(super) fn explain(
    sources: &Sources,
    symbols: &Symbols,
    signature: &Signature,
    defined: &Defined,
    mistake: &Mistake,
) -> Option<Diagnostic> {
    let name = signature.defined_names.name(defined.name);
    let path = if mistake.path.is_empty() { "its top".to_owned() } else { dotted(symbols, &mistake.path) };
    let cite = |origin: &Origin| {
        let (place, within) = (sources.locate(origin.span), signature.defined_names.name(origin.within));
        format!("`{}` comes from `{within}` at {}", symbols.name(origin.sort), place.brief_with_column())
    };
    let origins = || signature.origins(defined, &mistake.path, &|_| None).values;
    Some(match mistake.kind {
        MistakeKind::Failure(Cause::Types(left, right)) => {
            let (origins, types) = (origins(), &signature.types);
            let blamed = |sort: Symbol, other: Symbol| {
                let giving = || origins.iter().filter(|origin| types.subsumes(origin.sort, sort));
                let clashing = giving().find(|origin| types.meet(origin.sort, other).is_none());
                // Otherwise several types make this one together, and the most specific says most.
                clashing.or_else(|| {
                    giving().find(|origin| {
                        !giving().any(|lower| lower.sort != origin.sort && types.subsumes(origin.sort, lower.sort))
                    })
                })
            };
            let cited: Vec<String> =
                [blamed(left, right), blamed(right, left)].into_iter().flatten().map(cite).collect();
            let error = format!(
                "`{name}` has a clash at {path}: `{}` does not unify with `{}`",
                symbols.name(left),
                symbols.name(right)
            );
            Diagnostic::error(error).help((!cited.is_empty()).then(|| cited.join(", and ")))
        }
        MistakeKind::WrongType(feature, sort) => {
            let (feature_name, introducer) = (signature.feature_names.name(feature), signature.introducer(feature)?);
            let place = sources.locate(signature.definition_of(introducer)?.parts[0].name_span());
            let mut help = format!(
                "{feature_name} is introduced by `{}` at {}",
                symbols.name(introducer),
                place.brief_with_column()
            );
            if let Some(origin) =
                origins().iter().find(|origin| signature.types.meet(origin.sort, introducer).is_none())
            {
                help += &format!(", and {}", cite(origin));
            }
            let error =
                format!("`{name}` puts {feature_name} at {path}, but a `{}` has no such feature", symbols.name(sort));
            Diagnostic::error(error).help(help)
        }
        MistakeKind::Cyclic => {
            let links = signature.origins(defined, &mistake.path, &|_| None).links;
            let places: Vec<String> =
                links.iter().take(3).map(|link| sources.locate(link.spans[0]).brief_with_column()).collect();
            let help = (!places.is_empty()).then(|| format!("see the tags at {}", places.join(" and ")));
            Diagnostic::error(format!("`{name}` has a cycle: {path} leads back to a node on its own way")).help(help)
        }
        MistakeKind::Failure(Cause::Lack(NoConstraint::NotYet(needed))) => Diagnostic::error(format!(
            "`{name}` has a cycle: at {path} it needs the constraint of `{}`, which needs `{name}`",
            symbols.name(needed)
        )),
        MistakeKind::Failure(Cause::Lack(NoConstraint::Unsatisfiable(_))) => return None,
        MistakeKind::Failure(Cause::Endless | Cause::Elided) => Diagnostic::error(format!(
            "the constraints on `{name}` make a structure that is too large, or has no end (the limit max-size)"
        )),
    })
}
