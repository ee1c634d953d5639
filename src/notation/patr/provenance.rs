//! Says what each part of a rule or an entry puts where, following templates and lexical rules to their definitions.

use rustc_hash::FxHashMap;

use super::EntryFeatures;
use super::reader::PatrReader;
use super::records::{FeatureField, records, words};
use super::rules::category_of;
use super::scanner::Scanner;
use super::settings::{Field, Settings};
use super::syntax::{Description, DescriptionKind, Equation, EquationForm, RightSide, Statement};
use crate::fs::Step;
use crate::grammar::{Macro, Site, Tracer};
use crate::limits::{Limits, deeper};
use crate::notation::standard_format::Record;
use crate::source::At;
use crate::source::{FileId, Span};

/// What the load knew, and reading a clause again needs.
pub(super) struct Notes {
    pub settings: Settings,
    pub comment: char,
    pub features: EntryFeatures,
    /// The statement of each template and lexical rule.
    pub definitions: FxHashMap<String, Span>,
    pub analyses: super::analysed_entries::EntryOrigins,
}

pub(super) fn trace(tracer: &mut Tracer) {
    let Some(notes) = tracer.grammar.written.trace_notes.as_deref().and_then(|notes| notes.downcast_ref::<Notes>())
    else {
        return;
    };
    let scope = Scope::around(tracer, notes, tracer.span, tracer.rule().is_some());
    if tracer.rule().is_none() {
        scope.entry(tracer);
    } else if let Some(Statement::Rule { mother, daughters, equations }) = scope.statement(tracer.span) {
        scope.symbols(tracer, &RightSide::Symbol(mother));
        scope.symbols(tracer, &daughters);
        scope.equations(tracer, &equations);
    }
}

/// The file that is being read.
struct Scope<'a> {
    notes: &'a Notes,
    file: FileId,
    text: &'a str,
    is_in_rule: bool,
}

impl<'a> Scope<'a> {
    fn around(tracer: &Tracer<'a>, notes: &'a Notes, span: Span, is_in_rule: bool) -> Self {
        Scope { notes, file: span.file, text: tracer.text_around(span), is_in_rule }
    }

    fn statement(&self, span: Span) -> Option<Statement> {
        let scanner = Scanner::new(self.text, span.range().start, self.notes.comment);
        Some(PatrReader::new(scanner, Limits::highest()).statement()?.ok()?.1)
    }

    /// The statement that defines a name, and its scope.
    fn definition(&self, tracer: &Tracer<'a>, name: At) -> Option<(Scope<'a>, Statement)> {
        let &span = self.notes.definitions.get(name.text(self.text))?;
        let scope = Scope::around(tracer, self.notes, span, false);
        let statement = scope.statement(span)?;
        Some((scope, statement))
    }

    fn below(&self, tracer: &Tracer, site: &Site, path: &[At]) -> Site {
        path.iter().fold(site.clone(), |site, feature| tracer.feature(&site, feature.text(self.text)))
    }

    /// `None` if this expansion of the rule lacks the path's symbol.
    fn in_rule(&self, tracer: &Tracer, path: &[At]) -> Option<Site> {
        let (symbol, features) = path.split_first()?;
        let symbol = tracer.grammar.symbols.get(symbol.text(self.text))?;
        let root = tracer.rule()?.names.iter().position(|&name| name == symbol)?;
        Some(self.below(tracer, &Site::category(root), features))
    }

    /// A symbol gives its category's name, unless it is an `X`.
    fn symbols(&self, tracer: &mut Tracer<'a>, part: &RightSide) {
        match part {
            RightSide::Symbol(symbol) => {
                let written = symbol.text(self.text);
                let names = tracer.rule().map_or(&[][..], |rule| &rule.names);
                for (root, &name) in names.iter().enumerate() {
                    if tracer.grammar.symbols.name(name) == written && category_of(written, false) != "X" {
                        let site = Site::category(root).then(&[Step::Feature(self.notes.features.category)]);
                        tracer.whatever_is_at(&site, symbol.span(self.file));
                    }
                }
            }
            RightSide::Optional(inner) => deeper(|| self.symbols(tracer, inner)),
            RightSide::Sequence(parts) | RightSide::Choice(parts) => {
                parts.iter().for_each(|part| deeper(|| self.symbols(tracer, part)))
            }
        }
    }

    fn equations(&self, tracer: &mut Tracer<'a>, equations: &[Equation]) {
        for equation in equations {
            match &equation.form {
                EquationForm::Equal(left, right) | EquationForm::Overwrite(left, right) => {
                    let Some(site) = self.in_rule(tracer, left) else { continue };
                    let DescriptionKind::Path(other) = &right.form else {
                        self.describe(tracer, &site, None, right, equation.at);
                        continue;
                    };
                    if let Some(other) = self.in_rule(tracer, other) {
                        tracer.link(&site, &other, equation.at.span(self.file));
                    }
                }
                EquationForm::Choice(choices) => {
                    for choice in choices {
                        tracer.disjunct(|tracer| self.equations(tracer, choice));
                    }
                }
                EquationForm::Overlay(..) | EquationForm::Test(..) => {}
            }
        }
    }

    /// A path in the description starts at `origin`, or else at its outermost bracket. `whole` is what
    /// is cited for a value: the equation or the pair that has it.
    fn describe(
        &self,
        tracer: &mut Tracer<'a>,
        site: &Site,
        origin: Option<&Site>,
        description: &Description,
        whole: At,
    ) {
        let (written, span) = (description.at.text(self.text), whole.span(self.file));
        match &description.form {
            DescriptionKind::Atom | DescriptionKind::Binding(_) => tracer.value(site, written, span),
            DescriptionKind::Default => tracer.disjunct(|tracer| tracer.value(site, written, span)),
            DescriptionKind::Template => self.template(tracer, site, description.at),
            DescriptionKind::Path(path) => tracer.link(site, &self.below(tracer, origin.unwrap_or(site), path), span),
            DescriptionKind::Feature(path, value) => {
                let is_own_origin = origin.is_none() && matches!(value.form, DescriptionKind::Path(_));
                let origin = if is_own_origin { Some(site) } else { origin };
                deeper(|| self.describe(tracer, &self.below(tracer, site, path), origin, value, description.at));
            }
            DescriptionKind::All(parts) => {
                for part in parts {
                    deeper(|| self.describe(tracer, site, origin.or(Some(site)), part, part.at));
                }
            }
            DescriptionKind::Any(choices) if self.is_in_rule && choices.len() > 1 => {}
            DescriptionKind::Any(choices) => {
                for choice in choices {
                    tracer.disjunct(|tracer| self.describe(tracer, site, None, choice, choice.at));
                }
            }
        }
    }

    fn template(&self, tracer: &mut Tracer<'a>, site: &Site, name: At) {
        let has_choices = |known: &Macro| known.name == name.text(self.text) && known.solutions.len() > 1;
        if self.is_in_rule && tracer.grammar.written.macros.iter().any(has_choices) {
            return;
        }
        tracer.through(name.span(self.file), |tracer| {
            let Some((scope, Statement::Let { name: own, items })) = self.definition(tracer, name) else { return };
            // Within its own definition a template says nothing.
            let is_itself = |item: &&Description| item.at.text(scope.text) == own.text(scope.text);
            for item in items.iter().filter(|item| !is_itself(item)) {
                scope.item(tracer, site, item);
            }
        });
    }

    /// An item that clashes is left out, so each is like a disjunct.
    fn item(&self, tracer: &mut Tracer<'a>, site: &Site, item: &Description) {
        tracer.disjunct(|tracer| self.describe(tracer, site, None, item, item.at));
    }

    fn field(&self, record: &Record, field: Field) -> Option<Vec<At>> {
        Some(words(self.text, record.field(self.notes.settings.marker(field))?, self.notes.comment))
    }

    fn entry(&self, tracer: &mut Tracer<'a>) {
        if let Some((category, templates)) = self.notes.analyses.get(&tracer.span) {
            return self.analysis(tracer, *category, templates);
        }
        let range = tracer.span.range();
        let Some(record) = records(&self.text[..range.end], range.start, &self.notes.settings).pop() else { return };
        let category = self.field(&record, Field::Category).unwrap_or_default().first().copied();
        let mut items: Vec<Description> =
            category.map(|at| Description { at, form: DescriptionKind::Template }).into_iter().collect();
        items
            .extend(FeatureField::new(self.text, self.field(&record, Field::Features).unwrap_or_default(), true).all());
        let site = Site::category(0);
        for item in &items {
            self.item(tracer, &site, item);
        }
        self.lexical_rules(tracer, &items);

        let EntryFeatures { category: name, word, gloss, root_gloss } = self.notes.features;
        let fields = [
            (Field::Category, Some(name)),
            (Field::Word, word),
            (Field::Gloss, Some(gloss)),
            (Field::RootGloss, root_gloss),
        ];
        for (field, feature) in fields {
            let (Some(feature), Some(words)) = (feature, self.field(&record, field)) else { continue };
            let site = site.then(&[Step::Feature(feature)]);
            match words[..] {
                [first, ..] if field == Field::Category => {
                    tracer.disjunct(|tracer| tracer.value(&site, first.text(self.text), first.span(self.file)))
                }
                [only] => tracer.whatever_is_at(&site, only.span(self.file)),
                [first, .., last] => tracer.whatever_is_at(&site, At(first.0, last.1).span(self.file)),
                [] => tracer.whatever_is_at(&site, tracer.span),
            }
        }
    }

    fn analysis(&self, tracer: &mut Tracer<'a>, category: At, templates: &[At]) {
        let names = [category].into_iter().chain(templates.iter().copied());
        let items: Vec<Description> = names.map(|at| Description { at, form: DescriptionKind::Template }).collect();
        let (site, features) = (Site::category(0), self.notes.features);
        for item in &items {
            self.item(tracer, &site, item);
        }
        self.lexical_rules(tracer, &items);
        let name = site.then(&[Step::Feature(features.category)]);
        tracer.disjunct(|tracer| tracer.value(&name, category.text(self.text), category.span(self.file)));
        for feature in [features.word, Some(features.gloss), features.root_gloss].into_iter().flatten() {
            tracer.whatever_is_at(&site.then(&[Step::Feature(feature)]), tracer.span);
        }
    }

    /// What goes into a lexical rule is described again, at a site of its own.
    fn lexical_rules(&self, tracer: &mut Tracer<'a>, items: &[Description]) {
        let mut input = None;
        for name in items.iter().filter(|item| matches!(item.form, DescriptionKind::Template)).map(|item| item.at) {
            let Some((scope, Statement::Define { assignments, .. })) = self.definition(tracer, name) else { continue };
            let input = input.get_or_insert_with(|| tracer.variable());
            tracer.through(name.span(self.file), |tracer| {
                for assignment in &assignments {
                    tracer.disjunct(|tracer| scope.assignment(tracer, assignment, input));
                }
            });
        }
        if let Some(input) = input {
            items.iter().for_each(|item| self.item(tracer, &input, item));
        }
    }

    fn assignment(&self, tracer: &mut Tracer<'a>, assignment: &Equation, input: &Site) {
        let (EquationForm::Equal(target, source) | EquationForm::Overwrite(target, source)) = &assignment.form else {
            return;
        };
        let (output, span) = (Site::category(0), assignment.at.span(self.file));
        let site = self.below(tracer, &output, &target[1..]);
        match &source.form {
            DescriptionKind::Path(path) => {
                let from = if path[0].text(self.text).eq_ignore_ascii_case("in") { input } else { &output };
                tracer.link(&site, &self.below(tracer, from, &path[1..]), span);
            }
            DescriptionKind::Atom | DescriptionKind::Binding(_) => tracer.value(&site, source.at.text(self.text), span),
            _ => {}
        }
    }
}
