//! Meanings for people.

use serde_json::json;

use super::{Column, Style, Table, Text};
use crate::forest::Tree;
use crate::fs::Writer;
use crate::grammar::Grammar;
use crate::semantics::{Argument, Mrs};
use crate::source::Diagnostic;

/// The MRS of a typed grammar's tree, or else the value of its root's feature for meanings.
pub(crate) fn of_tree(grammar: &Grammar, tree: &Tree, columns: usize) -> Result<Text, Diagnostic> {
    if let Some(typed) = &grammar.typed {
        return Ok(text(&typed.mrs(grammar, &tree.categories), columns));
    }
    let value = value(grammar, tree).ok_or_else(|| {
        Diagnostic::error("this tree has no meaning").help("`tree` shows all its features".to_owned())
    })?;
    let mut text = Text::default();
    text.push(Style::Heading, "MEANING: ").wrapped(Style::Plain, &value, columns);
    Ok(text)
}

/// The value of the root's feature for meanings, such as `SEM`.
pub(crate) fn value(grammar: &Grammar, tree: &Tree) -> Option<String> {
    let fs = &tree.categories;
    let mut features = grammar.conventions.meaning_features.iter().filter_map(|feature| grammar.symbols.get(feature));
    let value = features.find_map(|feature| fs.follow(fs.root(0), &[feature]))?;
    Some(Writer::new(&grammar.symbols).write(&|value| fs.node(value), value))
}

/// A row for each link of the dependency graph.
pub(crate) fn dependencies(mrs: &Mrs, columns: usize) -> Text {
    let (dmrs, name) =
        (mrs.dmrs(), |own: usize| format!("{} {}", mrs.predications[own].predicate.trim_matches('"'), own + 1));
    let mut table = Table::new(["from", "link", "to"].map(Column::text));
    dmrs.top.into_iter().for_each(|top| table.add(Style::Plain, [String::new(), "TOP".to_owned(), name(top)]));
    dmrs.links.iter().for_each(|link| table.add(Style::Plain, [name(link.from), link.label(), name(link.to)]));
    table.draw(columns)
}

/// Its nodes are the predications of the MRS, numbered from 0.
pub(crate) fn dmrs_json(mrs: &Mrs) -> serde_json::Value {
    let dmrs = mrs.dmrs();
    let nodes: Vec<&str> = mrs.predications.iter().map(|predication| predication.predicate.trim_matches('"')).collect();
    let links: Vec<_> =
        dmrs.links.iter().map(|link| json!({"from": link.from, "to": link.to, "label": link.label()})).collect();
    json!({"nodes": nodes, "top": dmrs.top, "links": links})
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
