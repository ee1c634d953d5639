//! An MRS for people.

use super::{Style, Text};
use crate::semantics::{Argument, Mrs};

/// A predication a line, then the constraints, then what is known of each variable.
pub(crate) fn text(mrs: &Mrs, columns: usize) -> Text {
    let roles = |roles: &[(String, Argument)]| {
        roles.iter().map(|(role, value)| format!("{role} {}", mrs.name(value))).collect::<Vec<_>>().join(", ")
    };
    let mut text = Text::default();
    text.push(Style::Heading, "MRS: ").line(Style::Plain, roles(&mrs.hook));
    for predication in &mrs.predications {
        let Some(((_, label), others)) = predication.roles.split_first() else { continue };
        text.push(Style::Plain, format!("  {}: ", mrs.name(label)));
        text.push(Style::Name, predication.predicate.trim_matches('"'));
        text.wrapped(Style::Plain, &format!("({})", roles(others)), columns);
    }
    for constraints in [&mrs.handle_constraints].into_iter().chain(&mrs.individual_constraints) {
        let each =
            constraints.iter().map(|(left, relation, right)| [mrs.name(left), relation, mrs.name(right)].join(" "));
        if !constraints.is_empty() {
            text.pad_to(2).wrapped(Style::Plain, &each.collect::<Vec<_>>().join(", "), columns);
        }
    }
    for variable in mrs.variables.iter().filter(|variable| !variable.properties.is_empty()) {
        let properties: Vec<String> =
            variable.properties.iter().map(|(property, value)| format!("{property} {value}")).collect();
        text.push(Style::Plain, format!("  {}  ", variable.name)).wrapped(
            Style::Faint,
            &properties.join(", "),
            columns,
        );
    }
    text
}
