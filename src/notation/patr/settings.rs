//! What PC-PATR is told with `set`, outside its files.

use crate::notation::{ReadOptions, Setting};
use crate::source::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Record,
    Word,
    Category,
    Features,
    Gloss,
    RootGloss,
}

/// The name and the usual marker of each [`Field`].
pub(super) const FIELDS: [(&str, &str); 6] = [
    ("record", "\\w"),
    ("word", "\\w"),
    ("category", "\\c"),
    ("features", "\\f"),
    ("gloss", "\\g"),
    ("rootgloss", "\\r"),
];

pub(super) const ROOT_GLOSSES: [&str; 5] = ["off", "on", "leftheaded", "rightheaded", "all"];

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// `None` detects it.
    pub(super) comment: Option<char>,
    markers: [Option<String>; FIELDS.len()],
    /// An index into [`ROOT_GLOSSES`].
    root_gloss: usize,
    pub(super) keeps_defaults: bool,
}

impl Settings {
    pub(super) fn marker(&self, field: Field) -> &str {
        self.markers[field as usize].as_deref().unwrap_or(FIELDS[field as usize].1)
    }

    pub fn root_gloss(&self) -> &'static str {
        ROOT_GLOSSES[self.root_gloss]
    }

    pub(super) fn has_root_glosses(&self) -> bool {
        self.root_gloss != 0
    }
}

pub(crate) const SETTINGS: &[Setting] = &[
    Setting {
        name: "comment",
        about: "what starts a comment in the PC-PATR files loaded from now on",
        choices: &["auto"],
        reloads: false,
        get: |reading| reading.settings.comment.map_or("auto".to_owned(), String::from),
        set: set_comment,
    },
    Setting {
        name: "marker",
        about: "the field markers in the PC-PATR lexicons loaded from now on",
        choices: &["record", "word", "category", "features", "gloss", "rootgloss", "default"],
        reloads: false,
        get: changed_markers,
        set: set_markers,
    },
    Setting {
        name: "rootgloss",
        about: "whether a PC-PATR entry's root gloss becomes a feature",
        choices: &ROOT_GLOSSES,
        reloads: true,
        get: |reading| reading.settings.root_gloss().to_owned(),
        set: |reading, value| {
            reading.settings.root_gloss = choose(&ROOT_GLOSSES, value)?;
            Ok(())
        },
    },
    Setting {
        name: "promote-defaults",
        about: "whether a PC-PATR entry's defaults turn firm before parsing",
        choices: &["on", "off"],
        reloads: true,
        get: |reading| if reading.settings.keeps_defaults { "off" } else { "on" }.to_owned(),
        set: |reading, value| {
            reading.settings.keeps_defaults = choose(&["on", "off"], value)? == 1;
            Ok(())
        },
    },
];

fn choose(choices: &[&str], value: &str) -> Result<usize, Diagnostic> {
    let chosen = choices.iter().position(|&choice| choice == value);
    chosen.ok_or_else(|| Diagnostic::error(format!("expected `{}`, found `{value}`", choices.join("` or `"))))
}

fn set_comment(reading: &mut ReadOptions, value: &str) -> Result<(), Diagnostic> {
    let unquoted = if value.len() > 2 { value.trim_matches(['\'', '"']) } else { value };
    reading.settings.comment = match unquoted.parse() {
        Ok(character) => Some(character),
        Err(_) if value == "auto" => None,
        Err(_) => return Err(Diagnostic::error(format!("expected one character or `auto`, found `{value}`"))),
    };
    Ok(())
}

fn changed_markers(reading: &ReadOptions) -> String {
    let mut pairs = Vec::new();
    for ((name, _), marker) in FIELDS.iter().zip(&reading.settings.markers) {
        if let Some(marker) = marker {
            pairs.push(format!("{name} {marker}"));
        }
    }
    if pairs.is_empty() { "default".to_owned() } else { pairs.join(" ") }
}

/// Takes any number of pairs such as `word \lx`.
fn set_markers(reading: &mut ReadOptions, value: &str) -> Result<(), Diagnostic> {
    if value == "default" {
        reading.settings.markers = Default::default();
        return Ok(());
    }
    let mut markers = reading.settings.markers.clone();
    let mut words = value.split_whitespace();
    while let Some(name) = words.next() {
        let field = choose(&FIELDS.map(|(name, _)| name), name)?;
        let Some(marker) = words.next() else {
            return Err(Diagnostic::error(format!("expected a marker after `{name}`, such as `{}`", FIELDS[field].1)));
        };
        markers[field] = Some(marker.to_owned());
    }
    reading.settings.markers = markers;
    Ok(())
}
