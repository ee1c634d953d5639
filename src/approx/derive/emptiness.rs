//! Says why a grammar has no sentence, by following what the start category waits for.

use super::fixpoint::Fixpoint;
use crate::source::Diagnostic;

pub(super) fn cause(fixpoint: &Fixpoint) -> Diagnostic {
    let (grammar, rules) = (fixpoint.clauses.grammar, &fixpoint.clauses.rules);
    let warning = |cause: String| Diagnostic::warning(format!("the language is empty: {cause}"));
    let furthest = fixpoint.closure.furthest_items();
    let (mut workspace, mut is_visited) = (grammar.workspace(), vec![false; rules.len()]);
    let (mut wanted, mut blocked) = (fixpoint.clauses.goals.clone(), None);
    let has_producer = loop {
        let gives = |&clause: &usize| wanted.iter().any(|goal| workspace.compatible(goal, &rules[clause].1));
        let producers: Vec<usize> = (0..rules.len()).filter(gives).collect();
        let mut stuck = producers.iter().filter(|&&clause| !is_visited[clause]).filter_map(|&clause| furthest[clause]);
        let Some(dotted) = stuck.find(|dotted| dotted.dot < rules[dotted.rule].0.arity) else {
            break !producers.is_empty();
        };
        is_visited[dotted.rule] = true;
        wanted = vec![workspace.select(&fixpoint.closure.pool[dotted.remainder], &[1]).to_fs()];
        blocked = Some(dotted);
    };
    let Some(dotted) = blocked else {
        return warning(match &grammar.start {
            Some(start) => format!("no rule or entry gives the start category `{}`", start.text),
            None => "the grammar has no entries".to_owned(),
        });
    };
    let rule = rules[dotted.rule].0;
    let daughter = grammar.role_label(rule, dotted.dot + 1).or_else(|| grammar.label(&wanted[0], wanted[0].root(0)));
    let daughter = daughter.map_or(format!("daughter {}", dotted.dot + 1), |name| format!("`{name}`"));
    let why = if has_producer { "whose own rules never finish" } else { "and no rule or entry unifies with it" };
    warning(format!("the rule `{}` needs {daughter}, {why}", grammar.rule_name(rule)))
        .at(grammar.sources.locate(rule.span))
}
