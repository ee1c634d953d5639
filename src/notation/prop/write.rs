//! Writes PROP.

use std::collections::BTreeSet;

use crate::fs::{Fs, Node, Symbol, Symbols, Value};
use crate::limits::deeper;
use crate::notation::export::names::{Names, first_free, keeping};
use crate::notation::export::sharing::Sharing;
use crate::notation::export::{Construct, Draft, Production, Target};
use crate::source::prolog::quote_atom;

/// A word, feature or functor, which unlike an atom cannot be a bare `+` or `-`.
fn constant(name: &str) -> String {
    if matches!(name, "+" | "-") { format!("'{name}'") } else { quote_atom(name).into_owned() }
}

pub(super) const TARGETS: &[Target] = &[Target {
    extensions: &["prop", "pl"],
    name: "PROP",
    has: &[Construct::Terms, Construct::Subsumption],
    write: |draft, header| Ok(vec![(None, write(draft, header))]),
}];

fn write(draft: &Draft, header: &str) -> String {
    let mut writer = PropWriter { symbols: &draft.symbols, features: Names::new(&draft.symbols, &[], str::to_owned) };
    let mut text = format!("% {header}\n\n");
    if let Some(goals) = &draft.start {
        // Variables of the same name in two alternatives do not meet.
        text += &format!("start {}.\n\n", goals.iter().map(|goal| writer.whole(goal)).collect::<Vec<_>>().join(" ; "));
    }
    let mut in_rules = BTreeSet::new();
    for production in &draft.productions {
        text += &match (production.rule, &production.words[..]) {
            (None, [Some(word)]) => format!("{} ---> {}.\n", constant(word), writer.whole(&production.fs)),
            _ => {
                in_rules.extend(production.words.iter().flatten());
                writer.rule(draft, production)
            }
        };
    }
    text.extend(
        in_rules.into_iter().map(|word: &str| format!("{} ---> {}.\n", constant(word), writer.word_category(word))),
    );
    text
}

struct PropWriter<'s> {
    symbols: &'s Symbols,
    features: Names<'s>,
}

impl PropWriter<'_> {
    /// PROP has no words inside rules, so each gets a category that nothing else has.
    fn word_category(&self, word: &str) -> String {
        quote_atom(&first_free(&format!("word {word}"), |name| self.symbols.get(name).is_none())).into_owned()
    }

    fn whole(&mut self, fs: &Fs) -> String {
        self.parts(fs, fs.root(0), &mut Sharing::of(fs, [fs.root(0)])).join(", ")
    }

    fn rule(&mut self, draft: &Draft, production: &Production) -> String {
        let (fs, mut roles, mut lines) = (&production.fs, Vec::<String>::new(), Vec::new());
        let mut sharing = Sharing::of(fs, production.categories());
        for (root, word) in [&None].into_iter().chain(&production.words).enumerate() {
            let label = production.rule.and_then(|rule| {
                draft.grammar.role_label(rule, root).or_else(|| draft.grammar.label(&rule.fs, rule.fs.root(root)))
            });
            let label = word.map_or_else(|| label.unwrap_or("x".to_owned()).to_lowercase(), |_| "word".to_owned());
            let wanted = keeping(&label, char::is_alphanumeric);
            roles.push(first_free(&wanted, |name| roles.iter().all(|role| role != name)));
            let value =
                word.map(|word| self.word_category(word)).unwrap_or_else(|| self.unit(fs, fs.root(root), &mut sharing));
            lines.push(format!("    {}:{value}", constant(&roles[root])));
        }
        let daughters: Vec<String> = roles[1..].iter().map(|role| constant(role)).collect();
        let daughters = if daughters.is_empty() { "[]".to_owned() } else { daughters.join(", ") };
        format!("{daughters} ===> {} if\n{}.\n\n", constant(&roles[0]), lines.join(",\n"))
    }

    fn unit(&mut self, fs: &Fs, value: Value, sharing: &mut Sharing) -> String {
        let parts = deeper(|| self.parts(fs, value, sharing));
        if parts.len() == 1 { parts.concat() } else { format!("({})", parts.join(", ")) }
    }

    /// Descriptions that all hold of the value.
    fn parts(&mut self, fs: &Fs, value: Value, sharing: &mut Sharing) -> Vec<String> {
        let (node, mut parts) = (fs.node(value), Vec::new());
        if sharing.uses(value) > 1 {
            let (number, is_first) = sharing.number(value);
            parts.push(format!("X{number}"));
            if !is_first || matches!(node, Node::Variable) {
                return parts;
            }
        }
        match node {
            Node::Atom(Symbol::NIL) => parts.push("[]".to_owned()),
            Node::Atom(atom) => parts.push(quote_atom(self.symbols.name(atom)).into_owned()),
            Node::Map(features) => parts.extend(features.iter().map(|(feature, value)| {
                format!("{}:{}", constant(&self.features.of(feature)), self.unit(fs, value, sharing))
            })),
            Node::Term(functor, _) => {
                let arguments: Vec<String> = node.children().map(|child| self.unit(fs, child, sharing)).collect();
                parts.push(match (functor, &arguments[..]) {
                    (Symbol::CONS, [first, rest]) if rest == "[]" => format!("[{first}]"),
                    (Symbol::CONS, [first, rest]) if rest.starts_with('[') => format!("[{first}, {}", &rest[1..]),
                    (Symbol::CONS, [first, rest]) => format!("[{first} | {rest}]"),
                    _ => format!("{}({})", constant(self.symbols.name(functor)), arguments.join(", ")),
                });
            }
            Node::Variable | Node::Set(_) => parts.push("_".to_owned()),
        }
        parts
    }
}
