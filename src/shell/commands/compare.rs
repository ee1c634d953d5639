//! Trying two categories against each other.

use std::collections::BTreeSet;

use super::{Arguments, Command, Outcome, Output, State, Takes, operands};
use crate::explain::{differences, missing_from};
use crate::forest::{Tree, Way};
use crate::fs::{Conflict, Fs, Node, Workspace};
use crate::grammar::Grammar;
use crate::report::shown::{Shown, comparable, opened};
use crate::report::{Column, Record, Style, Table, Text, compare};

pub(super) const COMMANDS: &[Command] = &[
    Command {
        usage: "unify A with B",
        aliases: &[],
        summary: "Show the unification of two categories, or their clash.",
        details: "Each is a description in the grammar's notation, such as `@plural` or `NP[NUM=sg]`; or `lex(WORD)`, `edge(I,J)`, \
                  `tree(N)` or `rule(NAME,N)`, the N-th daughter of a rule. With that, the rule's mother is shown too. Where that is several categories all pairs are tried, and `lex(WORD,N)` or `edge(I,J,N)` picks one.",
        example: "unify lex(knights) with head:agr:num:sg",
        takes: Takes::Macro,
        run: |state, output, arguments| each_pair(state, output, arguments, "unify", unify),
    },
    Command {
        usage: "subsumes A with B",
        aliases: &[],
        summary: "Say whether A subsumes B, and if not, what B lacks.",
        details: "A and B are as for `unify`.",
        example: "subsumes @plural with lex(knights)",
        takes: Takes::Macro,
        run: |state, output, arguments| each_pair(state, output, arguments, "subsumes", subsumes),
    },
    Command {
        usage: "diff A with B",
        aliases: &[],
        summary: "Show where two categories differ, or two trees given by number.",
        details: "A and B are as for `unify`. `diff 1 2` compares the first two trees of the last sentence.",
        example: "diff lex(knight) with lex(knights)",
        takes: Takes::Macro,
        run: |state, output, arguments| match operands::split(arguments)? {
            numbers if numbers.iter().all(|number| number.bytes().all(|byte| byte.is_ascii_digit())) => {
                diff_trees(state, output, numbers)
            }
            _ => each_pair(state, output, arguments, "diff", diff),
        },
    },
];

/// The nodes of a term that a clash spells out.
const LARGEST_TERM: usize = 200;

/// Adds the verdict on a pair to its record, and returns it for people too.
type Comparison = fn([&Fs; 2], &Grammar, Record, usize) -> (Record, Text);

fn each_pair(state: &State, output: &mut Output, arguments: &Arguments, kind: &str, comparison: Comparison) -> Outcome {
    let typed = operands::split(arguments)?;
    let mut grammar = state.grammar()?.clone();
    let sides =
        [operands::categories(state, &mut grammar, typed[0])?, operands::categories(state, &mut grammar, typed[1])?];
    let own = |fs: Fs| {
        if kind == "unify" || fs.root_count() == 1 { fs } else { Workspace::default().select(&fs, &[0]).to_fs() }
    };
    let sides = sides.map(|side| side.into_iter().map(own).collect::<Vec<_>>());
    let name = |side: usize, index: usize| match sides[side].len() {
        1 => typed[side].to_owned(),
        count => format!("{} ({} of {count})", typed[side], index + 1),
    };
    for (left, right) in (0..sides[0].len()).flat_map(|left| (0..sides[1].len()).map(move |right| (left, right))) {
        let record = Record::new(kind).field("pair", [left + 1, right + 1]);
        let (record, verdict) = comparison([&sides[0][left], &sides[1][right]], &grammar, record, output.columns());
        let mut text = Text::default();
        if left + right > 0 {
            text.end_line();
        }
        if sides.iter().any(|side| side.len() > 1) {
            text.line(Style::Heading, format!("{} with {}", name(0, left), name(1, right)));
        }
        text.append(&verdict);
        output.result(|| record, || text)?;
    }
    Ok(())
}

fn unify(pair: [&Fs; 2], grammar: &Grammar, record: Record, _: usize) -> (Record, Text) {
    let (symbols, mut workspace) = (&*grammar.symbols, grammar.workspace());
    let loaded = pair.map(|fs| workspace.load(fs));
    let [left, right] = loaded.map(|fs| fs.root(0));
    if let Some(mut conflict) = Conflict::find(&mut workspace, symbols, left, right) {
        // A path has only features, so it leads to the terms that the clashing parts are in.
        let term = |fs: &Fs| {
            let value =
                fs.follow(fs.root(0), &conflict.path).filter(|&value| matches!(fs.node(value), Node::Term(..)))?;
            Some(fs.in_one_line(value, symbols, &mut { LARGEST_TERM }))
        };
        if let [Some(left), Some(right)] = pair.map(term) {
            conflict.values = [left, right];
        }
        let path: Vec<&str> = conflict.path.iter().map(|&feature| symbols.name(feature)).collect();
        let record = record.field("unifies", false).field("path", path).field("values", &conflict.values);
        return (record, Text::of_line(Style::Bad, format!("They do not unify: {}.", conflict.describe(symbols))));
    }
    match workspace.extract(&[left]) {
        Ok(result) => {
            let mut text = Text::of_line(Style::Good, "They unify:");
            Shown::without_bookkeeping(grammar, &result.to_fs(), 1).write(&mut text);
            for mother in loaded.into_iter().flat_map(|fs| fs.roots().skip(1)) {
                if let Ok(mother) = workspace.extract(&[mother]) {
                    text.end_line().line(Style::Heading, "The rule's mother is then:");
                    Shown::without_bookkeeping(grammar, &mother.to_fs(), 1).write(&mut text);
                }
            }
            (record.field("unifies", true), text)
        }
        Err(_) => (
            record.field("unifies", false),
            Text::of_line(Style::Bad, "They do not unify: the result would contain itself (a cycle)."),
        ),
    }
}

fn subsumes([general, specific]: [&Fs; 2], grammar: &Grammar, record: Record, columns: usize) -> (Record, Text) {
    let symbols = &*grammar.symbols;
    let holds = |general, specific| grammar.subsumes(general, specific);
    let (style, verdict) = match (holds(general, specific), holds(specific, general)) {
        (true, true) => (Style::Good, "Yes: they are equal."),
        (true, false) => (Style::Good, "Yes: the first is more general."),
        (false, true) => (Style::Bad, "No: the second is more general. The first also says:"),
        (false, false) => (Style::Bad, "No: the first says what the second does not:"),
    };
    let missing = if holds(general, specific) {
        Vec::new()
    } else {
        missing_from(&comparable(grammar, general), &comparable(grammar, specific), symbols)
    };
    let mut text = Text::of_line(style, verdict);
    text.append(&compare::differences(&missing, symbols, columns));
    (
        record
            .field("subsumes", holds(general, specific))
            .field("differences", compare::differences_json(&missing, symbols)),
        text,
    )
}

fn diff(pair: [&Fs; 2], grammar: &Grammar, record: Record, columns: usize) -> (Record, Text) {
    let symbols = &*grammar.symbols;
    let found = differences(pair.map(|fs| comparable(grammar, fs)).each_ref(), symbols);
    let text = if found.is_empty() {
        let is_equal = opened(grammar, pair[0]) == opened(grammar, pair[1]);
        Text::of_line(
            Style::Good,
            if is_equal { "The categories are equal." } else { "What is shown of the categories is equal." },
        )
    } else {
        compare::differences(&found, symbols, columns)
    };
    (record.field("differences", compare::differences_json(&found, symbols)), text)
}

fn diff_trees(state: &State, output: &mut Output, numbers: [&str; 2]) -> Outcome {
    let trees = [operands::tree(state, numbers[0])?, operands::tree(state, numbers[1])?];
    let (words, grammar) = (&state.parsed()?.words, state.parsed()?.session.parser.grammar());
    let steps = |tree: &Tree| -> BTreeSet<_> {
        let step = |node: &crate::forest::TreeNode| {
            let (name, span, id) = match node.way {
                Way::Rule(rule, _) => (grammar.rule_name(grammar.rule(rule)), grammar.rule(rule).span, rule.0),
                Way::Entry(entry) => ("entry".to_owned(), grammar.lexicon.entry(entry).span, entry.0),
                _ => return None,
            };
            let daughters: Vec<(usize, usize)> =
                tree.nodes[node.children.clone()].iter().map(|child| (child.start, child.end)).collect();
            Some((
                (node.start, node.end),
                format!("{name} (line {})", grammar.sources.locate(span).line),
                daughters,
                id,
            ))
        };
        tree.nodes.iter().filter_map(step).collect()
    };
    let steps = trees.each_ref().map(steps);
    let mut table =
        Table::new([Column::text("only in"), Column::text("span"), Column::text("built by"), Column::text("from")]);
    let mut nodes = Vec::new();
    for side in 0..2 {
        for ((start, end), name, daughters, _) in steps[side].difference(&steps[1 - side]) {
            let parts =
                if daughters.is_empty() { words[*start..*end].join(" ") } else { compare::bracketed(words, daughters) };
            table.add(
                Style::Plain,
                [format!("tree {}", numbers[side]), format!("{start} to {end}"), name.clone(), parts],
            );
            nodes.push(
                Record::object()
                    .field("side", side + 1)
                    .field("span", [start, end])
                    .field("name", name)
                    .field("daughters", daughters),
            );
        }
    }
    let roots = trees.map(|tree| Workspace::default().select(&tree.categories, &[0]).to_fs());
    let (record, verdict) =
        diff(roots.each_ref(), grammar, Record::new("diff").records("nodes", nodes), output.columns());
    let mut text = table.draw(output.columns());
    text.end_line().append(&verdict);
    output.result(|| record, || text)
}
