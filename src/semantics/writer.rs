//! Writes SimpleMRS as ACE does. Baselines keep a hash of this text, so it must not change.

use std::fmt::{self, Display, Formatter};

use super::{Argument, Constraint, Mrs, Predication};

/// A string in double quotes, with a backslash before each quote or backslash in it.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
}

/// On one line. A variable's properties stand at its first mention.
impl Display for Mrs {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let mut writer = MrsWriter { mrs: self, is_mentioned: vec![false; self.variables.len()], out };
        writer.out.write_str("[")?;
        writer.roles(&self.hook)?;
        writer.out.write_str(" RELS: <")?;
        for Predication { predicate, characters, roles } in &self.predications {
            let [from, to] = characters.map_or([-1, -1], |ends| ends.map(|end| end as i64));
            write!(writer.out, " [ {predicate}<{from}:{to}>")?;
            writer.roles(roles)?;
            writer.out.write_str(" ]")?;
        }
        writer.out.write_str(" >")?;
        writer.constraints("HCONS", &self.handle_constraints)?;
        if let Some(constraints) = &self.individual_constraints {
            writer.constraints("ICONS", constraints)?;
        }
        writer.out.write_str(" ]")
    }
}

struct MrsWriter<'a, 'f> {
    mrs: &'a Mrs,
    is_mentioned: Vec<bool>,
    out: &'a mut Formatter<'f>,
}

impl MrsWriter<'_, '_> {
    fn argument(&mut self, argument: &Argument) -> fmt::Result {
        write!(self.out, " {}", self.mrs.name(argument))?;
        let &Argument::Variable(number) = argument else { return Ok(()) };
        let variable = &self.mrs.variables[number];
        if std::mem::replace(&mut self.is_mentioned[number], true) || variable.properties.is_empty() {
            return Ok(());
        }
        write!(self.out, " [ {}", variable.sort)?;
        for (property, value) in &variable.properties {
            write!(self.out, " {property}: {value}")?;
        }
        self.out.write_str(" ]")
    }

    fn roles(&mut self, roles: &[(String, Argument)]) -> fmt::Result {
        for (role, value) in roles {
            write!(self.out, " {role}:")?;
            self.argument(value)?;
        }
        Ok(())
    }

    fn constraints(&mut self, name: &str, constraints: &[Constraint]) -> fmt::Result {
        write!(self.out, " {name}: <")?;
        for (left, relation, right) in constraints {
            self.argument(left)?;
            write!(self.out, " {relation}")?;
            self.argument(right)?;
        }
        self.out.write_str(" >")
    }
}
