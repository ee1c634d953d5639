//! Writes repairs in NLTK's notation.

use super::provenance::layout;
use crate::grammar::{Clause, EntryId, Grammar, RuleId};
use crate::notation::editing::{Edit, Editor, Holder, RulePath, Sketch, Splice, among_daughters, fresh_name, spliced};
use crate::notation::names::{is_in_name, places_of};
use crate::source::Span;

#[derive(Debug)]
pub(super) struct NltkEditor;

/// The items between a category's own square brackets, and where the closing one is.
fn items(grammar: &Grammar, category: Span) -> Option<(Vec<Span>, Span)> {
    let text = grammar.sources.text(category);
    let open = text.find(['[', '/']).filter(|&at| text[at..].starts_with('['))?;
    let (mut items, mut start, mut depth) = (Vec::new(), open + 1, 0);
    let mut previous = ' ';
    for (at, character) in text.char_indices().skip_while(|&(at, _)| at <= open) {
        match character {
            ',' | ']' if depth == 0 => {
                let item = text[start..at].trim();
                if !item.is_empty() {
                    let from = at - text[start..at].trim_start().len();
                    items.push(category.part(from..from + item.len()));
                }
                if character == ']' {
                    return Some((items, category.part(at..at + 1)));
                }
                start = at + 1;
            }
            '[' | '(' | '{' | '<' => depth += 1,
            '>' if previous == '-' => {}
            ']' | ')' | '}' | '>' => depth -= 1,
            _ => {}
        }
        previous = character;
    }
    None
}

/// Follows a path as far as the text has it. Returns the text of the value there, and the rest of the path.
fn descend<'a>(grammar: &Grammar, mut value: Span, mut path: &'a [&'a str]) -> (Span, &'a [&'a str]) {
    while let Some((feature, rest)) = path.split_first() {
        let inner = |item: &Span| {
            let text = grammar.sources.text(*item);
            let written = text.strip_prefix(feature)?.trim_start().strip_prefix('=')?.trim_start();
            Some(item.part(text.len() - written.len()..text.len()))
        };
        let Some(inner) = items(grammar, value).and_then(|(items, _)| items.iter().find_map(inner)) else { break };
        (value, path) = (inner, rest);
    }
    (value, path)
}

fn with_item(grammar: &Grammar, category: Span, path: &[&str], value: &str) -> Option<Splice> {
    let (within, path) = descend(grammar, category, path);
    let Some((last, outer)) = path.split_last() else {
        let text = if value == "+" {
            "True"
        } else if value == "-" {
            "False"
        } else {
            value
        };
        return grammar.sources.text(within).starts_with('?').then(|| Splice::new(within, text));
    };
    if path.iter().any(|feature| feature.starts_with('*'))
        || within != category && !grammar.sources.text(within).contains('[')
    {
        return None;
    }
    let mut item = if ["+", "-"].contains(&value) { format!("{value}{last}") } else { format!("{last}={value}") };
    for feature in outer.iter().rev() {
        item = format!("{feature}=[{item}]");
    }
    Some(match items(grammar, within) {
        Some((items, closing)) => match items.last() {
            Some(&last) => Splice::after(last, format!(", {item}")),
            None => Splice::before(closing, item),
        },
        None => {
            let text = grammar.sources.text(within);
            Splice::after(within.part(0..text.find('/').unwrap_or(text.len())), format!("[{item}]"))
        }
    })
}

/// The label `S/?` as it can be written.
fn with_open_slash(label: &str) -> String {
    if label.ends_with("/?") { format!("{label}x") } else { label.to_owned() }
}

/// Where a clause's mother stands, and its own alternative among those of its production.
fn mother_and_alternative(grammar: &Grammar, clause: Clause) -> Option<[Span; 2]> {
    let (span, categories) = (grammar.span_of(clause), layout(grammar, clause)?);
    let text = grammar.sources.text(span).trim_end();
    let start = match clause {
        Clause::Rule(_) => (categories.get(1)?.start - span.start) as usize,
        Clause::Entry(_) => {
            let closing = text.rfind(['\'', '"'])?;
            text[..closing].rfind(&text[closing..=closing])?
        }
    };
    Some([categories[0], span.part(start..text.len())])
}

/// A production on a line of its own, after that of a clause and indented like it.
fn after_production(grammar: &Grammar, clause: Span, production: &str) -> Edit {
    let (sources, length) = (&grammar.sources, grammar.sources.get(clause.file).text.len());
    let mut lines = sources.whole_lines(clause);
    while sources.text(lines).trim_end().ends_with('\\') && lines.range().end < length {
        lines = sources.whole_lines(Span { end: lines.end + 1, ..lines });
    }
    let text = sources.text(lines);
    vec![Splice::after(lines, format!("\n{}{production}", &text[..text.len() - text.trim_start().len()]))]
}

/// What a new production must end in. Its probability is small enough to leave the sum of its mother's near 1.
fn probability(grammar: &Grammar) -> &'static str {
    if grammar.extensions.probabilities.is_some() { " [0.0001]" } else { "" }
}

impl Editor for NltkEditor {
    fn with_copy(&self, grammar: &Grammar, clause: Clause, edit: &[Splice]) -> Option<Edit> {
        let (span, [mother, alternative]) = (grammar.span_of(clause), mother_and_alternative(grammar, clause)?);
        // An edit that takes out the first daughter starts at the space before it.
        let before = grammar.sources.text(Span { end: alternative.start, ..span });
        let alternative = Span { start: span.start + before.trim_end().len() as u32, ..alternative };
        let [mother, daughters] = [mother, alternative].map(|part| spliced(&grammar.sources, part, edit));
        let own_probability = daughters.rfind('[').filter(|_| grammar.extensions.probabilities.is_some());
        let daughters = daughters[..own_probability.unwrap_or(daughters.len())].trim();
        Some(after_production(grammar, span, &format!("{mother} -> {daughters}{}", probability(grammar))))
    }

    /// The word joins the model's production, unless that names its own word, as a meaning does.
    fn with_entry(&self, grammar: &Grammar, model: EntryId, word: &str) -> Option<Edit> {
        let entry = grammar.lexicon.entry(model);
        let [mother, alternative] = mother_and_alternative(grammar, Clause::Entry(model))?;
        let quoted = if word.contains('\'') { format!("\"{word}\"") } else { format!("'{word}'") };
        let spelling = grammar.lexicon.spelling(entry.word);
        let mentions = places_of(grammar, mother, spelling);
        if mentions.is_empty() || !word.chars().all(is_in_name) || spelling.to_lowercase() == word.to_lowercase() {
            return Some(vec![Splice::after(alternative, format!(" | {quoted}{}", probability(grammar)))]);
        }
        let mut edit: Edit = mentions.into_iter().map(|place| Splice::new(place, word)).collect();
        edit.push(Splice::new(alternative, quoted));
        self.with_copy(grammar, Clause::Entry(model), &edit)
    }

    fn without_clause(&self, grammar: &Grammar, clause: Clause) -> Option<Edit> {
        let (span, [_, alternative]) = (grammar.span_of(clause), mother_and_alternative(grammar, clause)?);
        let (text, range) = (&grammar.sources.get(span.file).text, alternative.range());
        let (before, after) = (text[..range.start].trim_end(), text[range.end..].trim_start_matches([' ', '\t']));
        let removed = match (before.strip_suffix('|'), after.strip_prefix('|')) {
            (_, Some(rest)) => Span::new(span.file, range.start, text.len() - rest.trim_start_matches(' ').len()),
            (Some(kept), None) => Span::new(span.file, kept.trim_end_matches(' ').len(), range.end),
            (None, None) => span,
        };
        Some(vec![Splice::new(removed, "")])
    }

    fn value_in(&self, grammar: &Grammar, entry: EntryId, path: &[&str]) -> Option<Span> {
        let (value, rest) = descend(grammar, layout(grammar, Clause::Entry(entry))?[0], path);
        rest.is_empty().then_some(value)
    }

    fn telltales(&self) -> Option<&'static [&'static str]> {
        Some(&["/", "*", "[", "''", "#"])
    }

    fn layout(&self, grammar: &Grammar, rule: RuleId) -> Option<Vec<Span>> {
        layout(grammar, Clause::Rule(rule))
    }

    fn written(&self, _: &Grammar, category: &Sketch) -> Option<String> {
        Some(with_open_slash(&category.label))
    }

    fn with_daughter(&self, grammar: &Grammar, rule: RuleId, place: usize, daughter: &Sketch) -> Vec<Edit> {
        let Some(own) = self.layout(grammar, rule) else { return Vec::new() };
        let model =
            daughter.like.and_then(|(rule, root)| Some(grammar.sources.text(self.layout(grammar, rule)?[root])));
        // The variables of a long model would meet those of the rule by accident.
        let model = model.filter(|model| *model != daughter.label && model.matches('?').count() <= 2);
        [&*with_open_slash(&daughter.label)]
            .into_iter()
            .chain(model)
            .filter_map(|text| among_daughters(&own, place, text, " "))
            .collect()
    }

    fn new_rule(&self, grammar: &Grammar, categories: &[Sketch], links: &[[RulePath; 2]]) -> Option<String> {
        let mut features: Vec<Vec<(&str, String)>> = vec![Vec::new(); categories.len()];
        for ends in links {
            let [(left, &[own]), (right, &[other])] = *ends else { continue };
            let variable_at = |root: usize, feature: &str| {
                features[root].iter().find(|(known, _)| *known == feature).map(|(_, variable)| variable.clone())
            };
            let known = [variable_at(left, own), variable_at(right, other)];
            let is_taken = |name: &str| features.iter().flatten().any(|(_, variable)| variable == name);
            let fresh = fresh_name(&format!("?{}", own.to_lowercase()), "", is_taken);
            let variable = known.iter().flatten().next().cloned().unwrap_or(fresh);
            for ((root, feature), known) in [(left, own), (right, other)].into_iter().zip(known) {
                features[root].extend(known.is_none().then(|| (feature, variable.clone())));
            }
        }
        let write = |(category, features): (&Sketch, &Vec<(&str, String)>)| {
            let label = with_open_slash(&category.label);
            let items: Vec<String> =
                features.iter().map(|(feature, variable)| format!("{feature}={variable}")).collect();
            let (name, slash) = label.split_at(label.find('/').unwrap_or(label.len()));
            if items.is_empty() { label.clone() } else { format!("{name}[{}]{slash}", items.join(", ")) }
        };
        let mut written = categories.iter().zip(&features).map(write);
        let (mother, daughters) = (written.next()?, written.map(|daughter| format!(" {daughter}")).collect::<String>());
        Some(format!("{mother} ->{daughters}{}", probability(grammar)))
    }

    fn with_value(&self, grammar: &Grammar, holder: Holder, path: &[&str], value: &str) -> Option<Edit> {
        let category = match holder {
            Holder::Rule(rule, root) => self.layout(grammar, rule)?[root],
            Holder::Entry(span) => span.part(0..grammar.sources.text(span).rsplit_once("->")?.0.trim_end().len()),
            Holder::Macro(_) => return None,
        };
        Some(vec![with_item(grammar, category, path, value)?])
    }

    fn with_link(&self, grammar: &Grammar, rule: RuleId, ends: [RulePath; 2]) -> Option<Edit> {
        let layout = self.layout(grammar, rule)?;
        let production = grammar.sources.text(grammar.rule(rule).span);
        let variables = ends.map(|(root, path)| {
            let (value, rest) = descend(grammar, layout[root], path);
            Some(grammar.sources.text(value)).filter(|text| rest.is_empty() && text.starts_with('?'))
        });
        let fresh = format!("?{}", ends[0].1.last()?.to_lowercase());
        let fresh = fresh_name(&fresh, "", |name| production.contains(name));
        // Of two variables, the one that is used more stays.
        let name =
            variables.into_iter().flatten().max_by_key(|name| production.matches(name).count()).unwrap_or(&fresh);
        let lacking = ends.into_iter().zip(variables).filter(|&(_, variable)| variable != Some(name));
        lacking.map(|((root, path), _)| with_item(grammar, layout[root], path, name)).collect()
    }
}
