//! Dependency MRS (Copestake): the same meaning as a graph over its predications, without variables.

use super::{Argument, Mrs};

/// How the two ends of a link lie in scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scoping {
    SameLabel,
    OtherLabel,
    /// The argument is a handle that is `qeq` to the label of the end.
    Qeq,
    /// The argument is that label itself.
    Label,
}

#[derive(Clone, Debug)]
pub(crate) struct Dependency {
    /// Indexes into [`Mrs::predications`].
    pub from: usize,
    pub to: usize,
    pub role: String,
    pub scoping: Scoping,
}

impl Dependency {
    /// Such as `ARG1/NEQ`.
    pub fn label(&self) -> String {
        format!("{}/{}", self.role, ["EQ", "NEQ", "H", "HEQ"][self.scoping as usize])
    }
}

pub(crate) struct Dmrs {
    pub top: Option<usize>,
    pub links: Vec<Dependency>,
}

impl Mrs {
    /// The variable that a predication has in a role.
    pub fn variable_in(&self, predication: usize, role: &str) -> Option<usize> {
        variable_in(&self.predications[predication].roles, role)
    }

    pub fn dmrs(&self) -> Dmrs {
        let heads: Vec<Vec<usize>> = (0..self.variables.len()).map(|label| self.heads(label)).collect();
        let head_below = |handle: usize| heads[self.label_below(handle)].first().copied();
        let mut links = Vec::new();
        for from in 0..self.predications.len() {
            for (role, variable) in self.outgoing(from) {
                let (to, scoping) = match self.owner(variable) {
                    Some(to) if self.variable_in(to, "LBL") == self.variable_in(from, "LBL") => {
                        (Some(to), Scoping::SameLabel)
                    }
                    Some(to) => (Some(to), Scoping::OtherLabel),
                    None if self.label_below(variable) == variable => (head_below(variable), Scoping::Label),
                    None => (head_below(variable), Scoping::Qeq),
                };
                links.extend(to.map(|to| Dependency { from, to, role: role.to_owned(), scoping }));
            }
        }
        // Predications that share a label and nothing else would otherwise come apart.
        for (&to, others) in heads.iter().filter_map(|heads| heads.split_first()) {
            links.extend(others.iter().map(|&from| Dependency {
                from,
                to,
                role: "MOD".to_owned(),
                scoping: Scoping::SameLabel,
            }));
        }
        let top = variable_in(&self.hook, "LTOP").or_else(|| variable_in(&self.hook, "TOP"));
        Dmrs { top: top.and_then(head_below), links }
    }

    fn is_quantifier(&self, predication: usize) -> bool {
        self.variable_in(predication, "RSTR").is_some()
    }

    /// The predication whose own variable this is.
    fn owner(&self, variable: usize) -> Option<usize> {
        (0..self.predications.len())
            .rfind(|&own| self.variable_in(own, "ARG0") == Some(variable) && !self.is_quantifier(own))
    }

    fn outgoing(&self, predication: usize) -> impl Iterator<Item = (&str, usize)> {
        self.predications[predication].roles.iter().filter_map(|(role, value)| match value {
            Argument::Variable(variable) if role != "LBL" && role != "ARG0" => Some((role.as_str(), *variable)),
            _ => None,
        })
    }

    /// The label that a handle is constrained to outscope, or else the handle itself.
    fn label_below(&self, handle: usize) -> usize {
        match self.handle_constraints.iter().find(|(high, ..)| *high == Argument::Variable(handle)) {
            Some((.., Argument::Variable(label))) => *label,
            _ => handle,
        }
    }

    fn with_label(&self, label: usize) -> impl Iterator<Item = usize> {
        (0..self.predications.len()).filter(move |&own| self.variable_in(own, "LBL") == Some(label))
    }

    /// A predication, and all that stand in the scope of its arguments.
    fn in_scope_of(&self, predication: usize) -> Vec<usize> {
        let (mut found, mut next) = (vec![predication], 0);
        while let Some(&above) = found.get(next) {
            for below in self.outgoing(above).flat_map(|(_, handle)| self.with_label(self.label_below(handle))) {
                if !found.contains(&below) {
                    found.push(below);
                }
            }
            next += 1;
        }
        found
    }

    /// The predications of a label that modify no other there, the best to stand for the label first.
    fn heads(&self, label: usize) -> Vec<usize> {
        let modifies_another = |own: usize| {
            let others: Vec<usize> = self
                .with_label(label)
                .filter(|&other| other != own)
                .flat_map(|other| self.in_scope_of(other))
                .collect();
            self.outgoing(own)
                .filter_map(|(_, variable)| self.owner(variable))
                .any(|argument| others.contains(&argument))
        };
        let mut heads: Vec<usize> = self.with_label(label).filter(|&own| !modifies_another(own)).collect();
        heads.sort_unstable_by_key(|&own| (self.rank_as_head(own), own));
        heads
    }

    /// Quantifiers and nouns come first, then tensed events, and then other events.
    fn rank_as_head(&self, predication: usize) -> u8 {
        let is_tense =
            |(property, value): &(String, String)| property == "TENSE" && !value.eq_ignore_ascii_case("untensed");
        match self.variable_in(predication, "ARG0").map(|own| &self.variables[own]) {
            _ if self.is_quantifier(predication) => 0,
            Some(own) if own.sort == "x" => 0,
            Some(own) if own.sort == "e" => 2 - u8::from(own.properties.iter().any(is_tense)),
            _ => 3,
        }
    }
}

fn variable_in(roles: &[(String, Argument)], wanted: &str) -> Option<usize> {
    match roles.iter().find(|(role, _)| role == wanted)? {
        (_, Argument::Variable(variable)) => Some(*variable),
        (_, Argument::Constant(_)) => None,
    }
}
