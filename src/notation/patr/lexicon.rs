//! PC-PATR's lexicon files, and the lexical rules that their entries name.

use rustc_hash::FxHashMap;

use super::Features;
use super::describe::{Describer, Draft};
use super::reader::Reader;
use super::scanner::Scanner;
use super::syntax::{Description, Equation, EquationForm, Form};
use crate::fs::{Fs, Node, Symbol, Value, Workspace};
use crate::grammar::assign;
use crate::limits::Stop;
use crate::notation::clause::At;
use crate::notation::loader::CYCLE;
use crate::source::Diagnostic;

enum Source {
    Atom(Symbol),
    /// A path of the entry that goes in, or of the one that comes out.
    Path {
        is_input: bool,
        path: Vec<Symbol>,
    },
}

/// Assignments to paths of the new entry, in order.
pub(super) struct LexicalRule(Vec<(Vec<Symbol>, Source)>);

impl LexicalRule {
    pub fn new(describer: &mut Describer, assignments: &[Equation], features: Features) -> Self {
        let text = describer.text;
        let starts =
            |path: &[At], with: &str| path.first().is_some_and(|first| first.text(text).eq_ignore_ascii_case(with));
        let mut steps = Vec::new();
        for assignment in assignments {
            let span = assignment.at.span(describer.file);
            let step = match &assignment.form {
                EquationForm::Equal(target, source) if starts(target, "out") => match &source.form {
                    Form::Atom => Some(Source::Atom(describer.symbols(&[source.at])[0])),
                    Form::Path(path) if starts(path, "in") || starts(path, "out") => {
                        Some(Source::Path { is_input: starts(path, "in"), path: describer.symbols(&path[1..]) })
                    }
                    _ => None,
                }
                .map(|source| (describer.symbols(&target[1..]), source)),
                _ => None,
            };
            match &step {
                None => {
                    describer.loader.report(span, Diagnostic::error("expected `<out …> = <in …>` or `<out …> => atom`"))
                }
                Some((target, Source::Atom(_))) if *target == [features.category] => {
                    describer
                        .loader
                        .builder
                        .quirks
                        .push((span, "a lexical rule that assigns a category moves the original entry to it too"));
                }
                Some(_) => {}
            }
            steps.extend(step);
        }
        LexicalRule(steps)
    }

    /// What becomes of the original entry, and the new one.
    fn apply(&self, entry: &Fs, features: Features) -> Option<[Fs; 2]> {
        let mut workspace = Workspace::default();
        let (mut input, mut output) = (workspace.load(entry).root(0), workspace.variable());
        let follow = |workspace: &Workspace, from: Value, path: &[Symbol]| {
            path.iter().try_fold(from, |value, &feature| workspace.node(value).feature(feature))
        };
        let kept = [features.category, features.word]
            .map(|feature| (vec![feature], Source::Path { is_input: true, path: vec![feature] }));
        for (target, source) in kept.iter().chain(&self.0) {
            let value = match source {
                Source::Atom(atom) => Some(Value::atom(*atom)),
                Source::Path { is_input, path } => follow(&workspace, if *is_input { input } else { output }, path),
            };
            output = value.map_or(output, |value| assign(&mut workspace, output, target, value));
        }
        if let Some(category) = follow(&workspace, output, &[features.category]) {
            input = assign(&mut workspace, input, &[features.category], category);
        }
        let mut extract = |root: Value| workspace.extract(&[root]).ok().map(|fs| fs.to_fs());
        Some([extract(input)?, extract(output)?])
    }
}

/// A record's fields: each marker with the place of its content.
type Record<'t> = Vec<(&'t str, At)>;

fn records(text: &str) -> Vec<Record<'_>> {
    let mut records: Vec<Record> = Vec::new();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let end = start + line.len();
        if let Some(marker) =
            line.strip_prefix('\\').map(|rest| rest.split(char::is_whitespace).next().unwrap_or_default())
        {
            records.extend((marker == "w").then(Vec::new));
            records.last_mut().into_iter().for_each(|record| record.push((marker, At(start + 1 + marker.len(), end))));
        } else if let Some((_, content)) = records.last_mut().and_then(|record| record.last_mut()) {
            content.1 = end;
        }
        start = end;
    }
    records
}

pub(super) struct Entries<'d, 'a, 'b> {
    pub describer: &'d mut Describer<'a, 'b>,
    pub lexical_rules: &'d FxHashMap<String, LexicalRule>,
    pub features: Features,
    pub comment: char,
}

impl Entries<'_, '_, '_> {
    pub fn read(&mut self) {
        let records = records(self.describer.text);
        if records.is_empty() && !Scanner::new(self.describer.text, 0, self.comment).at_end() {
            self.describer
                .loader
                .report_in(self.describer.file, Diagnostic::error("this lexicon has no line that starts with \\w"));
        }
        for record in records {
            let field = |marker: &str| record.iter().rev().find(|field| field.0 == marker).map(|field| field.1);
            let (start, end) = (record[0].1.0 - 2, record[record.len() - 1].1.1);
            let whole = At(start, start + self.describer.text[start..end].trim_end().len());
            if self.describer.loader.should_give_up() {
                return;
            } else if let Err(stop) =
                self.entry(whole, ["w", "c", "g"].map(|marker| self.content(field(marker))), field("f"))
            {
                self.describer.loader.report_stop(whole.span(self.describer.file), stop, "this entry");
            }
        }
    }

    /// A field's words, without comments and with single spaces.
    fn content(&self, field: Option<At>) -> String {
        let lines = field.into_iter().flat_map(|field| field.text(self.describer.text).lines());
        lines
            .flat_map(|line| line.split(self.comment).next().unwrap_or_default().split_whitespace())
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn items(&mut self, field: Option<At>) -> Vec<Description> {
        let Some(field) = field else { return Vec::new() };
        let mut reader = Reader::new(
            Scanner::new(&self.describer.text[..field.1], field.0, self.comment),
            self.describer.loader.reading.limits,
        );
        let mut items = Vec::new();
        while !reader.scanner.at_end() {
            match (!reader.scanner.eat(".")).then(|| reader.item()).transpose() {
                Ok(item) => items.extend(item),
                Err((at, error)) => {
                    self.describer.loader.report(at.span(self.describer.file), error);
                    break;
                }
            }
        }
        items
    }

    fn entry(&mut self, whole: At, [word, category, gloss]: [String; 3], features: Option<At>) -> Result<(), Stop> {
        let (text, mut drafts) = (self.describer.text, vec![Draft::new()]);
        if let Some(template) = self.describer.templates.get(&category) {
            self.describer.template(&mut drafts, &[], template)?;
        }
        let mut lexical_rules = Vec::new();
        for item in self.items(features) {
            match self.lexical_rules.get(item.at.text(text)) {
                Some(rule) => lexical_rules.push(rule),
                None => self.describer.item(&mut drafts, &item)?,
            }
        }
        let own = [(self.features.category, &category), (self.features.word, &word), (self.features.gloss, &gloss)];
        let own = own.map(|(feature, value)| {
            (feature, (!value.is_empty()).then(|| self.describer.loader.builder.symbols.intern(value)))
        });
        let mut entries = Vec::new();
        for mut draft in drafts {
            draft.promote_defaults();
            for (feature, atom) in own.into_iter().filter_map(|(feature, atom)| Some((feature, Value::atom(atom?)))) {
                match draft.at(&[feature]) {
                    Some(value) if matches!(draft.workspace.node(value), Node::Variable) => {
                        _ = draft.workspace.unify(value, atom)
                    }
                    Some(_) => {}
                    None => draft.root = assign(&mut draft.workspace, draft.root, &[feature], atom),
                }
            }
            // Choices of defaults that a firm value overrides come out equal, and count once.
            entries.extend(draft.solution().map(|solution| solution.fs).filter(|entry| !entries.contains(entry)));
        }
        for rule in lexical_rules {
            let with_results = |entry: Fs| match rule.apply(&entry, self.features) {
                Some([original, derived]) if entry != derived => vec![original, derived],
                Some([original, _]) => vec![original],
                None => vec![entry],
            };
            entries = entries.into_iter().flat_map(with_results).collect();
            self.describer.loader.reading.limits.check(crate::limits::Limit::Solutions, entries.len())?;
        }
        if word.is_empty() || entries.is_empty() {
            let problem = if word.is_empty() { "it has no form" } else { CYCLE };
            self.describer.warn(whole, format!("this entry is left out: {problem}"), None);
            return Ok(());
        }
        let builder = &mut self.describer.loader.builder;
        for entry in entries {
            let category = builder.categories.intern_fs(&entry);
            builder.add_entry(&word, category, whole.span(self.describer.file));
        }
        Ok(())
    }
}
