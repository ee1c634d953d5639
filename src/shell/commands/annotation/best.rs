//! `best` and `bestfile`: the most probable parse, by a model or by a `.pcfg` grammar.

use std::sync::Arc;

use super::annotate::parts;
use crate::annotation::{ModelParser, Templates};
use crate::chart::Parser;
use crate::corpus::Case;
use crate::forest::{Counts, Inside};
use crate::grammar::Grammar;
use crate::limits::{Budget, Stop};
use crate::pcfg::{Chart, Model, Probabilistic, best_tree};
use crate::report::annotation::equations::{self, Parts};
use crate::report::brackets::drawn;
use crate::report::{Record, Style, Text, probability};
use crate::session::{Session, Settings};
use crate::shell::arguments::List;
use crate::shell::commands::ranking;
use crate::shell::files::{FileKind, Guard};
use crate::shell::streams::Position;
use crate::shell::{Arguments, Outcome, Output, State};
use crate::source::Diagnostic;
use crate::treebank::Tree;

/// How results are to look.
#[derive(Clone, Copy)]
enum ResultLayout<'a> {
    Json,
    Parts(Parts<'a>, usize),
    Brackets,
}

enum Chooser {
    Model(Arc<Model>, Arc<Templates>),
    Grammar(Box<Grammar>, Option<Arc<Probabilistic>>, Settings),
}

#[derive(Default)]
struct Worker {
    parser: Option<ModelParser>,
    chart: Chart,
    session: Option<Session>,
}

impl Chooser {
    /// Whichever came last, if there are both.
    fn of(state: &mut State) -> Result<Chooser, Diagnostic> {
        let grammar = state
            .grammar
            .clone()
            .filter(|grammar| grammar.extensions.probabilities.is_some() && !state.tools.is_model_newer);
        match (grammar, state.tools.model.clone()) {
            (Some(grammar), _) => Ok(Chooser::Grammar(Box::new(grammar), state.probabilities(), state.settings())),
            (None, Some(model)) => Ok(Chooser::Model(model, state.tools.templates.get())),
            (None, None) => Err(Diagnostic::error("there are no probabilities to choose a parse by")
                .help("load a .pcfg grammar, or use `train TREES` or `model FILE`".to_owned())),
        }
    }

    /// The result, and its tree in brackets.
    fn parse(
        &self,
        worker: &mut Worker,
        words: &[String],
        form: ResultLayout,
        budget: &mut Budget,
    ) -> Result<(Text, String), Diagnostic> {
        let (blame, record) = (|stop: Stop| stop.blame("this sentence"), Record::new("best"));
        let (mut text, tree, logarithm) = match self {
            Chooser::Model(model, templates) => {
                let parser = worker.parser.get_or_insert_with(|| ModelParser::new(model.clone(), templates.clone()));
                let (analysis, logarithm) = parser.parse(words, budget).map_err(blame)?;
                let text = match form {
                    ResultLayout::Json => {
                        probability::with_best(equations::json(record, &analysis, &templates.sources), logarithm)
                            .into_text()
                    }
                    ResultLayout::Parts(parts, columns) => {
                        equations::text(&analysis, &templates.sources, parts, columns)
                    }
                    ResultLayout::Brackets => Text::default(),
                };
                (text, Some(analysis.annotated.tree), logarithm)
            }
            Chooser::Grammar(grammar, plain, settings) => {
                let forms = grammar.forms(words);
                let found = match plain {
                    Some(plain) => plain.best(grammar, &forms, &mut worker.chart, budget).map_err(blame)?,
                    None => {
                        let session = worker.session.get_or_insert_with(|| Session::new((**grammar).clone(), settings));
                        let counts = session.parse_within(&forms, budget, None)?;
                        best_in_forest(&session.parser, &counts, budget).map_err(blame)?
                    }
                };
                let ((tree, logarithm), unknown) = (found.unzip(), grammar.unknown_words(words));
                let mut text = Text::default();
                match form {
                    ResultLayout::Json => {
                        let record = record.field("words", words).field("unknown", unknown);
                        text =
                            probability::with_best(record.field("tree", tree.as_ref().map(Tree::to_string)), logarithm)
                                .into_text();
                    }
                    ResultLayout::Parts(_, columns) => {
                        tree.iter().for_each(|tree| _ = text.append(&drawn(tree, columns)).end_line());
                        unknown
                            .into_iter()
                            .for_each(|word| _ = text.push(Style::Bad, "unknown word ").line(Style::Word, word));
                    }
                    ResultLayout::Brackets => {}
                }
                (text, tree, logarithm)
            }
        };
        let brackets = tree.as_ref().map_or("()".to_owned(), Tree::to_string);
        match (form, logarithm) {
            (ResultLayout::Json, _) => &mut text,
            (ResultLayout::Brackets, _) => text.line(Style::Plain, &brackets),
            (_, Some(logarithm)) => text.line(Style::Good, format!("probability {}", probability::text(logarithm))),
            _ => text.line(
                Style::Bad,
                if tree.is_some() { "no parse; these are the likeliest fragments" } else { "no parse" },
            ),
        };
        Ok((text, brackets))
    }
}

fn best_in_forest(parser: &Parser, counts: &Counts, budget: &mut Budget) -> Result<Option<(Tree, f64)>, Stop> {
    let Some(inside) = Inside::of(parser.grammar(), parser.forest(), counts, budget)? else { return Ok(None) };
    Ok(best_tree(parser.grammar(), parser.forest(), &inside, budget)?.map(|tree| (tree, inside.likelihood.best)))
}

fn only_the_best(options: &mut List) -> Outcome {
    match options.number::<usize>("--top")? {
        None | Some(1) => Ok(()),
        Some(_) => {
            Err(Diagnostic::error("--top needs a TDL grammar with a model; probabilities give only the best parse"))
        }
    }
}

pub(super) fn best(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let (mut options, rest) = arguments.split_options(&["--show", "--top"])?;
    if ranking::applies(state) {
        let wanted = options.number("--top")?;
        options.finish(0..=0)?;
        return ranking::best(state, output, rest.words()?, wanted);
    }
    only_the_best(&mut options)?;
    let lens = state.preferences.lens.clone();
    let parts = parts(options.value("--show")?, "tree,matrix", &lens)?;
    options.finish(0..=0)?;
    let words = Some(rest.words()?).filter(|words| !words.is_empty());
    let words = words.map_or_else(|| state.parsed().map(|parsed| parsed.words.clone()), Ok)?;
    let form = if output.is_json() { ResultLayout::Json } else { ResultLayout::Parts(parts, output.columns()) };
    output.rendered(&Chooser::of(state)?.parse(&mut Worker::default(), &words, form, &mut state.budget())?.0)
}

pub(super) fn bestfile(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    if ranking::applies(state) {
        let wanted = list.number("--top")?;
        return ranking::bestfile(state, output, &list.finish(1..=1)?[0], wanted);
    }
    only_the_best(&mut list)?;
    let (shown, target) = (list.value("--show")?, list.value("--save")?.map(|typed| state.path(&typed)));
    let mut guard = Guard::take(&mut list);
    let typed = list.finish(1..=1)?.remove(0);
    guard.spare(&state.path(&typed));
    if let Some(target) = &target {
        guard.check(state, FileKind::Parses, target)?;
    }
    let lens = state.preferences.lens.clone();
    let form = match shown {
        _ if output.is_json() => ResultLayout::Json,
        Some(_) => ResultLayout::Parts(parts(shown, "", &lens)?, output.columns()),
        None => ResultLayout::Brackets,
    };
    let (chooser, mut file, mut trees) = (Chooser::of(state)?, None, String::new());
    let (lines, stream) = state.open(output, &typed, &mut file)?;
    let cases = stream.cases(lines, None);
    let work = |worker: &mut Worker, case: Case, budget: &mut Budget| chooser.parse(worker, &case.words, form, budget);
    let position = |case: &Case| Position { line: case.line, offset: case.offset };
    stream.each(output, (cases, "sentences", position), Worker::default, work, |output, (text, brackets)| {
        trees.extend(target.iter().flat_map(|_| [&brackets, "\n"]));
        if target.is_some() { Ok(()) } else { output.rendered(&text) }
    })?;
    target.map_or(Ok(()), |path| guard.save(state, output, FileKind::Parses, &path, &trees))
}
