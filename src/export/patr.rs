//! Writes a PC-PATR grammar and its lexicon.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Draft;
use super::layout::{Clause, Item, Layout};
use super::names::{Names, keeping};
use super::sharing::Sharing;
use crate::fs::{Fs, Node, Symbol, Value};
use crate::grammar::{Action, Formula, Place, Procedures};
use crate::limits::deeper;
use crate::source::Diagnostic;

const COMMENT_CHARACTERS: [char; 4] = [';', '|', '%', '#'];
const KEYWORDS: [&str; 9] = ["rule", "let", "define", "constraint", "parameter", "comment", "lexicon", "word", "end"];

fn respell(name: &str) -> String {
    let is_allowed = |next: char| {
        !next.is_whitespace() && !"<>[]{}():=/!^\\&~".contains(next) && !COMMENT_CHARACTERS.contains(&next)
    };
    let name = keeping(name.trim_matches('.'), is_allowed).trim_matches('.').to_owned();
    if name.is_empty() || KEYWORDS.contains(&&*name.to_lowercase()) { name + "1" } else { name }
}

pub(super) fn write(draft: &mut Draft, header: &str) -> Result<(String, String), Diagnostic> {
    let (grammar, native) = (draft.grammar, draft.grammar.category_feature);
    let (layout, draft) = (native.map_or_else(|| Layout::of(draft), Layout::Native), &*draft);
    let is_free = |&comment: &char| grammar.lexicon.spellings().all(|word| !word.contains(comment));
    let comment = COMMENT_CHARACTERS
        .into_iter()
        .find(is_free)
        .ok_or_else(|| draft.refusal("words with each of `;|%#` have", None))?;
    let reserved: &[&str] = if native.is_some() { &[] } else { &["cat", "lex"] };
    let (features, atoms) =
        (Names::new(&draft.symbols, reserved, respell), Names::new(&draft.symbols, &["X"], respell));
    let mut writer = Writer { draft, features, atoms, equations: Vec::new(), paths: FxHashMap::default() };
    let (start, clauses) = layout.clauses(draft, &mut writer.atoms)?;

    let heading = format!("{comment} {header}\n{comment} In PC-PATR, `set comment {comment}` before loading this.\n\n");
    let (mut rules, mut lexicon, mut in_rules) =
        (format!("{heading}Parameter Start symbol is {start}\n"), heading, BTreeSet::new());
    for (parameter, feature) in [("Category", native), ("Gloss", grammar.gloss_feature)] {
        rules.extend(
            feature.map(|feature| format!("Parameter {parameter} feature is {}\n", writer.features.of(feature))),
        );
    }
    for clause in &clauses {
        let words = clause.items.iter().filter_map(|item| if let Item::Word(word) = item { Some(*word) } else { None });
        if words.clone().any(|word| word.is_empty() || word.split_whitespace().collect::<Vec<_>>().join(" ") != word) {
            return Err(
                draft.refusal("a word that is empty or has stray spaces has", clause.production.map(|own| own.span))
            );
        } else if clause.production.is_some_and(|production| production.rule.is_none()) {
            lexicon += &writer.entry(clause);
        } else {
            in_rules.extend(words);
            rules += &writer.rule(clause);
        }
    }
    lexicon.extend(in_rules.into_iter().map(|word| format!("\\w {word}\n\\c {}\n\n", writer.word_category(word))));
    Ok((rules, lexicon))
}

struct Writer<'d> {
    draft: &'d Draft<'d>,
    features: Names<'d>,
    /// Categories are among these.
    atoms: Names<'d>,
    equations: Vec<String>,
    /// Where each node of the clause was first met.
    paths: FxHashMap<Value, String>,
}

impl Writer<'_> {
    /// PC-PATR has no words inside rules, so each gets a category that nothing else has.
    fn word_category(&mut self, word: &str) -> String {
        self.atoms.keyed(&format!("\0word {word}"), &format!("W-{word}"))
    }

    fn below(&mut self, path: &str, features: impl IntoIterator<Item = Symbol>) -> String {
        features
            .into_iter()
            .fold(path.to_owned(), |path, feature| format!("{path} {}", self.features.of(feature)))
            .trim_start()
            .to_owned()
    }

    /// The name of a category is not repeated in an equation.
    fn describe(&mut self, fs: &Fs, (path, is_category): (String, bool), value: Value, sharing: &Sharing) {
        if let Some(first) = self.paths.get(&value) {
            return self.equations.push(format!("<{path}> = <{first}>"));
        }
        self.paths.extend((sharing.uses(value) > 1).then(|| (value, path.clone())));
        match fs.node(value) {
            Node::Atom(atom) => self.equations.push(format!("<{path}> = {}", self.atoms.of(atom))),
            Node::Map(features) => {
                let name = self.draft.grammar.category_feature.filter(|_| is_category);
                for (feature, value) in
                    features.iter().filter(|&(feature, value)| Some(feature) != name || !value.is_atom())
                {
                    let path = self.below(&path, [feature]);
                    deeper(|| self.describe(fs, (path, false), value, sharing));
                }
            }
            _ => self.equations.extend((sharing.uses(value) < 2).then(|| format!("<{path}> = []"))),
        }
    }

    /// Each value comes with its category's symbol and its feature.
    fn describe_all(&mut self, fs: &Fs, values: &[(&str, Option<Symbol>, Value)]) {
        let sharing = Sharing::of(fs, values.iter().map(|&(.., value)| value));
        (self.equations, self.paths) = Default::default();
        for &(symbol, feature, value) in values {
            let path = self.below(symbol, feature);
            self.describe(fs, (path, feature.is_none()), value, &sharing);
        }
    }

    fn entry(&mut self, clause: &Clause) -> String {
        let [category, word] = [0, 1].map(|item| &clause.items[item]);
        self.describe_all(
            &clause.fs,
            &category.features().iter().map(|&(feature, value)| ("", feature, value)).collect::<Vec<_>>(),
        );
        let mut record = format!("\\w {}\n", word.name());
        record.extend((category.name() != "X").then(|| format!("\\c {}\n", category.name())));
        // The fields say what these would.
        self.equations.retain(|equation| equation.strip_prefix("<lex> = ") != Some(word.name()));
        if let Some(start) =
            self.draft.grammar.gloss_feature.map(|feature| format!("<{}> = ", self.features.of(feature)))
        {
            let glosses = self.equations.extract_if(.., |equation| {
                equation.strip_prefix(&start).is_some_and(|rest| !rest.starts_with(['<', '[']))
            });
            record.extend(glosses.map(|equation| format!("\\g {}\n", &equation[start.len()..])));
        }
        record.extend((!self.equations.is_empty()).then(|| format!("\\f {}\n", self.equations.join("\n   "))));
        record + "\n"
    }

    fn rule(&mut self, clause: &Clause) -> String {
        let (fs, extra) = (&clause.fs, clause.production.and_then(|production| production.extra()));
        let procedures = extra.and_then(|extra| self.draft.grammar.procedures.get(&fs.node(extra).name()?));
        let arguments: Vec<Value> = extra.iter().flat_map(|&extra| fs.node(extra).children()).collect();
        let name =
            |item: &Item| if let Item::Word(word) = item { self.word_category(word) } else { item.name().to_owned() };
        let names: Vec<String> = clause.items.iter().map(name).collect();
        let symbol = |(index, name): (usize, &String)| {
            let needs_index = match index {
                // The tests of a mother without an index are run twice.
                0 => procedures.is_some_and(|procedures| procedures.again.is_none()),
                _ => names.iter().filter(|other| *other == name).count() > 1,
            };
            if needs_index || name.contains('_') { format!("{name}_{index}") } else { name.clone() }
        };
        let symbols: Vec<String> = names.iter().enumerate().map(symbol).collect();
        let items = symbols.iter().zip(&clause.items);
        let mut values: Vec<_> = items
            .flat_map(|(symbol, item)| item.features().iter().map(move |&(feature, value)| (&**symbol, feature, value)))
            .collect();
        // The rule's own mother leaves open what its procedures overwrite.
        values.iter_mut().zip(&arguments).take(1).for_each(|(mother, &written)| mother.2 = written);
        self.describe_all(fs, &values);
        if let Some(procedures) = procedures {
            let of_argument =
                |&argument: &Value| values.iter().find(|value| value.2 == argument).map_or("", |value| value.0);
            self.procedures(procedures, &arguments.iter().map(of_argument).collect::<Vec<_>>());
        }
        let lines: String = self.equations.iter().map(|equation| format!("    {equation}\n")).collect();
        format!("\nRule {}\n{lines}", [&symbols[..1], &["->".to_owned()], &symbols[1..]].concat().join(" "))
    }

    fn procedures(&mut self, procedures: &Procedures, symbols: &[&str]) {
        let place = |writer: &mut Self, (argument, path): &Place| {
            format!("<{}>", writer.below(symbols[*argument], path.iter().copied()))
        };
        for step in &procedures.steps {
            let action = match &step.action {
                Action::OverlayAtom(atom) => format!("<= {}", self.atoms.of(*atom)),
                Action::Overlay(source) => format!("<= {}", place(self, source)),
                Action::Test(formula) => format!("== {}", self.formula(formula, &[])),
            };
            let equation = format!("{} {action}", place(self, &step.place));
            self.equations.push(equation);
        }
    }

    /// Operators cannot stand inside a structure, so each test carries its whole path.
    fn formula(&mut self, formula: &Formula, path: &[Symbol]) -> String {
        let leaf = deeper(|| match formula {
            Formula::Anything => Ok("[]".to_owned()),
            Formula::Atom(atom) => Ok(self.atoms.of(*atom)),
            Formula::Binding(number) => Ok(format!("^{number}")),
            Formula::Not(inner) => Err(format!("~{}", self.formula(inner, path))),
            Formula::Features(features) => {
                let tests = features.iter().map(|(feature, inner)| self.formula(inner, &[path, &[*feature]].concat()));
                tests.reduce(|left, right| format!("({left} & {right})")).map_or(Ok("[]".to_owned()), Err)
            }
            Formula::Binary(operator, sides) => {
                let sign = [["&", "/"], ["<->", "->"]][usize::from(operator(false, false))]
                    [usize::from(operator(false, true))];
                Err(format!("({} {sign} {})", self.formula(&sides[0], path), self.formula(&sides[1], path)))
            }
        });
        let nested = |leaf: String| {
            path.iter().rfold(leaf, |inner, &feature| format!("[{}: {inner}]", self.features.of(feature)))
        };
        leaf.map_or_else(|compound| compound, nested)
    }
}
