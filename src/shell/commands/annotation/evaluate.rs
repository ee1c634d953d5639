//! `evaluate`: scores a model, or a file of answers, against a gold file.

use std::path::Path;
use std::sync::Arc;

use super::treebank::{analyse, each_tree};
use crate::annotation::{Annotator, Answer, ModelParser, Scores, Templates};
use crate::corpus::Supply;
use crate::limits::{Budget, Limits, Stop};
use crate::report::Style;
use crate::report::annotation::scores as report;
use crate::shell::commands::ranking;
use crate::shell::streams::Position;
use crate::shell::{Arguments, Outcome, Output, State};
use crate::source::{Diagnostic, Lines, Location, Source};
use crate::treebank::{Tree, Trees};

const COMMONEST: usize = 10;

enum Given {
    Tree(Tree),
    Record(Answer),
}

type Answers<'a> = Box<dyn Iterator<Item = Result<(Position, Given), Diagnostic>> + 'a>;

/// A file of trees, or of JSON lines.
fn answers<'a>(lines: &'a mut Lines<'static>, name: String, limits: Limits) -> Answers<'a> {
    if lines.first_mark() != Some(b'{') {
        let mut trees = Trees::new(lines, name, limits);
        let placed = |tree: Tree, offset| (Position { line: tree.line, offset }, Given::Tree(tree));
        return Box::new(std::iter::from_fn(move || Some(trees.next()?.map(|tree| placed(tree, trees.offset)))));
    }
    let (mut offset, mut has_failed) = (0, false);
    Box::new(
        (1..)
            .zip(lines)
            .map_while(move |(line, text)| {
                (!std::mem::replace(&mut has_failed, text.is_err())).then_some(())?;
                let read = text.map_err(|error| Diagnostic::io("read", name.as_ref(), &error)).and_then(|text| {
                    offset += text.len() + 1;
                    let record = serde_json::from_str(if text.trim().is_empty() { "null" } else { text.trim() })
                        .map_err(|error| error.to_string());
                    let answer = record.and_then(|record| Answer::read(&record, limits));
                    answer.map_err(|problem| {
                        Diagnostic::error(problem).at(Location::in_line(name.clone(), line, &text, 0..1))
                    })
                });
                Some(read.map(|answer| Some((Position { line, offset }, Given::Record(answer?)))).transpose())
            })
            .flatten(),
    )
}

/// Each gold answer, with the one at the same place in the other file if there is such a file.
struct Pairs<'a>(Answers<'a>, Option<Answers<'a>>);

impl Iterator for Pairs<'_> {
    type Item = Result<(Position, Given, Option<Given>), Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        match (self.0.next(), self.1.as_mut().map(Iterator::next)) {
            (None, None | Some(None)) => None,
            (Some(gold), None) => Some(gold.map(|(position, gold)| (position, gold, None))),
            (Some(gold), Some(Some(given))) => {
                Some(gold.and_then(|(position, gold)| Ok((position, gold, Some(given?.1)))))
            }
            (gold, _) => {
                *self = Pairs(Box::new(std::iter::empty()), None);
                let fewer = if gold.is_some() { "fewer" } else { "more" };
                Some(Err(Diagnostic::error(format!("the second file has {fewer} sentences than the gold one"))))
            }
        }
    }
}

impl Supply for Pairs<'_> {
    type Case = (Position, Given, Option<Given>);
    const LARGEST_BATCH: usize = 4;

    /// Nothing is printed before the end, so waiting does no harm.
    fn is_ready(&self) -> bool {
        true
    }
}

pub(super) fn evaluate(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let (most, longest) =
        (if list.flag("--all") { usize::MAX } else { COMMONEST }, list.number("--max-words")?.unwrap_or(usize::MAX));
    if list.flag("--marks") {
        return against_marks(state, output, &list.finish(1..=1)?[0], longest);
    }
    let paths: Vec<_> = list.clone().finish(1..=usize::MAX)?.iter().map(|typed| state.path(typed)).collect();
    if paths[0].is_dir() {
        return ranking::evaluate(state, output, &paths, longest);
    }
    let files = list.finish(1..=2)?;
    let advice = "name a second file, or have a model parse the words: `train TREES` or `model FILE`";
    let model = (files.len() == 1)
        .then(|| state.model().cloned().map_err(|error| error.help(advice.to_owned())))
        .transpose()?;
    let (templates, limits, mut file) = (state.tools.templates.get(), state.reading.limits, None);
    let second = files.get(1).map(|typed| state.path(typed));
    let mut second =
        second.map(|path| Lines::open(&path, state.reading.encoding).map(|(lines, _)| (lines, path))).transpose()?;
    let (lines, stream) = state.open(output, &files[0], &mut file)?;
    let others = second.as_mut().map(|(lines, path)| answers(lines, path.display().to_string(), limits));
    let pairs = Pairs(answers(lines, stream.name.clone(), limits), others);

    let new_worker =
        || (Annotator::new(templates.clone()), model.clone().map(|model| ModelParser::new(model, templates.clone())));
    let score = |(annotator, parser): &mut (Annotator, Option<ModelParser>),
                 (_, gold, given): (_, Given, Option<Given>),
                 budget: &mut Budget| {
        let blame = |stop: Stop| stop.blame("this sentence");
        let mut answer = |given: Given| match given {
            Given::Tree(tree) => analyse(annotator, tree, budget).map(|analysis| Answer::of(&analysis)).map_err(blame),
            Given::Record(answer) => Ok(answer),
        };
        let (gold, given) = (answer(gold)?, given.map(answer).transpose()?);
        let given = match (given, parser) {
            _ if gold.words.len() > longest => return Ok(None),
            (Some(given), _) => given,
            (None, Some(parser)) => Answer::of(&parser.parse(&gold.words, budget).map_err(blame)?.0),
            (None, None) => return Ok(None),
        };
        if given.words.len() != gold.words.len() {
            let lengths = format!("{} words here, and {} in the second file", gold.words.len(), given.words.len());
            return Err(Diagnostic::error(format!("the sentence has {lengths}")));
        }
        Ok(Some(Scores::of(&gold, &given)))
    };
    let (mut scores, mut skipped) = (Scores::default(), 0);
    stream.each(output, (pairs, "sentences", |case| case.0), new_worker, score, |_, own| {
        skipped += usize::from(own.is_none());
        own.into_iter().for_each(|own| scores.add(own));
        Ok(())
    })?;
    if scores.sentences == 0 {
        output.advise(&stream.nothing_found("sentences to score"));
    }
    let columns = output.columns();
    output.result(|| report::json(&scores, skipped), || report::text(&scores, skipped, most, columns))
}

/// Scores the templates in use, and beside them no templates at all.
fn against_marks(state: &mut State, output: &mut Output, typed: &str, longest: usize) -> Outcome {
    let no_templates = Arc::new(Templates::read(Source::new(Path::new(""), String::new()), state.reading.limits));
    let work = |annotator: &mut Annotator, _, tree: Tree, budget: &mut Budget| {
        if tree.words().count() > longest {
            return Ok(None);
        }
        let own = analyse(annotator, tree.clone().unmarked(), budget)?;
        let idle = analyse(&mut Annotator::new(no_templates.clone()), tree.clone().unmarked(), budget)?;
        Ok(Some([own, idle].map(|analysis| Scores::of_marks(&tree, &analysis))))
    };
    let (mut scores, mut baseline, mut skipped) = (Scores::default(), Scores::default(), 0);
    each_tree(state, output, (typed, None), work, |_, scored| {
        match scored {
            Some([own, idle]) => {
                scores.add(own);
                baseline.add(idle);
            }
            None => skipped += 1,
        }
        Ok(())
    })?;
    if scores.marks().gold == 0 {
        return Err(Diagnostic::error(format!("{typed} has no function tags or traces to score against")));
    }
    let ([precision, recall, f_score], columns) =
        (baseline.marks().shares().map(|share| 100.0 * share), output.columns());
    output.result(
        || report::json(&scores, skipped).field("baseline", report::score_json(baseline.marks())),
        || {
            let mut text = report::text(&scores, skipped, usize::MAX, columns);
            text.line(
                Style::Plain,
                format!("Without templates: precision {precision:.1}, recall {recall:.1}, F {f_score:.1}"),
            );
            text
        },
    )
}
