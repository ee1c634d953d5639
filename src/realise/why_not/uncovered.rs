//! The causes that look-up shows: a property that the grammar rejects, or a predication that nothing takes.

use super::{Hindrance, Inquiry};
use crate::fs::Symbol;
use crate::grammar::typed::signature::dotted;
use crate::realise::Allowances;
use crate::realise::look_up::StartingEdges;
use crate::semantics::normal_predicate;
use crate::source::near_spellings;

impl Inquiry<'_> {
    pub(super) fn rejected_properties(&self) -> Vec<Hindrance> {
        let meaning = &self.input.meaning;
        let findings = meaning.rejected.iter().map(|rejected| {
            let (name, path, value) = (&meaning.mrs.variables[rejected.variable].name, &rejected.path, &rejected.value);
            let reason = match self.realiser.vocabulary.value_named(value) {
                Some(_) => "a variable of its sort cannot have that".to_owned(),
                None => format!("the grammar has no type `{value}`"),
            };
            let finding = Hindrance::new(
                "property",
                format!("The property mapping gives {name} the {path} {value}, but {reason}."),
            );
            Hindrance {
                path: path.split('.').map(str::to_owned).collect(),
                values: vec![value.clone()],
                ..finding.at(self.mapping_location(path))
            }
        });
        findings.collect()
    }

    pub(super) fn uncovered(&mut self, start: &StartingEdges) -> Vec<Hindrance> {
        let (realiser, covered) = (self.realiser, start.covered());
        let unblocked = Allowances { ignores_block_lists: true, ..self.allowances };
        let missing: Vec<usize> =
            (0..self.input.meaning.predications.len()).filter(|index| covered & 1 << index == 0).collect();
        let Some(Ok(wider)) = missing.first().map(|_| realiser.look_up(&self.input, unblocked, &mut self.budget))
        else {
            return Vec::new();
        };
        let mut findings: Vec<Hindrance> = Vec::new();
        for index in missing {
            let entries = wider.lexemes.iter().map(|lexeme| (realiser.entry_name(lexeme.entry), lexeme.coverage));
            let rules = wider.rules.iter().map(|&(rule, coverage, _)| (realiser.typed.rule_name(rule), coverage));
            let blocked = entries
                .chain(rules)
                .filter(|(_, coverage)| coverage & 1 << index != 0)
                .find_map(|(name, _)| self.blocked(name));
            let finding =
                blocked.or_else(|| self.entry_clash(start, index)).unwrap_or_else(|| self.unknown_predicate(index));
            if findings.iter().all(|known| known.message != finding.message) {
                findings.push(Hindrance {
                    predicate: Some(self.input.meaning.mrs.predications[index].predicate.clone()),
                    ..finding
                });
            }
        }
        findings
    }

    pub(super) fn blocked(&self, name: &str) -> Option<Hindrance> {
        let finding =
            Hindrance::new("blocked", format!("It takes `{name}`, which is on a list of what not to generate."));
        Some(Hindrance {
            rule: Some(name.to_owned()),
            ..finding.at(self.locate(*self.realiser.generation.blocked.get(name)?))
        })
    }

    fn entry_clash(&self, start: &StartingEdges, index: usize) -> Option<Hindrance> {
        let (realiser, predicate) = (self.realiser, self.predicate(index));
        let clashes = start.clashes.iter().filter(|clash| clash.predication == index);
        let is_about_constant = |path: &[Symbol]| ["CARG", "PRED"].contains(&realiser.grammar.symbols.name(path[0]));
        let clash = clashes.filter(|clash| !is_about_constant(&clash.path)).max_by_key(|clash| clash.path.len())?;
        let (symbols, name) = (&realiser.grammar.symbols, realiser.entry_name(clash.entry));
        let (path, is_link) =
            (dotted(symbols, &clash.path), clash.path.last() == Some(&realiser.vocabulary.skolem_feature()));
        let values: Vec<String> =
            clash.values.iter().flatten().filter(|_| !is_link).map(|&sort| symbols.name(sort).to_owned()).collect();
        let problem = match &values[..] {
            [own, given] => format!("its {path} is {own}, and the meaning has {given}"),
            _ if is_link => {
                format!("it ties {} to another variable than the meaning does", symbols.name(clash.path[0]))
            }
            _ => format!("it can have no {path}"),
        };
        let finding = Hindrance::new("clash", format!("The entry `{name}` has {predicate}, but {problem}."));
        let path = path.split('.').map(str::to_owned).collect();
        Some(Hindrance { rule: Some(name.to_owned()), path, values, ..finding.at(self.entry_location(clash.entry)) })
    }

    fn unknown_predicate(&self, index: usize) -> Hindrance {
        let (predicate, meaning) = (self.predicate(index), &self.input.meaning.mrs);
        if let Some((_, constant)) = meaning.predications[index].roles.iter().find(|(role, _)| role == "CARG") {
            return Hindrance::new(
                "unknown-predicate",
                format!("No entry has {predicate} with the constant {}.", meaning.name(constant)),
            );
        }
        let normal = normal_predicate(predicate);
        let advice = match near_spellings(&normal, self.realiser.generation.index.predicates()).first() {
            _ if self.realiser.generation.index.predicates().any(|known| known == normal) => {
                " An entry has it only together with other predicates.".to_owned()
            }
            Some(near) => format!(" The nearest is {near}."),
            None => String::new(),
        };
        Hindrance::new("unknown-predicate", format!("No entry or rule has the predicate {predicate}.{advice}"))
    }
}
