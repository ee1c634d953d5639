//! A grammar with limits of its own and a way to be cancelled.

use std::fmt;
use std::sync::Arc;

use super::{Explanation, Parses, Problem, Realisation, forms};
use crate::explain::Question;
use crate::generate::Request;
use crate::grammar::Grammar;
use crate::limits::Limit;
use crate::notation::Files;
use crate::realise::{self, RealiseOptions};
use crate::session::{self, Settings};
use crate::source::{Diagnostic, did_you_mean};

/// A grammar at work. It gets faster with use, and can be sent to another thread.
///
/// ```
/// let mut session = chartwright::Grammar::load(&["grammars/agreement.prop"])?.session();
/// assert_eq!(session.why(&["the", "knights", "feasts"])?.findings()[0].values(), ["pl", "sg"]);
/// for sentence in session.generate(5, 1)? {
///     assert_eq!(session.parse(&sentence)?.count().to_u64(), Some(1));
/// }
/// session.set_limit("max-words", 2)?;
/// assert!(session.parse(&["the", "knights", "feast"]).is_err());
/// # Ok::<(), chartwright::Problem>(())
/// ```
pub struct Session {
    grammar: Arc<Grammar>,
    files: Files,
    inner: session::Session,
}

impl Session {
    pub(super) fn new(grammar: &Grammar, files: &Files, settings: &Settings) -> Self {
        Session {
            grammar: Arc::new(grammar.clone()),
            files: files.clone(),
            inner: session::Session::new(grammar.clone(), settings),
        }
    }

    /// Sets a limit by the name that the command `set` knows, such as `max-seconds`.
    pub fn set_limit(&mut self, name: &str, value: usize) -> Result<(), Problem> {
        let Some(&limit) = Limit::ALL.iter().find(|limit| limit.name() == name) else {
            let help = did_you_mean(name, Limit::ALL.iter().map(|limit| limit.name()));
            return Err(Problem::new(Diagnostic::error(format!("unknown limit `{name}`")).help(help)));
        };
        self.inner.limits.choose(limit, value).map_err(Problem::new)
    }

    /// A function that makes the running call return an error, for another thread or a signal handler.
    pub fn interrupter(&self) -> impl Fn() + Send + Sync + 'static {
        let cancel = self.inner.cancel.clone();
        move || cancel.set(true)
    }

    /// An interruption ends one call only.
    fn ready(&mut self) -> &mut session::Session {
        self.inner.cancel.set(false);
        &mut self.inner
    }

    /// As [`Grammar::parse`](super::Grammar::parse).
    pub fn parse(&mut self, words: &[impl AsRef<str>]) -> Result<Parses, Problem> {
        let words = forms(&self.grammar, words);
        let counts = self.ready().parse(&words).map_err(Problem::new)?;
        let (forest, limits) = (self.inner.parser.forest().clone(), self.inner.limits);
        let lattice = self.inner.parser.lattice().clone();
        Ok(Parses { grammar: self.grammar.clone(), forest, counts, lattice, words: words.into(), limits })
    }

    /// Explains why a sentence has no parse.
    pub fn why(&mut self, words: &[impl AsRef<str>]) -> Result<Explanation, Problem> {
        self.explain(words, false)
    }

    /// For a sentence that parses and should not, finds the constraint that is missing.
    ///
    /// ```
    /// let text = "S -> N[NUM=?n] V\nN[NUM=pl] -> 'owls'\nV[NUM=sg] -> 'hoots'";
    /// let explanation = chartwright::Grammar::from_text(text, None)?.session().why_not(&["owls", "hoots"])?;
    /// assert_eq!(explanation.findings()[0].edits()[0].after, "S -> N[NUM=?n] V[NUM=?n]");
    /// # Ok::<(), chartwright::Problem>(())
    /// ```
    pub fn why_not(&mut self, words: &[impl AsRef<str>]) -> Result<Explanation, Problem> {
        self.explain(words, true)
    }

    fn explain(&mut self, words: &[impl AsRef<str>], is_negative: bool) -> Result<Explanation, Problem> {
        let words = forms(&self.grammar, words);
        let question = Question { is_negative, files: Some(self.files.clone()), ..Question::default() };
        let explanation = self.ready().why(&words, &question).map_err(Problem::new)?;
        Ok(Explanation::new(&self.grammar, &explanation))
    }

    /// `count` different random sentences, or fewer if there are no more. A seed always gives the same.
    pub fn generate(&mut self, count: usize, seed: u64) -> Result<Vec<Vec<String>>, Problem> {
        let mut sentences = Vec::new();
        let keep = |words: &[&str]| {
            sentences.push(words.iter().map(|&word| word.to_owned()).collect());
            Ok(())
        };
        self.ready()
            .generate(Request { count: Some(count), seed, most_words: usize::MAX }, keep)
            .map_err(Problem::new)?;
        Ok(sentences)
    }

    /// Every sentence with a meaning. For a TDL grammar that is SimpleMRS, and for others a value of `SEM` or `sem`.
    /// With `is_loose`, a sentence's own MRS may say less.
    ///
    /// ```
    /// let mut session = chartwright::Grammar::load(&["grammars/meaning.fcfg"])?.session();
    /// assert_eq!(session.realise("dive(ines)", false)?.sentences(), ["Ines dives"]);
    /// # Ok::<(), chartwright::Problem>(())
    /// ```
    pub fn realise(&mut self, meaning: &str, is_loose: bool) -> Result<Realisation, Problem> {
        let (options, mut budget) = (RealiseOptions { is_loose, ..RealiseOptions::default() }, self.ready().budget());
        let result = realise::realise_text(
            &self.grammar,
            &crate::source::nfc(meaning),
            (&options, &self.files.reading),
            &mut budget,
        );
        result.map(Realisation::new).map_err(Problem::new)
    }

    /// Every sentence with the meaning of some reading of this one.
    pub fn paraphrase(&mut self, words: &[impl AsRef<str>], is_loose: bool) -> Result<Realisation, Problem> {
        let (words, options) = (forms(&self.grammar, words), RealiseOptions { is_loose, ..RealiseOptions::default() });
        self.ready().paraphrase(&words, &options).map(Realisation::new).map_err(Problem::new)
    }

    /// The sentences of another TDL grammar with the meanings of this one, after a transfer grammar has rewritten them.
    ///
    /// ```
    /// let esperanto = chartwright::Grammar::load(&["grammars/esperanto"])?;
    /// let opposites = chartwright::Grammar::load(&["grammars/esperanto/opposites"])?;
    /// let result = esperanto.session().translate(&["mi", "dormas"], &esperanto, Some(&opposites))?;
    /// assert!(result.sentences().contains(&"mi kantas".to_owned()));
    /// # Ok::<(), chartwright::Problem>(())
    /// ```
    pub fn translate(
        &mut self,
        words: &[impl AsRef<str>],
        to: &super::Grammar,
        via: Option<&super::Grammar>,
    ) -> Result<Realisation, Problem> {
        let words = forms(&self.grammar, words);
        let result = self.ready().translate(&words, via.map(|via| &via.compiled), &to.compiled);
        result.map(|(result, _)| Realisation::new(result)).map_err(Problem::new)
    }

    /// The words that can follow the beginning of a sentence, sorted.
    pub fn next_words(&mut self, words: &[impl AsRef<str>]) -> Result<Vec<String>, Problem> {
        let words = forms(&self.grammar, words);
        Ok(self.ready().next_words(&words).map_err(Problem::new)?.0)
    }

    /// The likely mistakes in the grammar, in the order of its files.
    pub fn lint(&mut self) -> Result<Vec<Problem>, Problem> {
        let findings = self.ready().lint().map_err(Problem::new)?;
        Ok(findings.into_iter().map(|finding| Problem::new(finding.warning)).collect())
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Session").field("limits", &self.inner.limits).finish_non_exhaustive()
    }
}
