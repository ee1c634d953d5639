//! Spelling rules: `%prefix` and `%suffix`, letter sets, and the table of irregular forms.
//!
//! A word is analysed by undoing every rule that could have made it, again and again. That gives a small
//! graph of [`Spellings`], and lexical rules then follow its arcs from a stem back out to the word.
//!
//! All text is in NFC, where an accent and its letter are one character. So a rule whose affix has a combining mark is
//! also tried on the word with such a character taken apart.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::grammar::RuleId;
use crate::limits::{Budget, Limit, Stop};
use crate::source::nfc;

/// No writing system puts more on one letter.
const MOST_MARKS: usize = 8;

#[derive(Clone, Debug)]
pub(crate) enum Letter {
    Plain(char),
    /// A letter set has a name, and stands for the same letter throughout its subrule. A wild card has none.
    OneOf(Option<char>, Vec<char>),
}

/// What the stem has at its edge, and what the word has instead.
pub(crate) type Subrule = [Vec<Letter>; 2];

#[derive(Debug, Default)]
pub(crate) struct SpellingRule {
    pub is_prefix: bool,
    pub subrules: Vec<Subrule>,
    pub has_combining_marks: bool,
    /// By stem: its first irregular form.
    pub irregular: FxHashMap<String, String>,
}

#[derive(Debug, Default)]
pub(crate) struct Orthography {
    pub rules: FxHashMap<RuleId, SpellingRule>,
    /// The keys of `rules`, sorted.
    pub order: Vec<RuleId>,
    /// By irregular form: the rules and stems that give it.
    pub irregular: FxHashMap<String, Vec<(RuleId, String)>>,
    /// Whether a stem that has an irregular form has the regular one too.
    pub keeps_regular_forms: bool,
    /// A word has fewer spelling rules than this.
    pub most_rules: usize,
}

/// The forms that a word could come from. The first is the word itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spellings {
    pub forms: Vec<String>,
    /// By form: the rules that apply to it, each with the form that it then has.
    pub outwards: Vec<Vec<(RuleId, usize)>>,
}

impl Orthography {
    /// The word must be in lower case. A limit comes with the rule that has given the most forms.
    pub fn analyse(&self, word: &str, budget: &mut Budget) -> Result<Spellings, (Stop, Option<RuleId>)> {
        let mut spellings = Spellings { forms: vec![word.to_owned()], outwards: vec![Vec::new()] };
        match self.undo_rules(&mut spellings, budget) {
            Ok(()) => Ok(spellings),
            Err(stop) => Err((stop, commonest(spellings.outwards.iter().filter_map(|arcs| Some(arcs.first()?.0))))),
        }
    }

    /// Breadth first, so that each form is reached by its shortest chain of rules.
    fn undo_rules(&self, spellings: &mut Spellings, budget: &mut Budget) -> Result<(), Stop> {
        let mut numbers = FxHashMap::from_iter([(spellings.forms[0].clone(), 0)]);
        let (mut level, mut bytes) = (0..1, 0);
        for _ in 1..self.most_rules {
            for outer in level.clone() {
                let form = spellings.forms[outer].clone();
                let letters: Vec<char> = form.chars().collect();
                let mut add = |rule: RuleId, stem: String| {
                    let inner = *numbers.entry(stem).or_insert_with_key(|stem| {
                        bytes += 2 * stem.len();
                        spellings.forms.push(stem.clone());
                        spellings.outwards.push(Vec::new());
                        spellings.forms.len() - 1
                    });
                    if !spellings.outwards[inner].contains(&(rule, outer)) {
                        spellings.outwards[inner].push((rule, outer));
                    }
                    budget.limits.check(Limit::Memory, bytes >> 20)
                };
                for (rule, stem) in self.irregular.get(&form).into_iter().flatten() {
                    add(*rule, stem.clone())?;
                }
                for &id in &self.order {
                    let rule = &self.rules[&id];
                    let decomposed = rule.decompositions(&letters);
                    for [old, new] in &rule.subrules {
                        for letters in [&letters].into_iter().chain(&decomposed) {
                            if let Some(stem) = change(letters, new, old, rule.is_prefix)
                                && (self.keeps_regular_forms || !rule.irregular.contains_key(&stem))
                            {
                                add(id, stem)?;
                            }
                        }
                    }
                }
                budget.spend((10 + form.len() / 8) * self.order.len())?;
                budget.limits.check(Limit::Categories, spellings.forms.len())?;
            }
            level = level.end..spellings.forms.len();
            if level.is_empty() {
                break;
            }
        }
        Ok(())
    }
}

/// The rule that comes most often, and of several the last.
pub(crate) fn commonest(rules: impl Iterator<Item = RuleId>) -> Option<RuleId> {
    let mut counts: FxHashMap<RuleId, usize> = FxHashMap::default();
    rules.max_by_key(|&rule| *counts.entry(rule).and_modify(|count| *count += 1).or_default())
}

/// Whether NFC may join a character to the one before it: a combining mark, or a vowel or final consonant of Hangul.
pub(crate) fn combines(letter: char) -> bool {
    is_combining_mark(letter) || ('\u{1160}'..='\u{11ff}').contains(&letter)
}

impl Orthography {
    /// Every form that [analysis](Self::analyse) takes back to this stem by this rule.
    pub fn all_inflections(&self, id: RuleId, stem: &str) -> Vec<String> {
        let (rule, mut forms) = (&self.rules[&id], Vec::new());
        if rule.irregular.contains_key(stem) {
            let gives = |sources: &[(RuleId, String)]| sources.iter().any(|source| source.0 == id && source.1 == stem);
            forms.extend(self.irregular.iter().filter(|(_, sources)| gives(sources)).map(|(form, _)| form.clone()));
        }
        if self.keeps_regular_forms || !rule.irregular.contains_key(stem) {
            let letters: Vec<char> = stem.chars().collect();
            let decomposed = rule.decompositions(&letters);
            for [old, new] in &rule.subrules {
                for new in with_free_letters_chosen(old, new) {
                    let stems = [&letters].into_iter().chain(&decomposed);
                    forms.extend(stems.filter_map(|stem| change(stem, old, &new, rule.is_prefix)));
                }
            }
        }
        forms.sort_unstable();
        forms.dedup();
        forms
    }
}

/// An affix once for each choice of the letters that the stem does not decide.
fn with_free_letters_chosen(old: &[Letter], new: &[Letter]) -> Vec<Vec<Letter>> {
    const MOST_AFFIXES: usize = 10_000;
    let count = |letters: &[Letter], name: &Option<char>| {
        letters.iter().filter(|letter| matches!(letter, Letter::OneOf(other, _) if other == name)).count()
    };
    let mut affixes = vec![new.to_vec()];
    for (at, letter) in new.iter().enumerate() {
        let Letter::OneOf(name, members) = letter else { continue };
        let is_bound = count(old, name) > if name.is_some() { 0 } else { count(&new[..at], name) };
        if !is_bound {
            let chosen =
                |affix: &Vec<Letter>, member| [&affix[..at], &[Letter::Plain(member)], &affix[at + 1..]].concat();
            let all = affixes.iter().flat_map(|affix| members.iter().map(move |&member| chosen(affix, member)));
            affixes = all.take(MOST_AFFIXES).collect();
        }
    }
    affixes
}

impl SpellingRule {
    /// The form that the rule gives a stem: its irregular one, or that of the last subrule that fits.
    pub fn inflect(&self, stem: &str) -> Option<String> {
        if let Some(irregular) = self.irregular.get(stem) {
            return Some(irregular.clone());
        }
        let stem: Vec<char> = stem.chars().collect();
        let decomposed = self.decompositions(&stem);
        self.subrules.iter().rev().find_map(|[old, new]| {
            [&stem].into_iter().chain(&decomposed).find_map(|stem| change(stem, old, new, self.is_prefix))
        })
    }

    /// The other ways to write a form that this rule might match. In each, one letter within reach of the affixes has
    /// one of its marks split off and put last, or is taken apart altogether.
    fn decompositions(&self, form: &[char]) -> Vec<Vec<char>> {
        let mut found = Vec::new();
        if !self.has_combining_marks {
            return found;
        }
        let reach = self.subrules.iter().flatten().map(Vec::len).max().unwrap_or(0);
        let mut end = 0;
        for letter in form.chunk_by(|_, &next| combines(next)) {
            let start = end;
            end += letter.len();
            if letter.len() > MOST_MARKS || (if self.is_prefix { start } else { form.len() - end }) >= reach {
                continue;
            }
            let parts: Vec<char> = letter.iter().copied().nfd().collect();
            let with_mark_last = |mark: usize| {
                let others = parts[..mark].iter().chain(&parts[mark + 1..]).copied();
                others.nfc().chain([parts[mark]]).collect::<Vec<char>>()
            };
            for split in (1..parts.len()).map(with_mark_last).chain((parts.len() > 2).then(|| parts.clone())) {
                if split.iter().copied().nfc().eq(letter.iter().copied()) {
                    found.push([&form[..start], &split, &form[end..]].concat());
                }
            }
        }
        found
    }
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
    let whole = if is_prefix { changed + &rest } else { rest + &changed };
    Some(if whole.is_ascii() { whole } else { nfc(&whole).into_owned() })
}
