//! What the chart starts with: the entries and rules whose relations unify with predications of the input, the
//! rules that add none, and the words without a meaning that a trigger rule calls up.

use super::transfer::rewrite;
use super::{Allowances, Realiser};
use crate::fs::{Cause, Fs, Symbol, TypedSubsumption, Value, View, Workspace};
use crate::grammar::typed::describer::Describer;
use crate::grammar::typed::encoding::{EncodedMrs, Predicate, RoleValue};
use crate::grammar::typed::rewriting::Rewriter;
use crate::grammar::typed::semantic_index::relations_at;
use crate::grammar::{EntryId, RuleId};
use crate::limits::{Budget, Limit, Stop};
use crate::semantics::Mrs;
use crate::source::Diagnostic;

/// A set of the input's predications.
pub(super) type Coverage = u128;

pub(super) struct Input {
    pub meaning: EncodedMrs,
    pub all: Coverage,
    /// The constant of each variable that several predications have, and those predications. An edge that has some
    /// of them and not the rest is useless unless it still shows the variable.
    pub links: Vec<(Symbol, Coverage)>,
}

/// An entry as it is used in a sentence.
#[derive(Clone)]
pub(super) struct Lexeme {
    pub entry: EntryId,
    /// For a generic entry, the constant that it stands for.
    pub constant: Option<Symbol>,
    pub coverage: Coverage,
    /// Restricted, and with the input's variables in it.
    pub category: Fs,
}

/// Why an entry does not take a predication, although it has the predicate.
pub(super) struct EntryClash {
    pub entry: EntryId,
    pub predication: usize,
    /// From the relation.
    pub path: Vec<Symbol>,
    /// The entry's and the input's. `None` if the relation cannot have the role at all.
    pub values: Option<[Symbol; 2]>,
}

#[derive(Default)]
pub(super) struct StartingEdges {
    pub lexemes: Vec<Lexeme>,
    /// Each with its key daughter first.
    pub rules: Vec<(RuleId, Coverage, Fs)>,
    pub clashes: Vec<EntryClash>,
}

impl StartingEdges {
    pub fn covered(&self) -> Coverage {
        let of_rules = self.rules.iter().map(|&(_, coverage, _)| coverage);
        self.lexemes.iter().map(|lexeme| lexeme.coverage).chain(of_rules).fold(0, |all, own| all | own)
    }
}

/// An entry or a rule in a workspace, whose first relations have taken predications.
#[derive(Clone)]
struct Alignment {
    workspace: Workspace,
    nodes: Vec<Option<Value>>,
    coverage: Coverage,
}

type RoleClash = (usize, Vec<Symbol>, Option<[Symbol; 2]>);

impl Realiser<'_> {
    pub(super) fn input(&self, mrs: &Mrs, allowances: Allowances, budget: &mut Budget) -> Result<Input, Diagnostic> {
        let (vocabulary, generation) = (self.vocabulary, self.generation);
        let mut own =
            generation.vpm.apply_to(mrs.clone(), &|general, specific| vocabulary.type_subsumes(general, specific));
        let obligatory = generation.fixups.iter().filter(|rule| !rule.is_optional);
        if let Some(fixed) =
            rewrite((vocabulary, &generation.sources), obligatory, &own, budget, &mut |_, _| {})?.into_iter().next()
        {
            own = fixed;
        }
        let count = own.predications.len();
        if count > Coverage::BITS as usize {
            return Err(Diagnostic::error(format!(
                "this meaning has {count} predications, and at most {} can be realised",
                Coverage::BITS
            )));
        }
        // Both ends of a handle constraint get one constant, as grammars expect.
        let mut classes: Vec<usize> = (0..own.variables.len()).collect();
        for (high, _, low) in &own.handle_constraints {
            if let Some((high, low)) = high.variable().zip(low.variable()) {
                classes[high] = classes[low];
            }
        }
        let mut is_free = vec![false; classes.len()];
        for (number, variable) in own.variables.iter().enumerate().filter(|_| allowances.has_free_handles) {
            let printed = vocabulary.value_named(&variable.sort).map(|sort| vocabulary.printed_sort(sort));
            is_free[number] = printed.as_ref() == Some(&vocabulary.semantics.handle_kind);
        }
        let skolem = |variable: usize| {
            generation.restricted.skolems.get(classes[variable]).copied().filter(|_| !is_free[variable])
        };

        let (mut users, is_by_class) = (vec![0 as Coverage; classes.len()], self.handle_constraints_share_constants());
        for (index, predication) in own.predications.iter().enumerate() {
            for variable in predication.roles.iter().filter_map(|(_, value)| value.variable()) {
                users[if is_by_class { classes[variable] } else { variable }] |= 1 << index;
            }
        }
        // A loose search keeps even the sentences that fail to link two predications.
        let filters = !allowances.is_loose || generation.always_filters_indexes;
        let shared = users.into_iter().enumerate().filter(|&(_, users)| users.count_ones() > 1 && filters);
        let links = shared.filter_map(|(variable, users)| Some((skolem(variable)?, users))).collect();
        let all = (0..count).fold(0, |all, index| all | 1 << index);
        Ok(Input { meaning: vocabulary.encode(own, &skolem), all, links })
    }

    /// Whether the type `qeq` gives its two handles one constant, so that either of them shows the other.
    fn handle_constraints_share_constants(&self) -> bool {
        let (signature, mut workspace) = (self.vocabulary.signature, self.vocabulary.signature.workspace());
        let Some(qeq) = signature.type_named("qeq").map(|sort| workspace.typed(sort)) else { return false };
        let [high, low] = ["HARG", "LARG"]
            .map(|end| workspace.descend(qeq, &[signature.feature_named(end)?, self.vocabulary.skolem_feature()]));
        high.zip(low).is_some_and(|(high, low)| workspace.resolve(high) == workspace.resolve(low))
    }

    pub(super) fn entry_name(&self, entry: EntryId) -> &str {
        let written = self.typed.entry_at(self.grammar.lexicon.entry(entry).span);
        self.typed.signature.defined_names.name(written.defined.name)
    }

    pub(super) fn look_up(
        &self,
        input: &Input,
        allowances: Allowances,
        budget: &mut Budget,
    ) -> Result<StartingEdges, Stop> {
        let (generation, mut start) = (self.generation, StartingEdges::default());
        if !input.meaning.rejected.is_empty() {
            return Ok(start);
        }
        let is_allowed = |name: &str| allowances.ignores_block_lists || !generation.blocked.contains_key(name);
        let (carg, predications) = (self.vocabulary.signature.feature_named("CARG"), &input.meaning.predications);
        let constant_of = |index: usize| {
            predications[index].roles.iter().find_map(|&(role, value)| match value {
                RoleValue::Constant(constant) if Some(role) == carg => Some(constant),
                _ => None,
            })
        };
        let entries_for = |index: usize| {
            generation.index.entries_for(self.vocabulary, &predications[index].predicate, constant_of(index))
        };
        let mut entries: Vec<EntryId> = (0..predications.len()).flat_map(entries_for).collect();
        entries.sort_unstable();
        entries.dedup();
        for entry in entries.into_iter().filter(|&entry| is_allowed(self.entry_name(entry))) {
            self.add_entry(input, (entry, None), &mut start, budget)?;
        }
        let listed = start.covered();
        for constant in (0..predications.len()).filter(|index| listed & 1 << index == 0).filter_map(constant_of) {
            for (_, entry) in
                generation.index.generic.iter().filter(|(name, _)| generation.generic_names.contains(name))
            {
                self.add_entry(input, (*entry, Some(constant)), &mut start, budget)?;
            }
        }
        for id in self.grammar.rule_ids().filter(|&id| is_allowed(self.typed.rule_name(id))) {
            self.add_rule(input, id, &mut start, budget)?;
        }
        self.add_empty_words(input, allowances, &is_allowed, &mut start, budget)?;
        Ok(start)
    }

    /// An entry's whole category in the describer's workspace, with its relations.
    pub(super) fn describe(
        &self,
        describer: &mut Describer,
        entry: EntryId,
        constant: Option<Symbol>,
    ) -> Option<(Value, Vec<Value>)> {
        let root = describer.instance(&self.typed.entry_at(self.grammar.lexicon.entry(entry).span).defined).ok()?;
        let workspace = &mut describer.workspace;
        let relations = relations_at(self.vocabulary, workspace, root, &self.generation.entry_relations);
        if let Some(constant) = constant {
            let carg = self.vocabulary.signature.feature_named("CARG")?;
            let place = relations.iter().find_map(|&relation| workspace.child(relation, carg))?;
            workspace.unify(place, Value::atom(constant)).ok()?;
        }
        Some((root, relations))
    }

    fn add_entry(
        &self,
        input: &Input,
        (entry, constant): (EntryId, Option<Symbol>),
        start: &mut StartingEdges,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (signature, mut describer) = (self.vocabulary.signature, Describer::new(self.vocabulary.signature));
        let Some((root, relations)) = self.describe(&mut describer, entry, constant) else { return Ok(()) };
        let mut workspace = describer.workspace;
        let predicate_of = |&relation: &Value| {
            let predicate = signature.feature_named("PRED").and_then(|pred| workspace.child(relation, pred));
            self.vocabulary
                .predicate_of(predicate.map_or(signature.types.symbol(0), |predicate| workspace.sort(predicate)))
        };
        let predicates: Vec<Predicate> = relations.iter().map(predicate_of).collect();
        let mut clashes = Vec::new();
        for Alignment { mut workspace, coverage, .. } in
            self.align(input, workspace, (&relations, &predicates), &mut clashes, budget)?
        {
            if let Ok(whole) = workspace.extract(&[root]).map(|whole| whole.to_fs()) {
                let category = self.generation.restricted.restrictor.apply(&whole, &mut workspace);
                start.lexemes.push(Lexeme { entry, constant, coverage, category });
            }
        }
        start.clashes.extend(clashes.into_iter().map(|(predication, path, values)| EntryClash {
            entry,
            predication,
            path,
            values,
        }));
        Ok(())
    }

    fn add_rule(&self, input: &Input, id: RuleId, start: &mut StartingEdges, budget: &mut Budget) -> Result<(), Stop> {
        let restricted = &self.generation.restricted.rules[id.index()];
        let is_in_input = |own: &Predicate| {
            input.meaning.predications.iter().any(|other| self.vocabulary.are_related(own, &other.predicate))
        };
        if restricted.predicates.is_empty() {
            start.rules.push((id, 0, restricted.rule.fs.clone()));
        } else if restricted.predicates.iter().all(is_in_input) {
            let mut workspace = self.generation.restricted.workspace();
            let roots: Vec<Value> = workspace.load(&restricted.with_relations).roots().collect();
            let (roots, relations) = roots.split_at(restricted.rule.fs.root_count());
            for mut alignment in
                self.align(input, workspace, (relations, &restricted.predicates), &mut Vec::new(), budget)?
            {
                start
                    .rules
                    .extend(alignment.workspace.extract(roots).ok().map(|fs| (id, alignment.coverage, fs.to_fs())));
            }
        }
        Ok(())
    }

    /// Every way to give each relation a predication of its own.
    fn align(
        &self,
        input: &Input,
        workspace: Workspace,
        (relations, predicates): (&[Value], &[Predicate]),
        clashes: &mut Vec<RoleClash>,
        budget: &mut Budget,
    ) -> Result<Vec<Alignment>, Stop> {
        let mut alignments =
            vec![Alignment { workspace, nodes: vec![None; input.meaning.variables.len()], coverage: 0 }];
        for (&relation, predicate) in relations.iter().zip(predicates) {
            let shorter = std::mem::take(&mut alignments);
            for (index, predication) in input.meaning.predications.iter().enumerate() {
                if !self.vocabulary.are_related(predicate, &predication.predicate) {
                    continue;
                }
                for alignment in shorter.iter().filter(|alignment| alignment.coverage & 1 << index == 0) {
                    budget.spend(alignment.workspace.size())?;
                    budget.limits.check(Limit::Categories, alignments.len())?;
                    let mut longer = Alignment { coverage: alignment.coverage | 1 << index, ..alignment.clone() };
                    match self.take_predication(input, &mut longer, (relation, predicate), index) {
                        Ok(()) => alignments.push(longer),
                        Err(clash) => clashes.push(clash),
                    }
                }
            }
        }
        Ok(alignments)
    }

    fn take_predication(
        &self,
        input: &Input,
        alignment: &mut Alignment,
        (relation, own): (Value, &Predicate),
        index: usize,
    ) -> Result<(), RoleClash> {
        let (predication, Alignment { workspace, nodes, .. }) = (&input.meaning.predications[index], alignment);
        // The predicates of a SEM-I are not the grammar's types, so they are compared only at the end.
        let pred = self
            .vocabulary
            .signature
            .feature_named("PRED")
            .filter(|_| self.vocabulary.interface.is_none() && own.name != predication.predicate.name);
        let predicate = pred.map(|pred| (pred, RoleValue::Constant(predication.predicate.sort)));
        for &(role, value) in predicate.iter().chain(&predication.roles) {
            let place = self.vocabulary.enter(workspace, relation, role).ok_or((index, vec![role], None))?;
            let value = input.meaning.load(workspace, nodes, value);
            if workspace.unify(place, value).is_err() {
                let values = if let Some(Cause::Types(own, given)) = workspace.failure.cause {
                    Some([own, given])
                } else {
                    None
                };
                return Err((index, [vec![role], workspace.failure.path()].concat(), values));
            }
        }
        Ok(())
    }

    /// The names of the entries that trigger rules call up, each with what it must unify with.
    pub(super) fn triggered(&self, input: &Input, budget: &mut Budget) -> Result<Vec<(&str, Option<Fs>)>, Stop> {
        let (rewriter, mut triggered) = (Rewriter { vocabulary: self.vocabulary, meaning: &input.meaning }, Vec::new());
        for rule in &self.generation.triggers {
            let Some(name) = rule.trigger.as_deref().filter(|&name| !triggered.contains(&(name, None))) else {
                continue;
            };
            triggered
                .extend(rewriter.trigger_constraints(rule, budget)?.into_iter().map(|constraint| (name, constraint)));
        }
        Ok(triggered)
    }

    fn add_empty_words(
        &self,
        input: &Input,
        allowances: Allowances,
        is_allowed: &dyn Fn(&str) -> bool,
        start: &mut StartingEdges,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (triggered, restricted) = (self.triggered(input, budget)?, &self.generation.restricted);
        let (mut workspace, mut subsumption) = (self.grammar.workspace(), TypedSubsumption::default());
        for (name, entry) in self.generation.index.empty.iter().filter(|(name, _)| is_allowed(name)) {
            let mut constraints: Vec<Option<&Fs>> =
                triggered.iter().filter(|(own, _)| own == name).map(|(_, own)| own.as_ref()).collect();
            constraints.extend(allowances.has_all_empty_words.then_some(None));
            if constraints.is_empty() {
                continue;
            }
            let (whole, mut categories) =
                (self.grammar.category_of(self.grammar.lexicon.entry(*entry)), Vec::<Fs>::new());
            for constraint in constraints {
                budget.spend(4 * whole.size())?;
                workspace.clear();
                let root = workspace.load(&whole).root(0);
                let wanted = constraint.map_or(root, |constraint| workspace.load(constraint).root(0));
                let unified =
                    workspace.unify(root, wanted).ok().and_then(|()| Some(workspace.extract(&[root]).ok()?.to_fs()));
                let Some(category) = unified.map(|unified| restricted.restrictor.apply(&unified, &mut workspace))
                else {
                    continue;
                };
                let mut subsumes = |general: &Fs, specific: &Fs| {
                    subsumption.holds(
                        &restricted.types,
                        View::of(general, general.root(0)),
                        View::of(specific, specific.root(0)),
                    )
                };
                if !categories.iter().any(|known| subsumes(known, &category)) {
                    categories.retain(|known| !subsumes(&category, known));
                    categories.push(category);
                }
            }
            start.lexemes.extend(categories.into_iter().map(|category| Lexeme {
                entry: *entry,
                constant: None,
                coverage: 0,
                category,
            }));
        }
        Ok(())
    }
}
