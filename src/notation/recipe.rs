//! Which file supplies which part of a grammar, so that one part can be replaced and all reread.

use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Macros,
    Rules,
    Lexicon,
}

/// A file that does not supply the macros can still use its own, where those lack a name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Parts {
    pub macros: bool,
    pub rules: bool,
    pub lexicon: bool,
}

impl Parts {
    fn flag(&mut self, part: Part) -> &mut bool {
        match part {
            Part::Macros => &mut self.macros,
            Part::Rules => &mut self.rules,
            Part::Lexicon => &mut self.lexicon,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Recipe(Vec<(PathBuf, Parts)>);

impl Recipe {
    pub fn whole(paths: &[PathBuf]) -> Self {
        [Part::Macros, Part::Rules, Part::Lexicon]
            .into_iter()
            .fold(Recipe::default(), |recipe, part| recipe.replacing(part, paths))
    }

    pub fn replacing(mut self, part: Part, paths: &[PathBuf]) -> Self {
        for path in paths {
            if !self.0.iter().any(|(known, _)| known == path) {
                self.0.push((path.clone(), Parts::default()));
            }
        }
        for (path, parts) in &mut self.0 {
            *parts.flag(part) = paths.contains(path);
        }
        self.0.retain(|(_, parts)| *parts != Parts::default());
        self
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.iter().map(|(path, _)| path)
    }

    pub fn supplying(&self, part: Part) -> impl Iterator<Item = &PathBuf> {
        self.0.iter().filter(move |(_, parts)| *{ *parts }.flag(part)).map(|(path, _)| path)
    }

    /// The files of one kind that supply the lexicon, and the recipe without any of that kind.
    pub(super) fn split(&self, is_of_kind: fn(&Path) -> bool) -> (Vec<&PathBuf>, Recipe) {
        let others = self.0.iter().filter(|(path, _)| !is_of_kind(path)).cloned().collect();
        (self.supplying(Part::Lexicon).filter(|path| is_of_kind(path)).collect(), Recipe(others))
    }

    pub(super) fn files(&self) -> &[(PathBuf, Parts)] {
        &self.0
    }
}
