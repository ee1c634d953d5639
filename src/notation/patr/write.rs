//! Writes a PC-PATR grammar and its lexicon.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::differences::differences;
use super::scanner::{COMMENT_CHARACTERS, PUNCTUATION, opening};
use crate::fs::{Fs, Node, Symbol, Value};
use crate::grammar::{Action, ArgumentPath, Formula, Procedures};
use crate::limits::deeper;
use crate::notation::export::layout::{Clause, Constituent, Layout};
use crate::notation::export::names::{Names, keeping};
use crate::notation::export::sharing::Sharing;
use crate::notation::export::{Construct, Draft, Files, Target};
use crate::source::Diagnostic;

pub(super) const TARGETS: &[Target] =
    &[Target { extensions: &["grm", "lex"], name: "PC-PATR", has: &[Construct::Procedures], write }];

/// PC-PATR keeps only the start of a longer token.
const LONGEST_NAME: usize = 200;

fn atom_name(name: &str) -> String {
    let is_allowed = |next: char| {
        !next.is_whitespace()
            && !PUNCTUATION.contains(next)
            && !"/!^\\&~".contains(next)
            && !COMMENT_CHARACTERS.contains(&next)
    };
    let name = keeping(name.trim_matches('.'), is_allowed);
    let name = name[..name.floor_char_boundary(LONGEST_NAME)].trim_matches('.').to_owned();
    if name.is_empty() || opening(&name).is_some() { name + "1" } else { name }
}

/// In a path, `<-` and `->` would be arrows.
fn feature_name(name: &str) -> String {
    let name = atom_name(name);
    if name.starts_with('-') { format!("minus{name}") } else { name }
}

/// An underscore would start an index.
fn category_name(name: &str) -> String {
    let mut name = feature_name(&atom_name(name).replace('_', "-"));
    // PC-PATR finds a category by the sum of its bytes, taken as signed, and crashes if that is negative.
    while name.bytes().map(|byte| i64::from(byte as i8)).sum::<i64>() < 0 {
        name += "-cat";
    }
    name
}

fn write(draft: &mut Draft, header: &str) -> Result<Files, Diagnostic> {
    let layout = draft.grammar.conventions.category_feature.map_or_else(|| Layout::of(draft), Layout::Native);
    let (rules, lexicon, warnings) = write_in(layout, draft, header)?;
    draft.warnings.extend(warnings);
    Ok(vec![(Some("grm"), rules), (Some("lex"), lexicon)])
}

fn write_in(layout: Layout, draft: &Draft, header: &str) -> Result<(String, String, Vec<Diagnostic>), Diagnostic> {
    let (grammar, native) = (draft.grammar, draft.grammar.conventions.category_feature);
    let is_free = |&comment: &char| grammar.lexicon.spellings().all(|word| !word.contains(comment));
    let Some(comment) = COMMENT_CHARACTERS.into_iter().find(is_free) else {
        return Err(draft.refusal("words with each of `;|%#` have", None));
    };
    let reserved: &[&str] = if native.is_some() { &[] } else { &["cat", "lex"] };
    let features = Names::new(&draft.symbols, reserved, feature_name);
    // PC-PATR calls a rule's mother `0`.
    let mut atoms = Names::new(&draft.symbols, &["X", "0"], category_name);
    let (start, clauses) = layout.clauses(draft, &mut atoms)?;
    let has_wildcard = clauses.iter().any(|clause| clause.items[1..].iter().any(is_wildcard));
    let mut writer = PatrWriter {
        draft,
        features,
        atoms,
        equations: Vec::new(),
        paths: FxHashMap::default(),
        templates: BTreeMap::new(),
        detours: (!has_wildcard).then(BTreeMap::new),
    };
    writer.atoms.respell = atom_name;

    let heading = format!("{comment} {header}\n{comment} In PC-PATR, `set comment {comment}` before loading this.\n\n");
    let (mut rules, mut lexicon, mut in_rules) = (String::new(), heading.clone(), BTreeSet::new());
    // The field of the form gives `lex`, unless that would differ from the atom that the rules have.
    let form_feature = native.and_then(|_| draft.symbols.get("lex"));
    let is_form_implied = clauses.iter().filter(|clause| is_entry(clause)).all(|clause| {
        let form = form_feature.and_then(|feature| clause.fs.follow(clause.fs.root(0), &[feature]));
        form.is_none_or(|form| {
            clause.fs.node(form).name().is_some_and(|form| writer.atoms.of(form) == clause.items[1].name())
        })
    });
    for clause in &clauses {
        let words =
            clause.items.iter().filter_map(|item| if let Constituent::Word(word) = item { Some(*word) } else { None });
        if words.clone().any(|word| word.is_empty() || word.split_whitespace().collect::<Vec<_>>().join(" ") != word) {
            return Err(draft.refusal("a word that is empty or has stray spaces has", clause.span()));
        } else if is_entry(clause) {
            lexicon += &writer.entry(clause, is_form_implied);
        } else {
            in_rules.extend(words);
            rules += &writer.rule(clause);
        }
    }
    for word in in_rules {
        lexicon += &format!("\\w {word}\n\\c {}\n\n", writer.word_category(word));
    }
    for (name, detour) in writer.detours.iter().flatten() {
        rules += &format!("\nRule {detour} -> {name}\n    <{detour} {DETOUR}> = <{name}>\n");
    }

    let mut preamble = format!("{heading}Parameter Start symbol is {start}\n");
    for (parameter, feature) in [("Category", native), ("Gloss", grammar.conventions.gloss_feature)] {
        if let Some(feature) = feature {
            preamble += &format!("Parameter {parameter} feature is {}\n", writer.features.of(feature));
        }
    }
    if !is_form_implied {
        preamble += &format!("Parameter Lexical feature is {}\n", writer.features.keyed("\0form", "spelling"));
    }
    for (path, name) in &writer.templates {
        preamble += &format!("Let {name} be <{path}> = []\n");
    }
    Ok((preamble + &rules, lexicon, differences(draft, &clauses, comment, has_wildcard)))
}

/// A rule such as `N -> N_1` is written as two, by way of a new category. That *detour* keeps its daughter under this feature.
const DETOUR: &str = "whole";

fn is_entry(clause: &Clause) -> bool {
    clause.production.is_some_and(|production| production.rule.is_none())
}

pub(super) fn is_wildcard(item: &Constituent) -> bool {
    matches!(item, Constituent::Category(name, _) if name == "X")
}

/// PC-PATR refuses a rule such as `N -> N_1`.
pub(super) fn rewrites_to_itself(clause: &Clause) -> bool {
    matches!(&clause.items[..], [Constituent::Category(mother, _), Constituent::Category(daughter, _)] if mother == daughter)
}

struct PatrWriter<'d> {
    draft: &'d Draft<'d>,
    features: Names<'d>,
    /// Categories are among these.
    atoms: Names<'d>,
    equations: Vec<String>,
    /// Where each node of the clause was first met.
    paths: FxHashMap<Value, String>,
    /// An entry cannot say that a path is there and open, so it names a template that does.
    templates: BTreeMap<String, String>,
    /// For each category that rewrites to itself, the one that it goes by way of. `None` if an `X` would take those too.
    detours: Option<BTreeMap<String, String>>,
}

impl PatrWriter<'_> {
    /// PC-PATR has no words inside rules, so each gets a category that nothing else has.
    fn word_category(&mut self, word: &str) -> String {
        self.atoms.keyed(&format!("\0word {word}"), &category_name(&format!("W-{word}")))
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
                let name = self.draft.grammar.conventions.category_feature.filter(|_| is_category);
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

    fn entry(&mut self, clause: &Clause, is_form_implied: bool) -> String {
        let [category, word] = [0, 1].map(|item| &clause.items[item]);
        let values: Vec<_> = category.features().iter().map(|&(feature, value)| ("", feature, value)).collect();
        self.describe_all(&clause.fs, &values);
        let mut record = format!("\\w {}\n", word.name());
        if !is_wildcard(category) {
            record += &format!("\\c {}\n", category.name());
        }
        let gloss = self.draft.grammar.conventions.gloss_feature.map(|feature| self.features.of(feature));
        let mut items = Vec::new();
        for equation in std::mem::take(&mut self.equations) {
            let (path, value) = equation[1..].split_once("> = ").expect("this is how it was written");
            if value == "[]" {
                let name = self.atoms.keyed(&format!("\0open {path}"), &format!("open-{}", path.replace(' ', "-")));
                self.templates.insert(path.to_owned(), name.clone());
                items.push(name);
            } else if gloss.as_deref() == Some(path) && !value.starts_with('<') {
                record += &format!("\\g {value}\n");
            } else if !(is_form_implied && path == "lex" && value == word.name()) {
                items.push(equation);
            }
        }
        if !items.is_empty() {
            record += &format!("\\f {}\n", items.join("\n   "));
        }
        record + "\n"
    }

    fn rule(&mut self, clause: &Clause) -> String {
        let (fs, extra) = (&clause.fs, clause.production.and_then(|production| production.extra()));
        let procedures = extra.and_then(|extra| self.draft.grammar.extensions.procedures.get(&fs.node(extra).name()?));
        let arguments: Vec<Value> = extra.iter().flat_map(|&extra| fs.node(extra).children()).collect();
        let name = |item: &Constituent| {
            if let Constituent::Word(word) = item { self.word_category(word) } else { item.name().to_owned() }
        };
        let mut names: Vec<String> = clause.items.iter().map(name).collect();
        let mut takes_detour = false;
        if let Some(detours) = self.detours.as_mut().filter(|_| rewrites_to_itself(clause)) {
            names[1] = self.atoms.keyed(&format!("\0detour {}", names[0]), &format!("{}-below", names[0]));
            detours.insert(names[0].clone(), names[1].clone());
            takes_detour = true;
        }
        let symbol = |(index, name): (usize, &String)| {
            let needs_index = match index {
                // The tests of a mother without an index are run twice.
                0 => procedures.is_some_and(|procedures| procedures.again.is_none()),
                _ => names.iter().filter(|other| *other == name).count() > 1,
            };
            if needs_index { format!("{name}_{index}") } else { name.clone() }
        };
        let symbols: Vec<String> = names.iter().enumerate().map(symbol).collect();
        let mut prefixes = symbols.clone();
        if takes_detour {
            prefixes[1] += &format!(" {DETOUR}");
        }
        let items = prefixes.iter().zip(&clause.items);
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
        let place = |writer: &mut Self, (argument, path): &ArgumentPath| {
            format!("<{}>", writer.below(symbols[*argument], path.iter().copied()))
        };
        for step in &procedures.steps {
            let action = match &step.action {
                Action::OverlayAtom(atom) => format!("<= {}", self.atoms.of(*atom)),
                Action::Overlay(source) => format!("<= {}", place(self, source)),
                Action::Test(formula, _) => format!("== {}", self.formula(formula, &[])),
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
            Formula::Not(inner) => {
                let inner = self.formula(inner, path);
                Err(if inner.starts_with('~') { format!("~({inner})") } else { format!("~{inner}") })
            }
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
