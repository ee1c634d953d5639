//! Writes a compiled grammar in another notation, so that it gives the same counts there.
//!
//! What the target lacks is first [encoded](encode) in what it has. What cannot be is an error, or
//! is left out if the caller will take a more lenient grammar.

mod differences;
mod encode;
mod kinds;
mod layout;
mod names;
mod nltk;
mod patr;
mod prop;
mod sharing;

use crate::fs::{Fs, Node, Symbol, Symbols, Value, Workspace};
use crate::grammar::{Grammar, Rule};
use crate::limits::Limits;
use crate::notation::header;
use crate::pcfg::written_probability;
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Target {
    Prop,
    Cfg,
    Pcfg,
    Fcfg,
    Patr,
}

impl Target {
    pub const EXTENSIONS: [(&str, Target); 7] = [
        ("prop", Target::Prop),
        ("pl", Target::Prop),
        ("cfg", Target::Cfg),
        ("pcfg", Target::Pcfg),
        ("fcfg", Target::Fcfg),
        ("grm", Target::Patr),
        ("lex", Target::Patr),
    ];

    fn name(self) -> &'static str {
        ["PROP", "a .cfg file", "a .pcfg file", "NLTK", "PC-PATR"][self as usize]
    }

    fn is_nltk(self) -> bool {
        !matches!(self, Target::Prop | Target::Patr)
    }
}

pub(crate) struct Export {
    pub text: String,
    /// Where the notation keeps it in a file of its own.
    pub lexicon: Option<String>,
    pub warnings: Vec<Diagnostic>,
}

/// A rule, or an entry as a rule whose only daughter is a word.
struct Production<'g> {
    /// As [`Rule::fs`], but an entry has no root for its word.
    fs: Fs,
    /// For each daughter, the word that it is.
    words: Vec<Option<&'g str>>,
    rule: Option<&'g Rule>,
    span: Span,
}

impl Production<'_> {
    /// The mother, and the daughters that are no words.
    fn categories(&self) -> impl Iterator<Item = Value> {
        let daughters = (1..).zip(&self.words).filter(|(_, word)| word.is_none()).map(|(root, _)| root);
        [0].into_iter().chain(daughters).map(|root| self.fs.root(root))
    }

    fn extra(&self) -> Option<Value> {
        self.fs.roots().nth(1 + self.words.len())
    }
}

/// The grammar on its way to the target.
struct Draft<'g> {
    grammar: &'g Grammar,
    target: Target,
    is_lenient: bool,
    symbols: Symbols,
    productions: Vec<Production<'g>>,
    /// The alternatives of the start category.
    start: Option<Vec<Fs>>,
    /// The feature that names a term which has become a map.
    functor: Option<Symbol>,
    warnings: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
pub(crate) struct Options {
    pub target: Target,
    /// The setting under which the counts are to stay the same.
    pub subsumption: bool,
    pub is_lenient: bool,
    pub limits: Limits,
}

pub(crate) fn export(grammar: &Grammar, options: Options) -> Result<Export, Diagnostic> {
    let Options { target, subsumption, is_lenient, limits } = options;
    let mut draft = Draft::of(grammar, target, is_lenient)?;
    encode::encode(&mut draft, limits)?;
    let has_twins = grammar.rules.iter().any(Rule::has_witness);
    let counting = grammar.conventions.counting;
    let counts_as = if counting.merges_twins && !has_twins && !target.is_nltk() { "prop" } else { counting.counts_as };
    let header = header(counts_as, subsumption);
    let (text, lexicon) = match target {
        Target::Prop => (prop::write(&draft, &header), None),
        Target::Patr => patr::write(&mut draft, &header).map(|(rules, lexicon)| (rules, Some(lexicon)))?,
        _ => (nltk::write(&mut draft, &header)?, None),
    };
    let has_features = !draft.productions.iter().all(|production| production.fs.is_atomic());
    let has_probabilities =
        draft.productions.iter().any(|production| written_probability(grammar, production.span).is_some());
    let name = target.name();
    let differences = [
        (
            subsumption && has_features && target != Target::Prop,
            format!("{name} itself drops no subsumed edge, so it will count as with `set subsumption off`"),
        ),
        (
            has_twins && target == Target::Patr,
            format!("{name} itself counts two rules twice where their variables make them the same"),
        ),
        (has_probabilities && target != Target::Pcfg, "the probabilities are left out".to_owned()),
    ];
    draft.warnings.extend(
        differences.into_iter().filter(|(applies, _)| *applies).map(|(_, message)| Diagnostic::warning(message)),
    );
    Ok(Export { text, lexicon, warnings: draft.warnings })
}

impl<'g> Draft<'g> {
    fn of(grammar: &'g Grammar, target: Target, is_lenient: bool) -> Result<Self, Diagnostic> {
        let (symbols, start) =
            (Symbols::extending(&grammar.symbols), grammar.start.as_ref().map(|start| start.alternatives.clone()));
        let mut draft = Draft {
            grammar,
            target,
            is_lenient,
            symbols,
            productions: Vec::new(),
            start,
            functor: None,
            warnings: Vec::new(),
        };
        if grammar.checks.is_some() {
            return Err(draft.refusal("LFG's sets, semantic forms, completeness and coherence have", None));
        }
        let (lexicon, mut workspace) = (&grammar.lexicon, Workspace::default());
        for rule in grammar.rules.iter() {
            let fs = match draft.keeps_extra(rule)? {
                true => rule.fs.clone(),
                false => workspace.select(&rule.fs, &(0..=rule.arity).collect::<Vec<_>>()).to_fs(),
            };
            let words =
                (0..rule.arity).map(|daughter| rule.terminal(daughter).map(|word| lexicon.spelling(word))).collect();
            draft.productions.push(Production { fs, words, rule: Some(rule), span: rule.span });
        }
        draft.productions.extend(lexicon.entries().iter().map(|entry| Production {
            fs: grammar.category_of(entry),
            words: vec![Some(lexicon.spelling(entry.word))],
            rule: None,
            span: entry.span,
        }));
        if draft.productions.is_empty() {
            return Err(Diagnostic::error("the grammar has no rule or entry to export"));
        }
        Ok(draft)
    }

    /// Whether the rule does more than unify, and the target can do that too.
    fn keeps_extra(&mut self, rule: &Rule) -> Result<bool, Diagnostic> {
        let (fs, is_patr) = (&rule.fs, self.target == Target::Patr);
        let name = self.grammar.category_feature.and_then(|feature| fs.follow(fs.root(0), &[feature]));
        if !is_patr && rule.arity == 0 && name.is_some_and(|name| matches!(fs.node(name), Node::Variable)) {
            self.leave_out("the matching of an empty X by its symbol has", Some(rule.span))?;
        }
        let Some(extra) = rule.extra_root().filter(|_| !rule.has_witness()).map(|root| fs.node(fs.root(root))) else {
            return Ok(false);
        };
        let is_string = |job: Value| matches!(fs.node(job).name(), Some(Symbol::STRING | Symbol::SPACE));
        let (construct, is_kept) = match rule.jobs() {
            Some(_) if extra.children().any(is_string) => ("the concatenation of strings has", false),
            Some(_) => ("lambda terms, tuples and sets have", self.target.is_nltk()),
            None => ("priority unions and logical constraints have", is_patr),
        };
        if !is_kept {
            self.leave_out(construct, Some(rule.span))?;
        }
        Ok(is_kept)
    }

    /// `construct` ends in its verb.
    fn refusal(&self, construct: &str, span: Option<Span>) -> Diagnostic {
        self.placed(Diagnostic::error(format!("{construct} no equivalent in {}", self.target.name())), span)
    }

    fn placed(&self, error: Diagnostic, span: Option<Span>) -> Diagnostic {
        span.into_iter().fold(error, |error, span| error.at(self.grammar.sources.locate(span)))
    }

    /// For what the grammar only gets more lenient without.
    fn leave_out(&mut self, construct: &str, span: Option<Span>) -> Result<(), Diagnostic> {
        if self.warnings.iter().any(|warning| warning.message.starts_with(construct)) {
            return Ok(());
        }
        let refusal = self.refusal(construct, span);
        if !self.is_lenient {
            return Err(refusal.help("`export --lenient` leaves that out, which may let more sentences in".to_owned()));
        }
        let message = format!("{}, so the export may accept more", refusal.message);
        self.warnings.push(Diagnostic { location: refusal.location, ..Diagnostic::warning(message) });
        Ok(())
    }

    /// Every structure with its categories, those of the start category too.
    fn structures(&self) -> impl Iterator<Item = (&Fs, Vec<Value>)> {
        let goals = self.start.iter().flatten().map(|goal| (goal, vec![goal.root(0)]));
        self.productions.iter().map(|production| (&production.fs, production.categories().collect())).chain(goals)
    }

    /// A symbol that the grammar does not use.
    fn fresh(&mut self, wanted: &str) -> Symbol {
        let name = names::first_free(wanted, |name| self.grammar.symbols.get(name).is_none());
        self.symbols.intern(&name)
    }
}
