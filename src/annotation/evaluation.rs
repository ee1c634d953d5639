//! Precision and recall against gold answers: of labelled brackets, annotations, triples, whole rules
//! and a treebank's own marks.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{Analysis, Triple};
use crate::equations::listed;
use crate::limits::Limits;
use crate::source::Lines;
use crate::treebank::{Tree, Trees};

pub(crate) const MEASURES: [&str; 5] = ["brackets", "annotations", "triples", "rules", "marks"];
const RULES: usize = 3;
const MARKS: usize = 4;
/// The tags whose words evalb leaves out.
const UNSCORED: [&str; 5] = [",", ":", "``", "''", "."];

/// What is to be scored for one sentence. A record in JSON need not have every part.
pub(crate) struct Answer {
    pub words: Vec<String>,
    tree: Option<Tree>,
    /// Each rule, with the equations of each daughter.
    rules: Option<Vec<(String, Vec<String>)>>,
    triples: Option<Vec<Triple>>,
}

/// What an item is counted under, and the rest of what must be equal.
type ScoredItem = (String, String);

impl Answer {
    pub fn of(analysis: &Analysis) -> Answer {
        let annotated = &analysis.annotated;
        let readings = |mother: usize| {
            let texts = |daughters: Vec<Vec<_>>| daughters.iter().map(|equations| listed(equations, ", ")).collect();
            annotated.readings(mother).into_iter().map(move |daughters| (annotated.rule(mother), texts(daughters)))
        };
        Answer {
            words: annotated.tree.words().map(str::to_owned).collect(),
            tree: Some(annotated.tree.clone()),
            rules: Some(annotated.phrases().flat_map(readings).collect()),
            triples: Some(analysis.structure.triples()),
        }
    }

    /// From an `annotation` or `best` record, or any with some of their fields. `None` for a record without words.
    pub fn read(record: &Value, limits: Limits) -> Result<Option<Answer>, String> {
        fn field<T: serde::de::DeserializeOwned>(record: &Value, name: &str) -> Result<Option<T>, String> {
            serde_json::from_value(record[name].clone()).map_err(|error| format!("in `{name}`: {error}"))
        }
        let Some(words) = field::<Vec<String>>(record, "words")? else { return Ok(None) };
        let tree = field::<String>(record, "tree")?
            .and_then(|text| Trees::new(&mut Lines::new(text.as_bytes(), None), String::new(), limits).next());
        let tree =
            tree.transpose().map_err(|error| format!("in `tree`: {}", error.message))?.map(Tree::in_collins_style);
        if tree.as_ref().is_some_and(|tree| tree.words().count() != words.len()) {
            return Err("`tree` and `words` differ in length".to_owned());
        }
        let rule = |rule: &Value| {
            Ok((field(rule, "rule")?.unwrap_or_default(), field(rule, "equations")?.unwrap_or_default()))
        };
        let rules =
            field::<Vec<Value>>(record, "rules")?.map(|rules| rules.iter().map(rule).collect::<Result<_, String>>());
        Ok(Some(Answer { words, tree, rules: rules.transpose()?, triples: field(record, "triples")? }))
    }

    /// As evalb has them from a Penn tree: without marks, empty elements or the unscored words of `gold`.
    fn brackets(&self, gold: &Answer) -> Option<Vec<ScoredItem>> {
        let (tree, leaves) =
            (self.tree.as_ref()?, gold.tree.as_ref()?.nodes.iter().filter(|node| node.overt_word().is_some()));
        let is_scored = leaves.map(|leaf| usize::from(!UNSCORED.contains(&leaf.name())));
        let positions: Vec<usize> = [0]
            .into_iter()
            .chain(is_scored)
            .scan(0, |sum, one| Some(*sum + one).inspect(|&next| *sum = next))
            .collect();
        let brackets = tree.nodes.iter().zip(tree.spans()).filter_map(|(node, (start, end))| {
            let label = match (node.label.category(), &node.children[..]) {
                (_, []) | ("TOP", _) => return None,
                // Collins's style adds this level.
                ("NP", &[only]) if tree.nodes[only].name() == "NPB" => return None,
                ("NPB", _) => "NP",
                ("SG", _) => "S",
                ("PRT", _) => "ADVP",
                (category, _) => category,
            };
            (positions[start] < positions[end])
                .then(|| (label.to_owned(), format!("{} {}", positions[start], positions[end])))
        });
        Some(brackets.collect())
    }

    /// A daughter with its equations, in a rule that has more than one, counted under the first equation.
    fn annotations(&self) -> Option<Vec<ScoredItem>> {
        let mut items = Vec::new();
        for (rule, daughters) in self.rules.as_ref()? {
            let annotated: Vec<_> =
                daughters.iter().enumerate().filter(|(_, equations)| !equations.is_empty()).collect();
            let item = |&(at, equations): &(usize, &String)| {
                let equations = listed(equations.split_whitespace(), " ");
                (equations.split(',').next().unwrap_or_default().to_owned(), format!("{rule} {at} {equations}"))
            };
            items.extend(annotated.iter().filter(|_| annotated.len() > 1).map(item));
        }
        Some(items)
    }

    /// Each rule of two or more annotated daughters with all its equations, counted under its mother.
    fn whole_rules(&self) -> Option<Vec<ScoredItem>> {
        let mut items = Vec::new();
        for (rule, daughters) in self.rules.as_ref()? {
            if daughters.iter().filter(|equations| !equations.is_empty()).count() > 1 {
                let (mother, equations) = (rule.split(' ').next().unwrap_or_default(), daughters.join(" ; "));
                items.push((mother.to_owned(), format!("{rule} {}", listed(equations.split_whitespace(), " "))));
            }
        }
        Some(items)
    }

    /// The measures that count every occurrence, in the order of [`MEASURES`].
    fn items(&self, gold: &Answer) -> [Option<Vec<ScoredItem>>; 3] {
        let triple = |(head, function, dependent): &Triple| (function.clone(), format!("{head} {dependent}"));
        [
            self.brackets(gold),
            self.annotations(),
            self.triples.as_ref().map(|triples| triples.iter().map(triple).collect()),
        ]
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Score {
    pub gold: usize,
    pub given: usize,
    pub right: usize,
}

impl Score {
    pub(super) fn add(&mut self, other: Score) {
        *self =
            Score { gold: self.gold + other.gold, given: self.given + other.given, right: self.right + other.right };
    }

    /// Precision, recall and their harmonic mean, from 0 to 1.
    pub fn shares(self) -> [f64; 3] {
        [(self.right, self.given), (self.right, self.gold), (2 * self.right, self.gold + self.given)]
            .map(|(part, whole)| part as f64 / whole.max(1) as f64)
    }
}

#[derive(Default)]
pub(crate) struct Scores {
    pub sentences: usize,
    /// For each of the [`MEASURES`], by label or function.
    pub measures: [BTreeMap<String, Score>; 5],
    /// Each different rule, and whether the gold and the given answers have it.
    rules: BTreeMap<ScoredItem, [bool; 2]>,
}

impl Scores {
    /// The answers must have equally many words.
    pub fn of(gold: &Answer, given: &Answer) -> Scores {
        let mut scores = Scores { sentences: 1, ..Scores::default() };
        for ((gold, given), measure) in gold.items(gold).into_iter().zip(given.items(gold)).zip(&mut scores.measures) {
            let mut counts: BTreeMap<ScoredItem, [usize; 2]> = BTreeMap::new();
            for (side, items) in gold.zip(given).into_iter().flat_map(|(gold, given)| [(0, gold), (1, given)]) {
                items.into_iter().for_each(|item| counts.entry(item).or_default()[side] += 1);
            }
            for ((kind, _), [gold, given]) in counts {
                measure.entry(kind).or_default().add(Score { gold, given, right: gold.min(given) });
            }
        }
        if let (Some(gold), Some(given)) = (gold.whole_rules(), given.whole_rules()) {
            for (side, items) in [gold, given].into_iter().enumerate() {
                for item in items {
                    scores.rules.entry(item).or_default()[side] = true;
                }
            }
        }
        scores
    }

    /// `analysis` is of the tree [without its marks](Tree::unmarked).
    pub fn of_marks(marked: &Tree, analysis: &Analysis) -> Scores {
        let mut scores = Scores { sentences: 1, ..Scores::default() };
        scores.measures[MARKS] = super::marks::score(marked, &analysis.structure.triples());
        scores
    }

    pub fn marks(&self) -> Score {
        self.total(MARKS)
    }

    pub fn add(&mut self, other: Scores) {
        self.sentences += other.sentences;
        // As in the thesis, a rule counts once however many sentences use it.
        for (rule, [in_gold, in_given]) in other.rules {
            let score = self.measures[RULES].entry(rule.0.clone()).or_default();
            let before = self.rules.entry(rule).or_default();
            let now = [before[0] || in_gold, before[1] || in_given];
            score.gold += usize::from(now[0] != before[0]);
            score.given += usize::from(now[1] != before[1]);
            score.right += usize::from(now == [true; 2] && now != *before);
            *before = now;
        }
        for (own, other) in self.measures.iter_mut().zip(other.measures) {
            other.into_iter().for_each(|(kind, score)| own.entry(kind).or_default().add(score));
        }
    }

    pub fn total(&self, measure: usize) -> Score {
        let mut total = Score::default();
        self.measures[measure].values().for_each(|&score| total.add(score));
        total
    }
}
