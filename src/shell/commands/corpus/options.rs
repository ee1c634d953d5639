//! The options that every check of a corpus has, whether the parser or the automaton is the judge.

use std::path::PathBuf;

use super::watch;
use crate::corpus::{Baseline, Change, Judge, Profile};
use crate::notation::{ReadOptions, read_text};
use crate::report::changes;
use crate::report::junit::Suite;
use crate::shell::arguments::List;
use crate::shell::files::{FileKind, Guard};
use crate::shell::{Arguments, Outcome, Output, State, Status};
use crate::source::Diagnostic;

pub(in crate::shell) struct Options {
    pub corpus: String,
    pub only_failures: bool,
    pub plain: Option<char>,
    pub baseline: Option<PathBuf>,
    pub guard: Guard,
    watches: bool,
    new_baseline: Option<PathBuf>,
    junit: Option<PathBuf>,
}

/// What is kept of a run, each only if an option needs it.
pub(in crate::shell) struct Records {
    pub results: Option<Baseline>,
    pub suite: Option<Suite>,
    pub old: Option<Baseline>,
}

impl Options {
    /// The command must have taken its own options from the list.
    pub fn take(mut list: List, arguments: &Arguments, state: &mut State) -> Result<Self, Diagnostic> {
        let (only_failures, watches) = (list.flag("--failures"), list.flag("--watch"));
        let plain = list.value("--plain")?.map(|typed| typed.parse::<char>()).transpose();
        let plain = plain.map_err(|_| arguments.misuse("--plain takes the one character that starts a comment"))?;
        let mut guard = Guard::take(&mut list);
        let mut path = |option| Ok::<_, Diagnostic>(list.value(option)?.map(|typed| state.path(&typed)));
        let (baseline, new_baseline, junit) = (path("--baseline")?, path("--save-baseline")?, path("--junit")?);
        let corpus = list.finish(1..=1)?.remove(0);
        if corpus != "-" {
            guard.spare(&state.path(&corpus));
            guard.spare(&state.path(&corpus).join("relations"));
        } else if watches {
            return Err(arguments.misuse("standard input cannot be watched"));
        }
        Ok(Options { corpus, only_failures, plain, baseline, guard, watches, new_baseline, junit })
    }

    /// Runs once, or with `--watch` after each change.
    pub fn repeat(
        &self,
        state: &mut State,
        output: &mut Output,
        run: impl Fn(&mut State, &mut Output) -> Outcome,
    ) -> Outcome {
        if !self.watches {
            return run(state, output);
        }
        let read_only = self.baseline.clone().filter(|_| self.baseline != self.new_baseline);
        let files: Vec<PathBuf> = [state.path(&self.corpus)].into_iter().chain(read_only).collect();
        watch::watch(state, output, &files, run)
    }

    /// Finds what is wrong with the files before the work begins.
    pub fn begin(&self, state: &State, judge: Judge) -> Result<Records, Diagnostic> {
        for (kind, path) in [(FileKind::Baseline, &self.new_baseline), (FileKind::Junit, &self.junit)] {
            if let Some(path) = path {
                self.guard.check(state, kind, path)?;
            }
        }
        // A baseline is UTF-8, whatever the grammar is.
        let reading = ReadOptions { encoding: None, ..state.reading.clone() };
        let old = match &self.baseline {
            None => None,
            Some(path) if path.is_dir() && judge == Judge::Parser => {
                Some(Profile::open(path, reading.limits)?.baseline()?)
            }
            Some(path) => Some(Baseline::read(&read_text(path, &reading)?, judge)?),
        };
        Ok(Records {
            results: (old.is_some() || self.new_baseline.is_some()).then(|| Baseline::new(judge)),
            suite: self.junit.as_ref().map(|_| Suite::default()),
            old,
        })
    }

    /// Compares with the baseline, and writes the files.
    pub fn finish(&self, state: &State, output: &mut Output, mut records: Records) -> Outcome {
        if let (Some(path), Some(old), Some(results)) = (&self.baseline, &records.old, &records.results) {
            let mut session = None;
            let changes = results.changes_since(old, &mut |words, chosen| {
                let Ok(session) = session.get_or_insert_with(|| state.session()) else { return false };
                session.builds(words, chosen).unwrap_or_else(|limit| {
                    output.report(&limit);
                    true
                })
            });
            if let Some(suite) = &mut records.suite {
                changes.iter().for_each(|change| suite.add_change(change));
            }
            report_changes(output, &path.display().to_string(), &changes)?;
        }
        if let (Some(path), Some(results)) = (&self.new_baseline, &records.results) {
            self.guard.save(state, output, FileKind::Baseline, path, &results.to_text())?;
        }
        if let (Some(path), Some(suite)) = (&self.junit, &records.suite) {
            self.guard.save(state, output, FileKind::Junit, path, &suite.to_xml(&self.corpus))?;
        }
        Ok(())
    }
}

fn report_changes(output: &mut Output, file: &str, changes: &[Change]) -> Outcome {
    output.fail(if changes.iter().any(Change::is_failure) { Status::Failure } else { Status::Success });
    let columns = output.columns();
    for change in changes {
        output.result(|| changes::json(change), || changes::text(change, columns))?;
    }
    output.result(|| changes::summary_json(file, changes), || changes::summary_text(file, changes, columns))
}
