//! Proves an automaton exact where its construction does not.
//!
//! The automaton accepts at least the grammar's language. A grammar whose self-embedding is cut off
//! accepts at most that, and can be compiled exactly. If the two are equal, so is what lies between.

use super::cfg::Cfg;
use super::compile::compile;
use super::{Options, layers};
use crate::automata::{Dfa, Meter, flatten};
use crate::limits::Stop;

/// A proof gets this part of the effort.
const SHARE: usize = 50;
/// How often the lower bound may turn between left and right recursion.
const TURNS: usize = 4;

/// False means that no proof was found.
pub(super) fn is_exact(cfg: &Cfg, minimal: &Dfa, options: &Options, meter: &mut Meter) -> Result<bool, Stop> {
    let lower_bound = meter.attempt(options.effort / SHARE, |meter| {
        let (network, _) = compile(&layers::truncated(cfg, TURNS, meter)?, options.effort, |_| true, meter)?;
        flatten(&network, meter)
    })?;
    Ok(lower_bound.as_ref() == Some(minimal))
}
