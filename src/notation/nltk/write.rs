//! Writes NLTK's notations.
//!
//! In NLTK a tag reaches no further than its category, and a variable cannot be constrained. So a
//! rule that shares a constrained value gets one more daughter, which covers no words and makes its
//! two features equal.

use rustc_hash::FxHashMap;

use crate::fs::{Fs, Node, Symbol, Value, Workspace, Writer};
use crate::limits::deeper;
use crate::notation::export::layout::{Clause, Constituent, Layout};
use crate::notation::export::names::{Names, keeping};
use crate::notation::export::sharing::{Sharing, variables};
use crate::notation::export::{Construct, Draft, Files, Target};
use crate::notation::{PlainDaughter, PlainGrammar, PlainSymbol};
use crate::source::Diagnostic;

/// In a larger group of look-alikes, marking each is cheaper than comparing all pairs.
const MOST_TO_COMPARE: usize = 300;

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

const USUAL: &[Construct] = &[Construct::ComputedValues, Construct::EmptyStructures, Construct::MergedTwins];

pub(super) const TARGETS: &[Target] = &[
    Target { extensions: &["cfg"], name: "a .cfg file", has: USUAL, write },
    Target {
        extensions: &["pcfg"],
        name: "a .pcfg file",
        has: &[Construct::ComputedValues, Construct::EmptyStructures, Construct::MergedTwins, Construct::Probabilities],
        write,
    },
    Target { extensions: &["fcfg"], name: "NLTK", has: USUAL, write },
];

fn write(draft: &mut Draft, header: &str) -> Result<Files, Diagnostic> {
    let (layout, draft) = (Layout::of(draft), &*draft);
    let mut categories =
        Names::new(&draft.symbols, &[], |name| keeping(name, |next| is_word_character(next) || next == '-'));
    let mut features = Names::new(&draft.symbols, &[], |name| keeping(name, is_word_character));
    let (mut start, clauses) = layout.clauses(draft, &mut categories)?;
    let same = categories.keyed("\0same", "SAME");
    let (mut text, mut needs_same) = (String::new(), false);
    for (clause, number) in clauses.iter().zip(copy_numbers(draft, &clauses)) {
        let span = clause.production.map(|production| production.span);
        let mut line = ProductionWriter::new(draft, clause, &mut features);
        let mut items = Vec::new();
        for item in &clause.items {
            let pairs: Vec<String> =
                item.features().iter().filter_map(|&(feature, value)| Some(line.pair(feature?, value))).collect();
            items.push(match item {
                Constituent::Word(word) => terminal(word)
                    .ok_or_else(|| draft.refusal("a word that is empty or has both kinds of quote has", span))?,
                Constituent::Category(name, _) if pairs.is_empty() => name.clone(),
                Constituent::Category(name, _) if draft.target.extensions == ["fcfg"] => {
                    format!("{name}[{}]", pairs.join(", "))
                }
                _ => return Err(draft.refusal("features have", span).help("a .fcfg file can hold them".to_owned())),
            });
        }
        while let Some((number, value)) = line.waiting.pop() {
            items.push(format!("{same}[a=?v{number}, b={}]", line.spelt_out(value)));
        }
        items.extend(number.map(|number| format!("{same}[a={number}]")));
        needs_same |= items.len() > clause.items.len();
        if span.is_none() && draft.grammar.conventions.notation == "nltk" && draft.start.is_some() {
            start = items.swap_remove(1);
            continue;
        } else if draft.target.has(Construct::Probabilities) {
            let probability = span.map_or(Some(1.0), |span| draft.probability(span));
            items.push(format!(
                "[{}]",
                probability.ok_or_else(|| draft.refusal("a production without a probability has", span))?
            ));
        }
        items.insert(1, "->".to_owned());
        text += &(items.join(" ") + "\n");
        // chartwright joins the words of a form as PC-PATR does, but NLTK gets them one by one.
        if let [_, Constituent::Word(form)] = clause.items[..]
            && form.contains(' ')
            && draft.grammar.conventions.counting.takes_longest_form
        {
            items.splice(2..3, form.split(' ').filter_map(terminal));
            text += &(items.join(" ") + "\n");
        }
    }
    if needs_same {
        text += &format!(
            "\n# This lets a rule both share a value and constrain it, or differ from a look-alike.\n{same}[a=?x, b=?x] ->\n"
        );
    }
    Ok(vec![(None, format!("# {header}\n\n%start {start}\n\n{text}"))])
}

fn terminal(word: &str) -> Option<String> {
    let quote = ['\'', '"'].into_iter().find(|&quote| !word.contains(quote) && !word.is_empty())?;
    Some(format!("{quote}{word}{quote}"))
}

/// NLTK counts two productions once where they come out the same, so each later one gets a
/// number. That goes on the extra daughter, where it cannot change what the mother subsumes.
fn copy_numbers(draft: &Draft, clauses: &[Clause]) -> Vec<Option<usize>> {
    let (mut look_alikes, mut workspace) = (FxHashMap::<Vec<(bool, &str)>, Vec<&Fs>>::default(), Workspace::default());
    let is_needed = !draft.grammar.conventions.counting.merges_twins;
    let numbers = clauses.iter().map(|clause| {
        let outline = clause.items.iter().map(|item| (matches!(item, Constituent::Word(_)), item.name())).collect();
        let earlier = look_alikes.entry(outline).or_default();
        let may_coincide = is_needed
            && match clause.production.map(|production| production.rule) {
                Some(Some(_)) => {
                    earlier.len() > MOST_TO_COMPARE
                        || earlier.iter().any(|other| workspace.all_compatible(other, &clause.fs))
                }
                Some(None) => earlier.contains(&&clause.fs),
                None => false,
            };
        earlier.push(&clause.fs);
        may_coincide.then_some(earlier.len())
    });
    numbers.collect()
}

/// Writes the values of one production.
struct ProductionWriter<'a, 's> {
    draft: &'a Draft<'a>,
    fs: &'a Fs,
    features: &'a mut Names<'s>,
    sharing: Sharing,
    /// An entry is one category, so tags will do.
    has_tags: bool,
    /// The job that gives a variable its value.
    jobs: FxHashMap<Value, Value>,
    /// Shared values, of which only a variable has been written so far.
    waiting: Vec<(usize, Value)>,
}

impl<'a, 's> ProductionWriter<'a, 's> {
    fn new(draft: &'a Draft, clause: &'a Clause, features: &'a mut Names<'s>) -> Self {
        let fs = &clause.fs;
        let jobs = clause
            .production
            .and_then(|production| production.extra())
            .into_iter()
            .flat_map(|jobs| fs.node(jobs).children());
        let jobs: FxHashMap<Value, Value> =
            jobs.filter_map(|job| Some((fs.node(job).children().next()?, job))).collect();
        let values = clause.items.iter().flat_map(Constituent::features).map(|&(_, value)| value);
        let sharing = Sharing::of(fs, values.chain(jobs.values().flat_map(|&job| fs.node(job).children().skip(1))));
        let has_tags = clause.items.iter().filter(|item| !item.features().is_empty()).count() == 1;
        ProductionWriter { draft, fs, features, sharing, has_tags, jobs, waiting: Vec::new() }
    }

    fn pair(&mut self, feature: Symbol, value: Value) -> String {
        let name = self.features.of(feature);
        match self.fs.node(value) {
            Node::Atom(sign @ (Symbol::PLUS | Symbol::MINUS)) => format!("{}{name}", self.draft.symbols.name(sign)),
            Node::Map(_) if self.has_tags && self.sharing.uses(value) > 1 => match self.sharing.number(value) {
                (number, true) => format!("{name}=({number}){}", self.spelt_out(value)),
                (number, false) => format!("{name}->({number})"),
            },
            _ => format!("{name}={}", self.value(value)),
        }
    }

    fn value(&mut self, value: Value) -> String {
        if !matches!(self.fs.node(value), Node::Map(_)) || self.sharing.uses(value) < 2 {
            return self.spelt_out(value);
        }
        let (number, is_first) = self.sharing.number(value);
        self.waiting.extend(is_first.then_some((number, value)));
        format!("?v{number}")
    }

    fn spelt_out(&mut self, value: Value) -> String {
        let (fs, node) = (self.fs, self.fs.node(value));
        deeper(|| match (node, self.jobs.get(&value).map(|&job| fs.node(job))) {
            (_, Some(job)) => match (job.name(), &job.children().skip(1).collect::<Vec<_>>()[..]) {
                (kind, &[only]) if fs.node(only).name() == kind => self.spelt_out(only),
                (kind, parts) => self.sequence(kind, parts, " + "),
            },
            (Node::Atom(atom), _) => self.atom(atom),
            (Node::Map(features), _) => {
                format!(
                    "[{}]",
                    features.iter().map(|(feature, value)| self.pair(feature, value)).collect::<Vec<_>>().join(", ")
                )
            }
            (Node::Term(Symbol::LOGIC, _), _) => {
                let name = |open: Value| {
                    (
                        open,
                        format!(
                            "{}v{}",
                            if self.sharing.uses(open) > 0 { '?' } else { '@' },
                            self.sharing.number(open).0
                        ),
                    )
                };
                let names = variables(fs, value).into_iter().map(name).collect();
                format!("<{}>", Writer::naming(&self.draft.symbols, names).write(&|value| fs.node(value), value))
            }
            (Node::Term(kind, _), _) => self.sequence(Some(kind), &node.children().collect::<Vec<_>>(), ", "),
            (Node::Variable | Node::Set(_), _) => format!("?v{}", self.sharing.number(value).0),
        })
    }

    fn sequence(&mut self, kind: Option<Symbol>, parts: &[Value], between: &str) -> String {
        let inside = match parts {
            [] => "/".to_owned(),
            // `(1)` would be a tag.
            &[only] => self.value(only) + between.trim_end(),
            _ => parts.iter().map(|&part| self.value(part)).collect::<Vec<_>>().join(between),
        };
        if kind == Some(Symbol::TUPLE) { format!("({inside})") } else { format!("{{{inside}}}") }
    }

    fn atom(&self, atom: Symbol) -> String {
        let name = self.draft.symbols.name(atom);
        let is_identifier = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.chars().all(|next| next.is_ascii() && is_word_character(next))
            && !matches!(name, "True" | "False" | "None");
        // To Python `1` is `True`, so the numbers of other notations stay strings.
        let is_own = self.draft.grammar.conventions.notation == "nltk";
        let is_number = is_own && name.parse::<i64>().is_ok();
        // A string that looks like a number keeps its quotes in its symbol.
        let name = name.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).filter(|_| is_own).unwrap_or(name);
        match atom {
            Symbol::PLUS => "True".to_owned(),
            Symbol::MINUS => "False".to_owned(),
            _ if is_identifier || is_number => name.to_owned(),
            _ => format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'")),
        }
    }
}

pub(in crate::notation) fn write_plain(grammar: &PlainGrammar) -> Result<String, Diagnostic> {
    let unquotable = |word: &str| {
        Diagnostic::error(format!(
            "the word `{word}` is empty or has both kinds of quote, which a .cfg file cannot hold"
        ))
    };
    let words = grammar
        .words
        .iter()
        .map(|word| terminal(word).ok_or_else(|| unquotable(word)))
        .collect::<Result<Vec<_>, _>>()?;
    let respell = |name: &str| {
        keeping(name, |character| character.is_alphanumeric() || character == '-').trim_start_matches('-').to_owned()
    };
    let names = grammar.names(&[""], respell);
    let written = |item: &PlainDaughter| match item.part {
        PlainSymbol::Word(word) => format!(" {}", words[word]),
        PlainSymbol::Rule(rule) => format!(" {}", names[rule]),
    };
    let mut text = format!("# {}\n%start {}\n", crate::notation::counting::header("nltk", false), names[0]);
    for (rule, name) in grammar.rules.iter().zip(&names) {
        // NLTK wants some production, and this one gives no sentence.
        let bodies = rule
            .bodies
            .iter()
            .map(|body| body.iter().map(written).collect())
            .chain(rule.bodies.is_empty().then(|| format!(" {name}")));
        text += &format!("{name} ->{}\n", bodies.collect::<Vec<String>>().join(" |"));
    }
    Ok(text)
}
