//! Checks the types of a statement's constraints, and builds its structure as it goes.
//!
//! Structures are totally well-typed: a node starts with every feature of its type, an enumeration
//! as the set of all its values, and each equation narrows that down.

use rustc_hash::FxHashMap;

use super::syntax::{At, Equation, Expression, ExpressionKind, Node};
use super::token::unquote;
use super::types::{Declarations, Type};
use crate::fs::{Conflict, Symbol, Value, Workspace};
use crate::limits::{Limit, deeper};
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, FileId, Span, did_you_mean};

/// A category that has been built, and the paths that its constraints mention.
pub(super) struct Built {
    pub value: Value,
    pub kind: Type,
    pub defined: Vec<Vec<Symbol>>,
}

/// Every method returns `None` once it has reported a mistake.
pub(super) struct Checker<'a, 'b> {
    pub loader: &'a mut Loader<'b>,
    pub declarations: &'a Declarations,
    pub file: FileId,
    pub workspace: Workspace,
    /// Concatenations still to be worked out.
    pub jobs: Vec<Value>,
    /// The templates that have been used, and those being expanded.
    pub used: Vec<String>,
    open: Vec<String>,
    variables: FxHashMap<String, Value>,
    path: Vec<Symbol>,
}

impl<'a, 'b> Checker<'a, 'b> {
    pub fn new(loader: &'a mut Loader<'b>, declarations: &'a Declarations, file: FileId) -> Self {
        let (jobs, used, open, variables, path) = Default::default();
        Checker { loader, declarations, file, workspace: Workspace::default(), jobs, used, open, variables, path }
    }

    pub fn text(&self, at: At) -> String {
        at.text(&self.loader.sources.get(self.file).text).to_owned()
    }

    pub fn fail<T>(&mut self, at: At, diagnostic: Diagnostic) -> Option<T> {
        self.loader.report_once(at.span(self.file), diagnostic);
        None
    }

    pub fn string(&mut self, string: &str) -> Value {
        let characters = self.loader.builder.symbols.characters(string);
        self.workspace.term(Symbol::STRING, &characters)
    }

    pub fn feature_value(&self, node: Value, feature: Symbol) -> Value {
        self.workspace.node(node).feature(feature).expect("a node has every feature of its type")
    }

    pub fn unify(&mut self, at: At, left: Value, right: Value) -> Option<()> {
        let Some(mut conflict) = Conflict::find(&mut self.workspace, &self.loader.builder.symbols, left, right) else {
            return Some(());
        };
        conflict.path.splice(0..0, self.path.iter().copied());
        self.fail(
            at,
            Diagnostic::warning(format!("this is unsatisfiable: {}", conflict.describe(&self.loader.builder.symbols))),
        )
    }

    /// The most general value of a type. `suffix` goes after a category's name.
    pub fn general(&mut self, at: At, kind: Type, suffix: &str) -> Option<Value> {
        if let Err(stop) = self.loader.reading.limits.check(Limit::Size, self.workspace.size()) {
            return self.fail(at, stop.blame("this category"));
        }
        let definitions = &self.declarations.definitions;
        let index = match kind {
            Type::String | Type::List => return Some(self.workspace.variable()),
            Type::Enum(index) => return self.workspace.set(&definitions[index].values),
            Type::Struct(index) => index,
            Type::Category(index) | Type::Restrictor(index) => definitions[index].category,
        };
        let features = definitions[index]
            .features
            .iter()
            .map(|&(feature, kind)| Some((feature, deeper(|| self.general(at, kind, ""))?)));
        let mut features: Vec<(Symbol, Value)> = features.collect::<Option<_>>()?;
        if kind != Type::Struct(index) {
            features.push((
                Symbol::TYPE,
                Value::atom(self.loader.builder.symbols.intern(&format!("{}{suffix}", definitions[index].name))),
            ));
        }
        Some(self.workspace.map(&mut features))
    }

    pub fn node(&mut self, node: &Node, suffix: &str) -> Option<Built> {
        let name = self.text(node.name);
        let mut built = match (self.declarations.types.get(&name), self.declarations.templates.get(&name)) {
            (Some(&kind @ Type::Category(_)), _) => {
                Built { value: self.general(node.name, kind, suffix)?, kind, defined: Vec::new() }
            }
            (_, Some((span, body))) => self.template(node.name, name, *span, body, suffix)?,
            (Some(_), None) => return self.fail(node.name, Diagnostic::error(format!("`{name}` is not a category"))),
            (None, None) => {
                let known = self.declarations.types.keys().chain(self.declarations.templates.keys());
                let help = did_you_mean(&name, known.map(String::as_str));
                return self
                    .fail(node.name, Diagnostic::error(format!("unknown category or template `{name}`")).help(help));
            }
        };
        let has_held = self.equations(built.value, built.kind, &node.equations, &mut built.defined);
        for &variable in &node.variables {
            let features = self.link(variable, built.value, built.kind)?;
            built.defined.extend(features.into_iter().map(|feature| vec![feature]));
        }
        has_held.map(|()| built)
    }

    /// A template's variables are its own.
    fn template(&mut self, at: At, name: String, span: Span, body: &Node, suffix: &str) -> Option<Built> {
        if let Some(first) = self.open.iter().position(|open| *open == name) {
            return self.fail(
                at,
                Diagnostic::error(format!("recursive template: {} -> {name}", self.open[first..].join(" -> "))),
            );
        }
        self.used.push(name.clone());
        self.open.push(name);
        let outer = (std::mem::replace(&mut self.file, span.file), std::mem::take(&mut self.variables));
        let built = deeper(|| self.node(body, suffix));
        (self.file, self.variables) = outer;
        self.open.pop();
        built
    }

    /// Goes on after a type error, so that all are reported. A clash spoils the workspace.
    fn equations(
        &mut self,
        node: Value,
        kind: Type,
        equations: &[Equation],
        defined: &mut Vec<Vec<Symbol>>,
    ) -> Option<()> {
        let depth = self.path.len();
        let failures = equations.iter().filter(|equation| {
            self.path.truncate(depth);
            self.equation(node, kind, equation, defined).is_none()
        });
        let has_held = failures.count() == 0;
        self.path.truncate(depth);
        has_held.then_some(())
    }

    fn equation(
        &mut self,
        mut node: Value,
        mut kind: Type,
        equation: &Equation,
        defined: &mut Vec<Vec<Symbol>>,
    ) -> Option<()> {
        for &at in &equation.path {
            let feature;
            (feature, kind) = self
                .declarations
                .feature(self.loader, kind, &self.text(at))
                .map_or_else(|error| self.fail(at, error), Some)?;
            node = self.feature_value(node, feature);
            self.path.push(feature);
        }
        match &equation.value.form {
            ExpressionKind::Structure(equations) if !self.declarations.features_of(kind).is_empty() => {
                deeper(|| self.equations(node, kind, equations, defined))
            }
            ExpressionKind::Node(inner)
                if matches!(kind, Type::Struct(_)) && self.text(inner.name) == self.declarations.name_of(kind) =>
            {
                deeper(|| self.equations(node, kind, &inner.equations, defined))?;
                inner.variables.iter().try_for_each(|&variable| {
                    self.variable(variable, kind).and_then(|value| self.unify(variable, node, value))
                })
            }
            _ => {
                defined.push(self.path.clone());
                let value = deeper(|| self.value(&equation.value, kind))?;
                self.unify(equation.value.at, node, value)
            }
        }
    }

    fn value(&mut self, expression: &Expression, kind: Type) -> Option<Value> {
        let (at, written) = (
            expression.at,
            if matches!(expression.form, ExpressionKind::Name | ExpressionKind::Text) {
                self.text(expression.at)
            } else {
                String::new()
            },
        );
        let is_variable = self.declarations.variables.contains_key(&written);
        match (&expression.form, kind) {
            (ExpressionKind::Any, _) => self.general(at, kind, ""),
            (ExpressionKind::Name, Type::Enum(index)) if !is_variable || self.member(at, index).is_some() => {
                self.choice(&[at], index)
            }
            (ExpressionKind::Choice(values), Type::Enum(index)) => self.choice(values, index),
            (ExpressionKind::Name | ExpressionKind::Node(_), Type::Category(_)) => {
                let (value, found) = self.category(expression)?;
                if found == kind { Some(value) } else { self.wrong_type(at, kind, self.declarations.name_of(found)) }
            }
            (ExpressionKind::Name, _) => self.variable(at, kind),
            (ExpressionKind::Text, Type::String) => Some(self.string(&unquote(&written))),
            (ExpressionKind::Concatenation(parts), Type::String) => {
                let result = self.workspace.variable();
                let job: Option<Vec<Value>> =
                    [Some(result)].into_iter().chain(parts.iter().map(|part| self.value(part, kind))).collect();
                self.jobs.push(self.workspace.term(Symbol::STRING, &job?));
                Some(result)
            }
            (ExpressionKind::List { items, tail }, Type::List) => {
                let items: Vec<Option<Value>> = items.iter().map(|item| self.item(item)).collect();
                let end =
                    tail.as_ref().map_or(Some(Value::atom(Symbol::NIL)), |tail| deeper(|| self.value(tail, kind)))?;
                items.into_iter().try_rfold(end, |rest, item| Some(self.workspace.term(Symbol::CONS, &[item?, rest])))
            }
            (ExpressionKind::Text | ExpressionKind::Concatenation(_), _) => self.wrong_type(at, kind, "a string"),
            (ExpressionKind::List { .. }, _) => self.wrong_type(at, kind, "a list"),
            (ExpressionKind::Choice(_), _) => self.wrong_type(at, kind, "a choice of values"),
            (ExpressionKind::Node(_) | ExpressionKind::Structure(_), _) => {
                self.wrong_type(at, kind, "a structure of another type")
            }
        }
    }

    fn wrong_type<T>(&mut self, at: At, wanted: Type, found: &str) -> Option<T> {
        self.fail(
            at,
            Diagnostic::error(format!("expected a value of type {}, found {found}", self.declarations.name_of(wanted))),
        )
    }

    fn member(&self, at: At, enumeration: usize) -> Option<Symbol> {
        self.loader
            .builder
            .symbols
            .get(&self.text(at))
            .filter(|value| self.declarations.definitions[enumeration].values.contains(value))
    }

    fn choice(&mut self, values: &[At], enumeration: usize) -> Option<Value> {
        let Some(&stranger) = values.iter().find(|&&at| self.member(at, enumeration).is_none()) else {
            let members: Vec<Symbol> = values.iter().filter_map(|&at| self.member(at, enumeration)).collect();
            return self.workspace.set(&members);
        };
        let (definition, written) = (&self.declarations.definitions[enumeration], self.text(stranger));
        let names: Vec<&str> = definition.values.iter().map(|&value| self.loader.builder.symbols.name(value)).collect();
        let variables = self.declarations.variables.iter().filter(|(_, kind)| **kind == Type::Enum(enumeration));
        let near = did_you_mean(&written, names.iter().copied().chain(variables.map(|(name, _)| name.as_str())));
        let help = near.unwrap_or_else(|| format!("its values are {}", names.join(", ")));
        self.fail(stranger, Diagnostic::error(format!("`{written}` is not a value of {}", definition.name)).help(help))
    }

    fn item(&mut self, item: &Expression) -> Option<Value> {
        if matches!(item.form, ExpressionKind::Any) {
            Some(self.workspace.variable())
        } else {
            Some(self.category(item)?.0)
        }
    }

    /// A category inside another: written out, or given by a variable.
    fn category(&mut self, expression: &Expression) -> Option<(Value, Type)> {
        if let ExpressionKind::Node(node) = &expression.form {
            return deeper(|| self.node(node, "")).map(|built| (built.value, built.kind));
        }
        let declared = if matches!(expression.form, ExpressionKind::Name) {
            Some(self.type_of_variable(expression.at)?)
        } else {
            None
        };
        let Some(Type::Category(index) | Type::Restrictor(index)) = declared else {
            return self.fail(expression.at, Diagnostic::error("expected a category"));
        };
        let kind = Type::Category(self.declarations.definitions[index].category);
        let value = self.general(expression.at, kind, "")?;
        self.link(expression.at, value, kind).map(|_| (value, kind))
    }

    fn type_of_variable(&mut self, at: At) -> Option<Type> {
        let (name, variables) = (self.text(at), &self.declarations.variables);
        let help = || did_you_mean(&name, variables.keys().map(String::as_str));
        variables
            .get(&name)
            .copied()
            .or_else(|| self.fail(at, Diagnostic::error(format!("undeclared variable `{name}`")).help(help())))
    }

    fn variable(&mut self, at: At, wanted: Type) -> Option<Value> {
        let (name, declared) = (self.text(at), self.type_of_variable(at)?);
        let is_category = |index: usize| wanted == Type::Category(self.declarations.definitions[index].category);
        if declared != wanted && !matches!(declared, Type::Restrictor(index) if is_category(index)) {
            let [declared, wanted] = [declared, wanted].map(|kind| self.declarations.name_of(kind));
            return self.fail(
                at,
                Diagnostic::error(format!("the variable `{name}` has type {declared}, but is used here as {wanted}")),
            );
        }
        if !self.variables.contains_key(&name) {
            let value = self.general(at, declared, "")?;
            self.variables.insert(name.clone(), value);
        }
        Some(self.variables[&name])
    }

    /// Unifies a category with a variable, in the features that the variable's type has, and returns those.
    fn link(&mut self, at: At, node: Value, kind: Type) -> Option<Vec<Symbol>> {
        let (variable, declared) = (self.variable(at, kind)?, self.type_of_variable(at)?);
        let features = self.declarations.features_of(declared).iter().map(|&(feature, _)| feature);
        features
            .map(|feature| {
                self.unify(at, self.feature_value(node, feature), self.feature_value(variable, feature))
                    .map(|()| feature)
            })
            .collect()
    }
}
