//! Builds the meaning that a match gives: the old one without the rule's input, and with its output.

use super::matching::{Rewriter, RuleMatch};
use super::{RelationPattern, RewriteRule, RolePattern};
use crate::fs::{Symbol, Value, Workspace};
use crate::grammar::typed::meaning::{printed, properties_of};
use crate::grammar::typed::signature::dotted;
use crate::limits::{Budget, Stop};
use crate::semantics::{Argument, Mrs, Predication, Variable};

impl Rewriter<'_> {
    /// The meaning after each match, or after only the first.
    pub fn results(&self, rule: &RewriteRule, wants_all: bool, budget: &mut Budget) -> Result<Vec<Mrs>, Stop> {
        let mut results = Vec::new();
        self.each_match(rule, budget, &mut |found, _| {
            let (mrs, merged) = (self.meaning.mrs.clone(), Vec::new());
            results.push(OutputBuilder { rewriter: *self, rule, found, mrs, merged }.build());
            Ok(wants_all)
        })?;
        Ok(results)
    }

    /// The meaning with all that the types of its variables imply, such as a `NUM` for each `x`.
    pub fn spelt_out(&self) -> Mrs {
        let (mut mrs, mut workspace) = (self.meaning.mrs.clone(), self.vocabulary.signature.workspace());
        for (variable, fs) in mrs.variables.iter_mut().zip(&self.meaning.variables) {
            let node = workspace.load(fs).root(0);
            self.update(variable, &mut workspace, node);
        }
        self.restore_rejected(&mut mrs);
        mrs
    }

    fn update(&self, variable: &mut Variable, workspace: &mut Workspace, node: Value) {
        variable.sort = self.vocabulary.symbols.name(workspace.sort(node)).to_owned();
        variable.properties = properties_of(self.vocabulary.signature, self.vocabulary.symbols, workspace, node);
    }

    /// A property that the rules' types do not know passes through.
    fn restore_rejected(&self, mrs: &mut Mrs) {
        for rejected in &self.meaning.rejected {
            mrs.variables[rejected.variable].set(&rejected.path, &rejected.value);
        }
    }
}

struct OutputBuilder<'a> {
    rewriter: Rewriter<'a>,
    rule: &'a RewriteRule,
    found: RuleMatch,
    mrs: Mrs,
    /// Each variable that the output makes one with another, and that other.
    merged: Vec<(usize, usize)>,
}

impl OutputBuilder<'_> {
    fn build(mut self) -> Mrs {
        let (rule, output) = (self.rule, &self.rule.output);
        let mut new: Vec<Predication> =
            output.relations.iter().enumerate().map(|(at, own)| self.predication(at, own)).collect();
        let mut constraints = Vec::new();
        for (relation, [high, low]) in &output.handle_constraints {
            constraints.push((
                self.variable(self.found.roots[*high]),
                relation.clone(),
                self.variable(self.found.roots[*low]),
            ));
        }
        // A rule that says nothing of the hook leaves it as it is.
        for role in &output.hook {
            let (name, node) = (self.name(role.feature), self.found.roots[role.root]);
            let Some(at) = self.mrs.hook.iter().position(|(own, _)| *own == name) else { continue };
            if !self.variables_at(node).is_empty() {
                self.mrs.hook[at].1 = self.variable(node);
            }
            self.override_properties(role, &self.mrs.hook[at].1.clone());
        }
        for (pattern, predication) in output.relations.iter().zip(&new) {
            for role in &pattern.roles {
                let name = self.name(role.feature);
                if let Some((_, argument)) = predication.roles.iter().find(|(own, _)| *own == name) {
                    self.override_properties(role, argument);
                }
            }
        }
        remove(&mut self.mrs.predications, &self.found.relations[..rule.input.relations.len()]);
        remove(&mut self.mrs.handle_constraints, &self.found.handle_constraints[..rule.input.handle_constraints.len()]);
        self.mrs.predications.append(&mut new);
        self.mrs.handle_constraints.append(&mut constraints);
        let merged = self.merged;
        self.mrs.renumbered(|old| merged.iter().find(|pair| pair.0 == old).map_or(old, |pair| pair.1))
    }

    fn name(&self, symbol: Symbol) -> String {
        self.rewriter.vocabulary.symbols.name(symbol).to_owned()
    }

    fn printed(&self, sort: Symbol) -> String {
        printed(self.rewriter.vocabulary.signature, self.rewriter.vocabulary.symbols, sort)
    }

    fn predication(&mut self, position: usize, pattern: &RelationPattern) -> Predication {
        let (old, inputs) =
            (&self.rewriter.meaning.mrs.predications, &self.found.relations[..self.rule.input.relations.len()]);
        let copied = inputs.get(position).filter(|_| pattern.is_copy).map(|&index| &old[index]);
        let node = pattern.predicate.map(|root| self.found.workspace.resolve(self.found.roots[root]));
        let shared = self.found.predicates(self.rule).find(|&(own, _)| Some(own) == node).map(|(_, index)| &old[index]);
        let predicate = match (pattern.new_predicate, shared.or(copied)) {
            (Some(sort), _) => self.printed(sort),
            (None, Some(source)) => source.predicate.clone(),
            (None, None) => node.map_or("*top*".to_owned(), |node| self.printed(self.found.workspace.sort(node))),
        };
        let characters = inputs.first().and_then(|&index| old[index].characters);
        let mut roles = copied.map_or(Vec::new(), |source| source.roles.clone());
        for role in &pattern.roles {
            let name = self.name(role.feature);
            let known = roles.iter().position(|(own, _)| *own == name);
            let is_open = role.overrides.iter().all(|(path, _)| !path.is_empty())
                && self.variables_at(self.found.roots[role.root]).is_empty();
            if known.is_some() && is_open {
                continue;
            }
            match (self.argument(role), known) {
                (Some(argument), Some(at)) => roles[at].1 = argument,
                (Some(argument), None) => roles.insert(if name == "LBL" { 0 } else { roles.len() }, (name, argument)),
                (None, _) => {}
            }
        }
        Predication { predicate, characters, roles }
    }

    /// `None` for a role that only passes on one which the meaning did not have.
    fn argument(&mut self, role: &RolePattern) -> Option<Argument> {
        let (vocabulary, node) = (self.rewriter.vocabulary, self.found.workspace.resolve(self.found.roots[role.root]));
        let written = role.overrides.iter().find(|(path, _)| path.is_empty()).map(|&(_, sort)| sort);
        let sort = written.unwrap_or(self.found.workspace.sort(node));
        if !vocabulary.semantics.is_variable(vocabulary.signature, sort) {
            let is_said = written.is_some() || vocabulary.signature.types.is_atom(sort);
            return is_said.then(|| Argument::Constant(self.printed(sort)));
        }
        let matched =
            self.rule.input.relations.iter().chain(&self.rule.context.relations).flat_map(|relation| &relation.roles);
        let is_passed_on =
            matched.into_iter().any(|other| self.found.workspace.resolve(self.found.roots[other.root]) == node);
        let is_missing = is_passed_on && role.overrides.is_empty() && self.variables_at(node).is_empty();
        (!is_missing).then(|| self.variable(node))
    }

    fn variables_at(&self, node: Value) -> Vec<usize> {
        let RuleMatch { workspace, nodes, .. } = &self.found;
        (0..nodes.len())
            .filter(|&number| nodes[number].is_some_and(|own| workspace.resolve(own) == workspace.resolve(node)))
            .collect()
    }

    /// The old variable with what the rule adds to it, or a new one.
    fn variable(&mut self, node: Value) -> Argument {
        let numbers = self.variables_at(node);
        let number = numbers.first().copied().unwrap_or_else(|| {
            self.found.nodes.push(Some(node));
            self.mrs.add_variable(String::new(), Vec::new());
            self.mrs.variables.len() - 1
        });
        self.merged.extend(numbers.iter().skip(1).map(|&other| (other, number)));
        self.rewriter.update(&mut self.mrs.variables[number], &mut self.found.workspace, node);
        self.rewriter.restore_rejected(&mut self.mrs);
        Argument::Variable(number)
    }

    fn override_properties(&mut self, role: &RolePattern, argument: &Argument) {
        let Some(number) = argument.variable() else { return };
        for (path, sort) in &role.overrides {
            let (path, value) = (dotted(self.rewriter.vocabulary.symbols, path), self.printed(*sort));
            let variable = &mut self.mrs.variables[number];
            if path.is_empty() { variable.sort = value } else { variable.set(&path, &value) }
        }
    }
}

fn remove<T>(list: &mut Vec<T>, positions: &[usize]) {
    let mut position = 0..;
    list.retain(|_| position.next().is_some_and(|own| !positions.contains(&own)));
}
