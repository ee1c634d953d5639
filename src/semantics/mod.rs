//! Meanings in Minimal Recursion Semantics (Copestake, Flickinger, Pollard and Sag), apart from any grammar.
//!
//! An [`Mrs`] holds names and not a grammar's symbols. That costs some allocations, and lets one meaning pass
//! between grammars, profiles and other programs.

mod isomorphism;
mod reader;
mod vpm;
mod writer;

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
