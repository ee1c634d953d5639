//! What a corpus run gave, kept in a file, and how a later run differs from it.
//!
//! The file is JSON lines: a header with the version, and then a line for each sentence, so that
//! it reads well in a diff. Sentences are matched by their words.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::{Phrase, Structure};
use crate::forest::{Count, Derivation};
use crate::semantics::Mrs;
use crate::source::{Diagnostic, Location, Source};

const HEADER: &str = r#"{"format":"chartwright baseline""#;
const VERSION: u64 = 1;

/// What gave the results. The automaton only accepts or rejects, so its baselines are no use to the parser.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Judge {
    #[default]
    Parser,
    Automaton,
}

#[derive(Clone)]
pub(crate) struct Analysis {
    pub parses: Count,
    /// A profile has none, and is compared by its meanings.
    pub structure: Option<Structure>,
    /// In SimpleMRS. They may be fewer than the parses.
    pub meanings: Vec<String>,
}

/// Pairs off the meanings of two lists, and returns what is left of each.
fn unmatched(lists: [&[String]; 2]) -> [Vec<&str>; 2] {
    let graph = |text: &str| Mrs::read(text).ok().map(|mrs| mrs.hypergraph());
    let [mut left, mut right] =
        lists.map(|list| list.iter().map(|text| (text.as_str(), graph(text))).collect::<Vec<_>>());
    left.retain(|(_, own)| {
        let partner = right.iter().position(|(_, other)| {
            own.as_ref().zip(other.as_ref()).is_some_and(|(own, other)| own.is_isomorphic(other))
        });
        partner.map(|index| right.remove(index)).is_none()
    });
    [left, right].map(|list| list.into_iter().map(|(text, _)| text).collect())
}

impl Analysis {
    /// The meanings that came, and those that went. One counts only if the other side has all of its own.
    fn meanings_since<'a>(&'a self, old: &'a Analysis) -> [Vec<&'a str>; 2] {
        let is_whole = |side: &Analysis| side.parses == Count::Finite(side.meanings.len().into());
        let [came, went] = unmatched([&self.meanings, &old.meanings]);
        [(came, old), (went, self)].map(|(meanings, other)| if is_whole(other) { meanings } else { Vec::new() })
    }

    fn is_like(&self, old: &Analysis) -> bool {
        self.parses == old.parses
            && match old.structure {
                Some(_) => self.structure == old.structure,
                None => self.meanings_since(old).iter().all(Vec::is_empty),
            }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ChangeKind {
    Lost,
    Gained,
    Count,
    Structure,
    /// The corpus has changed, and not the grammar.
    Added,
    Removed,
}

pub(crate) struct Change {
    pub kind: ChangeKind,
    pub words: Vec<String>,
    /// In the corpus, unless it was removed.
    pub line: Option<usize>,
    pub before: Option<Analysis>,
    pub after: Option<Analysis>,
    /// The sentence is treebanked, and what it has lost is its chosen reading.
    pub is_of_chosen: bool,
}

impl Change {
    pub fn is_failure(&self) -> bool {
        self.kind < ChangeKind::Added
    }

    /// For a sentence that parses before and after: the phrases that came, and those that went.
    pub fn phrases(&self) -> [Vec<&Phrase>; 2] {
        let Some([Some(before), Some(after)]) = self.both().map(|both| both.map(|side| side.structure.as_ref())) else {
            return Default::default();
        };
        [(after, before), (before, after)].map(|(has, lacks)| has.phrases.difference(&lacks.phrases).collect())
    }

    /// The same for meanings, where the baseline is a profile.
    pub fn meanings(&self) -> Option<[Vec<&str>; 2]> {
        self.both().filter(|[before, _]| before.structure.is_none()).map(|[before, after]| after.meanings_since(before))
    }

    /// The same for paraphrases, where both runs were round trips.
    pub fn paraphrases(&self) -> Option<[Vec<&String>; 2]> {
        let [before, after] = self.both()?.map(|side| side.structure.as_ref()?.paraphrases.as_ref());
        let (before, after) = before.zip(after)?;
        Some([after.difference(before).collect(), before.difference(after).collect()])
    }

    fn both(&self) -> Option<[&Analysis; 2]> {
        matches!(self.kind, ChangeKind::Count | ChangeKind::Structure).then_some(())?;
        Some([self.before.as_ref()?, self.after.as_ref()?])
    }

    /// For such a sentence, each path of the spanning categories that has changed, with its values before and after.
    pub fn features(&self) -> BTreeMap<&str, [Vec<&str>; 2]> {
        let mut paths: BTreeMap<&str, [Vec<&str>; 2]> = BTreeMap::new();
        let values = [&self.before, &self.after].map(|analysis| analysis.as_ref()?.structure.as_ref()?.values.as_ref());
        if let ([Some(before), Some(after)], ChangeKind::Count | ChangeKind::Structure) = (values, self.kind) {
            for (side, facts) in [before, after].into_iter().enumerate() {
                for (path, value) in facts {
                    paths.entry(path).or_default()[side].push(value);
                }
            }
        }
        paths.retain(|_, [before, after]| before != after);
        paths
    }
}

/// Each different sentence once, in the order of the corpus.
#[derive(Default)]
pub(crate) struct Baseline {
    /// With the line that it came from. A sentence that reached a limit has no analysis.
    sentences: Vec<(Vec<String>, usize, Option<Analysis>)>,
    by_words: FxHashMap<Vec<String>, usize>,
    judge: Judge,
    /// For the treebanked sentences of a profile. Of those it is only asked whether one of these is still there.
    pub(super) chosen: FxHashMap<Vec<String>, Vec<Derivation>>,
}

impl Baseline {
    pub fn new(judge: Judge) -> Self {
        Baseline { judge, ..Baseline::default() }
    }

    pub fn add(&mut self, words: &[String], line: usize, analysis: Option<Analysis>) {
        if !self.by_words.contains_key(words) {
            self.by_words.insert(words.to_vec(), self.sentences.len());
            self.sentences.push((words.to_vec(), line, analysis));
        }
    }

    /// Whether a later run is compared with the meanings of any sentence.
    pub fn needs_meanings(&self) -> bool {
        let has_meanings =
            |analysis: &Option<Analysis>| analysis.as_ref().is_some_and(|analysis| !analysis.meanings.is_empty());
        self.sentences.iter().any(|(words, _, analysis)| has_meanings(analysis) && !self.chosen.contains_key(words))
    }

    /// In the order of the new corpus, and then what it no longer has. `builds` says whether the grammar gives a
    /// sentence one of some derivations.
    pub fn changes_since(
        &self,
        old: &Baseline,
        builds: &mut dyn FnMut(&[String], &[Derivation]) -> bool,
    ) -> Vec<Change> {
        let mut changes = Vec::new();
        for (words, line, after) in &self.sentences {
            let before = old.by_words.get(words).and_then(|&index| old.sentences[index].2.as_ref());
            let chosen = old.chosen.get(words);
            let kind = match (before, after) {
                _ if chosen.is_some_and(|chosen| builds(words, chosen)) => continue,
                _ if chosen.is_some() => ChangeKind::Lost,
                (_, None) => continue,
                (None, _) => ChangeKind::Added,
                (Some(before), Some(after)) if after.is_like(before) => continue,
                (Some(before), Some(after)) if before.parses == after.parses => ChangeKind::Structure,
                (Some(before), _) if before.parses.is_zero() => ChangeKind::Gained,
                (_, Some(after)) if after.parses.is_zero() => ChangeKind::Lost,
                _ => ChangeKind::Count,
            };
            let (words, before, after) = (words.clone(), before.cloned(), after.clone());
            changes.push(Change { kind, words, line: Some(*line), before, after, is_of_chosen: chosen.is_some() });
        }
        for (words, _, before) in old.sentences.iter().filter(|(words, ..)| !self.by_words.contains_key(words)) {
            let (words, before) = (words.clone(), before.clone());
            changes.push(Change {
                kind: ChangeKind::Removed,
                words,
                line: None,
                before,
                after: None,
                is_of_chosen: false,
            });
        }
        changes
    }

    pub fn to_text(&self) -> String {
        let analysed = self.sentences.iter().filter_map(|(words, _, analysis)| {
            analysis.as_ref().and_then(|analysis| Some((words, &analysis.parses, analysis.structure.as_ref()?)))
        });
        let judge = if self.judge == Judge::Automaton { r#","of":"approx""# } else { "" };
        let mut text = format!("{HEADER},\"version\":{VERSION}{judge},\"sentences\":{}}}\n", analysed.clone().count());
        for (words, parses, Structure { trees, features, phrases, values, paraphrases }) in analysed {
            let (words, phrases) = (json!(words), json!(phrases));
            let values = values.as_ref().map(|values| format!(r#","values":{}"#, json!(values))).unwrap_or_default();
            let paraphrases =
                paraphrases.as_ref().map(|all| format!(r#","paraphrases":{}"#, json!(all))).unwrap_or_default();
            text += &format!(
                r#"{{"words":{words},"parses":"{parses}","trees":"{trees:016x}","features":"{features:016x}","phrases":{phrases}{values}{paraphrases}}}"#
            );
            text.push('\n');
        }
        text
    }

    /// Whether a file begins as a baseline of any version does.
    pub fn is_one(content: &[u8]) -> bool {
        content.starts_with(HEADER.as_bytes())
    }

    pub fn read(source: &Source, judge: Judge) -> Result<Self, Diagnostic> {
        let mut lines = (1..).zip(source.text.lines()).map(|(number, text)| BaselineLine { source, number, text });
        let header = lines.next().unwrap_or(BaselineLine { source, number: 1, text: "" });
        if !Self::is_one(header.text.as_bytes()) {
            return Err(header.error(0, "this is not a baseline"));
        }
        let fields = header.parsed()?;
        let version = header.field(&fields, "version", Value::as_u64)?;
        if version != VERSION {
            return Err(header.error_in("version", &format!("this baseline has version {version}, not {VERSION}")));
        }
        match (fields["of"] == "approx", judge) {
            (true, Judge::Parser) => {
                return Err(header.error_in("of", "this baseline is from `approx recfile`, and has no counts"));
            }
            (false, Judge::Automaton) => {
                return Err(header.error(0, "this baseline is from `recfile`, not from `approx recfile`"));
            }
            _ => {}
        }
        let mut baseline = Baseline::new(judge);
        for line in lines.filter(|line| !line.text.trim().is_empty()) {
            let (words, analysis) = line.sentence()?;
            baseline.add(&words, line.number, Some(analysis));
        }
        let (declared, found) = (header.field(&fields, "sentences", Value::as_u64)?, baseline.sentences.len());
        if declared != found as u64 {
            return Err(header.error_in("sentences", &format!("this baseline has {found} of its {declared} sentences")));
        }
        Ok(baseline)
    }
}

struct BaselineLine<'a> {
    source: &'a Source,
    number: usize,
    text: &'a str,
}

impl BaselineLine<'_> {
    fn error(&self, offset: usize, problem: &str) -> Diagnostic {
        let at = self.text.floor_char_boundary(offset);
        let marked = at..self.text.ceil_char_boundary(at + 1);
        Diagnostic::error(problem)
            .at(Location::in_line(self.source.name(), self.number, self.text, marked))
            .help("`recfile --save-baseline FILE CORPUS` writes a new one".to_owned())
    }

    fn error_in(&self, field: &str, problem: &str) -> Diagnostic {
        self.error(self.text.find(&format!("\"{field}\":")).unwrap_or(0), problem)
    }

    fn parsed(&self) -> Result<Value, Diagnostic> {
        serde_json::from_str(self.text)
            .map_err(|error| self.error(error.column().saturating_sub(1), "this baseline is damaged: it is not JSON"))
    }

    fn field<T>(&self, fields: &Value, name: &str, read: impl Fn(&Value) -> Option<T>) -> Result<T, Diagnostic> {
        read(&fields[name])
            .ok_or_else(|| self.error_in(name, &format!("this baseline is damaged: `{name}` is missing or wrong")))
    }

    fn sentence(&self) -> Result<(Vec<String>, Analysis), Diagnostic> {
        let fields = self.parsed()?;
        let words: Vec<String> = self.field(&fields, "words", |words| serde_json::from_value(words.clone()).ok())?;
        let parses = self.field(&fields, "parses", |count| match count.as_str()? {
            "infinite" => Some(Count::Infinite),
            digits => digits.parse().ok().map(Count::Finite),
        })?;
        let hash = |name| self.field(&fields, name, |hash| u64::from_str_radix(hash.as_str()?, 16).ok());
        let phrases = self.field(&fields, "phrases", |phrases| {
            let phrases: BTreeSet<Phrase> = serde_json::from_value(phrases.clone()).ok()?;
            phrases.iter().all(|&(start, end, _)| start <= end && end <= words.len()).then_some(phrases)
        })?;
        let values = self.field(&fields, "values", |values| serde_json::from_value(values.clone()).ok())?;
        let paraphrases = self.field(&fields, "paraphrases", |all| serde_json::from_value(all.clone()).ok())?;
        let structure = Structure { trees: hash("trees")?, features: hash("features")?, phrases, values, paraphrases };
        Ok((words, Analysis { parses, structure: Some(structure), meanings: Vec::new() }))
    }
}
