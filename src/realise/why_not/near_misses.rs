//! Searches again with one more thing allowed, and reads the cause off the sentence that then comes.

use std::rc::Rc;

use super::{Hindrance, Inquiry, obstacle_in_words};
use crate::fs::{Fs, Symbol};
use crate::grammar::RuleId;
use crate::grammar::typed::definition::ListType;
use crate::grammar::typed::rewriting::{Obstacle, Rewriter};
use crate::grammar::typed::signature::dotted;
use crate::realise::unpack::{Unpacked, WordForm};
use crate::realise::{Allowances, Realiser};
use crate::semantics::{Argument, GeneralMrs, Mismatch, Mrs, normal_predicate};
use crate::source::{Diagnostic, Location, Span};

/// A search that allows more can be far larger. It is tried briefly first, as its first sentences are the ones that matter.
const PROBE_SECONDS: [f32; 3] = [0.02, 0.15, 1.0];

/// A sentence that a search with more allowances has found.
struct NearMiss {
    text: String,
    words: Vec<Rc<WordForm>>,
    /// Lexical rules too.
    rules: Vec<RuleId>,
    mrs: Mrs,
}

impl Inquiry<'_> {
    fn probe(&mut self, mrs: &Mrs, allowances: Allowances) -> Vec<NearMiss> {
        let (realiser, mut unpacked) = (self.realiser, Unpacked::default());
        for seconds in PROBE_SECONDS.into_iter().take_while(|_| !self.budget.is_late()) {
            let brief = Allowances { probe: Some(seconds), ..allowances };
            let Ok((found, limit)) = realiser.search(mrs, brief, &mut self.budget.briefly(seconds)) else { continue };
            unpacked = found;
            if limit.is_none() || !unpacked.roots.is_empty() {
                break;
            }
        }
        let near_miss = |&root| -> Result<NearMiss, Diagnostic> {
            let (words, mut rules) = unpacked.first_derivation(root);
            rules.extend(words.iter().flat_map(|word| &word.rules));
            let mrs = realiser.typed.mrs(realiser.grammar, &unpacked.forest.constituent(root).category);
            Ok(NearMiss { text: realiser.spell(&words, &mut self.budget.unhurried())?, words, rules, mrs })
        };
        let mut found: Vec<NearMiss> = unpacked.roots.iter().flat_map(near_miss).collect();
        found.sort_by_key(|miss| (miss.words.len(), miss.rules.len()));
        found
    }

    /// Tries each allowance alone, and then with words that have no trigger, which is the commonest cause.
    pub(super) fn relax(&mut self) -> Vec<Hindrance> {
        let (generation, usual) = (self.realiser.generation, self.allowances);
        let mut others = vec![Allowances { has_free_handles: true, ..usual }];
        others.extend((!generation.blocked.is_empty()).then_some(Allowances { ignores_block_lists: true, ..usual }));
        others.extend(generation.roots.is_some().then_some(Allowances { uses_parsing_roots: true, ..usual }));
        let loose = (!usual.is_loose).then_some(Allowances { is_loose: true, ..usual });
        let with_words = |own: Allowances| {
            (!generation.index.empty.is_empty()).then_some(Allowances { has_all_empty_words: true, ..own })
        };
        let both = others.iter().filter_map(|&own| with_words(own));
        let last = loose.into_iter().chain(loose.and_then(with_words));
        for allowances in with_words(usual).into_iter().chain(others.iter().copied()).chain(both).chain(last) {
            let misses = self.probe(self.mrs, allowances);
            let mut explained: Vec<Vec<Hindrance>> = misses.iter().map(|miss| self.explain(miss, allowances)).collect();
            explained.retain(|findings| !findings.is_empty());
            let is_vague = |findings: &Vec<Hindrance>| findings.iter().any(|finding| finding.kind == "mismatch");
            if let Some(findings) = explained.into_iter().min_by_key(|findings| (is_vague(findings), findings.len())) {
                return findings;
            }
        }
        self.clashing_property().into_iter().collect()
    }

    fn explain(&mut self, miss: &NearMiss, allowances: Allowances) -> Vec<Hindrance> {
        let (realiser, mut findings) = (self.realiser, Vec::new());
        if allowances.has_all_empty_words {
            findings.extend(
                self.untriggered(miss, !allowances.has_free_handles && allowances.is_loose == self.allowances.is_loose),
            );
        }
        if allowances.has_free_handles {
            findings.push(self.loose_handle(miss));
        }
        if allowances.ignores_block_lists {
            let entries = miss.words.iter().map(|word| realiser.entry_name(word.entry));
            findings.extend(
                entries
                    .chain(miss.rules.iter().map(|&rule| realiser.typed.rule_name(rule)))
                    .find_map(|name| self.blocked(name)),
            );
        }
        if let Some(roots) = realiser.generation.roots.as_ref().filter(|_| allowances.uses_parsing_roots) {
            let message =
                "What covers the meaning fits a root for parsing, and none of the `generation-roots`.".to_owned();
            findings.push(Hindrance::new("root", message).at(self.locate(roots.span)));
        }
        if allowances.is_loose && !self.allowances.is_loose {
            findings.extend(self.mismatch(miss));
        }
        findings.into_iter().map(|finding| Hindrance { example: Some(miss.text.clone()), ..finding }).collect()
    }

    /// `is_all` says that nothing else stands in the way, so that a rule which matches must be too narrow.
    fn untriggered(&mut self, miss: &NearMiss, is_all: bool) -> Vec<Hindrance> {
        let (realiser, mut budget) = (self.realiser, self.budget.unhurried());
        let rewriter = Rewriter { vocabulary: realiser.vocabulary, meaning: &self.input.meaning };
        let (mut findings, mut too_narrow): (Vec<Hindrance>, _) = (Vec::new(), None);
        for word in miss.words.iter().filter(|word| word.predicate.is_none()) {
            let name = realiser.entry_name(word.entry);
            let rules = realiser.generation.triggers.iter().filter(|rule| rule.trigger.as_deref() == Some(name));
            let mut obstacles: Vec<_> =
                rules.map(|rule| (rule, rewriter.obstacle(rule, &mut budget).ok().flatten())).collect();
            obstacles
                .sort_by_key(|(_, obstacle)| (obstacle.is_some(), matches!(obstacle, Some(Obstacle::Predicate(_)))));
            let (word_location, spelling) = (self.entry_location(word.entry), word.words.join(" "));
            let (problem, location) = match obstacles.first() {
                None => ("no trigger rule calls it up".to_owned(), word_location),
                Some((rule, Some(obstacle))) => (
                    format!("its trigger rule `{}` does not match: {}", rule.name, obstacle_in_words(obstacle)),
                    self.locate(rule.span),
                ),
                Some((rule, None)) => {
                    (format!("the TRIGGER-CONSTRAINT of `{}` rules this use out", rule.name), self.locate(rule.span))
                }
            };
            let finding = Hindrance::new(
                "missing-trigger",
                format!("The word \"{spelling}\" (the entry `{name}`) has no meaning, and {problem}."),
            );
            let finding =
                Hindrance { rule: Some(name.to_owned()), offer: self.trigger_rule(name), ..finding.at(location) };
            if matches!(obstacles.first(), Some((_, None))) {
                too_narrow = Some(finding).filter(|_| is_all);
            } else if findings.iter().all(|known| known.rule != finding.rule) {
                findings.push(finding);
            }
        }
        if findings.is_empty() { Vec::from_iter(too_narrow) } else { findings }
    }

    /// One that fires on this meaning, and on others whose main predicate has the same part of speech.
    fn trigger_rule(&self, entry: &str) -> Option<(String, Option<Location>)> {
        let (Realiser { generation, vocabulary, .. }, mrs) = (self.realiser, &self.input.meaning.mrs);
        let index = mrs.hook.iter().find(|(role, _)| role == "INDEX").map(|(_, value)| value);
        let is_main = |roles: &[(String, _)]| roles.iter().any(|(role, value)| role == "ARG0" && Some(value) == index);
        let main = mrs.predications.iter().find(|own| is_main(&own.roles)).or(mrs.predications.first())?;
        let part = ["_v_", "_a_", "_p_", "_n_"].into_iter().find(|part| main.predicate.contains(part));
        let pattern = part.map_or_else(|| "[ ]".to_owned(), |part| format!("[ PRED \"~{part}\" ]"));
        let relations = dotted(vocabulary.symbols, vocabulary.semantics.parts[1].as_deref()?);
        let is_taken = |name: &String| generation.triggers.iter().any(|rule| rule.name == *name);
        let name = [format!("{entry}_gr")]
            .into_iter()
            .chain((2..).map(|number| format!("{entry}_{number}_gr")))
            .find(|name| !is_taken(name))?;
        let rule = format!(
            "{name} := generator_rule &\n  [ CONTEXT.{relations} < {pattern} >,\n    FLAGS.TRIGGER \"{entry}\" ]."
        );
        let end_of_file = generation
            .trigger_file
            .filter(|_| vocabulary.signature.type_named("generator_rule").is_some())
            .map(|file| {
                let end = generation.sources.get(file).text.trim_end().len();
                self.locate(Span::new(file, end, end))
            });
        Some((rule, end_of_file))
    }

    /// The grammar ties two handles together while it generates, but its meanings do not show that.
    fn loose_handle(&self, miss: &NearMiss) -> Hindrance {
        let (realiser, meaning) = (self.realiser, &self.input.meaning);
        let mrs = &meaning.mrs;
        let is_unconstrained = |&(index, (role, value)): &(usize, &(String, Argument))| {
            let is_handle = value
                .variable()
                .is_some_and(|number| meaning.printed_sorts[number] == realiser.vocabulary.semantics.handle_kind);
            let is_label = mrs
                .predications
                .iter()
                .enumerate()
                .any(|(at, own)| at != index && own.roles.first().is_some_and(|(_, label)| label == value));
            is_handle
                && !["LBL", "BODY"].contains(&role.as_str())
                && !is_label
                && mrs.handle_constraints.iter().all(|(high, ..)| high != value)
        };
        let mut roles = mrs
            .predications
            .iter()
            .enumerate()
            .flat_map(|(index, own)| own.roles.iter().map(move |role| (index, role)));
        let Some((index, (role, hole))) = roles.find(is_unconstrained) else {
            let message = "The grammar links the handles in another way than the meaning's handle constraints do.";
            return Hindrance::new("handle-constraint", message.to_owned())
                .at(self.list_loser(miss).map(|(_, location)| location));
        };
        let predicate = self.predicate(index);
        let mut message = format!(
            "The meaning has no handle constraint for {}, the {role} of {predicate}, and the grammar makes one.",
            mrs.name(hole)
        );
        let name = &meaning.predications[index].predicate.name;
        let adds_it = |rule: &&RuleId| {
            realiser.generation.restricted.rules[rule.index()].predicates.iter().any(|own| own.name == *name)
        };
        let of_rule = miss.rules.iter().find(adds_it).map(|&rule| self.locate(realiser.grammar.rule(rule).span));
        let of_word = || {
            miss.words
                .iter()
                .find(|word| word.predicate.as_ref().is_some_and(|own| own.0 == *name))
                .map(|word| self.entry_location(word.entry))
        };
        let (rule, location) = self.list_loser(miss).unzip();
        if let Some(rule) = &rule {
            message +=
                &format!(" `{rule}` leaves its HCONS open, so a parse loses the constraints that come after it.");
        }
        let finding = Hindrance::new("handle-constraint", message).at(location.or(of_rule).or_else(of_word));
        Hindrance { predicate: Some(predicate.to_owned()), rule, ..finding }
    }

    /// An entry or rule whose own list of handle constraints does not end, so that nothing can be appended to it.
    fn list_loser(&self, miss: &NearMiss) -> Option<(String, Location)> {
        let Realiser { grammar, typed, .. } = self.realiser;
        let (signature, semantics) = (&typed.signature, &typed.semantics);
        let (list, [first, rest]) = (signature.difference_list_feature(), signature.list_features());
        let wrapper = semantics.parts[2].as_deref()?.strip_suffix(&[list])?;
        let is_open = |fs: &Fs, above: &[Symbol]| {
            let mut workspace = grammar.workspace();
            let root = workspace.load(fs).root(0);
            let Some(wrapper) = workspace.descend(root, &[above, wrapper].concat()) else { return false };
            let (Some(mut end), last) = (workspace.child(wrapper, list), workspace.child(wrapper, list.after(1)))
            else {
                return false;
            };
            while let Some((_, next)) = workspace.child(end, first).zip(workspace.child(end, rest)) {
                end = next;
            }
            let is_null = signature
                .list_type(ListType::Null)
                .is_some_and(|null| signature.types.subsumes(null, workspace.sort(end)));
            !is_null && last.is_none_or(|last| workspace.resolve(last) != workspace.resolve(end))
        };
        let (of_sign, of_rule) = (semantics.path.as_deref()?, signature.feature_named("C-CONT"));
        let entry = miss
            .words
            .iter()
            .map(|word| word.entry)
            .find(|&entry| is_open(&grammar.category_of(grammar.lexicon.entry(entry)), of_sign));
        let rule =
            || miss.rules.iter().find(|&&rule| of_rule.is_some_and(|own| is_open(&grammar.rule(rule).fs, &[own])));
        let blamed_entry = entry.map(|entry| (self.realiser.entry_name(entry).to_owned(), self.entry_location(entry)));
        blamed_entry
            .or_else(|| rule().map(|&rule| (typed.rule_name(rule).to_owned(), self.locate(grammar.rule(rule).span))))
    }

    /// The sentence fits the meaning, but its own meaning says less, or something else.
    fn mismatch(&self, miss: &NearMiss) -> Option<Hindrance> {
        Some(match self.realiser.with_orders(|orders| GeneralMrs::new(self.mrs).mismatch(&miss.mrs, orders))? {
            Mismatch::Property { variable, property, wanted, found } => {
                let (name, what) = (&self.mrs.variables[variable].name, property.as_deref().unwrap_or("sort"));
                let is_mapped = property.is_none() || self.realiser.generation.vpm.line_of(what).is_some();
                let problem = match &found {
                    Some(found) => format!("the nearest sentence has {found}"),
                    None if is_mapped => {
                        "the nearest sentence has no value that the property mapping lets through".to_owned()
                    }
                    None => "the property mapping loses that property".to_owned(),
                };
                let finding = Hindrance::new(
                    "property",
                    format!("The {what} of {name} is {wanted}, and {problem}. --loose allows that."),
                );
                let values = vec![found.unwrap_or_default(), wanted];
                Hindrance { path: Vec::from_iter(property.clone()), values, ..finding.at(self.mapping_location(what)) }
            }
            Mismatch::Constraint(written) => Hindrance::new(
                "mismatch",
                format!("The meaning of the nearest sentence lacks `{written}`. --loose allows that."),
            )
            .at(self.list_loser(miss).map(|(_, location)| location)),
            Mismatch::Predication(index) => {
                let predicate = &self.mrs.predications[index].predicate;
                let word = miss
                    .words
                    .iter()
                    .find(|word| word.predicate.as_ref().is_some_and(|own| own.0 == normal_predicate(predicate)));
                let message = format!(
                    "The nearest sentence does not give {} the arguments that the meaning does. --loose allows that.",
                    predicate.trim_matches('"')
                );
                let finding = Hindrance::new("mismatch", message).at(word.map(|word| self.entry_location(word.entry)));
                Hindrance { predicate: Some(predicate.clone()), ..finding }
            }
        })
    }

    /// If there is a sentence without any properties, they are put back one by one until there is none.
    fn clashing_property(&mut self) -> Option<Hindrance> {
        let (loose, mut bare) = (Allowances { is_loose: true, ..self.allowances }, self.mrs.clone());
        bare.variables.iter_mut().for_each(|variable| variable.properties.clear());
        let mut nearest = self.probe(&bare, loose).into_iter().next()?;
        for (number, variable) in self.mrs.variables.iter().enumerate() {
            for (property, value) in &variable.properties {
                bare.variables[number].set(property, value);
                if let Some(miss) = self.probe(&bare, loose).into_iter().next() {
                    nearest = miss;
                    continue;
                }
                let message = format!(
                    "No sentence lets {} have the {property} {value}, with the properties before it.",
                    variable.name
                );
                let finding = Hindrance::new("property", message).at(self.mapping_location(property));
                let finding = Hindrance {
                    path: vec![property.clone()],
                    values: vec![value.clone()],
                    example: Some(nearest.text),
                    ..finding
                };
                return Some(finding).filter(|_| !self.budget.is_late());
            }
        }
        None
    }
}
