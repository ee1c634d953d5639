//! What the unit tests of several modules share.

use proptest::test_runner::{Config, RngSeed};

use crate::grammar::Grammar;
use crate::notation::{self, ReadOptions, Recipe};

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) fn grammar(extension: &str, text: &str) -> Grammar {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("grammar.{extension}"));
    std::fs::write(&path, text).unwrap();
    let (grammar, diagnostics) =
        notation::load(&Recipe::whole(&[path]), &ReadOptions::default(), &mut Default::default());
    grammar.unwrap_or_else(|| panic!("{text}\n{diagnostics:#?}"))
}
