//! What `annotate` says of one tree, and of a file.

use super::problems::Problems;
use super::{fstructure, quoted};
use crate::annotation::{Analysis, Annotated, Source, Tally};
use crate::equations::{Equation, Stated, listed};
use crate::grammar::Lens;
use crate::report::brackets::drawn;
use crate::report::text::width;
use crate::report::{Record, Style, Text, counted};
use crate::source::Sources;

/// The parts of the text form.
#[derive(Clone, Copy)]
pub(crate) struct Parts<'a> {
    pub lens: &'a Lens,
    pub tree: bool,
    pub rules: bool,
    pub words: bool,
    pub matrix: bool,
    pub triples: bool,
}

fn numbered_rule(annotated: &Annotated, mother: usize) -> String {
    let daughters = annotated.tree.nodes[mother].children.iter().map(|&node| annotated.numbered(node));
    format!("{} -> {}", annotated.numbered(mother), listed(daughters, " "))
}

/// Adds the fields of an `annotation` to a record.
pub(crate) fn json(record: Record, analysis: &Analysis, sources: &Sources) -> Record {
    let annotated = &analysis.annotated;
    let line = |stated: &Stated| stated.span.map(|span| sources.line(span));
    let rules = annotated.phrases().flat_map(|mother| {
        annotated.readings(mother).into_iter().map(move |daughters| {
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
    let problems = (!analysis.problems.is_empty()).then(|| Problems::new(annotated, sources));
    let problems =
        problems.iter().flat_map(|describer| analysis.problems.iter().map(|problem| describer.json(problem)));
    record
        .field("words", annotated.tree.words().collect::<Vec<_>>())
        .records("rules", rules)
        .field("fstructure", fstructure::Json::new(&analysis.structure))
        .field("connected", analysis.is_connected())
        .field("triples", analysis.structure.triples())
        .field("problems", problems.collect::<Vec<_>>())
        .field("tree", annotated.tree.to_string())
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
        let equations: Vec<&Stated> = children.iter().flat_map(|&node| &annotated.nodes[node].equations).collect();
        if equations.len() <= 1 && equations.iter().all(|stated| *stated.equation == Equation::HEAD) {
            text.wrapped(Style::Faint, &numbered_rule(annotated, mother), columns);
            continue;
        }
        for (number, daughters) in annotated.readings(mother).iter().enumerate() {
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

pub(crate) fn numbered_text(
    number: usize,
    analysis: &Analysis,
    sources: &Sources,
    parts: Parts,
    columns: usize,
) -> Text {
    let (mut all, tree) = (Text::default(), &analysis.annotated.tree);
    all.push(Style::Heading, format!("TREE {number}")).line(Style::Faint, format!("   line {}", tree.line));
    all.wrapped(Style::Word, &listed(tree.words(), " "), columns)
        .end_line()
        .append(&text(analysis, sources, parts, columns));
    all
}

/// Each part, and then each problem, with an empty line after it.
pub(crate) fn text(analysis: &Analysis, sources: &Sources, parts: Parts, columns: usize) -> Text {
    let Analysis { annotated, structure, problems, .. } = analysis;
    let (mut text, words) = (Text::default(), annotated.tree.words().collect::<Vec<_>>());
    if parts.tree {
        text.append(&drawn(&annotated.tree, columns)).end_line();
    }
    if parts.rules {
        text.append(&rules(annotated, sources, columns)).end_line();
    }
    if parts.words {
        let leaves = annotated.tree.nodes.iter().zip(&annotated.nodes);
        let rows = leaves.filter_map(|(node, own)| Some((node.word.clone()?, &own.lexical[..], Source::None)));
        equation_lines(&mut text, &rows.collect::<Vec<_>>(), sources);
        text.end_line();
    }
    if parts.matrix {
        text.append(&fstructure::matrix(structure, parts.lens)).end_line();
    }
    if parts.triples {
        text.append(&fstructure::triples(&structure.triples(), &words, columns)).end_line();
    }
    let describer = Problems::new(annotated, sources);
    for (number, problem) in (1..).zip(problems) {
        describer.write(text.push(Style::Bad, format!("{number}.")), problem, columns);
        text.end_line();
    }
    let strays: Vec<&str> = structure.stray_words(annotated).into_iter().map(|position| words[position]).collect();
    if !strays.is_empty() {
        text.wrapped(Style::Bad, &format!("The f-structure does not cover {}.", quoted(&strays)), columns).end_line();
    }
    text
}

fn share(part: usize, whole: usize) -> String {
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
