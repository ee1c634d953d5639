//! Minimal Recursion Semantics: the structure, and its SimpleMRS text.

use std::fmt::Write;

use crate::report::{Style, Text};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Variable {
    /// Such as `h`, `e` or `x`.
    pub kind: String,
    pub properties: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Argument {
    /// An index into [`Mrs::variables`].
    Variable(usize),
    /// As it is printed.
    Constant(String),
}

#[derive(Clone, Debug)]
pub(super) struct Predication {
    /// As it is printed.
    pub predicate: String,
    pub characters: Option<[usize; 2]>,
    /// LBL first.
    pub roles: Vec<(String, Argument)>,
}

/// A handle constraint or an individual constraint: `h0 qeq h1`.
pub(super) type Constraint = (Argument, String, Argument);

#[derive(Clone, Debug, Default)]
pub(super) struct Mrs {
    pub variables: Vec<Variable>,
    /// LTOP and INDEX.
    pub hook: Vec<(String, Argument)>,
    pub predications: Vec<Predication>,
    pub handle_constraints: Vec<Constraint>,
    /// `None` for a grammar that has no such list.
    pub individual_constraints: Option<Vec<Constraint>>,
}

/// A string in double quotes, with a backslash before each quote or backslash in it.
pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
}

impl Mrs {
    fn name(&self, argument: &Argument) -> String {
        match argument {
            Argument::Constant(constant) => constant.clone(),
            Argument::Variable(number) => format!("{}{number}", self.variables[*number].kind),
        }
    }

    /// In SimpleMRS, on one line. A variable's properties stand at its first mention.
    pub fn to_simple(&self) -> String {
        let mut is_mentioned = vec![false; self.variables.len()];
        let mut mention = |argument: &Argument| {
            let mut text = self.name(argument);
            if let &Argument::Variable(number) = argument
                && !std::mem::replace(&mut is_mentioned[number], true)
                && !self.variables[number].properties.is_empty()
            {
                let variable = &self.variables[number];
                text += &format!(" [ {}", variable.kind);
                variable.properties.iter().for_each(|(property, value)| _ = write!(text, " {property}: {value}"));
                text += " ]";
            }
            text
        };
        let mut text = "[".to_owned();
        self.hook.iter().for_each(|(role, value)| _ = write!(text, " {role}: {}", mention(value)));
        text += " RELS: <";
        for Predication { predicate, characters, roles } in &self.predications {
            let [from, to] = characters.map_or([-1, -1], |ends| ends.map(|end| end as i64));
            _ = write!(text, " [ {predicate}<{from}:{to}>");
            roles.iter().for_each(|(role, value)| _ = write!(text, " {role}: {}", mention(value)));
            text += " ]";
        }
        text += " >";
        for (name, constraints) in
            [("HCONS", Some(&self.handle_constraints)), ("ICONS", self.individual_constraints.as_ref())]
        {
            let Some(constraints) = constraints else { continue };
            _ = write!(text, " {name}: <");
            constraints.iter().for_each(|(left, relation, right)| {
                _ = write!(text, " {} {relation} {}", mention(left), mention(right))
            });
            text += " >";
        }
        text + " ]"
    }

    /// For people: a predication a line, then the constraints, then what is known of each variable.
    pub fn text(&self, columns: usize) -> Text {
        let roles = |roles: &[(String, Argument)]| {
            roles.iter().map(|(role, value)| format!("{role} {}", self.name(value))).collect::<Vec<_>>().join(", ")
        };
        let mut text = Text::default();
        text.push(Style::Heading, "MRS: ").line(Style::Plain, roles(&self.hook));
        for predication in &self.predications {
            let (label, others) = predication.roles.split_at(predication.roles.len().min(1));
            text.push(
                Style::Plain,
                format!("  {}: ", label.iter().map(|(_, label)| self.name(label)).collect::<String>()),
            );
            text.push(Style::Name, predication.predicate.trim_matches('"')).wrapped(
                Style::Plain,
                &format!("({})", roles(others)),
                columns,
            );
        }
        for constraints in
            [&self.handle_constraints].into_iter().chain(&self.individual_constraints).filter(|all| !all.is_empty())
        {
            let each = constraints
                .iter()
                .map(|(left, relation, right)| format!("{} {relation} {}", self.name(left), self.name(right)));
            text.pad_to(2).wrapped(Style::Plain, &each.collect::<Vec<_>>().join(", "), columns);
        }
        for (number, variable) in
            self.variables.iter().enumerate().filter(|(_, variable)| !variable.properties.is_empty())
        {
            let properties: Vec<String> =
                variable.properties.iter().map(|(property, value)| format!("{property} {value}")).collect();
            text.push(Style::Plain, format!("  {}{number}  ", variable.kind)).wrapped(
                Style::Faint,
                &properties.join(", "),
                columns,
            );
        }
        text
    }
}
