//! Writes repairs in PROP.

use super::reader::Clauses;
use super::syntax::{At, Clause, Wff, WffKind};
use crate::grammar::{Grammar, RuleId};
use crate::limits::Limits;
use crate::notation::editing::{Edit, Editor, Holder, RulePath, Sketch, Splice, balanced, fresh_name, without_item};
use crate::source::Span;
use crate::source::prolog::quote_atom;

#[derive(Debug)]
pub(super) struct PropEditor;

/// A rule as it is written.
struct WrittenRule<'a> {
    text: &'a str,
    span: Span,
    /// The mother first.
    names: Vec<At>,
    conjuncts: Vec<Wff>,
}

impl<'a> WrittenRule<'a> {
    fn of(grammar: &'a Grammar, rule: RuleId) -> Option<Self> {
        let span = grammar.rule(rule).span;
        let text = &grammar.sources.get(span.file).text[..span.end as usize];
        let limits = Limits::highest();
        let mut clauses = Clauses::new(text, &limits);
        clauses.jump_to(span.start as usize);
        clauses.peek()?;
        let Ok((_, Clause::Rule { daughters, mother, mut body })) = clauses.parse() else { return None };
        let conjuncts = if let WffKind::All(parts) = &mut body.form { std::mem::take(parts) } else { vec![body] };
        let names: Vec<At> = [mother].into_iter().chain(daughters).collect();
        (names.len() == grammar.rule(rule).arity + 1).then_some(WrittenRule { text, span, names, conjuncts })
    }

    fn has(&self, name: &str) -> bool {
        self.names.iter().any(|own| own.text(self.text) == name)
    }

    /// The names of the categories that a conjunct speaks of.
    fn subjects(&self, conjunct: &Wff) -> Vec<&'a str> {
        let first = |side: &Wff| match &side.form {
            WffKind::List { items, .. } => Some(items.first()?.at.text(self.text)),
            _ => None,
        };
        match &conjunct.form {
            WffKind::Features { reversed, .. } => {
                reversed.last().map(|name| name.text(self.text)).into_iter().collect()
            }
            WffKind::Equation(sides) => sides.iter().filter_map(first).collect(),
            _ => Vec::new(),
        }
    }

    /// What follows the name in the first conjunct that describes a category.
    fn description(&self, root: usize) -> Option<&'a str> {
        let name = self.names[root].text(self.text);
        let describes = |part: &&Wff| matches!(part.form, WffKind::Features { .. }) && self.subjects(part) == [name];
        let at = self.conjuncts.iter().find(describes)?.at;
        Some(self.text[balanced(self.text, at.0..at.1)].split_once(':')?.1.trim())
    }
}

/// One more conjunct before a clause's full stop, on a line of its own if the last one is.
fn with_conjunct(grammar: &Grammar, clause: Span, conjunct: &str) -> Splice {
    let text = grammar.sources.text(clause).trim_end().trim_end_matches('.');
    let joint = match text.rsplit_once('\n') {
        Some((_, last)) => format!(",\n{}", &last[..last.len() - last.trim_start().len()]),
        None => ", ".to_owned(),
    };
    Splice::after(Span { end: clause.start + text.len() as u32, ..clause }, joint + conjunct)
}

fn description(grammar: &Grammar, sketch: &Sketch) -> Option<String> {
    let names_mothers =
        |&feature: &_| grammar.rules.iter().any(|rule| rule.fs.follow(rule.fs.root(0), &[feature]).is_some());
    if let Some(feature) =
        grammar.naming_features().find(names_mothers).filter(|_| grammar.symbols.get(&sketch.label).is_some())
    {
        return Some(format!("{}:{}", grammar.symbols.name(feature), quote_atom(&sketch.label)));
    }
    if grammar.written.macros.iter().any(|known| known.name == sketch.label && known.parameters.is_empty()) {
        return Some(format!("@{}", quote_atom(&sketch.label)));
    }
    let (rule, root) = sketch.like?;
    Some(WrittenRule::of(grammar, rule)?.description(root)?.to_owned())
}

impl Editor for PropEditor {
    fn telltales(&self) -> Option<&'static [&'static str]> {
        Some(&[])
    }

    fn layout(&self, grammar: &Grammar, rule: RuleId) -> Option<Vec<Span>> {
        let written = WrittenRule::of(grammar, rule)?;
        Some(written.names.iter().map(|name| name.span(written.span.file)).collect())
    }

    fn orphans(&self, grammar: &Grammar, rule: RuleId) -> Vec<String> {
        let Some(written) = WrittenRule::of(grammar, rule) else { return Vec::new() };
        let subjects = written.conjuncts.iter().flat_map(|conjunct| written.subjects(conjunct));
        subjects.filter(|name| !written.has(name)).map(str::to_owned).collect()
    }

    fn without_daughter(&self, grammar: &Grammar, rule: RuleId, root: usize) -> Option<Edit> {
        let written = WrittenRule::of(grammar, rule).filter(|written| written.names.len() > 2)?;
        let (file, name) = (written.span.file, written.names[root]);
        let mut edit = vec![without_item(&grammar.sources, name.span(file))];
        let mut is_last = true;
        for conjunct in written.conjuncts.iter().rev() {
            if !written.subjects(conjunct).contains(&name.text(written.text)) {
                is_last = false;
                continue;
            }
            // Each of the last conjuncts takes the comma before it along, and any other the one after it.
            let mut range = balanced(written.text, conjunct.at.0..conjunct.at.1);
            if is_last {
                range.start = written.text[..range.start].rfind(',')?;
            } else {
                let rest = written.text[range.end..].trim_start().strip_prefix(',')?;
                range.end = written.text.len() - rest.trim_start().len();
            }
            edit.push(Splice::new(Span::new(file, range.start, range.end), ""));
        }
        Some(edit)
    }

    fn with_daughter(&self, grammar: &Grammar, rule: RuleId, place: usize, daughter: &Sketch) -> Vec<Edit> {
        let Some(written) = WrittenRule::of(grammar, rule).filter(|written| written.names.len() > 1) else {
            return Vec::new();
        };
        let name = fresh_name(&daughter.label, "", |name| written.has(name));
        let mut edit = vec![match place {
            0 => Splice::before(written.names[1].span(written.span.file), format!("{name}, ")),
            _ => Splice::after(written.names[place].span(written.span.file), format!(", {name}")),
        }];
        if !self.orphans(grammar, rule).contains(&name) {
            let Some(description) = description(grammar, daughter) else { return Vec::new() };
            edit.push(with_conjunct(grammar, written.span, &format!("{name}: {description}")));
        }
        vec![edit]
    }

    fn new_rule(&self, grammar: &Grammar, categories: &[Sketch], links: &[[RulePath; 2]]) -> Option<String> {
        let (mut names, mut conjuncts) = (Vec::<String>::new(), Vec::new());
        for category in categories[1..].iter().chain(&categories[..1]) {
            let name = fresh_name(&category.label, "", |name| names.iter().any(|taken| taken == name));
            conjuncts.push(format!("{name}: {}", description(grammar, category)?));
            names.push(name);
        }
        let mother = names.pop()?;
        for ends in links {
            let [left, right] = ends.map(|(root, path)| {
                let name = root.checked_sub(1).map_or(&mother, |daughter| &names[daughter]);
                [&**name].into_iter().chain(path.iter().copied()).map(quote_atom).collect::<Vec<_>>().join(",")
            });
            conjuncts.push(format!("[{left}] == [{right}]"));
        }
        let daughters = if names.is_empty() { "[]".to_owned() } else { names.join(", ") };
        Some(format!("{daughters} ===> {mother} if {}.", conjuncts.join(", ")))
    }

    fn with_value(&self, grammar: &Grammar, holder: Holder, path: &[&str], value: &str) -> Option<Edit> {
        let (clause, name) = match holder {
            Holder::Rule(rule, root) => (grammar.rule(rule).span, Some(*grammar.rule(rule).names.get(root)?)),
            Holder::Entry(span) | Holder::Macro(span) => (span, None),
        };
        let parts = name.map(|name| grammar.symbols.name(name)).into_iter().chain(path.iter().copied()).chain([value]);
        Some(vec![with_conjunct(grammar, clause, &parts.map(quote_atom).collect::<Vec<_>>().join(":"))])
    }

    fn with_link(&self, grammar: &Grammar, rule: RuleId, ends: [RulePath; 2]) -> Option<Edit> {
        let rule = grammar.rule(rule);
        let [left, right] = ends.map(|(root, path)| {
            let parts = [grammar.symbols.name(*rule.names.get(root)?)].into_iter().chain(path.iter().copied());
            Some(parts.map(quote_atom).collect::<Vec<_>>().join(","))
        });
        Some(vec![with_conjunct(grammar, rule.span, &format!("[{}] == [{}]", left?, right?))])
    }
}
