//! What `annotate` says of one tree, and of a file.

use super::problems::Problems;
use super::{fstructure, quoted};
use crate::equations::{Stated, alternatives, listed};
use crate::lfg::{Annotated, Solution, Source, Tally};
use crate::limits::{Limit, Limits};
use crate::report::text::width;
use crate::report::{Record, Style, Text, counted};
use crate::source::Sources;

/// A rule with more alternatives than this is printed once, with its `||`.
const MOST_ALTERNATIVES: usize = 16;

/// The parts of the text form.
#[derive(Clone, Copy)]
pub(crate) struct Parts {
    pub rules: bool,
    pub words: bool,
    pub matrix: bool,
    pub triples: bool,
}

/// The rules that a local tree stands for: one for each choice of `/` and `||`.
fn readings(annotated: &Annotated, mother: usize) -> Vec<Vec<Vec<Stated>>> {
    let daughters = || annotated.tree.nodes[mother].children.iter().map(|&node| &annotated.nodes[node].equations);
    let mut limits = Limits::default();
    limits.set(Limit::Solutions, MOST_ALTERNATIVES);
    let mut rules = vec![Vec::new()];
    for equations in daughters() {
        match alternatives(equations, &limits) {
            Ok(mut choices) if choices.len() == 1 && rules.len() == 1 => rules[0].append(&mut choices),
            Ok(choices) if choices.len() * rules.len() <= MOST_ALTERNATIVES => {
                let extended = |rule: &Vec<Vec<Stated>>| {
                    choices.iter().map(|choice| [&rule[..], std::slice::from_ref(choice)].concat()).collect::<Vec<_>>()
                };
                rules = rules.iter().flat_map(extended).collect();
            }
            _ => return vec![daughters().cloned().collect()],
        }
    }
    rules
}

fn numbered_rule(annotated: &Annotated, mother: usize) -> String {
    let daughters = annotated.tree.nodes[mother].children.iter().map(|&node| annotated.numbered(node));
    format!("{} -> {}", annotated.numbered(mother), listed(daughters, " "))
}

pub(crate) fn json(annotated: &Annotated, solution: &Solution, sources: &Sources) -> Record {
    let line = |stated: &Stated| stated.span.map(|span| sources.line(span));
    let rules = annotated.phrases().flat_map(|mother| {
        readings(annotated, mother).into_iter().map(move |daughters| {
            let defaults = annotated.tree.nodes[mother].children.iter().enumerate();
            let defaults =
                defaults.filter(|&(_, &node)| annotated.nodes[node].source == Source::Default).map(|(at, _)| at);
            Record::object()
                .field("rule", annotated.rule(mother))
                .field("equations", daughters.iter().map(|equations| listed(equations, ", ")).collect::<Vec<_>>())
                .field("numbered", numbered_rule(annotated, mother))
                .field(
                    "lines",
                    daughters.iter().map(|equations| equations.iter().map(line).collect()).collect::<Vec<Vec<_>>>(),
                )
                .field("defaults", defaults.collect::<Vec<_>>())
        })
    });
    let problems = (!solution.problems.is_empty()).then(|| Problems::new(annotated, sources));
    let problems =
        problems.iter().flat_map(|describer| solution.problems.iter().map(|problem| describer.json(problem)));
    Record::new("annotation")
        .field("words", annotated.tree.words().collect::<Vec<_>>())
        .records("rules", rules)
        .field("fstructure", fstructure::Json::new(&solution.structure))
        .field("connected", solution.is_connected(annotated))
        .field("triples", solution.structure.triples())
        .field("problems", problems.collect::<Vec<_>>())
        .field("tree", annotated.tree.to_string())
        .field("line", annotated.tree.line)
}

/// A line for each equation, after its bearer and before the place that it comes from.
fn equation_lines(text: &mut Text, rows: &[(String, &[Stated], Source)], sources: &Sources) {
    let indent = 4 + rows.iter().map(|(bearer, ..)| width(bearer)).max().unwrap_or(0);
    let longest = rows.iter().flat_map(|row| row.1).map(|stated| width(&stated.to_string())).max().unwrap_or(0);
    for (bearer, equations, source) in rows {
        for (index, stated) in equations.iter().enumerate() {
            text.pad_to(2).push(Style::Name, if index == 0 { bearer } else { "" }).pad_to(indent);
            text.push(Style::Atom, stated.to_string())
                .push(Style::Plain, "  ")
                .pad_to((indent + longest + 2).clamp(44, 56));
            match stated.span.map(|span| sources.locate(span)) {
                Some(place) => text.line(Style::Faint, place.brief()),
                None if *source == Source::Default => text.line(Style::Warning, "default"),
                None => text.end_line(),
            };
        }
    }
}

fn rules(annotated: &Annotated, sources: &Sources, columns: usize) -> Text {
    let mut text = Text::default();
    for mother in annotated.phrases() {
        let children = &annotated.tree.nodes[mother].children;
        let is_plain = |&node: &usize| annotated.nodes[node].equations.iter().all(|stated| stated.span.is_none());
        if children.iter().all(|node| is_plain(node) && annotated.nodes[*node].source != Source::Default) {
            text.wrapped(Style::Faint, &numbered_rule(annotated, mother), columns);
            continue;
        }
        for (number, daughters) in readings(annotated, mother).iter().enumerate() {
            text.push(Style::Faint, if number > 0 { "or " } else { "" }).wrapped(
                Style::Plain,
                &numbered_rule(annotated, mother),
                columns,
            );
            let rows = children
                .iter()
                .zip(daughters)
                .map(|(&node, own)| (annotated.numbered(node), &own[..], annotated.nodes[node].source));
            equation_lines(&mut text, &rows.collect::<Vec<_>>(), sources);
        }
    }
    text
}

pub(crate) fn text(
    number: usize,
    annotated: &Annotated,
    solution: &Solution,
    sources: &Sources,
    parts: Parts,
    columns: usize,
) -> Text {
    let (mut text, words) = (Text::default(), annotated.tree.words().collect::<Vec<_>>());
    text.push(Style::Heading, format!("TREE {number}")).line(Style::Faint, format!("   line {}", annotated.tree.line));
    text.wrapped(Style::Word, &words.join(" "), columns);
    if parts.rules {
        text.end_line().append(&rules(annotated, sources, columns));
    }
    if parts.words {
        let leaves = annotated.tree.nodes.iter().zip(&annotated.nodes);
        let rows = leaves.filter_map(|(node, own)| Some((node.word.clone()?, &own.lexical[..], Source::None)));
        equation_lines(text.end_line(), &rows.collect::<Vec<_>>(), sources);
    }
    if parts.matrix {
        text.end_line().append(&fstructure::matrix(&solution.structure));
    }
    if parts.triples {
        text.end_line().append(&fstructure::triples(&solution.structure.triples(), &words, columns));
    }
    let describer = Problems::new(annotated, sources);
    for (number, problem) in (1..).zip(&solution.problems) {
        describer.write(text.end_line().push(Style::Bad, format!("{number}.")), problem, columns);
    }
    let strays: Vec<&str> =
        solution.structure.stray_words(annotated).into_iter().map(|position| words[position]).collect();
    if !strays.is_empty() {
        text.end_line().wrapped(Style::Bad, &format!("The f-structure does not cover {}.", quoted(&strays)), columns);
    }
    text
}

pub(super) fn share(part: usize, whole: usize) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}

pub(crate) fn tally_json(tally: &Tally) -> Record {
    Record::new("annotated")
        .field("trees", tally.trees)
        .field("connected", tally.connected)
        .field("errors", tally.errors)
        .field("daughters", tally.daughters)
        .field("defaults", tally.defaults)
}

pub(crate) fn tally_text(tally: &Tally) -> Text {
    let mut text = Text::default();
    let style = if tally.connected == tally.trees { Style::Good } else { Style::Plain };
    let (trees, connected) = (counted(tally.trees, "tree", "trees"), share(tally.connected, tally.trees));
    text.push(style, format!("{trees}, {} with one connected, consistent f-structure ({connected})", tally.connected));
    text.line(Style::Bad, if tally.errors > 0 { format!("; {} not annotated", tally.errors) } else { String::new() });
    let (daughters, defaults) =
        (counted(tally.daughters, "daughter", "daughters"), share(tally.defaults, tally.daughters));
    text.line(
        Style::Plain,
        format!("{daughters} with sisters, {} annotated only by default ({defaults})", tally.defaults),
    );
    text
}
