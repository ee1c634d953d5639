//! Meanings for people.

use super::{Style, Text};
use crate::forest::Tree;
use crate::fs::Writer;
use crate::grammar::Grammar;
use crate::semantics::{Argument, Mrs};
use crate::source::Diagnostic;

/// The MRS of a typed grammar's tree, or else the value of its root's feature for meanings.
pub(crate) fn of_tree(grammar: &Grammar, tree: &Tree, columns: usize) -> Result<Text, Diagnostic> {
    let fs = &tree.categories;
    if let Some(typed) = &grammar.typed {
        return Ok(text(&typed.mrs(grammar, fs), columns));
    }
    let mut features = grammar.conventions.meaning_features.iter().filter_map(|feature| grammar.symbols.get(feature));
    let value = features.find_map(|feature| fs.follow(fs.root(0), &[feature]));
    let value = value.ok_or_else(|| {
        Diagnostic::error("this tree has no meaning").help("`tree` shows all its features".to_owned())
    })?;
    let mut text = Text::default();
    text.push(Style::Heading, "MEANING: ").wrapped(
        Style::Plain,
        &Writer::new(&grammar.symbols).write(&|value| fs.node(value), value),
        columns,
    );
    Ok(text)
}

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
