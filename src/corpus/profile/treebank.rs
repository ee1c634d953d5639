//! What a treebanker has decided in a profile: which reading of each item is the right one.

use rustc_hash::FxHashMap;

use super::{Profile, ProfileRow};
use crate::corpus::line::split;
use crate::forest::Derivation;
use crate::source::Diagnostic;

/// An item for which somebody has chosen a reading.
#[derive(Clone, Debug)]
pub(crate) struct TreebankedItem {
    pub words: Vec<String>,
    /// More than one if the treebanker could not decide between them.
    pub chosen: Vec<Derivation>,
}

impl Profile {
    /// By parse: the chosen readings. Only the latest version of a decision counts, and it may have rejected them all.
    pub(super) fn chosen_readings(&self) -> Result<FxHashMap<String, Vec<Derivation>>, Diagnostic> {
        let preferences = self.rows("preference", ["parse-id", "t-version", "result-id"])?;
        if preferences.is_empty() {
            return Ok(FxHashMap::default());
        }
        let version = |written: &str| written.parse::<i64>().unwrap_or(0);
        let mut latest: FxHashMap<&str, i64> = FxHashMap::default();
        let decisions = self.rows("tree", ["parse-id", "t-version"])?;
        for cells in decisions.iter().map(|row| &row.cells[..]).chain(preferences.iter().map(|row| &row.cells[..])) {
            let known = latest.entry(&cells[0]).or_insert(i64::MIN);
            *known = version(&cells[1]).max(*known);
        }
        let mut preferred: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        for ProfileRow { cells: [parse, written, result], .. } in &preferences {
            if latest[parse.as_str()] == version(written) {
                preferred.entry(parse).or_default().push(result);
            }
        }
        let mut chosen: FxHashMap<String, Vec<Derivation>> = FxHashMap::default();
        for ProfileRow { line, cells: [parse, result, written] } in
            self.rows("result", ["parse-id", "result-id", "derivation"])?
        {
            if preferred.get(parse.as_str()).is_some_and(|results| results.contains(&result.as_str())) {
                let malformed = || self.error("result", (line, &written), "this derivation is malformed".to_owned());
                chosen.entry(parse).or_default().push(Derivation::read(&written).ok_or_else(malformed)?);
            }
        }
        Ok(chosen)
    }

    pub fn treebank(&self) -> Result<Vec<TreebankedItem>, Diagnostic> {
        let (mut chosen, mut parses) = (self.chosen_readings()?, FxHashMap::default());
        for ProfileRow { cells: [item, parse], .. } in self.rows("parse", ["i-id", "parse-id"])? {
            parses.extend(chosen.remove(&parse).map(|chosen| (item, chosen)));
        }
        let treebanked = |ProfileRow { cells: [item, input], .. }: ProfileRow<2>| {
            Some(TreebankedItem { words: split(&input), chosen: parses.remove(&item)? })
        };
        Ok(self.rows("item", ["i-id", "i-input"])?.into_iter().filter_map(treebanked).collect())
    }
}
