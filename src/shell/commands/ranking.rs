//! `model`, `train`, `best`, `bestfile` and `evaluate` for a typed grammar, whose readings a log-linear model ranks.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::corpus::judge_each;
use super::{Outcome, Output, State};
use crate::corpus::{Case, Profile, TreebankedItem};
use crate::forest::{Reading, Tree};
use crate::grammar::Grammar;
use crate::maxent::Maxent;
use crate::notation::{ReadOptions, read_text};
use crate::report::{Record, Style, Text, ranking, verdict};
use crate::session::Session;
use crate::shell::Progress;
use crate::shell::files::{FileKind, Guard};
use crate::source::Diagnostic;
use crate::training::RankingTrainer;

/// Whether the commands on models are about a typed grammar, and not about a model of a Penn treebank.
pub(super) fn applies(state: &State) -> bool {
    state.grammar.as_ref().is_some_and(Grammar::is_typed) && !state.tools.is_model_newer
}

pub(super) fn is_model_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mem"))
}

fn typed_grammar(state: &State) -> Result<&Grammar, Diagnostic> {
    let untyped = || Diagnostic::error("a ranking model is for a TDL grammar, and the one that is loaded is none");
    Some(state.grammar()?).filter(|grammar| grammar.is_typed()).ok_or_else(untyped)
}

fn model(state: &State) -> Result<&Maxent, Diagnostic> {
    typed_grammar(state)?.extensions.model.as_deref().ok_or_else(|| {
        Diagnostic::error("there is no model to rank readings by")
            .help("`model FILE.mem` loads one, and `train PROFILE...` makes one".to_owned())
    })
}

fn adopt(state: &mut State, output: &mut Output, model: Maxent) {
    let model = Arc::new(model);
    if let Some(grammar) = &mut state.grammar {
        if !grammar.rule_ids().any(|rule| model.has_label(&grammar.rule_name(grammar.rule(rule)).to_lowercase())) {
            output.report(&Diagnostic::warning(
                "this model knows no rule of the grammar, so every reading scores the same",
            ));
        }
        grammar.extensions.model = Some(model.clone());
    }
    (state.tools.ranking, state.tools.is_model_newer) = (Some(model), false);
    // The last sentence's trees are in the old order.
    if let Ok(words) = state.sentence_or_last(Vec::new()) {
        state.mention(words);
    }
}

pub(super) fn load(state: &mut State, output: &mut Output, path: &Path) -> Outcome {
    typed_grammar(state)?;
    let model = Maxent::read(&read_text(path, &ReadOptions { encoding: None, ..state.reading.clone() })?)?;
    output.result(|| ranking::model_json(&model), || ranking::model_text(&model))?;
    adopt(state, output, model);
    Ok(())
}

pub(super) fn save(state: &State, output: &mut Output, guard: &Guard, path: &Path) -> Outcome {
    guard.save(state, output, FileKind::RankingModel, path, &model(state)?.to_text())
}

fn treebank(state: &State, profiles: &[PathBuf]) -> Result<Vec<TreebankedItem>, Diagnostic> {
    let mut items = Vec::new();
    for folder in profiles {
        let own = Profile::open(folder, state.reading.limits)?.treebank()?;
        if own.is_empty() {
            let error = Diagnostic::error(format!("no reading has been chosen in {}", folder.display()));
            return Err(
                error.help("a treebanked profile names its chosen readings in the table `preference`".to_owned())
            );
        }
        items.extend(own);
    }
    Ok(items)
}

fn with_trainer<T>(
    state: &State,
    output: &mut Output,
    items: usize,
    work: impl FnOnce(&mut RankingTrainer) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let mut progress =
        |done| output.progress(Some(Progress { done, unit: "items", fraction: Some(done as f64 / items as f64) }));
    let outcome = work(&mut RankingTrainer {
        grammar: typed_grammar(state)?,
        settings: &state.settings(),
        jobs: state.jobs(),
        progress: &mut progress,
    });
    output.progress(None);
    outcome
}

pub(super) fn train(
    state: &mut State,
    output: &mut Output,
    profiles: &[PathBuf],
    guard: &Guard,
    target: Option<&Path>,
) -> Outcome {
    typed_grammar(state)?;
    if let Some(target) = target {
        guard.check(state, FileKind::RankingModel, target)?;
    }
    let items = treebank(state, profiles)?;
    let (model, tally) = with_trainer(state, output, items.len(), |trainer| trainer.train(items))?;
    if model.weights.is_empty() {
        output.text(&ranking::tally_text(&tally))?;
        return Err(Diagnostic::error("there is nothing to learn: no item has its chosen reading and another"));
    }
    output.result(
        || ranking::with_tally(ranking::model_json(&model), &tally),
        || ranking::tally_text(&tally).append(&ranking::model_text(&model)).clone(),
    )?;
    adopt(state, output, model);
    target.map_or(Ok(()), |path| save(state, output, guard, path))
}

pub(super) fn evaluate(state: &State, output: &mut Output, profiles: &[PathBuf], longest: usize) -> Outcome {
    model(state)?;
    let mut items = treebank(state, profiles)?;
    items.retain(|item| item.words.len() <= longest);
    let tally = with_trainer(state, output, items.len(), |trainer| trainer.evaluate(&items))?;
    output.result(|| ranking::evaluation_json(&tally), || ranking::evaluation_text(&tally))
}

/// The best readings of a sentence, in the form that the output wants.
struct Best {
    wanted: usize,
    is_json: bool,
    columns: usize,
}

impl Best {
    fn new(state: &State, output: &Output, wanted: Option<usize>) -> Result<Self, Diagnostic> {
        model(state)?;
        if wanted == Some(0) {
            return Err(Diagnostic::error("--top takes a number from 1"));
        }
        Ok(Best { wanted: wanted.unwrap_or(1), is_json: output.is_json(), columns: output.columns() })
    }

    /// A limit that is reached comes first.
    fn of(&self, session: &mut Session, words: &[String]) -> (Option<Diagnostic>, Text) {
        let (found, limit) = match session.best(words, self.wanted) {
            Ok(found) => (found, None),
            Err(limit) => (Default::default(), Some(limit)),
        };
        let (grammar, (trees, readings)): (_, (Vec<Tree>, Vec<Reading>)) =
            (session.grammar(), found.readings.into_iter().unzip());
        if self.is_json {
            let record = Record::new("best")
                .field("words", words)
                .field("unknown", found.unknown)
                .field("complete", limit.is_none());
            return (limit, ranking::with_readings(record, grammar, &readings).into_text());
        }
        let mut text = verdict::string(words, self.columns);
        text.append(&ranking::readings(grammar, (&trees, &readings), words, self.columns));
        text.append(&verdict::unknown_words(grammar, &found.unknown));
        if readings.is_empty() && limit.is_none() {
            text.line(Style::Bad, "no parse");
        }
        (limit, text)
    }
}

pub(super) fn best(state: &mut State, output: &mut Output, words: Vec<String>, wanted: Option<usize>) -> Outcome {
    let (best, is_new) = (Best::new(state, output, wanted)?, !words.is_empty());
    let words = state.sentence_or_last(words)?;
    let (limit, text) = best.of(&mut state.session()?, &words);
    limit.iter().for_each(|limit| output.report(limit));
    if is_new {
        state.mention(words);
    }
    output.rendered(&text)
}

pub(super) fn bestfile(state: &mut State, output: &mut Output, corpus: &str, wanted: Option<usize>) -> Outcome {
    let (best, grammar, settings) = (Best::new(state, output, wanted)?, state.grammar()?.clone(), state.settings());
    let judge = |session: &mut Session, case: Case| best.of(session, &case.words);
    judge_each(
        state,
        output,
        (corpus, None),
        || Session::new(grammar.clone(), &settings),
        judge,
        |output, text, will_wait| {
            text.iter().try_for_each(|text| output.rendered(text))?;
            will_wait.then(|| output.flush());
            Ok(())
        },
    )
}
