//! Tells the kinds of file that we write from each other, and from files that people wrote. Whether one of ours has
//! been edited since is for its [checksum](super::checksum) to say.
//!
//! A format with comments should get a mark in its first lines, as exports have. The others are known by
//! their exact layout. A wrong refusal costs a `--force` and a wrong consent costs a file, so doubt refuses.
//! What an earlier release wrote must stay recognised when a layout changes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::commands;
use super::session_file::HEADER;
use crate::automata::GBNF_OF_NOTHING;
use crate::corpus::{Baseline, is_our_profile};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FileKind {
    Export,
    Automaton,
    Baseline,
    /// An analysis file without the analyses that no parse uses.
    Disambiguated,
    Junit,
    /// A table of a profile.
    Profile,
    Model,
    RankingModel,
    Page,
    Picture,
    /// The best parses of a corpus.
    Parses,
    /// A grammar that is read off annotated trees.
    TreebankGrammar,
    /// A session file with nothing but recorded commands.
    Recording,
    /// A session file that gets its expected output.
    Session,
    /// It is there to be edited, so it is the user's from the start.
    Example,
}

impl FileKind {
    /// What is wrong with a file that is not recognised.
    pub fn objection(self) -> &'static str {
        match self {
            FileKind::Export => " but is not an export",
            FileKind::Automaton => " but is not a saved automaton",
            FileKind::Baseline => " but is not a baseline",
            FileKind::Disambiguated => " but is not a text that was disambiguated here",
            FileKind::Junit => " but is not the JUnit report of a corpus",
            FileKind::Profile => " but is not in a profile that chartwright wrote",
            FileKind::Model => " but is not a model",
            FileKind::RankingModel => " but is not a model that was trained here",
            FileKind::Page => " but is not a saved report",
            FileKind::Picture => " but is not a saved picture",
            FileKind::Parses => " but is not a file of best parses",
            FileKind::TreebankGrammar => " but was not read off trees",
            FileKind::Recording => " with more in it than recorded commands",
            FileKind::Session => " but is not a session file",
            FileKind::Example => "",
        }
    }

    /// Whether a file that begins with `old` is of this kind. `new` is to replace it, if that is known yet.
    pub fn recognises(self, path: &Path, old: &str, new: Option<&str>) -> bool {
        let first_line = old.lines().next().unwrap_or_default();
        match self {
            FileKind::Example => false,
            _ if new == Some(old) => true,
            FileKind::Export => has_mark(old, "chartwright export "),
            FileKind::Automaton => is_automaton(path, old),
            FileKind::Baseline => Baseline::is_one(old.as_bytes()),
            FileKind::Disambiguated => first_line == crate::notation::DISAMBIGUATED,
            FileKind::Junit => old.contains("?>\n<testsuites tests=\"") && old.lines().skip(3).all(is_junit_line),
            FileKind::Profile => is_our_profile(path),
            FileKind::Model => first_line.starts_with('{') && first_line.contains(r#""format":"chartwright model""#),
            FileKind::RankingModel => crate::maxent::is_ours(first_line),
            FileKind::Page => {
                first_line == "<!DOCTYPE html>" && old.contains("Click a node or a cell to see its matrices")
            }
            FileKind::Picture => is_drawing(old) || are_our_trees(old, new) && is_one_sentence(old),
            FileKind::Parses => are_our_trees(old, new),
            FileKind::TreebankGrammar => first_line == "# Read off annotated trees by chartwright.",
            FileKind::Recording => {
                first_line.starts_with(HEADER) && !old.lines().skip(1).any(|line| line.starts_with(['|', '#', '%']))
            }
            FileKind::Session => first_line.starts_with(HEADER) || is_mostly_commands(old),
        }
    }
}

/// Whether one of the first lines is a comment of this mark and a version.
fn has_mark(text: &str, mark: &str) -> bool {
    text.lines().take(3).filter_map(|line| line.split_once(mark)).any(|(comment, version)| {
        comment.trim().chars().count() <= 2 && version.starts_with(|first: char| first.is_ascii_digit())
    })
}

fn is_junit_line(line: &str) -> bool {
    let is_case = line.starts_with("    <testcase classname=\"") && line.contains("\" line=\"");
    is_case || ["  </testsuite>", "</testsuites>"].contains(&line)
}

fn is_mostly_commands(text: &str) -> bool {
    let (mut known, mut unknown) = (0, 0);
    for line in text.lines().filter(|line| !line.starts_with(char::is_whitespace)) {
        let name = line.split([' ', '\t', '(', '.']).next().unwrap_or_default();
        if name.contains('\0') {
            // UTF-16, which only the reader of session files can judge.
            return is_mostly_commands(&text.replace(['\0', '\u{fffd}'], ""));
        } else if commands::named(name.trim_start_matches('\u{feff}')).is_ok() {
            known += 1;
        } else if !name.is_empty() && !name.starts_with(['|', '#', '%']) {
            unknown += 1;
        }
    }
    known >= unknown
}

fn is_drawing(text: &str) -> bool {
    let first_line = text.lines().next().unwrap_or_default();
    let is_svg = first_line.starts_with("<svg xmlns=") && first_line.contains("DejaVu Sans Mono, Menlo, Consolas");
    let is_dot = ["digraph tree {", "graph tree {", "digraph chart {"].contains(&first_line)
        && text.contains("edge [fontname=Helvetica, fontsize=11, color=gray40];");
    // A paper may have borrowed the macros, but is no `standalone` document.
    let is_latex = text.lines().take(5).any(|line| line == r"\documentclass[border=6pt]{standalone}")
        && text.contains(r"\newcommand{\cwstack}");
    is_svg || is_dot || is_latex
}

fn labels(trees: &str) -> BTreeSet<&str> {
    trees.split_whitespace().filter_map(|token| token.strip_prefix('(')).collect()
}

/// Brackets have no comments. Ours are a tree a line with single spaces, share a label with the trees
/// that replace them, and have no function tags or indices that those lack.
fn are_our_trees(old: &str, new: Option<&str>) -> bool {
    let is_laid_out = |line: &str| {
        line.starts_with('(')
            && line.ends_with(')')
            && line.matches('(').count() == line.matches(')').count()
            && !["( ", "((", " )", ")(", "  ", "\t"].iter().any(|spacing| line.contains(spacing))
    };
    if !old.ends_with('\n') || !old.lines().all(is_laid_out) {
        return false;
    }
    let Some(new) = new.filter(|new| new.starts_with('(')) else { return new.is_none() };
    let (mut old, mut new) = (labels(old), labels(new));
    // `()` stands for a sentence without a parse.
    old.remove(")");
    new.remove(")");
    let has_tags = |labels: &BTreeSet<&str>| labels.iter().any(|label| label.trim_matches('-').contains('-'));
    old.is_empty() || !old.is_disjoint(&new) && (has_tags(&new) || !has_tags(&old))
}

/// The trees of one sentence, or the flat brackets of a chart.
fn is_one_sentence(trees: &str) -> bool {
    fn words(tree: &str) -> Vec<&str> {
        let leaves = tree.split(' ').filter(|token| !token.starts_with('(')).map(|leaf| leaf.trim_end_matches(')'));
        leaves.filter(|&leaf| leaf != "*").collect()
    }
    let sentences: BTreeSet<Vec<&str>> = trees.lines().map(words).collect();
    sentences.len() == 1 || trees.lines().all(|line| line.replace("(-NONE- *)", "").matches('(').count() == 1)
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_automaton(path: &Path, text: &str) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match extension.as_str() {
        _ if has_mark(text, "chartwright approx ") => true,
        // These two are only ever written together.
        "att" => path.with_extension("syms").exists() && text.lines().all(is_acceptor_line),
        "syms" => {
            let is_numbered = |(number, line): (usize, &str)| line.ends_with(&format!("\t{number}"));
            path.with_extension("att").exists() && text.lines().enumerate().all(is_numbered)
        }
        "fsg" => is_uniform_fsg(text),
        "jsgf" => {
            let has_start = ["<s0>", "<VOID>"].iter().any(|start| text.contains(&format!("<sentence> = {start};\n")));
            text.starts_with("#JSGF V1.0 UTF-8;\n") && has_start
        }
        "gbnf" => {
            [r"root ::= [^\x00-\U0010FFFF]", GBNF_OF_NOTHING].contains(&text.trim_end())
                || text.lines().all(is_gbnf_state)
        }
        _ => text.starts_with("digraph automaton {\n  rankdir=LR;\n  node [shape=circle, fontname=Helvetica];"),
    }
}

fn is_acceptor_line(line: &str) -> bool {
    match line.split('\t').collect::<Vec<_>>()[..] {
        [state] => is_number(state),
        [from, to, _] => is_number(from) && is_number(to),
        _ => false,
    }
}

/// We give all the arcs that leave a state the same probability, in its shortest spelling.
fn is_uniform_fsg(text: &str) -> bool {
    let mut arcs: BTreeMap<&str, (&str, bool)> = BTreeMap::new();
    for line in text.lines() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["FSG_BEGIN" | "NUM_STATES" | "FINAL_STATE", _] | ["START_STATE", "0"] | ["FSG_END"] => {}
            ["TRANSITION", from, _, probability, ..] => {
                let (first, is_ours) = arcs.entry(from).or_insert((probability, !probability.ends_with('0')));
                *is_ours &= *first == probability;
            }
            _ => return false,
        }
    }
    arcs.values().all(|&(_, is_ours)| is_ours)
}

/// A rule for a state: words and states, with every choice in brackets.
fn is_gbnf_state(line: &str) -> bool {
    let Some((name, body)) = line.split_once(" ::= ") else { return false };
    let (mut depth, mut is_quoted, mut characters) = (0, false, body.chars());
    while let Some(character) = characters.next() {
        match character {
            '\\' if is_quoted => _ = characters.next(),
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '(' => depth += 1,
            ')' => depth -= 1,
            '|' if depth > 0 => {}
            ' ' | '?' | 's' | '0'..='9' => {}
            _ => return false,
        }
    }
    name == "root" || name.strip_prefix('s').is_some_and(is_number)
}
