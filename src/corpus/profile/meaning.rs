//! Compares meanings that are written in SimpleMRS, up to the names of their variables and the order of their parts.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// Steps of the search for a renaming. Past these, two meanings that no colour tells apart are taken as the same.
const MOST_STEPS: usize = 100_000;
const ROUNDS_OF_COLOURING: usize = 6;

/// A predication, a constraint, a role of the hook, or something that is said of one variable.
struct Fact {
    says: String,
    variables: Vec<usize>,
    /// Facts that a renaming can match have the same.
    colour: u64,
}

#[derive(Default)]
struct Meaning {
    /// Sorted by colour.
    facts: Vec<Fact>,
    names: FxHashMap<String, usize>,
}

/// Split at white space outside strings, and without character spans.
fn tokens(text: &str) -> Vec<&str> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let pieces = text.split(|character: char| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        character.is_whitespace() && !is_quoted
    });
    let is_span = |span: &str| {
        span.strip_suffix('>').is_some_and(|span| span.chars().all(|mark| "-0123456789:#@".contains(mark)))
    };
    let bare =
        pieces.map(|piece| piece.rsplit_once('<').filter(|(_, span)| is_span(span)).map_or(piece, |(name, _)| name));
    bare.filter(|token| !token.is_empty()).collect()
}

type Tokens<'a> = std::iter::Peekable<std::vec::IntoIter<&'a str>>;

impl Meaning {
    fn read(text: &str) -> Option<Meaning> {
        let (mut meaning, tokens) = (Meaning::default(), &mut tokens(text).into_iter().peekable());
        tokens.next_if_eq(&"[")?;
        tokens.next_if(|surface| surface.starts_with('"'));
        while tokens.next_if_eq(&"]").is_none() {
            let part = tokens.next()?.strip_suffix(':')?.to_uppercase();
            if tokens.next_if_eq(&"<").is_none() {
                let variable = meaning.variable(tokens)?;
                meaning.add(part.replace("LTOP", "TOP"), vec![variable]);
                continue;
            }
            while tokens.next_if_eq(&">").is_none() {
                if tokens.next_if_eq(&"[").is_some() {
                    meaning.predication(tokens)?;
                } else {
                    let (left, relation, right) =
                        (meaning.variable(tokens)?, tokens.next()?, meaning.variable(tokens)?);
                    meaning.add(format!("{part} {}", relation.to_lowercase()), vec![left, right]);
                }
            }
        }
        meaning.colour();
        Some(meaning)
    }

    fn add(&mut self, says: String, variables: Vec<usize>) {
        self.facts.push(Fact { says, variables, colour: 0 });
    }

    fn variable(&mut self, tokens: &mut Tokens) -> Option<usize> {
        let (name, fresh) = (tokens.next()?, self.names.len());
        let number = *self.names.entry(name.to_owned()).or_insert(fresh);
        if number == fresh {
            self.add(name.trim_end_matches(|mark: char| mark.is_ascii_digit()).to_lowercase(), vec![number]);
        }
        if tokens.next_if_eq(&"[").is_some() {
            tokens.next_if(|sort| !sort.ends_with(':') && *sort != "]");
            while tokens.next_if_eq(&"]").is_none() {
                let says = format!("{} {}", tokens.next()?, tokens.next()?).to_lowercase();
                if !self.facts.iter().any(|fact| fact.variables == [number] && fact.says == says) {
                    self.add(says, vec![number]);
                }
            }
        }
        Some(number)
    }

    fn predication(&mut self, tokens: &mut Tokens) -> Option<()> {
        let name = tokens.next()?.trim_matches('"').to_lowercase();
        tokens.next_if(|surface| surface.starts_with('"'));
        let mut roles = Vec::new();
        while tokens.next_if_eq(&"]").is_none() {
            let role = tokens.next()?.to_uppercase();
            roles.push(match tokens.next_if(|value| value.starts_with('"')) {
                Some(constant) => (role + constant, None),
                None => (role, Some(self.variable(tokens)?)),
            });
        }
        roles.sort();
        let says = roles
            .iter()
            .fold(name.strip_suffix("_rel").unwrap_or(&name).to_owned(), |says, (role, _)| says + " " + role);
        self.add(says, roles.into_iter().filter_map(|(_, variable)| variable).collect());
        Some(())
    }

    /// Each round, a fact takes in the colours of its variables, and a variable those of its facts.
    fn colour(&mut self) {
        fn hash(value: impl Hash) -> u64 {
            FxBuildHasher.hash_one(value).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(31)
        }
        let mut colours = vec![0_u64; self.names.len()];
        for _ in 0..ROUNDS_OF_COLOURING {
            let before = std::mem::replace(&mut colours, vec![0; self.names.len()]);
            for fact in &mut self.facts {
                fact.colour =
                    fact.variables.iter().fold(hash(&fact.says), |colour, &variable| hash((colour, before[variable])));
                for (place, &variable) in fact.variables.iter().enumerate() {
                    colours[variable] = colours[variable].wrapping_add(hash((fact.colour, place)));
                }
            }
        }
        self.facts.sort_by_key(|fact| fact.colour);
    }

    fn is_isomorphic(&self, other: &Meaning) -> bool {
        let colours = |meaning: &Meaning| meaning.facts.iter().map(|fact| fact.colour).collect::<Vec<_>>();
        if self.names.len() != other.names.len() || colours(self) != colours(other) {
            return false;
        }
        let mut search =
            Renaming { own: self, other, is_taken: vec![false; self.facts.len()], pairs: Vec::new(), steps: 0 };
        search.extend(0)
    }
}

struct Renaming<'a> {
    own: &'a Meaning,
    other: &'a Meaning,
    is_taken: Vec<bool>,
    pairs: Vec<(usize, usize)>,
    steps: usize,
}

impl Renaming<'_> {
    fn extend(&mut self, next: usize) -> bool {
        self.steps += 1;
        let Some(fact) = self.own.facts.get(next).filter(|_| self.steps < MOST_STEPS) else { return true };
        let known = self.pairs.len();
        for (index, other) in self.other.facts.iter().enumerate() {
            if self.is_taken[index] || other.colour != fact.colour || other.says != fact.says {
                continue;
            }
            self.is_taken[index] = true;
            let is_consistent = fact.variables.iter().zip(&other.variables).all(|(&own, &other)| {
                self.pairs.push((own, other));
                self.pairs.iter().all(|pair| (pair.0 == own) == (pair.1 == other))
            });
            if is_consistent && crate::limits::deeper(|| self.extend(next + 1)) {
                return true;
            }
            self.is_taken[index] = false;
            self.pairs.truncate(known);
        }
        false
    }
}

pub(super) fn is_readable(text: &str) -> bool {
    Meaning::read(text).is_some()
}

/// Pairs off the meanings of two lists, and returns what is left of each.
pub(crate) fn unmatched(lists: [&[String]; 2]) -> [Vec<&str>; 2] {
    let [mut left, mut right] =
        lists.map(|list| list.iter().map(|text| (text.as_str(), Meaning::read(text))).collect::<Vec<_>>());
    left.retain(|(_, own)| {
        let is_same = |(_, other): &(&str, Option<Meaning>)| {
            own.as_ref().zip(other.as_ref()).is_some_and(|(own, other)| own.is_isomorphic(other))
        };
        right.iter().position(is_same).map(|index| right.remove(index)).is_none()
    });
    [left, right].map(|list| list.into_iter().map(|(text, _)| text).collect())
}
