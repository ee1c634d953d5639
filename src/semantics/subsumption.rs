//! Whether one MRS says nothing that another does not, and if it does, what.
//!
//! The other may have more predications and constraints, and more specific predicates and properties. It may not
//! make two variables one. A search pairs the parts off, each next to those before it so that wrong pairs fail early.

use super::vpm::Subsumes;
use super::{Argument, Mrs, Variable, normal_predicate};
use crate::limits::deeper;

/// Past these, no pairing is taken to exist.
const MOST_STEPS: usize = 200_000;

/// How a grammar orders the names in its MRSs.
pub(crate) struct NameOrders<'a> {
    /// Takes [normal](normal_predicate) predicates.
    pub predicates: Subsumes<'a>,
    /// For sorts, and for the values of properties.
    pub values: Subsumes<'a>,
    /// Whether two relations between individuals are compatible.
    pub relations: Subsumes<'a>,
}

/// What the more general MRS has and the other lacks.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Mismatch {
    /// By its index: there is no such predication, or none with these arguments.
    Predication(usize),
    /// A role of the hook or a constraint, as it is written.
    Constraint(String),
    /// `property` is `None` for the variable's sort.
    Property { variable: usize, property: Option<String>, wanted: String, found: Option<String> },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Hook,
    Predication,
    HandleConstraint,
    IndividualConstraint,
}

/// One thing that an MRS says.
struct Assertion<'a> {
    kind: Kind,
    /// Among those of its kind.
    index: usize,
    name: String,
    arguments: Vec<(&'a str, &'a Argument)>,
}

fn assertions(mrs: &Mrs) -> Vec<Assertion<'_>> {
    let mut all = Vec::new();
    for (index, (role, value)) in mrs.hook.iter().enumerate() {
        all.push(Assertion { kind: Kind::Hook, index, name: role.clone(), arguments: vec![("", value)] });
    }
    for (index, predication) in mrs.predications.iter().enumerate() {
        let arguments = predication.roles.iter().map(|(role, value)| (role.as_str(), value)).collect();
        all.push(Assertion {
            kind: Kind::Predication,
            index,
            name: normal_predicate(&predication.predicate),
            arguments,
        });
    }
    let individuals = mrs.individual_constraints.as_deref().unwrap_or_default();
    for (kind, constraints) in
        [(Kind::HandleConstraint, &mrs.handle_constraints[..]), (Kind::IndividualConstraint, individuals)]
    {
        for (index, (left, relation, right)) in constraints.iter().enumerate() {
            all.push(Assertion {
                kind,
                index,
                name: relation.clone(),
                arguments: vec![("left", left), ("right", right)],
            });
        }
    }
    all
}

/// An MRS that is to be compared with many more specific ones.
pub(crate) struct GeneralMrs<'a> {
    mrs: &'a Mrs,
    /// In the order of the search.
    assertions: Vec<Assertion<'a>>,
}

impl<'a> GeneralMrs<'a> {
    pub fn new(mrs: &'a Mrs) -> Self {
        let (mut assertions, mut is_met) = (assertions(mrs), vec![false; mrs.variables.len()]);
        let end = mrs.hook.len() + mrs.predications.len();
        for next in 0..end {
            let links = |&at: &usize| {
                let variables = assertions[at].arguments.iter().filter_map(|(_, value)| value.variable());
                variables.filter(|&variable| is_met[variable]).count()
            };
            if next >= mrs.hook.len() {
                let best = (next..end).rev().max_by_key(links).unwrap_or(next);
                assertions.swap(next, best);
            }
            for variable in assertions[next].arguments.iter().filter_map(|(_, value)| value.variable()) {
                is_met[variable] = true;
            }
        }
        GeneralMrs { mrs, assertions }
    }

    pub fn subsumes(&self, specific: &Mrs, orders: &NameOrders) -> bool {
        Pairing::new(self, specific, orders, true).extend(0)
    }

    /// `None` if it does subsume the other. A property is blamed only if all else fits.
    pub fn mismatch(&self, specific: &Mrs, orders: &NameOrders) -> Option<Mismatch> {
        if self.subsumes(specific, orders) {
            return None;
        }
        let mut pairing = Pairing::new(self, specific, orders, false);
        if pairing.extend(0) {
            let differs = |&(own, other): &(usize, usize)| {
                difference(own, &self.mrs.variables[own], &specific.variables[other], orders)
            };
            return pairing.pairs.iter().find_map(differs);
        }
        let Assertion { kind, index, name, arguments } = &self.assertions[pairing.furthest];
        let names: Vec<&str> = arguments.iter().map(|(_, value)| self.mrs.name(value)).collect();
        Some(match kind {
            Kind::Predication => Mismatch::Predication(*index),
            Kind::Hook => Mismatch::Constraint(format!("{name}: {}", names[0])),
            _ => Mismatch::Constraint(format!("{} {name} {}", names[0], names[1])),
        })
    }
}

fn difference(variable: usize, general: &Variable, specific: &Variable, orders: &NameOrders) -> Option<Mismatch> {
    if !(orders.values)(&general.sort, &specific.sort) {
        let (wanted, found) = (general.sort.clone(), Some(specific.sort.clone()));
        return Some(Mismatch::Property { variable, property: None, wanted, found });
    }
    general.properties.iter().find_map(|(property, wanted)| {
        let found =
            specific.properties.iter().find(|(own, _)| own.eq_ignore_ascii_case(property)).map(|(_, value)| value);
        found.is_none_or(|found| !(orders.values)(wanted, found)).then(|| Mismatch::Property {
            variable,
            property: Some(property.clone()),
            wanted: wanted.clone(),
            found: found.cloned(),
        })
    })
}

struct Pairing<'a> {
    general: &'a GeneralMrs<'a>,
    specific: &'a Mrs,
    others: Vec<Assertion<'a>>,
    orders: &'a NameOrders<'a>,
    compares_properties: bool,
    is_taken: Vec<bool>,
    /// Variables of the general MRS, each with one of the other.
    pairs: Vec<(usize, usize)>,
    /// The last assertion that has been reached.
    furthest: usize,
    steps: usize,
}

impl<'a> Pairing<'a> {
    fn new(general: &'a GeneralMrs, specific: &'a Mrs, orders: &'a NameOrders, compares_properties: bool) -> Self {
        let others = assertions(specific);
        let is_taken = vec![false; others.len()];
        Pairing {
            general,
            specific,
            others,
            orders,
            compares_properties,
            is_taken,
            pairs: Vec::new(),
            furthest: 0,
            steps: 0,
        }
    }

    /// Whether the assertions from `next` on can be paired too.
    fn extend(&mut self, next: usize) -> bool {
        let Some(own) = self.general.assertions.get(next) else { return true };
        let is_beyond_the_grammar = match own.kind {
            Kind::Hook => self.specific.hook.iter().all(|(role, _)| *role != own.name),
            Kind::IndividualConstraint => self.specific.individual_constraints.is_none(),
            _ => false,
        };
        if is_beyond_the_grammar {
            return deeper(|| self.extend(next + 1));
        }
        (self.furthest, self.steps) = (self.furthest.max(next), self.steps + 1);
        let known = self.pairs.len();
        for index in 0..self.others.len() {
            if self.is_taken[index] || self.steps > MOST_STEPS || !self.pair(own, index) {
                self.pairs.truncate(known);
                continue;
            }
            self.is_taken[index] = true;
            if deeper(|| self.extend(next + 1)) {
                return true;
            }
            self.is_taken[index] = false;
            self.pairs.truncate(known);
        }
        false
    }

    fn pair(&mut self, own: &Assertion, other: usize) -> bool {
        let other = &self.others[other];
        let is_named_alike = own.kind == other.kind
            && (own.name == other.name
                || own.kind == Kind::Predication && (self.orders.predicates)(&own.name, &other.name)
                || own.kind == Kind::IndividualConstraint && (self.orders.relations)(&own.name, &other.name));
        is_named_alike
            && own.arguments.iter().all(|&(role, value)| {
                let Some(&(_, found)) = other.arguments.iter().find(|&&(other, _)| other == role) else { return false };
                let (Some(own), Some(other)) = (value.variable(), found.variable()) else { return value == found };
                if let Some(&pair) = self.pairs.iter().find(|pair| pair.0 == own || pair.1 == other) {
                    return pair == (own, other);
                }
                self.pairs.push((own, other));
                let (general, specific) = (&self.general.mrs.variables[own], &self.specific.variables[other]);
                !self.compares_properties || difference(own, general, specific, self.orders).is_none()
            })
    }
}
