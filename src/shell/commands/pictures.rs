//! Saving trees, charts and reports.

use std::path::{Path, PathBuf};

use super::corpus::{Sentence, parse_each};
use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::annotation::Analysis;
use crate::chart::{Mode, Parser};
use crate::corpus::Verdict;
use crate::explain;
use crate::forest::{Count, Counts, Tree, reading};
use crate::limits::{Budget, Stop};
use crate::report::pictures::{Figure, Format, page};
use crate::report::{Record, Style, Text, why};
use crate::shell::Progress;
use crate::shell::arguments::List;
use crate::shell::files::{FileKind, Guard};
use crate::source::Diagnostic;

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "report [--force] FILE.html [CORPUS]",
    aliases: &[],
    summary: "Write a web page for the last sentence, or for a corpus.",
    details: "It has trees whose nodes open their matrices, the chart as a triangle, and the findings of `why` where there is \
              no parse. The page needs no other file.",
    example: "report knights.html",
    takes: Takes::Files,
    run: report,
}];

const TREES_OF_A_CORPUS_LINE: usize = 3;
const FINDINGS: usize = 5;
const FINDINGS_COLUMNS: usize = 110;
/// Past this a browser is slow, so lines that pass get no pictures. At twice this, no line does.
const LARGE_PAGE: usize = 15 << 20;

/// The options `--save`, `--format` and `--force` of `tree`, `draw` and `chart`.
pub(super) struct Export {
    pub format: Format,
    pub path: Option<PathBuf>,
    pub guard: Guard,
}

impl Export {
    pub fn take(list: &mut List, state: &mut State) -> Result<Option<Self>, Diagnostic> {
        let guard = Guard::take(list);
        let path = list.value("--save")?.map(|typed| state.path(&typed));
        let (name, problem) = match (list.value("--format")?, &path) {
            (Some(name), _) => (name.clone(), format!("unknown format `{name}`")),
            (None, Some(path)) => (extension(path), format!("the name {} does not tell the format", path.display())),
            (None, None) => return Ok(None),
        };
        let help = "end the name in .svg, .dot, .tex or .penn, or say --format svg, dot, latex or penn";
        let format = Format::named(&name).ok_or_else(|| Diagnostic::error(problem).help(help.to_owned()))?;
        Ok(Some(Export { format, path, guard }))
    }

    pub fn write(&self, state: &State, output: &mut Output, figures: &[Figure]) -> Outcome {
        let content: String = figures.iter().map(|figure| self.format.render(figure)).collect();
        match &self.path {
            Some(path) => self.guard.save(state, output, FileKind::Picture, path, &content),
            None => output.result(
                || Record::new("picture").field("format", self.format.name()).field("text", &content),
                || {
                    let mut text = Text::default();
                    content.lines().for_each(|line| _ = text.line(Style::Plain, line));
                    text
                },
            ),
        }
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn report(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut list = arguments.list()?;
    let mut guard = Guard::take(&mut list);
    let files = list.finish(1..=2)?;
    let path = state.path(&files[0]);
    if !["html", "htm"].contains(&extension(&path).as_str()) {
        return Err(arguments.misuse(format!("the name of a report ends in .html, and {} does not", files[0])));
    }
    let page = match files.get(1) {
        Some(corpus) => {
            guard.spare(&state.path(corpus));
            guard.check(state, FileKind::Page, &path)?;
            corpus_page(state, output, corpus)?
        }
        None => sentence_page(state)?,
    };
    guard.save(state, output, FileKind::Page, &path, &page)
}

fn sentence_page(state: &State) -> Result<String, Diagnostic> {
    let advice = "parse one with `rec WORDS`, or name a corpus after the page";
    let parsed = state.parsed().map_err(|error| error.help(advice.to_owned()))?;
    let (parser, words, mut budget) = (&parsed.session.parser, &parsed.words, state.budget());
    let mut sections = match &parsed.counts {
        Some(counts) if counts.total().is_zero() => findings(state, parser, words)?,
        Some(counts) => {
            trees(parser, counts, words, state.shown(), &mut budget).map_err(|stop| stop.blame("these trees"))?
        }
        None => String::new(),
    };
    sections += &page::chart(parser, words, parsed.counts.as_ref());
    let result = Verdict::new(words.clone(), parser.lattice().unknown_forms(words), parser, parsed.counts().map(Some));
    Ok(page::of_sentence(parser.grammar(), &result, &sections))
}

fn corpus_page(state: &mut State, output: &mut Output, corpus: &str) -> Result<String, Diagnostic> {
    let mut results = Vec::new();
    parse_each::<()>(state, output, corpus, false, None, |_, parsed, _| {
        results.extend(parsed.ok());
        Ok(())
    })?;
    let grammar = state.grammar()?;
    let mut parser = Parser::new(grammar.clone(), Mode { subsumption: state.uses_subsumption(), ..Mode::WHOLE });
    let mut rows = String::new();
    for (done, Sentence { line, verdict, .. }) in results.iter().enumerate() {
        let fraction = Some(done as f64 / results.len() as f64);
        output.progress(Some(Progress { done, unit: "sentences drawn", fraction }));
        let sections = match &verdict.parses {
            Err(limit) => page::note(&limit.message),
            _ if rows.len() > LARGE_PAGE * if verdict.is_ok() { 1 } else { 2 } => {
                page::note("The page is full, so this sentence has no pictures.")
            }
            _ => line_sections(state, &mut parser, verdict).unwrap_or_else(|limit| page::note(&limit.message)),
        };
        state.reading.cancel.check().map_err(|stop| stop.blame(""))?;
        rows += &page::row(*line, verdict, &sections);
    }
    output.progress(None);
    let failed = results.iter().filter(|sentence| !sentence.verdict.is_ok()).count();
    let name = Path::new(corpus).file_name().filter(|_| corpus != "-").map(|name| name.to_string_lossy());
    Ok(page::of_corpus(grammar, name.as_deref().unwrap_or("standard input"), results.len(), failed, &rows))
}

/// Trees or findings, and the chart where something is amiss.
fn line_sections(state: &State, parser: &mut Parser, verdict: &Verdict) -> Result<String, Diagnostic> {
    let words = &verdict.words;
    if verdict.is_ok() && verdict.expected == Some(Count::zero()) {
        return findings(state, parser, words);
    }
    let counts = parser.parse(parser.grammar().lattice(words), &mut state.budget(), None)?;
    let most = TREES_OF_A_CORPUS_LINE.min(state.shown());
    let sections = match counts.total().is_zero() {
        true => findings(state, parser, words)?,
        false => trees(parser, &counts, words, most, &mut state.budget()).map_err(|stop| stop.blame("these trees"))?,
    };
    let is_amiss = !verdict.is_ok() || counts.total().is_zero();
    Ok(if is_amiss { sections + &page::chart(parser, words, Some(&counts)) } else { sections })
}

fn trees(parser: &Parser, counts: &Counts, words: &[String], most: usize, budget: &mut Budget) -> Result<String, Stop> {
    let grammar = parser.grammar();
    let goals = grammar.goals();
    let mut sections = String::new();
    for index in 0.. {
        let Some(mut tree) = Tree::unpack(grammar, parser.forest(), counts, goals, index.into(), &budget.limits)?
        else {
            break;
        };
        if index == most || sections.len() > LARGE_PAGE {
            return Ok(sections + &page::note("There are more trees."));
        }
        crate::forest::name_parts(&mut tree.nodes, grammar, parser.lattice());
        let section = match Analysis::of_parse(grammar, &tree.nodes, words, budget)? {
            Some(analysis) => {
                page::annotated_tree(&analysis, &grammar.preferences.lens, words, index + 1, &counts.total())
            }
            None => page::tree(
                grammar,
                (
                    &tree.with_whole_words(grammar, parser.lattice()),
                    reading(grammar, (parser.forest(), counts), index.into(), budget)?
                        .map(|(_, reading)| reading.mrs)
                        .as_ref(),
                ),
                words,
                index + 1,
                &counts.total(),
            ),
        };
        budget.spend(section.len())?;
        sections += &section;
    }
    Ok(sections)
}

fn findings(state: &State, parser: &Parser, words: &[String]) -> Result<String, Diagnostic> {
    let grammar = parser.grammar();
    let explanation = explain::why(grammar, words, &state.question(), state.uses_subsumption(), &mut state.budget())?;
    Ok(page::findings(&why::text_for_page(grammar, &explanation, FINDINGS, FINDINGS_COLUMNS)))
}
