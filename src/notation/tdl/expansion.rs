//! Works out the constraint of every declared type, on all cores, and reports those that have none.
//!
//! A type is expanded when its turn comes, or earlier if another needs it. Two threads may both expand
//! one type, but they get the same, so the result does not depend on them.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::mistakes::{UndefinedNames, report};
use super::supertypes::{CyclicComponent, cyclic_components, describe_cycle};
use crate::fs::{Cause, NoConstraint, TypeId};
use crate::grammar::Typed;
use crate::grammar::typed::definition::Op;
use crate::grammar::typed::definition::Shapes;
use crate::grammar::typed::describer::{Describer, Mistake, MistakeKind};
use crate::grammar::typed::signature::Signature;
use crate::limits::{Budget, Limit, Stop};
use crate::notation::loader::Loader;
use crate::source::Diagnostic;

const TYPES_PER_TASK: usize = 200;

/// Returns the shapes of instances that the `earlier` load has shown to be sound, or `None` at a limit.
pub(super) fn expand_types(
    loader: &mut Loader,
    signature: &Signature,
    undefined: &mut UndefinedNames,
    earlier: Option<&Typed>,
) -> Option<Shapes> {
    let types = &signature.types;
    for (id, defined) in (0..).zip(&signature.definitions) {
        if !undefined.check(loader, signature, defined) || signature.misplaced.binary_search(&id).is_ok() {
            types.give_constraint(id, None);
        }
    }
    refuse_recursive_types(loader, signature);
    let sound_shapes = earlier.map(|earlier| signature.take_over(earlier)).unwrap_or_default();

    let mut order = types.hierarchy.children_first();
    order.reverse();
    order.retain(|&id| types.constrained_like(types.symbol(id)) == Some(id) && types.known_constraint(id).is_none());
    let expansion = TypeExpansion { signature, budget: loader.budget(), mistakes: Mutex::default() };
    let expand_all = |ids: &[TypeId]| {
        let (mut describer, mut budget) = (Describer::new(signature), expansion.budget.clone());
        ids.iter().try_for_each(|&id| expansion.expand(&mut describer, id, &mut budget).map_err(|stop| (stop, id)))
    };
    // Starting the threads takes longer than a small grammar does.
    let outcome = if order.len() > 5 * TYPES_PER_TASK {
        order.par_chunks(TYPES_PER_TASK).try_for_each(expand_all)
    } else {
        expand_all(&order)
    };
    if let Err((stop, id)) = outcome {
        let defined = &signature.definitions[id as usize];
        let culprit = format!("expanding the types up to `{}`", signature.defined_names.name(defined.name));
        loader.report_stop(defined.parts.first()?.name_span(), stop, &culprit);
        return None;
    }
    for (id, mistake) in expansion.mistakes.into_inner().unwrap_or_else(PoisonError::into_inner) {
        report(loader, signature, &signature.definitions[id as usize], &mistake);
    }
    Some(sound_shapes)
}

/// What the threads share.
struct TypeExpansion<'a> {
    signature: &'a Signature,
    budget: Budget,
    mistakes: Mutex<BTreeMap<TypeId, Mistake>>,
}

impl TypeExpansion<'_> {
    fn expand(&self, describer: &mut Describer, wanted: TypeId, budget: &mut Budget) -> Result<(), Stop> {
        let types = &self.signature.types;
        let mut open = vec![wanted];
        while let Some(&id) = open.last() {
            if types.known_constraint(id).is_some() {
                open.pop();
                continue;
            }
            budget.spend(100)?;
            let mistake = match describer.constraint(id) {
                Ok(constraint) if constraint.size() <= budget.limits.get(Limit::Size) => {
                    budget.spend(constraint.size())?;
                    types.give_constraint(id, Some(constraint));
                    continue;
                }
                Ok(_) => {
                    let span = self.signature.definitions[id as usize].parts[0].name_span();
                    Mistake { span, path: Vec::new(), kind: MistakeKind::Failure(Cause::Endless) }
                }
                Err(mistake) => mistake,
            };
            if let MistakeKind::Failure(Cause::Lack(NoConstraint::NotYet(needed))) = mistake.kind
                && let Some(needed) = types.id(needed).filter(|needed| !open.contains(needed))
            {
                open.push(needed);
                continue;
            }
            types.give_constraint(id, None);
            self.mistakes.lock().unwrap_or_else(PoisonError::into_inner).insert(id, mistake);
        }
        Ok(())
    }
}

/// A type that has a node of its own type inside it stands for an infinite structure.
fn refuse_recursive_types(loader: &mut Loader, signature: &Signature) {
    let mut arcs = Vec::new();
    for (id, defined) in
        (0..).zip(&signature.definitions).filter(|&(id, _)| signature.misplaced.binary_search(&id).is_err())
    {
        let (mut depth, mut used) = (0, Vec::new());
        for (_, instruction) in defined.instructions() {
            match instruction.op {
                Op::Enter(feature) => {
                    used.extend(
                        signature
                            .introducer(feature)
                            .filter(|_| depth > 0 && !signature.has_rival_introducers(feature)),
                    );
                    depth += 1;
                }
                Op::Leave => depth -= 1,
                op => used.extend(signature.type_in(op)),
            }
        }
        used.sort_unstable();
        used.dedup();
        arcs.extend(used.into_iter().filter_map(|sort| Some((id, signature.types.id(sort)?))));
    }
    for CyclicComponent { members, cycle } in cyclic_components(arcs.into_iter()) {
        let cited = describe_cycle(loader, &signature.defined_names, &signature.definitions, &cycle, "uses");
        let error = Diagnostic::error(format!("a cycle of constraints, so the structure would be infinite: {cited}"));
        let help = "give the inner node a supertype that lacks the feature, as `cons` gives its REST the type `list`";
        loader.report(signature.definitions[cycle[0] as usize].parts[0].name_span(), error.help(help.to_owned()));
        for id in members {
            signature.types.give_constraint(id, None);
        }
    }
}
