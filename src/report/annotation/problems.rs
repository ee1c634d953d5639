//! Why a tree has no good f-structure, with the equations to blame.

use serde_json::{Value as Json, json};

use super::quoted;
use crate::annotation::{Annotated, Problem, Use};
use crate::equations::{Equation, Fault, Operand};
use crate::report::{Style, Text};
use crate::source::Sources;

const MARGIN: usize = 3;

/// Describes the problems of one tree.
pub(crate) struct Problems<'a> {
    annotated: &'a Annotated,
    sources: &'a Sources,
    words: Vec<&'a str>,
    spans: Vec<(usize, usize)>,
    parents: Vec<Option<usize>>,
}

impl<'a> Problems<'a> {
    pub fn new(annotated: &'a Annotated, sources: &'a Sources) -> Self {
        let tree = &annotated.tree;
        Problems { annotated, sources, words: tree.words().collect(), spans: tree.spans(), parents: tree.parents() }
    }

    fn words_of(&self, node: usize) -> String {
        quoted(&self.words[self.spans[node].0..self.spans[node].1])
    }

    /// The phrase whose rule has an equation, or the word that has it.
    fn host(&self, used: &Use) -> usize {
        self.parents[used.node].filter(|_| !used.is_lexical).unwrap_or(used.node)
    }

    fn node(&self, problem: &Problem) -> usize {
        match problem {
            Problem::Clash { place, .. } | Problem::Constraint { place, .. } => self.host(place),
            Problem::Ungrammatical { node, .. } => *node,
        }
    }

    fn rule(&self, node: usize) -> String {
        let own = &self.annotated.tree.nodes[node];
        own.word.as_ref().map_or_else(|| self.annotated.rule(node), |word| format!("{word}: {}", own.name()))
    }

    fn kind(problem: &Problem) -> &'static str {
        match problem {
            Problem::Clash { .. } => "clash",
            Problem::Constraint { .. } => "constraint",
            Problem::Ungrammatical { fault: Fault::Incomplete(_), .. } => "incomplete",
            Problem::Ungrammatical { fault: Fault::Incoherent(_), .. } => "incoherent",
        }
    }

    fn equations(problem: &Problem) -> Vec<&Use> {
        match problem {
            Problem::Clash { equations, .. } => equations.iter().collect(),
            Problem::Constraint { place, .. } => vec![place],
            Problem::Ungrammatical { predicate, giver, .. } => {
                predicate.iter().map(|(_, used)| used).chain(giver).collect()
            }
        }
    }

    fn title(&self, problem: &Problem) -> String {
        let (node, over) = (self.node(problem), self.words_of(self.node(problem)));
        match problem {
            Problem::Clash { .. } => format!("A clash in {}, over {over}", self.rule(node)),
            Problem::Constraint { .. } => format!("A constraint fails in {}, over {over}", self.rule(node)),
            Problem::Ungrammatical { .. } => format!("The f-structure of {over} is {}", Self::kind(problem)),
        }
    }

    fn statement(problem: &Problem) -> String {
        match problem {
            Problem::Clash { path, values: [first, second], .. } => {
                let subject = if path.is_empty() { "One value".to_owned() } else { path.join(" ") };
                match first == second {
                    true => format!("{subject} gets {first} twice, and no two uses of a semantic form are the same."),
                    false => format!("{subject} cannot be both {first} and {second}."),
                }
            }
            Problem::Constraint { place, found } => {
                let fact = found
                    .as_ref()
                    .map_or("nothing gives it a value".to_owned(), |value| format!("the value is {value}"));
                let is_simple = !matches!(&*place.stated.equation, Equation::Not(inner) if inner.len() > 1);
                format!(
                    "{} does not hold{}.",
                    place.stated,
                    if is_simple { format!(": {fact}") } else { String::new() }
                )
            }
            Problem::Ungrammatical { fault, predicate, is_present, .. } => match (fault, predicate) {
                (Fault::Incomplete(function) | Fault::Incoherent(function), None) => {
                    format!("It has {function}, but no PRED to govern that.")
                }
                (Fault::Incomplete(function), Some((form, _))) => {
                    let lack = if *is_present { "that has no PRED" } else { "there is none" };
                    format!("'{form}' governs {function}, but {lack}.")
                }
                (Fault::Incoherent(function), Some((form, _))) => {
                    format!("It has {function}, which '{form}' does not govern.")
                }
            },
        }
    }

    /// `"she"` for a word's own equation, and `NP "the dog"` for a daughter's.
    fn bearer(&self, used: &Use) -> String {
        let node = &self.annotated.tree.nodes[used.node];
        match &node.word {
            Some(word) if used.is_lexical => format!("\"{word}\""),
            _ => format!("{} {}", node.name(), self.words_of(used.node)),
        }
    }

    /// The problems of one tree, from the margin on, and then the tree.
    pub fn explain(&self, text: &mut Text, problems: &[Problem], columns: usize) {
        problems.iter().for_each(|problem| self.write(text, problem, columns));
        if problems.is_empty() {
            text.wrapped(Style::Heading, "Its f-structure would contain itself.", columns);
        }
        text.pad_to(MARGIN).wrapped(Style::Faint, &self.annotated.tree.to_string(), columns);
    }

    pub fn findings(&self, problems: &[Problem], rank: usize) -> Vec<Json> {
        let cycle = problems.is_empty().then(|| json!({"kind": "cycle", "span": self.spans[0]}));
        let mut findings: Vec<Json> = problems.iter().map(|problem| self.json(problem)).chain(cycle).collect();
        for finding in &mut findings {
            (finding["rank"], finding["tree"]) = (json!(rank), json!(self.annotated.tree.to_string()));
        }
        findings
    }

    pub fn write(&self, text: &mut Text, problem: &Problem, columns: usize) {
        text.pad_to(MARGIN).wrapped(Style::Heading, &self.title(problem), columns);
        text.pad_to(MARGIN).wrapped(Style::Plain, &Self::statement(problem), columns);
        // A `^ = !` below the place where the sides meet only passes a structure up, and is left to the JSON.
        let (links, others): (Vec<&Use>, _) =
            Self::equations(problem).into_iter().partition(|used| *used.stated.equation == Equation::HEAD);
        let meeting = links.into_iter().filter(|used| self.host(used) == self.node(problem));
        for used in meeting.chain(others) {
            let place = used.stated.span.map(|span| self.sources.locate(span));
            let place = place.map_or("by default".to_owned(), |place| place.brief());
            text.pad_to(MARGIN + 2).push(Style::Atom, used.stated.to_string());
            let columns = columns.max(text.column() + 30);
            text.push(Style::Plain, "  ").wrapped(Style::Faint, &format!("on {}, {place}", self.bearer(used)), columns);
        }
    }

    pub fn json(&self, problem: &Problem) -> Json {
        let place_of = |used: &Use| used.stated.span.map(|span| self.sources.locate(span));
        let equation = |used: &&Use| {
            let (file, line) = place_of(used).map(|place| (place.file, place.line)).unzip();
            json!({"equation": used.stated.to_string(), "node": used.node, "on": self.bearer(used), "file": file, "line": line})
        };
        let (node, equations) = (self.node(problem), Self::equations(problem));
        let mut finding = json!({
            "kind": Self::kind(problem),
            "span": [self.spans[node].0, self.spans[node].1],
            "message": Self::statement(problem),
            "rule": self.rule(node),
            "equations": equations.iter().map(equation).collect::<Vec<_>>(),
        });
        let mut place = equations.iter().find_map(|used| place_of(used));
        match problem {
            Problem::Clash { place: meeting, path, values, .. } => {
                place = place_of(meeting).or(place);
                (finding["path"], finding["values"]) = (json!(path), json!(values));
            }
            Problem::Constraint { place, found } => {
                if let Equation::Constrain(left, right @ (Operand::Atom(_) | Operand::Form(_))) =
                    &*place.stated.equation
                {
                    let path: Vec<&str> = left.path.iter().map(|attribute| &**attribute).collect();
                    (finding["path"], finding["wanted"]) = (json!(path), json!(right.to_string()));
                }
                finding["found"] = json!(found);
            }
            Problem::Ungrammatical {
                fault: Fault::Incomplete(function) | Fault::Incoherent(function),
                predicate,
                ..
            } => {
                (finding["function"], finding["predicate"]) =
                    (json!(&**function), json!(predicate.as_ref().map(|(form, _)| form)));
            }
        }
        let (file, line) = place.map(|place| (place.file, place.line)).unzip();
        (finding["file"], finding["line"]) = (json!(file), json!(line));
        finding
    }
}
