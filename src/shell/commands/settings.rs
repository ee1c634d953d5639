//! `set`: the start category, the parser's options and the limits.

use super::{Arguments, Command, Outcome, Output, State, Takes, lens};
use crate::chart::Strategy;
use crate::grammar::Grammar;
use crate::limits::{Limit, Limits};
use crate::notation::{self, ReadOptions, readings_of_name, with_start};
use crate::report::{Column, Style, Table};
use crate::shell::arguments::number;
use crate::source::{Diagnostic, did_you_mean};

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "set [NAME [VALUE]]",
    aliases: &[],
    summary: "Show the settings and limits, or change one.",
    details: "`set start` takes a description in the grammar's notation, `none` for any category, or `default` for the grammar's own. `set show`, `hide` and `label` take paths, such as `sem,head:case`.",
    example: "set start cat:np",
    takes: Takes::Setting,
    run: set,
}];

struct Setting {
    name: &'static str,
    about: &'static str,
    /// The values that completion offers.
    choices: &'static [&'static str],
    get: fn(&State) -> String,
    is_changed: fn(&State) -> bool,
    set: Setter,
}

enum Setter {
    /// Takes the index of one of the choices, and no other value is allowed.
    Choice(fn(&mut State, usize)),
    Text(fn(&mut State, &str) -> Outcome),
}

const SETTINGS: &[Setting] = &[
    Setting {
        name: "start",
        about: "the category that a parse must unify with",
        choices: &["none", "default"],
        get: |state| {
            let in_use = state.grammar.as_ref().map(|grammar| grammar.start.as_ref().map(|start| start.text.clone()));
            in_use.unwrap_or(state.preferences.start.clone()).unwrap_or_else(|| "none".to_owned())
        },
        is_changed: |state| state.preferences.start.is_some(),
        set: Setter::Text(set_start),
    },
    Setting {
        name: "subsumption",
        about: "drop an edge that a more general one subsumes",
        choices: &["on", "off", "default"],
        get: |state| on_or_off(state.uses_subsumption()),
        is_changed: |state| state.preferences.subsumption.is_some(),
        set: Setter::Choice(|state, chosen| state.preferences.subsumption = [Some(true), Some(false), None][chosen]),
    },
    Setting {
        name: "parser",
        about: "the parsing algorithm",
        choices: &["chart", "staged", "auto"],
        get: |state| format!("{:?}", state.preferences.strategy).to_lowercase(),
        is_changed: |state| state.preferences.strategy != Strategy::Auto,
        set: Setter::Choice(|state, chosen| {
            state.preferences.strategy = [Strategy::Chart, Strategy::Staged, Strategy::Auto][chosen]
        }),
    },
    Setting {
        name: "case",
        about: "whether an unknown word is looked up in another letter case",
        choices: &["keep", "fold"],
        get: |state| if state.preferences.leniency.folds_case { "fold" } else { "keep" }.to_owned(),
        is_changed: |state| state.preferences.leniency.folds_case,
        set: Setter::Choice(|state, chosen| state.preferences.leniency.folds_case = chosen == 1),
    },
    Setting {
        name: "tokens",
        about: "whether punctuation is split off an unknown word",
        choices: &["spaces", "punctuation"],
        get: |state| if state.preferences.leniency.splits_punctuation { "punctuation" } else { "spaces" }.to_owned(),
        is_changed: |state| state.preferences.leniency.splits_punctuation,
        set: Setter::Choice(|state, chosen| state.preferences.leniency.splits_punctuation = chosen == 1),
    },
    Setting {
        name: "shown",
        about: "trees or categories printed without asking",
        choices: &[],
        get: |state| state.shown().to_string(),
        is_changed: |state| state.preferences.shown.is_some(),
        set: Setter::Text(|state, value| number(value).map(|shown| state.preferences.shown = Some(shown))),
    },
    Setting {
        name: "show",
        about: "the only paths that are printed",
        choices: &["all"],
        get: |state| lens::written(&state.preferences.lens.show, "all"),
        is_changed: |state| !state.preferences.lens.show.is_empty(),
        set: Setter::Text(lens::set_show),
    },
    Setting {
        name: "hide",
        about: "the paths that are not printed",
        choices: &["none", "default"],
        get: |state| {
            state.preferences.lens.hide.as_ref().map_or("default".to_owned(), |paths| lens::written(paths, "none"))
        },
        is_changed: |state| state.preferences.lens.hide.is_some(),
        set: Setter::Text(lens::set_hide),
    },
    Setting {
        name: "depth",
        about: "the levels of features that are printed",
        choices: &["all", "default"],
        get: |state| match state.preferences.lens.depth {
            None => "default".to_owned(),
            Some(usize::MAX) => "all".to_owned(),
            Some(depth) => depth.to_string(),
        },
        is_changed: |state| state.preferences.lens.depth.is_some(),
        set: Setter::Text(lens::set_depth),
    },
    Setting {
        name: "sort",
        about: "print features in the order of their names",
        choices: &["on", "off"],
        get: |state| on_or_off(state.preferences.lens.is_sorted),
        is_changed: |state| state.preferences.lens.is_sorted,
        set: Setter::Choice(|state, chosen| state.change_lens(|lens| lens.is_sorted = chosen == 0)),
    },
    Setting {
        name: "label",
        about: "the paths whose values label the nodes in `draw`",
        choices: &["none"],
        get: |state| lens::written(&state.preferences.lens.labels, "none"),
        is_changed: |state| !state.preferences.lens.labels.is_empty(),
        set: Setter::Text(lens::set_labels),
    },
    Setting {
        name: "meaning",
        about: "the path of a category's meaning, for `realise`",
        choices: &["default"],
        get: |state| state.preferences.meaning.as_ref().map_or("default".to_owned(), |path| path.join(":")),
        is_changed: |state| state.preferences.meaning.is_some(),
        set: Setter::Text(|state, value| {
            let path = (value != "default").then(|| lens::checked_path(state.grammar.as_ref(), value));
            path.transpose().map(|path| state.preferences.meaning = path)
        }),
    },
    Setting {
        name: "pager",
        about: "at a terminal, send long output through $PAGER",
        choices: &["on", "off"],
        get: |state| on_or_off(!state.preferences.skips_pager),
        is_changed: |state| state.preferences.skips_pager,
        set: Setter::Choice(|state, chosen| state.preferences.skips_pager = chosen == 1),
    },
    Setting {
        name: "autoreload",
        about: "at a terminal, reload when a file has changed",
        choices: &["on", "off"],
        get: |state| on_or_off(!state.preferences.ignores_edits),
        is_changed: |state| state.preferences.ignores_edits,
        set: Setter::Choice(|state, chosen| state.preferences.ignores_edits = chosen == 1),
    },
];

fn on_or_off(is_on: bool) -> String {
    if is_on { "on" } else { "off" }.to_owned()
}

impl Setting {
    fn apply(&self, state: &mut State, value: &str) -> Outcome {
        match (&self.set, self.choices.iter().position(|&choice| choice == value)) {
            (Setter::Text(set), _) => return set(state, value),
            (Setter::Choice(set), Some(chosen)) => set(state, chosen),
            _ => return Err(Diagnostic::error(format!("expected `{}`, found `{value}`", self.choices.join("` or `")))),
        }
        Ok(())
    }
}

pub(in crate::shell) fn setting_names() -> impl Iterator<Item = &'static str> {
    let of_files = notation::file_settings().map(|setting| setting.name);
    SETTINGS.iter().map(|setting| setting.name).chain(of_files).chain(Limit::ALL.iter().map(|limit| limit.name()))
}

pub(in crate::shell) fn setting_values(name: &str) -> &'static [&'static str] {
    if let Some(setting) = notation::file_settings().find(|setting| setting.name == name) {
        return setting.choices;
    }
    SETTINGS.iter().find(|setting| setting.name == name).map_or(&[], |setting| setting.choices)
}

/// The commands that give a new workbench these settings.
pub(in crate::shell) fn settings_to_restore(state: &State) -> impl Iterator<Item = String> {
    let limits = Limit::ALL.iter().filter(|&&limit| state.reading.limits.get(limit) != Limits::default().get(limit));
    let limits = limits.map(|&limit| (limit.name(), state.reading.limits.get(limit).to_string()));
    let settings = SETTINGS
        .iter()
        .filter(|setting| (setting.is_changed)(state))
        .map(|setting| (setting.name, (setting.get)(state)));
    let of_files = notation::file_settings()
        .filter(|setting| (setting.get)(&state.reading) != (setting.get)(&ReadOptions::default()))
        .map(|setting| (setting.name, (setting.get)(&state.reading)));
    limits.chain(of_files).chain(settings).map(|(name, value)| format!("set {name} {value}"))
}

fn set(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let (typed, value) = arguments.split_first();
    let name = typed.replace('_', "-");
    if !name.is_empty() && !setting_names().any(|known| known == name) {
        let advice = did_you_mean(&name, setting_names()).unwrap_or_else(|| "`set` lists them".to_owned());
        return Err(Diagnostic::error(format!("unknown setting `{typed}`")).help(advice));
    }
    if value.text().is_empty() {
        return show(state, output, &name);
    }
    if let Some(&limit) = Limit::ALL.iter().find(|limit| limit.name() == name) {
        state.reading.limits.choose(limit, number(value.text())?)?;
    }
    if let Some(setting) = SETTINGS.iter().find(|setting| setting.name == name) {
        setting.apply(state, value.text())?;
    }
    if let Some(setting) = notation::file_settings().find(|setting| setting.name == name) {
        let old = (setting.get)(&state.reading);
        (setting.set)(&mut state.reading, value.text())?;
        if setting.reloads && state.grammar.is_some() && (setting.get)(&state.reading) != old {
            state.load(state.files.recipe.clone(), output);
        }
    }
    state.grammar.iter_mut().for_each(|grammar| grammar.preferences.leniency = state.preferences.leniency);
    if name == "parser" {
        state.warn_if_unstaged(output);
    }
    if let Some(grammar) = state.grammar.as_ref().filter(|grammar| name == "start" && !can_start(grammar)) {
        let names = grammar.symbols.iter().map(|(_, name)| name).filter(|&name| name != value.text());
        output.report(
            &Diagnostic::warning(format!("no rule or entry gives the category `{}`", value.text()))
                .help(did_you_mean(value.text(), names)),
        );
    }
    Ok(())
}

/// All settings, or the one with this name.
fn show(state: &State, output: &mut Output, name: &str) -> Outcome {
    let settings =
        SETTINGS.iter().map(|setting| [setting.name.to_owned(), (setting.get)(state), setting.about.to_owned()]);
    let of_files = notation::file_settings()
        .map(|setting| [setting.name.to_owned(), (setting.get)(&state.reading), setting.about.to_owned()]);
    let limits = Limit::ALL
        .iter()
        .map(|&limit| [limit.name().to_owned(), state.reading.limits.get(limit).to_string(), limit.about().to_owned()]);
    let mut table = Table::new(["setting", "value", "meaning"].map(Column::text));
    settings
        .chain(of_files)
        .chain(limits)
        .filter(|row| name.is_empty() || row[0] == name)
        .for_each(|row| table.add(Style::Plain, row));
    output.text(&table.draw(output.columns()))
}

/// Before a grammar is loaded, the description is only remembered.
pub(in crate::shell) fn set_start(state: &mut State, description: &str) -> Outcome {
    if let Some(grammar) = &mut state.grammar {
        let has_atom = grammar.symbols.get(description).is_some();
        match description {
            "default" | "none"
                if !has_atom
                    || !with_start(grammar, description, &state.reading).is_ok_and(|grammar| can_start(&grammar)) =>
            {
                grammar.start = state.files.declared_start.clone().filter(|_| description == "default");
            }
            _ => {
                let mut guesses = readings_of_name(grammar, description).into_iter();
                let guessed =
                    guesses.find_map(|guess| with_start(grammar, &guess, &state.reading).ok().filter(can_start));
                *grammar = guessed.map_or_else(|| with_start(grammar, description, &state.reading), Ok)?;
            }
        }
    }
    state.tools.approximation = Default::default();
    state.preferences.start = (description != "default").then(|| description.to_owned());
    Ok(())
}

/// Whether any mother or entry unifies with the start category.
fn can_start(grammar: &Grammar) -> bool {
    let mut workspace = grammar.workspace();
    let mut categories = grammar.rules.iter().map(|rule| &rule.fs).chain(grammar.lexicon.categories().iter());
    grammar.start.as_ref().is_none_or(|start| {
        categories.any(|category| start.alternatives.iter().any(|goal| workspace.compatible(goal, category)))
    })
}
