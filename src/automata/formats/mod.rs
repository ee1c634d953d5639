//! Writes an automaton over words in the formats of other programs.

mod dot;
mod fsg;
mod gbnf;
mod jsgf;
mod openfst;
mod tokens;

use std::collections::BTreeMap;

use super::{Alphabet, Dfa, Meter, State, StateWeights};
use crate::limits::{Limit, Stop};
pub(crate) use gbnf::{OF_NOTHING as GBNF_OF_NOTHING, literal as gbnf_literal};
pub(crate) use jsgf::{MOST_EXPANSION, expansion, token as speech_token};
use tokens::Tokens;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    OpenFst,
    Fsg,
    Jsgf,
    Gbnf,
    Dot,
}

pub(crate) struct Export {
    pub content: String,
    /// The symbol table, in the format that has one.
    pub symbols: Option<String>,
    /// The words that the format cannot hold, each with what stands for it.
    pub respelt: Vec<(String, String)>,
    /// Its [size](expansion) in a reader that expands each rule at every use, in the format that has such readers.
    pub expansion: Option<usize>,
}

impl Format {
    pub const EXTENSIONS: [(&str, Format); 5] = [
        ("att", Format::OpenFst),
        ("fsg", Format::Fsg),
        ("jsgf", Format::Jsgf),
        ("gbnf", Format::Gbnf),
        ("dot", Format::Dot),
    ];

    pub fn has_weights(self) -> bool {
        matches!(self, Format::OpenFst | Format::Fsg | Format::Jsgf)
    }

    /// `name` is what the formats that want one call the grammar. `weights` are by state.
    pub fn write(
        self,
        (dfa, alphabet): (&Dfa, &Alphabet),
        weights: Option<&[StateWeights]>,
        name: &str,
        meter: &mut Meter,
    ) -> Result<Export, Stop> {
        let tokens = matches!(self, Format::OpenFst | Format::Fsg).then(|| Tokens::new(alphabet)).unwrap_or_default();
        let mut writer = AutomatonWriter { dfa, alphabet, weights, meter, text: String::new() };
        match self {
            Format::OpenFst => openfst::write(&mut writer, &tokens),
            Format::Fsg => fsg::write(&mut writer, &tokens, &identifier(name)),
            Format::Jsgf => jsgf::write(&mut writer, &identifier(name)),
            Format::Gbnf => gbnf::write(&mut writer),
            Format::Dot => dot::write(&mut writer),
        }?;
        let symbols = (self == Format::OpenFst).then(|| openfst::symbols(alphabet, &tokens));
        let expansion = (self == Format::Jsgf).then(|| jsgf::expansion_of(&writer));
        Ok(Export { expansion, content: writer.text, symbols, respelt: tokens.into_respelt() })
    }
}

pub(crate) fn identifier(name: &str) -> String {
    let name = name.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
    if name.starts_with(|first: char| first.is_ascii_alphabetic()) { name } else { format!("g{name}") }
}

/// In double quotes, with backslashes before those inside.
fn quoted(word: &str) -> String {
    format!("\"{}\"", word.replace('\\', "\\\\").replace('"', "\\\""))
}

/// An automaton and the text written for it so far.
struct AutomatonWriter<'a, 'show> {
    dfa: &'a Dfa,
    alphabet: &'a Alphabet,
    weights: Option<&'a [StateWeights]>,
    meter: &'a mut Meter<'show>,
    text: String,
}

impl<'a> AutomatonWriter<'a, '_> {
    fn line(&mut self, line: impl AsRef<str>) -> Result<(), Stop> {
        self.text.push_str(line.as_ref());
        self.text.push('\n');
        self.meter.reach(self.text.len() >> 10, "kilobytes written");
        self.meter.spend(line.as_ref().len())?;
        self.meter.budget.limits.check(Limit::FileSize, self.text.len())
    }

    fn weights_at(&self, state: State) -> Option<&'a StateWeights> {
        self.weights?.get(state as usize)
    }

    fn arcs(&self, state: State) -> impl Iterator<Item = (&'a str, State)> + use<'a> {
        let alphabet = self.alphabet;
        let arcs = self.dfa.arcs(state).iter();
        arcs.flat_map(move |&(class, to)| alphabet.words(class).iter().map(move |word| (word.as_str(), to)))
    }

    fn words_by_target(&self, state: State) -> BTreeMap<State, Vec<&'a str>> {
        let mut words: BTreeMap<State, Vec<&str>> = BTreeMap::new();
        self.arcs(state).for_each(|(word, to)| words.entry(to).or_default().push(word));
        words
    }

    /// A state's arcs as the alternatives of a right-linear rule: `(a | b) next`.
    fn alternatives(&self, state: State, token: fn(&str) -> String, rule: fn(State) -> String) -> Vec<String> {
        let alternative = |(to, words): (State, Vec<&str>)| {
            let choice = words.iter().map(|word| token(word)).collect::<Vec<_>>().join(" | ");
            let choice = if words.len() > 1 { format!("({choice})") } else { choice };
            if self.dfa.arcs(to).is_empty() { choice } else { format!("{choice} {}", rule(to)) }
        };
        self.words_by_target(state).into_iter().map(alternative).collect()
    }
}
