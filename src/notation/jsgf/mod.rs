//! The Java Speech Grammar Format.
//!
//! A rule is a category. So is each group, option and repeat, named by its own text. The public rules of the
//! files that the user has named are the start.

mod edit;
mod modules;
mod reader;
mod write;

use rustc_hash::FxHashMap;

use modules::Modules;
use reader::{Alternative, Expansion, ExpansionKind};
pub(super) use write::write;

use super::loader::Loader;
use super::recipe::Parts;
use super::table::{Evidence, Notation};
use crate::fs::{Fs, Symbol, Value, Workspace};
use crate::grammar::{Grammar, Start};
use crate::limits::{Limit, deeper};
use crate::source::At;
use crate::source::{Diagnostic, FileId, Source, Span};

const EXTENSIONS: &[&str] = &["jsgf", "gram", "jsg"];
const LONGEST_NAME: usize = 30;

pub(super) static NOTATION: Notation =
    Notation { recognise, editor: Some(&edit::JsgfEditor), ..Notation::new("jsgf", EXTENSIONS, load, describe) };

fn recognise(line: &str) -> Option<Evidence> {
    (line.starts_with("public <") || line.starts_with("grammar ") && line.ends_with(';')).then_some(Evidence::Keyword)
}

fn load(loader: &mut Loader, files: &[(FileId, Parts)]) {
    let mut modules = Modules::default();
    files.iter().for_each(|&(file, _)| modules.add(loader, file, None));
    let (mut start, mut shares, mut is_weighted) = (Vec::new(), Vec::new(), false);
    let mut module = 0;
    while module < modules.0.len() && !loader.should_give_up() {
        modules.import(loader, module);
        let (file, parsed, is_main) =
            (modules.0[module].file, modules.0[module].parsed.clone(), modules.0[module].is_main);
        let source = loader.sources.get(file).clone();
        let parts = files.get(module).unwrap_or(&files[0]).1;
        let (modules, shares, is_weighted) = (&mut modules, &mut shares, &mut is_weighted);
        let mut lowering = Lowering {
            loader,
            modules,
            module,
            file,
            source: &source,
            parts,
            helpers: FxHashMap::default(),
            shares,
            is_weighted,
        };
        for definition in &parsed.definitions {
            let name = lowering.modules.category(module, definition.name.text(&source.text));
            let mother = lowering.loader.builder.symbols.intern(&name);
            lowering.choice(mother, &definition.alternatives, 1.0);
            start.extend((is_main && definition.is_public).then_some((name, Fs::atom(mother))));
        }
        module += 1;
    }
    if is_weighted {
        loader.builder.probabilities.extend(shares);
    }
    if start.is_empty() && !loader.should_give_up() {
        return loader.report_in(
            files[0].0,
            Diagnostic::warning("no rule is public, so whatever any rule covers is a sentence"),
        );
    }
    let (names, alternatives): (Vec<String>, _) = start.into_iter().unzip();
    loader.builder.start = Some(Start { text: names.join(" | "), alternatives });
}

/// The names of rules, with or without their brackets.
fn describe(loader: &mut Loader, _: &Grammar, file: FileId) -> Vec<Fs> {
    let source = loader.sources.get(file).clone();
    let names = source.text.split('|').map(|name| name.trim().trim_start_matches('<').trim_end_matches('>'));
    names.map(|name| Fs::atom(loader.builder.symbols.intern(name))).collect()
}

#[derive(Clone)]
enum Daughter {
    Word(String),
    Category(Symbol),
}

struct Lowering<'a, 'b> {
    loader: &'a mut Loader<'b>,
    modules: &'a mut Modules,
    module: usize,
    file: FileId,
    source: &'a Source,
    parts: Parts,
    /// By their text.
    helpers: FxHashMap<&'a str, Symbol>,
    /// The probability of each production, for a grammar that turns out to have weights.
    shares: &'a mut Vec<(Span, f64)>,
    is_weighted: &'a mut bool,
}

impl Lowering<'_, '_> {
    /// The alternatives have this `share` of the mother's probability. One of weight zero cannot be spoken.
    fn choice(&mut self, mother: Symbol, alternatives: &[Alternative], share: f64) {
        let weight_of = |alternative: &Alternative| alternative.weight.unwrap_or(1.0);
        let total: f64 = alternatives.iter().map(weight_of).sum();
        for alternative in alternatives {
            if self.loader.should_give_up() {
                return;
            }
            *self.is_weighted |= alternative.weight.is_some();
            if let Some(daughters) = self.sequence(&alternative.items).filter(|_| weight_of(alternative) > 0.0) {
                self.production(mother, &daughters, alternative.at, share * weight_of(alternative) / total);
            }
        }
    }

    /// `None` if it cannot be spoken.
    fn sequence(&mut self, items: &[Expansion]) -> Option<Vec<Daughter>> {
        let each: Vec<_> = items.iter().map(|item| deeper(|| self.item(item))).collect();
        Some(each.into_iter().collect::<Option<Vec<_>>>()?.concat())
    }

    fn item(&mut self, item: &Expansion) -> Option<Vec<Daughter>> {
        let source = self.source;
        let symbol = match &item.kind {
            ExpansionKind::Word(word) if word.trim().is_empty() => return Some(Vec::new()),
            ExpansionKind::Word(word) => {
                return Some(vec![Daughter::Word(word.split_whitespace().collect::<Vec<_>>().join(" "))]);
            }
            ExpansionKind::Reference(name) => match name.text(&source.text) {
                "NULL" => return Some(Vec::new()),
                "VOID" => return None,
                written => {
                    let category = self.modules.resolve(self.loader, self.module, written, name.span(self.file))?;
                    self.loader.builder.symbols.intern(&category)
                }
            },
            ExpansionKind::Group(alternatives) if alternatives.len() == 1 => {
                return self.sequence(&alternatives[0].items);
            }
            _ => self.helpers.get(item.at.text(&source.text)).copied().unwrap_or_else(|| self.helper(item)),
        };
        Some(vec![Daughter::Category(symbol)])
    }

    fn helper(&mut self, item: &Expansion) -> Symbol {
        let (source, symbols) = (self.source, &mut self.loader.builder.symbols);
        let text = item.at.text(&source.text);
        let mut name = text.split_whitespace().take(LONGEST_NAME).collect::<Vec<_>>().join(" ");
        if let Some((cut, _)) = name.char_indices().nth(LONGEST_NAME) {
            name.replace_range(cut.., "…");
        }
        if symbols.get(&name).is_some() {
            name += &format!(" #{}", symbols.len());
        }
        let (own, last_mark) = (symbols.intern(&name), At(item.at.1 - 1, item.at.1));
        self.helpers.insert(text, own);
        match &item.kind {
            ExpansionKind::Group(alternatives) => self.choice(own, alternatives, 1.0),
            ExpansionKind::Optional(alternatives) => {
                self.choice(own, alternatives, 0.5);
                self.production(own, &[], last_mark, 0.5);
            }
            ExpansionKind::Repeat { item: repeated, is_needed } => {
                let once = self.item(repeated);
                if let Some(once) = once.as_ref().filter(|once| !once.is_empty()) {
                    self.production(own, &[&once[..], &[Daughter::Category(own)]].concat(), repeated.at, 0.5);
                }
                if let Some(least) = if *is_needed { once } else { Some(Vec::new()) } {
                    self.production(own, &least, last_mark, 0.5);
                }
            }
            ExpansionKind::Word(_) | ExpansionKind::Reference(_) => unreachable!("these need no rule"),
        }
        own
    }

    fn production(&mut self, mother: Symbol, daughters: &[Daughter], at: At, share: f64) {
        let (span, mut roots, mut words) = (at.span(self.file), vec![Value::atom(mother)], Vec::new());
        if let Err(stop) = self.loader.reading.limits.check(Limit::Daughters, daughters.len()) {
            return self.loader.report_stop(span, stop, "this sequence");
        }
        for (position, daughter) in daughters.iter().enumerate() {
            roots.push(Value::atom(match daughter {
                Daughter::Category(category) => *category,
                Daughter::Word(word) => {
                    words.push((position, word));
                    Symbol::NIL
                }
            }));
        }
        self.loader.add_production(&mut Workspace::default(), &roots, None, &words, span, self.parts);
        self.shares.push((span, share));
    }
}
