//! What was built: the size of each stage, whether it is exact, and where it is not.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::approx::{Approximated, Approximation, Method, Reason, Technique};
use crate::automata::Size;
use crate::fs::Symbols;
use crate::report::{Column, Record, Style, Table, Text, counted};

/// A component is known by this many of its names.
const NAMES_SHOWN: usize = 6;

const REASONS: [(Reason, &str, &str); 4] = [
    (Reason::Asked, "asked", "Dropped as asked"),
    (Reason::Grows, "grows", "Dropped because they grow"),
    (Reason::OverBudget, "over-budget", "Dropped to fit the budget"),
    (Reason::Unconstrained, "unconstrained", "Left out at no loss, as nothing constrains them"),
];

fn technique(component: &Approximated) -> (&'static str, &'static str) {
    match component.technique {
        Technique::Unfolding => ("unfolding", "unfolded"),
        Technique::Flattening => ("flattening", "flattened"),
        Technique::MohriNederhof => ("mohri-nederhof", "by the Mohri-Nederhof transformation"),
    }
}

fn dropped_for(approximation: &Approximation, reason: Reason, symbols: &Symbols) -> Vec<String> {
    let dropped = approximation.dropped.iter().filter(|dropped| dropped.reason == reason);
    let mut names: Vec<String> = dropped.map(|dropped| dropped.path.name(symbols)).collect();
    names.sort_unstable();
    names
}

fn flat_size(approximation: &Approximation) -> Option<Size> {
    approximation.flat.as_ref().map(|flat| approximation.alphabet.size_over_words(flat))
}

pub(crate) fn json(approximation: &Approximation, symbols: &Symbols) -> Record {
    let dropped = REASONS.iter().flat_map(|&(reason, name, _)| {
        dropped_for(approximation, reason, symbols).into_iter().map(move |path| json!({"path": path, "reason": name}))
    });
    let components = approximation.approximated.iter().map(|component| {
        json!({"names": component.names, "nonterminals": component.nonterminals, "technique": technique(component).0})
    });
    let stages = (approximation.stages.iter())
        .map(|stage| json!({"stage": stage.name, "states": stage.size.states, "transitions": stage.size.transitions}));
    Record::new("approx")
        .field("method", approximation.options.method.name())
        .field("exact", approximation.is_exact)
        .field("states", flat_size(approximation).map(|size| size.states))
        .field("transitions", flat_size(approximation).map(|size| size.transitions))
        .field("coarsened", approximation.is_coarsened)
        .field("depth", approximation.depth)
        .field("dropped", dropped.collect::<Vec<Value>>())
        .field("quota", approximation.quota)
        .field("kept_paths", approximation.typed.as_ref().map(|origin| origin.paths))
        .field("components", components.collect::<Vec<Value>>())
        .field("stages", stages.collect::<Vec<Value>>())
}

pub(crate) fn size(size: Size) -> String {
    format!("{}, {}", counted(size.states, "state", "states"), counted(size.transitions, "transition", "transitions"))
}

pub(crate) fn headline(approximation: &Approximation) -> String {
    let shape = flat_size(approximation).map_or_else(|| "kept as a network".to_owned(), size);
    format!("{}: {shape}", if approximation.is_exact { "exact" } else { "a superset, not proved exact" })
}

pub(super) fn component_name(component: &Approximated) -> String {
    let shown = component.names[..component.names.len().min(NAMES_SHOWN)].join(", ");
    match component.names.len().saturating_sub(NAMES_SHOWN) {
        _ if shown.is_empty() => counted(component.nonterminals, "unnamed category", "unnamed categories"),
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

pub(crate) fn text(approximation: &Approximation, symbols: &Symbols, columns: usize) -> Text {
    let mut table =
        Table::new([Column::text("stage"), Column::number("states/categories"), Column::number("arcs/rules")]);
    for stage in &approximation.stages {
        table.add(
            Style::Plain,
            [stage.name.to_owned(), stage.size.states.to_string(), stage.size.transitions.to_string()],
        );
    }
    let mut text = table.draw(columns);
    text.end_line();
    let mut note = |heading: &str, content: &str| {
        text.line(Style::Heading, format!("{heading}:")).pad_to(2).wrapped(Style::Name, content, columns);
    };
    for (reason, _, heading) in REASONS {
        let paths = dropped_for(approximation, reason, symbols);
        match approximation.quota.filter(|_| reason == Reason::OverBudget) {
            _ if paths.is_empty() => {}
            Some(quota) => note(&format!("{heading}, past the first {quota} categories of a name"), &paths.join(", ")),
            None => note(heading, &paths.join(", ")),
        }
    }
    if let Some([kept, all]) = approximation.typed.as_ref().map(|origin| origin.paths) {
        note("Kept", &format!("{kept} of the {all} paths that were seen to matter"));
    }
    if approximation.ignores_procedures {
        note("Ignored", "whatever the rules do beyond unification, such as logical constraints");
    }
    let is_unrolled = approximation.depth > 0 && !approximation.keeps_recursion();
    let below = if is_unrolled { format!(" below depth {}", approximation.depth) } else { String::new() };
    // Features split one category of the grammar into many components of the same name.
    let mut groups: BTreeMap<&str, BTreeMap<String, usize>> = BTreeMap::new();
    for component in &approximation.approximated {
        let how = if approximation.keeps_recursion() { "kept by the network" } else { technique(component).1 };
        *groups.entry(how).or_default().entry(component_name(component)).or_default() += 1;
    }
    for (technique, group) in groups {
        let named =
            |(name, count): (String, usize)| if count > 1 { format!("{name} ({count} components)") } else { name };
        note(
            &format!("Self-embedding{below}, {technique}"),
            &group.into_iter().map(named).collect::<Vec<_>>().join("; "),
        );
    }
    text.line(if approximation.is_exact { Style::Good } else { Style::Warning }, headline(approximation));
    if approximation.is_coarsened {
        text.wrapped(Style::Faint, "The network was too large to query, so this is a coarser automaton.", columns);
    }
    if approximation.flat.is_none() {
        let most = counted(approximation.options.max_states, "state", "states");
        let cause = match approximation.typed.is_some() && approximation.keeps_recursion() {
            true => "No flat automaton holds this recursion".to_owned(),
            false => format!("No flat automaton was found within {most}"),
        };
        let advice = format!("{cause}. Queries use the network, and `approx save` writes a coarser automaton.");
        text.wrapped(Style::Faint, &advice, columns);
    }
    if !approximation.is_exact {
        let flattened = approximation.options.method == Method::Flatten;
        let cause = if flattened { "Flattening forgets where a phrase was called from. " } else { "" };
        text.wrapped(
            Style::Faint,
            &format!("{cause}`approx gap` looks for strings that only the automaton accepts."),
            columns,
        );
    }
    text
}
