//! Spelling rules: `%prefix` and `%suffix`, letter sets, and the table of irregular forms.
//!
//! A word is analysed by undoing every rule that could have made it, again and again. That gives a small
//! graph of [`Spellings`], and lexical rules then follow its arcs from a stem back out to the word.

use rustc_hash::FxHashMap;

use super::config::{Config, beside};
use super::repp::lines;
use super::syntax::Part;
use crate::grammar::RuleId;
use crate::limits::{Budget, Limit, Stop};
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, open};

#[derive(Clone, Debug)]
enum Letter {
    Plain(char),
    /// A letter set has a name, and stands for the same letter throughout its subrule. A wild card has none.
    OneOf(Option<char>, Vec<char>),
}

/// What the stem has at its edge, and what the word has instead.
type Subrule = [Vec<Letter>; 2];

#[derive(Debug, Default)]
pub(super) struct SpellingRule {
    pub is_prefix: bool,
    subrules: Vec<Subrule>,
    /// By stem: its first irregular form.
    irregular: FxHashMap<String, String>,
}

#[derive(Debug, Default)]
pub(super) struct Orthography {
    pub rules: FxHashMap<RuleId, SpellingRule>,
    /// The keys of `rules`, sorted.
    order: Vec<RuleId>,
    /// By irregular form: the rules and stems that give it.
    irregular: FxHashMap<String, Vec<(RuleId, String)>>,
    /// A word has fewer spelling rules than this.
    pub most_rules: usize,
}

/// The forms that a word could come from. The first is the word itself.
#[derive(Clone, Debug, Default)]
pub(super) struct Spellings {
    pub forms: Vec<String>,
    /// By form: the rules that apply to it, each with the form that it then has.
    pub outwards: Vec<Vec<(RuleId, usize)>>,
}

impl Orthography {
    pub fn add_rule(&mut self, loader: &mut Loader, rule: RuleId, part: &Part, sets: &FxHashMap<[char; 2], String>) {
        let Some(affix) = &part.definition().affix else { return };
        let source = loader.sources.get(part.file).clone();
        let mut subrules = Vec::new();
        for sides in &affix.subrules {
            match sides.map(|side| letters(side.text(&source.text), sets)) {
                [Ok(stem), Ok(word)] => subrules.push([stem, word]),
                [Err(name), _] | [_, Err(name)] => {
                    loader.report(
                        sides[0].span(part.file),
                        Diagnostic::error(format!("the letter set `!{name}` is not defined")),
                    );
                }
            }
        }
        self.rules.insert(rule, SpellingRule { is_prefix: affix.is_prefix, subrules, ..SpellingRule::default() });
    }

    /// Reads the irregular forms, each line a form, a rule and a stem. `rule_named` takes a name in lower case.
    pub fn finish(&mut self, loader: &mut Loader, config: &Config, rule_named: impl Fn(&str) -> Option<RuleId>) {
        let mut files = config.files("irregular-forms", &loader.sources);
        let usual = beside(&loader.sources, config.span("grammar-top").file, "../irregs.tab");
        if files.is_empty() && open(&usual).is_ok() {
            files.push((usual, config.span("grammar-top")));
        }
        let ending = config.value("irregular-form-rule-suffix").unwrap_or_default();
        for (path, named_at) in files {
            let Some(file) = loader.read(&path, Some(named_at)) else { continue };
            let source = loader.sources.get(file).clone();
            let mut unknown = rustc_hash::FxHashSet::default();
            for (line, span) in lines(&source.text, file).filter(|(line, _)| !line.trim_start().starts_with(['"', ';']))
            {
                let [form, name, stem, ..] = line.split_ascii_whitespace().collect::<Vec<_>>()[..] else {
                    if !line.trim().is_empty() {
                        loader.report(
                            span,
                            Diagnostic::warning("this line is passed over: it needs a form, a rule and a stem"),
                        );
                    }
                    continue;
                };
                let name = format!("{name}{ending}").to_lowercase();
                let Some(rule) = rule_named(&name) else {
                    if unknown.insert(name.clone()) {
                        loader.report(
                            span,
                            Diagnostic::warning(format!(
                                "there is no lexical rule `{name}`, so its irregular forms are passed over"
                            )),
                        );
                    }
                    continue;
                };
                let unchanging = || SpellingRule { subrules: vec![Subrule::default()], ..SpellingRule::default() };
                self.rules
                    .entry(rule)
                    .or_insert_with(unchanging)
                    .irregular
                    .entry(stem.to_owned())
                    .or_insert_with(|| form.to_owned());
                self.irregular.entry(form.to_owned()).or_default().push((rule, stem.to_owned()));
            }
        }
        self.order = self.rules.keys().copied().collect();
        self.order.sort_unstable();
        self.most_rules = config.value("ortho-max-rules").and_then(|value| value.parse().ok()).unwrap_or(7);
    }

    /// The word must be in lower case.
    pub fn analyse(&self, word: &str, budget: &mut Budget) -> Result<Spellings, Stop> {
        let mut spellings = Spellings { forms: vec![word.to_owned()], outwards: vec![Vec::new()] };
        let mut numbers = FxHashMap::from_iter([(word.to_owned(), 0)]);
        let mut level = 0..1;
        for _ in 1..self.most_rules {
            for outer in level.clone() {
                let form: Vec<char> = spellings.forms[outer].chars().collect();
                let mut stems = self.irregular.get(&spellings.forms[outer]).cloned().unwrap_or_default();
                for &id in &self.order {
                    let rule = &self.rules[&id];
                    let regular =
                        rule.subrules.iter().filter_map(|[stem, word]| change(&form, word, stem, rule.is_prefix));
                    stems.extend(regular.filter(|stem| !rule.irregular.contains_key(stem)).map(|stem| (id, stem)));
                }
                for (rule, stem) in stems {
                    let inner = *numbers.entry(stem).or_insert_with_key(|stem| {
                        spellings.forms.push(stem.clone());
                        spellings.outwards.push(Vec::new());
                        spellings.forms.len() - 1
                    });
                    if !spellings.outwards[inner].contains(&(rule, outer)) {
                        spellings.outwards[inner].push((rule, outer));
                    }
                }
                budget.spend(10 * self.order.len())?;
                budget.limits.check(Limit::Categories, spellings.forms.len())?;
            }
            level = level.end..spellings.forms.len();
            if level.is_empty() {
                break;
            }
        }
        Ok(spellings)
    }
}

impl SpellingRule {
    /// The form that the rule gives a stem: its irregular one, or that of the last subrule that fits.
    pub fn inflect(&self, stem: &str) -> Option<String> {
        if let Some(irregular) = self.irregular.get(stem) {
            return Some(irregular.clone());
        }
        let stem: Vec<char> = stem.chars().collect();
        self.subrules.iter().rev().find_map(|[old, new]| change(&stem, old, new, self.is_prefix))
    }
}

/// The error is the name of a letter set that is not defined.
fn letters(written: &str, sets: &FxHashMap<[char; 2], String>) -> Result<Vec<Letter>, char> {
    let (mut letters, mut characters) = (Vec::new(), written.chars().peekable());
    while let Some(character) = characters.next().filter(|_| written != "*") {
        match (character, characters.peek().copied()) {
            ('\\', Some(escaped)) => letters.push(Letter::Plain(escaped)),
            ('!', Some(name)) => letters.push(Letter::OneOf(Some(name), members(sets.get(&['!', name]).ok_or(name)?))),
            ('?', Some(name)) if sets.contains_key(&['?', name]) => {
                letters.push(Letter::OneOf(None, members(&sets[&['?', name]])))
            }
            _ => {
                letters.extend(character.to_lowercase().map(Letter::Plain));
                continue;
            }
        }
        characters.next();
    }
    Ok(letters)
}

fn members(written: &str) -> Vec<char> {
    let (mut members, mut characters) = (Vec::new(), written.chars());
    while let Some(character) = characters.next() {
        if character == '\\' { members.extend(characters.next()) } else { members.extend(character.to_lowercase()) }
    }
    members
}

/// The form with `new` for `old` at its start or its end, if it has `old` there.
fn change(form: &[char], old: &[Letter], new: &[Letter], is_prefix: bool) -> Option<String> {
    let kept = form.len().checked_sub(old.len())?;
    let (edge, rest) =
        if is_prefix { (&form[..old.len()], &form[old.len()..]) } else { (&form[kept..], &form[..kept]) };
    let mut bound: Vec<(Option<char>, char)> = Vec::new();
    for (&found, letter) in edge.iter().zip(old) {
        match letter {
            Letter::Plain(wanted) if *wanted == found => {}
            Letter::OneOf(name, members) if found.to_lowercase().all(|lower| members.contains(&lower)) => {
                if name.is_some() && bound.iter().any(|&(other, earlier)| other == *name && earlier != found) {
                    return None;
                }
                bound.push((*name, found));
            }
            _ => return None,
        }
    }
    let mut changed = String::new();
    for letter in new {
        changed.push(match letter {
            Letter::Plain(plain) => *plain,
            Letter::OneOf(name, members) => match bound.iter().position(|(other, _)| other == name) {
                // Wild cards are matched up in their order.
                Some(index) if name.is_none() => bound.remove(index).1,
                Some(index) => bound[index].1,
                None => *members.first()?,
            },
        });
    }
    let rest: String = rest.iter().collect();
    Some(if is_prefix { changed + &rest } else { rest + &changed })
}
