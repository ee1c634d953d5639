//! Rewrites the self-embedding components of a grammar as layers of copies that do not embed
//! themselves. The copies are compiled exactly, so all that is inexact lies below the last layer.

use super::cfg::{Cfg, Phrase, Symbol};
use super::components::self_embedding;
use crate::automata::Meter;
use crate::limits::Stop;

/// The same language, with the first `depth` levels of self-embedding written out.
///
/// A level ends at the phrase that has got words on both its sides since the level began. Each level
/// has three layers: for phrases with words on neither side so far, on the left, and on the right.
pub(super) fn unrolled(cfg: &Cfg, depth: usize, meter: &mut Meter) -> Result<Cfg, Stop> {
    let last = depth.saturating_mul(3);
    let layer_of_call = |layer: usize, before: bool, after: bool| {
        let (level, sides) = (layer / 3, layer % 3);
        Some(last.min(3 * level + (sides | usize::from(before) | usize::from(after) << 1)))
    };
    layered(cfg, last, layer_of_call, meter)
}

/// A grammar that does not embed itself, for a part of the language: the sentences that turn
/// between recursion to the right and to the left at most `turns` times.
pub(super) fn truncated(cfg: &Cfg, turns: usize, meter: &mut Meter) -> Result<Cfg, Stop> {
    let layer_of_call = |layer: usize, before: bool, after: bool| {
        let is_turn = if layer.is_multiple_of(2) { after } else { before };
        Some(layer + usize::from(is_turn)).filter(|&layer| layer <= turns)
    };
    layered(cfg, turns, layer_of_call, meter)
}

/// `layer_of_call` takes the caller's layer, and whether anything stands before and after the call.
/// A production with a call that it gives no layer is left out.
fn layered(
    cfg: &Cfg,
    last: usize,
    layer_of_call: impl Fn(usize, bool, bool) -> Option<usize>,
    meter: &mut Meter,
) -> Result<Cfg, Stop> {
    let mut result = cfg.clone();
    for component in self_embedding(cfg) {
        let members = &component.members;
        meter.spend(last.saturating_mul(64 * component.size(cfg)).min(usize::MAX / 4))?;
        let first_copy = result.bodies.len();
        for &member in (0..last).flat_map(|_| members) {
            result.add_phrase(cfg.names[member as usize].clone());
        }
        let copy = |layer: usize, position: usize| match layer {
            0 => members[position],
            _ => (first_copy + (layer - 1) * members.len() + position) as Phrase,
        };
        for (layer, position) in (0..=last).flat_map(|layer| (0..members.len()).map(move |position| (layer, position)))
        {
            let rewrite = |body: &Vec<Symbol>| {
                let rewrite = |(place, &symbol): (usize, &Symbol)| match component.position(symbol) {
                    Some(callee) => {
                        Some(Symbol::Phrase(copy(layer_of_call(layer, place > 0, place + 1 < body.len())?, callee)))
                    }
                    None => Some(symbol),
                };
                body.iter().enumerate().map(rewrite).collect()
            };
            let bodies = cfg.bodies[members[position] as usize].iter().filter_map(rewrite).collect();
            result.bodies[copy(layer, position) as usize] = bodies;
        }
    }
    Ok(result.reduced())
}
