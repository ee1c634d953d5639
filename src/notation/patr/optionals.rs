//! PC-PATR 1.4 does not expand `(B)` unless it must, and in two cases that changes what a rule means.

use super::describe::PatrDescriber;
use super::syntax::{DescriptionKind, Equation, EquationForm, RightSide};
use crate::limits::deeper;
use crate::source::At;

/// The optional daughters that have one set of equations for all branches of a disjunction: those of
/// the first. Field grammars have such rules. It does not hold where the daughter comes first.
pub(super) fn bound_to_first_branch(
    describer: &mut PatrDescriber,
    daughters: &RightSide,
    equations: &[Equation],
) -> Vec<At> {
    let (text, mut optionals, mut bound) = (describer.text, Vec::new(), Vec::new());
    collect(daughters, true, true, &mut optionals);
    for (index, &(optional, _)) in optionals.iter().enumerate() {
        let symbol = optional.text(text);
        let is_in_choice = |equation: &Equation| {
            matches!(equation.form, EquationForm::Choice(_)) && mentions(equation, &[symbol], text)
        };
        // An equation with a later optional daughter makes PC-PATR expand this one.
        let is_tied = |&(later, _): &(At, bool)| {
            equations.iter().any(|equation| mentions(equation, &[symbol, later.text(text)], text))
        };
        if equations.iter().any(is_in_choice) && !optionals[index + 1..].iter().any(is_tied) {
            describer.quirk(
                optional,
                "in every branch of a disjunction, an optional daughter gets the first one's equations",
            );
            bound.push(optional);
        }
    }
    bound
}

/// PC-PATR finishes the rule without its last optional daughter, and then goes on with what is left.
pub(super) fn warn_of_early_unions(describer: &mut PatrDescriber, daughters: &RightSide, equations: &[Equation]) {
    let (text, mut optionals) = (describer.text, Vec::new());
    collect(daughters, true, true, &mut optionals);
    for (optional, is_last) in optionals {
        let symbol = optional.text(text);
        if is_last && equations.iter().any(|union| reaches(union, symbol, equations, text)) {
            let message =
                format!("PC-PATR runs this rule's `<=` before it looks for `({symbol})`, and may count otherwise");
            describer.warn(optional, message, Some(format!("write one rule with `{symbol}`, and one without")));
        }
    }
}

/// Each `(Symbol)` that is not the first daughter, and whether it can be the last.
fn collect(part: &RightSide, is_first: bool, is_last: bool, found: &mut Vec<(At, bool)>) {
    match part {
        RightSide::Symbol(_) => {}
        RightSide::Optional(inner) => match only_symbol(inner) {
            Some(symbol) if !is_first => found.push((symbol, is_last)),
            _ => deeper(|| collect(inner, is_first, is_last, found)),
        },
        RightSide::Choice(choices) => {
            choices.iter().for_each(|choice| deeper(|| collect(choice, is_first, is_last, found)))
        }
        RightSide::Sequence(parts) => {
            let last_needed = parts.iter().rposition(|part| !matches!(part, RightSide::Optional(_))).unwrap_or(0);
            for (index, part) in parts.iter().enumerate() {
                deeper(|| collect(part, is_first && index == 0, is_last && index >= last_needed, found));
            }
        }
    }
}

fn only_symbol(part: &RightSide) -> Option<At> {
    match part {
        RightSide::Symbol(symbol) => Some(*symbol),
        RightSide::Choice(parts) | RightSide::Sequence(parts) if parts.len() == 1 => deeper(|| only_symbol(&parts[0])),
        _ => None,
    }
}

/// The paths of an `=`, each with its symbol first.
fn sides<'t>(equation: &Equation, text: &'t str) -> Vec<Vec<&'t str>> {
    let EquationForm::Equal(left, right) = &equation.form else { return Vec::new() };
    let other = if let DescriptionKind::Path(path) = &right.form { Some(path) } else { None };
    [left].into_iter().chain(other).map(|path| path.iter().map(|name| name.text(text)).collect()).collect()
}

/// Whether one `=`, which may be inside a disjunction, has all these symbols.
pub(super) fn mentions(equation: &Equation, symbols: &[&str], text: &str) -> bool {
    if let EquationForm::Choice(choices) = &equation.form {
        return choices.iter().flatten().any(|inner| deeper(|| mentions(inner, symbols, text)));
    }
    let sides = sides(equation, text);
    symbols.iter().all(|symbol| sides.iter().any(|path| path.first() == Some(symbol)))
}

/// Whether this is a priority union that overwrites part of the symbol, or something that an equation ties to it.
fn reaches(union: &Equation, symbol: &str, equations: &[Equation], text: &str) -> bool {
    let EquationForm::Overlay(target, _) = &union.form else { return false };
    let target: Vec<&str> = target.iter().map(|name| name.text(text)).collect();
    let tied = equations
        .iter()
        .filter(|equation| mentions(equation, &[symbol], text))
        .flat_map(|equation| sides(equation, text));
    target.first() == Some(&symbol)
        || tied.into_iter().any(|path| path.starts_with(&target) || target.starts_with(&path))
}
