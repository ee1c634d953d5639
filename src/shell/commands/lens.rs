//! The settings and options that choose what is seen of a category.

use std::sync::Arc;

use super::{Arguments, Outcome, State};
use crate::grammar::{Grammar, Lens, NamePath, read_path};
use crate::shell::arguments::number;
use crate::source::{Diagnostic, did_you_mean};

impl State {
    /// Changes the lens, of the grammar and of the last sentence too.
    pub(super) fn change_lens(&mut self, change: impl FnOnce(&mut Lens)) {
        change(Arc::make_mut(&mut self.preferences.lens));
        if let Some(grammar) = &mut self.grammar {
            grammar.preferences.lens = self.preferences.lens.clone();
        }
        if let Some(parsed) =
            self.last.parsed.as_mut().or(self.last.mentioned.as_mut().and_then(|(_, chart)| chart.get_mut()))
        {
            parsed.session.parser.set_lens(self.preferences.lens.clone());
        }
    }

    /// Runs a command with the lens zoomed in on the value of its `--path`.
    pub(super) fn zoomed(&mut self, path: Option<String>, work: impl FnOnce(&mut State) -> Outcome) -> Outcome {
        let Some(path) = path else { return work(self) };
        let zoom = checked_path(Some(self.grammar()?), &path)?;
        self.change_lens(|lens| lens.zoom = zoom);
        let outcome = work(self);
        self.change_lens(|lens| lens.zoom.clear());
        outcome
    }
}

/// Takes `--path P` off the start or the end of arguments that are otherwise taken as they are.
pub(super) fn split_path<'a>(arguments: &Arguments<'a>) -> Result<(Option<String>, Arguments<'a>), Diagnostic> {
    let (first, rest) = arguments.split_first();
    if first == "--path" && !rest.text().is_empty() {
        let (path, rest) = rest.split_first();
        return Ok((Some(path.to_owned()), rest));
    }
    let Some((before, path)) = arguments.text().rsplit_once(" --path") else { return Ok((None, *arguments)) };
    match path.trim_start_matches([' ', '=']) {
        "" => Err(arguments.misuse("--path needs a value")),
        path => Ok((Some(path.to_owned()), arguments.with_text(before))),
    }
}

pub(super) fn checked_path(grammar: Option<&Grammar>, typed: &str) -> Result<NamePath, Diagnostic> {
    let path = read_path(typed, grammar.map(|grammar| &*grammar.symbols));
    let Some(grammar) = grammar else { return Ok(path) };
    let names = || grammar.symbols.iter().map(|(_, name)| name);
    for name in &path {
        let functor = name.rsplit_once('.').map_or(name.as_str(), |(functor, _)| functor);
        let is_known = names()
            .any(|known| known == name || known == functor || grammar.is_typed() && known.eq_ignore_ascii_case(name));
        if !is_known {
            return Err(
                Diagnostic::error(format!("the grammar has no feature `{name}`")).help(did_you_mean(name, names()))
            );
        }
    }
    Ok(path)
}

/// Paths with commas or spaces between them. Any of the words for `nothing` is no path at all.
fn paths(state: &State, typed: &str, nothing: &[&str]) -> Result<Vec<NamePath>, Diagnostic> {
    if nothing.contains(&typed) {
        return Ok(Vec::new());
    }
    let typed = typed.trim_matches(['[', ']', '\'', '"']).split([',', ' ']).filter(|path| !path.is_empty());
    typed.map(|path| checked_path(state.grammar.as_ref(), path)).collect()
}

pub(super) fn written(paths: &[NamePath], nothing: &str) -> String {
    let paths: Vec<String> = paths.iter().map(|path| path.join(":")).collect();
    if paths.is_empty() { nothing.to_owned() } else { paths.join(",") }
}

pub(super) fn set_show(state: &mut State, typed: &str) -> Outcome {
    let paths = paths(state, typed, &["all", "none", "default"])?;
    state.change_lens(|lens| lens.show = paths);
    Ok(())
}

pub(super) fn set_hide(state: &mut State, typed: &str) -> Outcome {
    let paths = paths(state, typed, &["none", "default"])?;
    state.change_lens(|lens| lens.hide = (typed != "default").then_some(paths));
    Ok(())
}

pub(super) fn set_labels(state: &mut State, typed: &str) -> Outcome {
    let paths = paths(state, typed, &["none", "default"])?;
    state.change_lens(|lens| lens.labels = paths);
    Ok(())
}

pub(super) fn set_depth(state: &mut State, typed: &str) -> Outcome {
    let depth = match typed {
        "default" => None,
        "all" | "none" => Some(usize::MAX),
        _ => Some(number(typed).map_err(|error| error.help("`all` and `default` are depths too".to_owned()))?),
    };
    state.change_lens(|lens| lens.depth = depth);
    Ok(())
}
