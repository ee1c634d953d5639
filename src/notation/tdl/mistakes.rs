//! Words the mistakes in definitions: where, at which path, and which two definitions disagree.

use super::describer::{Kind, Mistake};
use super::origins::Origin;
use super::signature::Signature;
use super::syntax::Defined;
use crate::fs::{Cause, Lack, Symbol, Symbols};
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, Sources};

/// `SYNSEM.LOCAL.CAT`.
pub(super) fn dotted(symbols: &Symbols, path: &[Symbol]) -> String {
    path.iter().map(|&feature| symbols.name(feature)).collect::<Vec<_>>().join(".")
}

pub(super) fn report(loader: &mut Loader, signature: &Signature, defined: &Defined, mistake: &Mistake) {
    if !loader.should_give_up()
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
        Kind::Failure(Cause::Types(left, right)) => {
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
        Kind::WrongType(feature, sort) => {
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
        Kind::Cyclic => {
            let links = signature.origins(defined, &mistake.path, &|_| None).links;
            let places: Vec<String> =
                links.iter().take(3).map(|link| sources.locate(link.spans[0]).brief_with_column()).collect();
            let help = (!places.is_empty()).then(|| format!("see the tags at {}", places.join(" and ")));
            Diagnostic::error(format!("`{name}` has a cycle: {path} leads back to a node on its own way")).help(help)
        }
        Kind::Failure(Cause::Lack(Lack::NotYet(needed))) => Diagnostic::error(format!(
            "`{name}` has a cycle: at {path} it needs the constraint of `{}`, which needs `{name}`",
            symbols.name(needed)
        )),
        Kind::Failure(Cause::Lack(Lack::Unsatisfiable(_))) => return None,
        Kind::Failure(Cause::Endless | Cause::Elided) => Diagnostic::error(format!(
            "the constraints on `{name}` make a structure that is too large, or has no end (the limit max-size)"
        )),
    })
}
