//! What the workbench remembers between commands.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::recorder::Recorder;
use super::stamps::{Stamps, stamps};
use super::{Outcome, Output};
use crate::chart::Strategy;
use crate::forest::Counts;
use crate::grammar::{Grammar, Leniency, Lens, NamePath, Start};
use crate::limits::Budget;
use crate::maxent::Maxent;
use crate::notation::{self, ReadOptions, Recipe};
use crate::pcfg::{Model, Probabilistic};
use crate::report::{self, Style, Text};
use crate::session::{Session, Settings};
use crate::source::{self, Diagnostic, Lines, Sources};

/// The last sentence parsed, with its whole chart.
pub(super) struct LastChart {
    pub words: Vec<String>,
    pub session: Session,
    /// `None` if the parse stopped early, which leaves only edges to look at.
    pub counts: Option<Counts>,
}

impl LastChart {
    pub fn counts(&self) -> Result<&Counts, Diagnostic> {
        self.counts
            .as_ref()
            .ok_or_else(|| Diagnostic::error("the last parse stopped at a limit, so it has edges but no trees"))
    }
}

#[derive(Default)]
pub(super) struct State {
    pub reading: ReadOptions,
    pub preferences: UserSettings,
    pub grammar: Option<Grammar>,
    pub files: GrammarFiles,
    pub last: LastSentence,
    pub tools: Tools,
    pub commands: CommandInput,
}

/// What `set` and the command line choose, besides how files are read.
#[derive(Default)]
pub(super) struct UserSettings {
    pub jobs: usize,
    pub start: Option<String>,
    /// `None` leaves it to the notation.
    pub subsumption: Option<bool>,
    pub strategy: Strategy,
    pub leniency: Leniency,
    pub lens: Arc<Lens>,
    pub meaning: Option<NamePath>,
    pub shown: Option<usize>,
    pub is_tracing: bool,
    pub ignores_edits: bool,
    pub skips_pager: bool,
}

/// Where the grammar comes from, and what a reload needs to know.
#[derive(Default)]
pub(super) struct GrammarFiles {
    pub recipe: Recipe,
    /// The start category that the files give, which `set start` overrides.
    pub declared_start: Option<Start>,
    /// The files as they were when they were last read, even if they had errors.
    pub stamps: Stamps,
    /// The file and line of the first error, if the last load failed.
    pub load_error: Option<(PathBuf, usize)>,
    /// The grammar's text before the last load that changed it.
    pub earlier: Option<Sources>,
    memory: notation::Memory,
}

#[derive(Default)]
pub(super) struct LastSentence {
    pub parsed: Option<LastChart>,
    /// Without that, the last sentence is these words, whose chart is built if a command asks for it.
    pub mentioned: Option<(Vec<String>, OnceCell<LastChart>)>,
    /// The records of the last `why` with this grammar.
    pub findings: Vec<serde_json::Value>,
    /// The latest sentences that `rec` has found a parse for. `why` tries not to lose them.
    pub accepted: Vec<Vec<String>>,
}

impl LastSentence {
    pub fn note_accepted(&mut self, words: &[String]) {
        const MOST: usize = 30;
        self.accepted.retain(|earlier| earlier != words);
        self.accepted.push(words.to_vec());
        self.accepted.drain(..self.accepted.len().saturating_sub(MOST));
    }
}

/// What has been built or loaded beside the grammar.
#[derive(Default)]
pub(super) struct Tools {
    pub approximation: super::commands::approx::Built,
    pub others: super::commands::realise::OtherGrammars,
    pub templates: super::commands::annotation::LoadedTemplates,
    pub model: Option<Arc<Model>>,
    /// One that `model` or `train` has put in the place of a typed grammar's own. It outlasts a reload.
    pub ranking: Option<Arc<Maxent>>,
    /// The model came after the grammar, so `best` uses it even if that has probabilities.
    pub is_model_newer: bool,
    /// Those of the grammar, once they have been asked for.
    probabilities: Option<Option<Arc<Probabilistic>>>,
}

/// Where commands come from, and what is kept of them.
#[derive(Default)]
pub(super) struct CommandInput {
    /// The session files being replayed, the innermost last.
    pub replaying: Vec<PathBuf>,
    pub recorder: Option<Recorder>,
    /// The files that the running command has named, as typed and as found.
    pub paths_named: Vec<(String, PathBuf)>,
    pub has_halted: bool,
    /// Where `cd` has led. The process stays where it is, so that the paths of loaded files hold.
    pub folder: PathBuf,
    pub history: Vec<String>,
    input: Option<Lines<'static>>,
}

/// The Python package sends a workbench between threads, which is sound while its input is all that cannot be sent.
const _: fn(State) = |state| {
    fn can_be_sent(_: impl Send) {}
    let State { reading, preferences, grammar, files, last, tools, commands } = state;
    let CommandInput { replaying, recorder, paths_named, has_halted, folder, history, input: _ } = commands;
    can_be_sent((reading, preferences, grammar, files, last, tools));
    can_be_sent((replaying, recorder, paths_named, has_halted, folder, history));
};

/// Trees and categories printed when nobody can be asked for more.
const SHOWN: usize = 50;

impl State {
    pub fn grammar(&self) -> Result<&Grammar, Diagnostic> {
        self.grammar.as_ref().ok_or_else(|| {
            Diagnostic::error("no grammar is loaded").help(match &self.files.load_error {
                Some((file, line)) => format!(
                    "{} has an error in line {line}; `edit` opens it there, and `reload` tries again",
                    file.display()
                ),
                None => "load one with `load FILE`; try `load grammars/english.prop`, which is built in".to_owned(),
            })
        })
    }

    pub fn model(&self) -> Result<&Arc<Model>, Diagnostic> {
        let missing = || {
            Diagnostic::error("no model is in use")
                .help("`train TREES` makes one, and `model FILE` loads one".to_owned())
        };
        self.tools.model.as_ref().ok_or_else(missing)
    }

    /// `None` unless the grammar is a plain one with probabilities.
    pub fn probabilities(&mut self) -> Option<Arc<Probabilistic>> {
        let grammar = self.grammar.as_ref()?;
        self.tools.probabilities.get_or_insert_with(|| Probabilistic::of(grammar).map(Arc::new)).clone()
    }

    pub fn parsed(&self) -> Result<&LastChart, Diagnostic> {
        match (&self.last.parsed, &self.last.mentioned) {
            (Some(parsed), _) => Ok(parsed),
            (None, Some((words, chart))) => match chart.get() {
                Some(parsed) => Ok(parsed),
                None => self.whole_chart(words.clone()).map(|parsed| chart.get_or_init(|| parsed)),
            },
            (None, None) => {
                Err(Diagnostic::error("no sentence has been parsed").help("parse one with `rec WORDS`".to_owned()))
            }
        }
    }

    pub fn parsed_mut(&mut self) -> Result<&mut LastChart, Diagnostic> {
        self.parsed()?;
        let mentioned = self.last.mentioned.take().and_then(|(_, chart)| chart.into_inner());
        self.last.parsed = self.last.parsed.take().or(mentioned);
        Ok(self.last.parsed.as_mut().expect("there is a chart"))
    }

    fn whole_chart(&self, words: Vec<String>) -> Result<LastChart, Diagnostic> {
        let words = self.grammar()?.forms(&words).into_owned();
        let mut session = Session::with_whole_chart(self.grammar()?.clone(), &self.settings());
        let counts = session.parse(&words)?;
        Ok(LastChart { words, session, counts: Some(counts) })
    }

    /// Makes these words the last sentence, as `rec` does.
    pub fn parse_quietly(&mut self, words: Vec<String>) -> Outcome {
        (self.last.parsed, self.last.mentioned) = (Some(self.whole_chart(words)?), None);
        Ok(())
    }

    /// The same, without the cost of a whole chart unless that is needed.
    pub fn mention(&mut self, words: Vec<String>) {
        (self.last.parsed, self.last.mentioned) = (None, Some((words, Default::default())));
    }

    /// The words given to a command, or without any the last sentence.
    pub fn sentence_or_last(&self, words: Vec<String>) -> Result<Vec<String>, Diagnostic> {
        match (&self.last.parsed, &self.last.mentioned) {
            _ if !words.is_empty() => Ok(self.grammar()?.forms(&words).into_owned()),
            (None, Some((words, _))) => Ok(words.clone()),
            _ => Ok(self.parsed()?.words.clone()),
        }
    }

    pub fn uses_subsumption(&self) -> bool {
        self.preferences
            .subsumption
            .unwrap_or(self.grammar.as_ref().is_none_or(|grammar| grammar.conventions.counting.subsumption))
    }

    pub fn shown(&self) -> usize {
        self.preferences.shown.unwrap_or(SHOWN)
    }

    pub fn settings(&self) -> Settings {
        let (limits, cancel) = (self.reading.limits, self.reading.cancel.clone());
        Settings {
            limits,
            cancel,
            subsumption: self.preferences.subsumption,
            strategy: self.preferences.strategy,
            most_readings: self.shown(),
        }
    }

    pub fn session(&self) -> Result<Session, Diagnostic> {
        Ok(Session::new(self.grammar()?.clone(), &self.settings()))
    }

    pub fn warn_if_unstaged(&self, output: &mut Output) {
        if let Some(obstacle) = self
            .grammar
            .as_ref()
            .filter(|_| self.preferences.strategy == Strategy::Staged)
            .and_then(crate::chart::obstacle)
        {
            output.report(&Diagnostic::warning(format!(
                "the chart parser is used, as this grammar cannot be staged: {obstacle}"
            )));
        }
    }

    pub fn jobs(&self) -> usize {
        if self.preferences.jobs > 0 {
            self.preferences.jobs
        } else {
            std::thread::available_parallelism().map_or(1, usize::from)
        }
    }

    pub fn budget(&self) -> Budget {
        Budget::timed(self.reading.limits, &self.reading.cancel)
    }

    pub fn input(&mut self, output: &mut Output) -> &mut Lines<'static> {
        self.commands.input.get_or_insert_with(|| Lines::new(output.console.input(), self.reading.encoding))
    }

    /// A file that a command names, which in a session file is relative to that file.
    pub fn path(&mut self, typed: &str) -> PathBuf {
        let folder = self.commands.replaying.last().and_then(|file| file.parent()).unwrap_or(&self.commands.folder);
        let at_home = typed.strip_prefix("~/").and_then(|rest| Some(dirs::home_dir()?.join(rest)));
        let mut path = at_home.unwrap_or_else(|| folder.join(typed));
        let is_built_in = || !Path::new(typed).exists() && source::open(Path::new(typed)).is_ok();
        if self.commands.replaying.is_empty() && !path.exists() && is_built_in() {
            path = typed.into();
        }
        self.commands.paths_named.push((typed.to_owned(), path.clone()));
        path
    }

    /// Replaces the grammar, unless the new one has errors. Returns a line that says what it holds.
    pub fn load(&mut self, recipe: Recipe, output: &mut Output) -> Option<Text> {
        // Stamped before they are read, so that an edit during a long load is not missed.
        let before = stamps(self, &[]);
        let summary = self.replace_grammar(recipe.clone(), output);
        if self.files.recipe == recipe {
            let others = self.files.load_error.iter().map(|(file, _)| file.clone()).collect::<Vec<_>>();
            self.files.stamps = stamps(self, &others);
            for (path, stamp) in before {
                self.files.stamps.entry(path).and_modify(|known| *known = stamp);
            }
        }
        summary
    }

    fn replace_grammar(&mut self, recipe: Recipe, output: &mut Output) -> Option<Text> {
        let (grammar, diagnostics) = notation::load(&recipe, &self.reading, &mut self.files.memory);
        output.report_all(&diagnostics);
        let place = diagnostics.iter().filter(|found| found.is_error()).find_map(|error| error.location.as_ref());
        self.files.load_error = place.map(|place| (place.file.clone().into(), place.line));
        let Some(mut grammar) = grammar else {
            match self.grammar {
                Some(_) => {
                    _ = output.message(&Text::of_line(Style::Faint, "The grammar that was loaded before stays."))
                }
                // With no grammar to go back to, `reload` tries these files again.
                None => self.files.recipe = recipe,
            }
            return None;
        };
        let is_related =
            self.grammar.is_none() || recipe.paths().any(|path| self.files.recipe.paths().any(|old| old == path));
        (grammar.preferences.leniency, grammar.preferences.lens) =
            (self.preferences.leniency, self.preferences.lens.clone());
        if let Some(old) = &self.grammar
            && !old.sources.iter().map(|source| &source.text).eq(grammar.sources.iter().map(|source| &source.text))
        {
            self.files.earlier = Some(old.sources.clone());
        }
        self.tools.ranking.take_if(|_| !is_related || !grammar.is_typed());
        grammar.extensions.model = self.tools.ranking.clone().or(grammar.extensions.model);
        self.last.findings.clear();
        self.files.declared_start = grammar.start.clone();
        (self.tools.approximation, self.tools.probabilities, self.tools.is_model_newer) = Default::default();
        (self.grammar, self.files.recipe, self.last.parsed, self.last.mentioned) = (Some(grammar), recipe, None, None);
        if let Some(start) = self.preferences.start.take().filter(|_| is_related)
            && let Err(error) = super::commands::set_start(self, &start)
        {
            output.report(&Diagnostic::warning(format!(
                "the start category that was set no longer applies: {}",
                error.message
            )));
        }
        self.warn_if_unstaged(output);
        let names: Vec<String> = self.files.recipe.paths().map(|path| path.display().to_string()).collect();
        let summary = report::grammar::summary(self.grammar.as_ref()?);
        Some(Text::of_line(Style::Plain, format!("{}: {summary}", names.join(", "))))
    }
}
