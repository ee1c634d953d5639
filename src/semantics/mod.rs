//! Meanings in Minimal Recursion Semantics (Copestake, Flickinger, Pollard and Sag), apart from any grammar.
//!
//! An [`Mrs`] holds names and not a grammar's symbols. That costs some allocations, and lets one meaning pass
//! between grammars, profiles and other programs.

mod dmrs;
mod interface;
mod isomorphism;
mod reader;
mod subsumption;
mod vpm;
mod writer;

pub(crate) use interface::{SemanticInterface, sort_subsumes};
pub(crate) use subsumption::{GeneralMrs, Mismatch, NameOrders};
pub(crate) use vpm::Vpm;
pub(crate) use writer::quoted;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Variable {
    /// Such as `x3`.
    pub name: String,
    /// Such as `h`, `e` or `x`.
    pub sort: String,
    pub properties: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Argument {
    /// An index into [`Mrs::variables`].
    Variable(usize),
    /// As it is printed: a string has its quotes, and a type has none.
    Constant(String),
}

impl Variable {
    /// Gives a property this value, in place of any that it has.
    pub fn set(&mut self, property: &str, value: &str) {
        match self.properties.iter_mut().find(|(own, _)| own == property) {
            Some((_, old)) => *old = value.to_owned(),
            None => self.properties.push((property.to_owned(), value.to_owned())),
        }
    }
}

impl Argument {
    pub fn variable(&self) -> Option<usize> {
        match self {
            Argument::Variable(number) => Some(*number),
            Argument::Constant(_) => None,
        }
    }
}

/// An elementary predication.
#[derive(Clone, Debug)]
pub(crate) struct Predication {
    /// As it is printed.
    pub predicate: String,
    /// The part of the sentence that it comes from.
    pub characters: Option<[usize; 2]>,
    /// LBL first.
    pub roles: Vec<(String, Argument)>,
}

/// A handle constraint or an individual constraint: `h0 qeq h1`.
pub(crate) type Constraint = (Argument, String, Argument);

#[derive(Clone, Debug, Default)]
pub(crate) struct Mrs {
    pub variables: Vec<Variable>,
    /// LTOP and INDEX.
    pub hook: Vec<(String, Argument)>,
    pub predications: Vec<Predication>,
    pub handle_constraints: Vec<Constraint>,
    /// `None` for a grammar that has no such list.
    pub individual_constraints: Option<Vec<Constraint>>,
}

impl Mrs {
    /// Adds a variable that is named by its sort and its number.
    pub fn add_variable(&mut self, sort: String, properties: Vec<(String, String)>) -> Argument {
        let number = self.variables.len();
        self.variables.push(Variable { name: format!("{sort}{number}"), sort, properties });
        Argument::Variable(number)
    }

    /// The same with `replaced` applied to each variable, without those that are then unused, and named afresh.
    pub fn renumbered(mut self, replaced: impl Fn(usize) -> usize) -> Mrs {
        let (old, mut kept) = (std::mem::take(&mut self.variables), Vec::new());
        let roles = self.hook.iter_mut().chain(self.predications.iter_mut().flat_map(|own| &mut own.roles));
        let constraints = self.handle_constraints.iter_mut().chain(self.individual_constraints.iter_mut().flatten());
        for argument in roles.map(|(_, value)| value).chain(constraints.flat_map(|(left, _, right)| [left, right])) {
            let Argument::Variable(number) = argument else { continue };
            let own = replaced(*number);
            *number = kept.iter().position(|&other| other == own).unwrap_or(kept.len());
            kept.extend((*number == kept.len()).then_some(own));
        }
        for number in kept {
            self.add_variable(old[number].sort.clone(), old[number].properties.clone());
        }
        self
    }

    /// A variable's name, or a constant as it is printed.
    pub fn name<'a>(&'a self, argument: &'a Argument) -> &'a str {
        match argument {
            Argument::Constant(constant) => constant,
            Argument::Variable(number) => &self.variables[*number].name,
        }
    }
}

/// A predicate in the form in which all its spellings agree: in lower case, without quotes and without `_rel`.
pub(crate) fn normal_predicate(printed: &str) -> String {
    let name = printed.trim_matches('"').to_lowercase();
    name.strip_suffix("_rel").unwrap_or(&name).to_owned()
}

#[cfg(test)]
mod tests;
