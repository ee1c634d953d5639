//! Showing what a grammar compiled to.

use super::{Arguments, Command, Outcome, Output, State, Takes, lens};
use crate::grammar::{EntryId, Grammar, Lexeme, Rule, RuleId};
use crate::report::grammar::analyses;
use crate::report::{Record, Text, grammar as show};
use crate::source::{Diagnostic, did_you_mean};

pub(super) const COMMANDS: &[Command] = &[
    Command {
        usage: "lex [WORD] [--path PATH]",
        aliases: &[],
        summary: "Show a word's compiled entries, or all entries.",
        details: "An entry with a disjunction appears once for each minimal solution. For an inflected form its analyses come first, \
                  and then the entries of their parts. --path shows only the value there.",
        example: "lex knights",
        takes: Takes::Words,
        run: |state, output, arguments| zoomed(state, output, arguments, lex),
    },
    Command {
        usage: "rule [NAME] [--path PATH]",
        aliases: &[],
        summary: "Show the compiled rules with a name or a mother, or all rules.",
        details: "A rule's name is its head, as `np,vp===>s` or `S -> NP VP`. Spaces in it do not matter.",
        example: "rule s",
        takes: Takes::Rule,
        run: |state, output, arguments| zoomed(state, output, arguments, rule),
    },
    Command {
        usage: "macro [NAME]",
        aliases: &[],
        summary: "Show what a macro stands for, or all macros.",
        details: "Tags show where its parameters go.",
        example: "macro",
        takes: Takes::Macro,
        run: macros,
    },
];

/// Finding nothing is an answer, as Prolog's `no` is, so it is only a warning.
fn show_all<T>(
    output: &mut Output,
    found: Vec<T>,
    json: impl Fn(T) -> Result<Record, Diagnostic>,
    text: impl Fn(T) -> Text,
    nothing: impl FnOnce() -> Diagnostic,
) -> Outcome {
    if found.is_empty() {
        output.report(&nothing());
    }
    output.each_result(found, json, |item| Ok(text(item))).map(drop)
}

type Inspection = fn(&State, &mut Output, &Arguments) -> Outcome;

fn zoomed(state: &mut State, output: &mut Output, arguments: &Arguments, inspect: Inspection) -> Outcome {
    let (path, rest) = lens::split_path(arguments)?;
    state.zoomed(path, |state| inspect(state, output, &rest))
}

/// Whether the argument is a variable, as in the query `lex(X)`, or there is none.
fn asks_for_all(arguments: &Arguments) -> bool {
    let text = arguments.text();
    let is_variable = text.starts_with(|first: char| first.is_uppercase() || first == '_')
        && text.chars().all(|character| character.is_alphanumeric() || character == '_');
    text.is_empty() || arguments.is_query() && is_variable
}

fn all_entries(grammar: &Grammar) -> impl Iterator<Item = EntryId> + use<> {
    (0..grammar.lexicon.entries().len() as u32).map(EntryId)
}

/// The entries of a word. Where entries have names, a name will do too, and letter case does not matter.
pub(super) fn entries_called(grammar: &Grammar, wanted: &str) -> Vec<EntryId> {
    let lexicon = &grammar.lexicon;
    if !grammar.is_typed() {
        return lexicon.word(wanted).into_iter().flat_map(|word| lexicon.entries_of(word)).collect();
    }
    let wanted = wanted.to_lowercase();
    let is_called = |&entry: &EntryId| {
        let names = [lexicon.spelling(lexicon.entry(entry).word), show::entry_name(grammar, entry).unwrap_or_default()];
        names.iter().any(|name| name.to_lowercase() == wanted)
    };
    all_entries(grammar).filter(is_called).collect()
}

fn lex(state: &State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let grammar = state.grammar()?;
    let lexicon = &grammar.lexicon;
    let (json, text) = (|entry| show::entry_json(grammar, entry), |entry| show::entry(grammar, entry));
    if asks_for_all(arguments) && lexicon.word(arguments.text()).is_none() {
        let nothing = || Diagnostic::warning("the grammar has no lexicon");
        return show_all(output, all_entries(grammar).collect(), json, text, nothing);
    }
    let mut wanted = arguments.words()?.join(" ");
    if lexicon.word(&wanted).is_none()
        && let Ok(list) = arguments.list()
    {
        wanted = list.items().join(" ");
    }
    let (mut entries, found) = (entries_called(grammar, &wanted), grammar.analyses(&wanted, &mut state.budget())?);
    for analysis in &found {
        output.result(|| analyses::json(grammar, &wanted, analysis), || analyses::text(grammar, analysis))?;
    }
    let parts =
        found.iter().flat_map(|analysis| analysis.parts()).map(|(part, is_tag)| grammar.word_of_part(part, is_tag));
    for word in
        parts.chain([grammar.extensions.morphology.as_ref().and_then(|_| grammar.word_of_form(&wanted))]).flatten()
    {
        if !lexicon.entries_of(word).any(|entry| entries.contains(&entry)) {
            entries.extend(lexicon.entries_of(word));
        }
    }
    if entries.is_empty() && grammar.is_typed() {
        entries = show_derivations(state, output, &wanted)?;
    }
    if entries.is_empty() && !found.is_empty() {
        return Ok(());
    }
    show_all(output, entries, json, text, || match lexicon.word(&wanted) {
        Some(_) => Diagnostic::warning(format!("`{wanted}` has no entry; it stands only inside rules")),
        None => {
            Diagnostic::warning(format!("unknown word `{wanted}`")).help(did_you_mean(&wanted, lexicon.spellings()))
        }
    })
}

/// Shows each way from an entry through lexical rules to a form, and returns those entries.
fn show_derivations(state: &State, output: &mut Output, form: &str) -> Result<Vec<EntryId>, Diagnostic> {
    let (grammar, mut entries) = (state.grammar()?, Vec::new());
    let lattice = grammar.lattice_within(&form.split_whitespace().collect::<Vec<_>>(), &mut state.budget())?;
    if !lattice.unknown().is_empty() {
        return Ok(entries);
    }
    for token in lattice.tokens() {
        let Lexeme::Analysis(analysis) = &token.lexeme else { continue };
        output.result(|| analyses::derivation_json(grammar, analysis), || analyses::derivation(grammar, analysis))?;
        if !entries.contains(&analysis.entry()) {
            entries.push(analysis.entry());
        }
    }
    Ok(entries)
}

fn rule(state: &State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let grammar = state.grammar()?;
    let mut found = rules_called(grammar, arguments.text());
    if arguments.text().is_empty() || found.is_err() && asks_for_all(arguments) {
        found = Ok(grammar.rule_ids().collect());
    }
    let rules = found.iter().flatten().map(|&rule| grammar.rule(rule)).collect();
    show_all(
        output,
        rules,
        |rule| show::rule_json(grammar, rule),
        |rule| show::rule(grammar, rule),
        || match &found {
            Ok(_) => Diagnostic::warning("the grammar has no rules"),
            Err(error) => Diagnostic::warning(&error.message).help(error.help.clone()),
        },
    )
}

/// The rules with this head or mother, of which there is at least one.
pub(super) fn rules_called(grammar: &Grammar, wanted: &str) -> Result<Vec<RuleId>, Diagnostic> {
    let wanted = wanted.trim_matches(['(', ')', ' ']);
    let rules: Vec<RuleId> =
        grammar.rule_ids().filter(|&rule| is_called(grammar, grammar.rule(rule), wanted)).collect();
    if !rules.is_empty() {
        return Ok(rules);
    }
    let names: Vec<String> = grammar.rules.iter().flat_map(|rule| names(grammar, rule)).collect();
    Err(Diagnostic::error(format!("no rule is called `{wanted}`"))
        .help(did_you_mean(wanted, names.iter().map(String::as_str))))
}

fn names(grammar: &Grammar, rule: &Rule) -> impl Iterator<Item = String> {
    let mother = rule.names.first().map(|&name| grammar.symbols.name(name).to_owned());
    [Some(grammar.rule_name(rule)), mother, grammar.role_label(rule, 0), grammar.label(&rule.fs, rule.fs.root(0))]
        .into_iter()
        .flatten()
}

fn is_called(grammar: &Grammar, rule: &Rule, wanted: &str) -> bool {
    let is_telling = |character: &char| !character.is_whitespace() && !"'\"".contains(*character);
    names(grammar, rule).any(|name| name.chars().filter(is_telling).eq(wanted.chars().filter(is_telling)))
}

fn macros(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let grammar = state.grammar()?;
    let is_name = grammar.written.macros.iter().any(|definition| definition.name == arguments.text());
    let wanted = if asks_for_all(arguments) && !is_name { None } else { arguments.list()?.finish(0..=1)?.pop() };
    let wanted = wanted.as_deref().map(|name| name.trim_start_matches('@'));
    let found = grammar
        .written
        .macros
        .iter()
        .filter(|definition| wanted.is_none_or(|wanted| definition.name == wanted))
        .flat_map(|definition| {
            let solutions =
                definition.solutions.iter().map(Some).chain(definition.solutions.is_empty().then_some(None));
            solutions.map(move |solution| (definition, solution))
        });
    let json = |(definition, solution)| show::macro_json(grammar, definition, solution);
    let text = |(definition, solution)| show::macro_solution(grammar, definition, solution);
    show_all(output, found.collect(), json, text, || match wanted {
        None => Diagnostic::warning("the grammar has no macros"),
        Some(wanted) => Diagnostic::warning(format!("unknown macro `{wanted}`"))
            .help(did_you_mean(wanted, grammar.written.macros.iter().map(|definition| definition.name.as_str()))),
    })
}
