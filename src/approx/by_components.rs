//! The default method: a network of the components' automata, in the best form that can be afforded.
//!
//! That is one flat automaton if it fits. If not, the network itself answers queries, and is given
//! some depth, which multiplies a flat automaton but only adds to a network. An inexact network that
//! is too heavy even to query gives way to a coarser flat automaton.

use super::cfg::Cfg;
use super::compile::compile;
use super::{Compiled, Options, Stage, layers};
use crate::automata::{Meter, coarsen};
use crate::limits::Stop;
use crate::source::Diagnostic;

/// Past this weight of one part, a query takes seconds.
const HEAVIEST_PART: usize = 1_000_000;
/// Depth that was not asked for is as much as these two allow.
const DEEPEST_UNASKED: usize = 6;
const STEPS_PER_UNROLLED_SYMBOL: usize = 200;

pub(super) fn build(cfg: &Cfg, options: &Options, meter: &mut Meter) -> Result<Compiled, Diagnostic> {
    let stopped = |stop: Stop| stop.blame("flattening");
    let is_heavy =
        |compiled: &Compiled| !compiled.approximated.is_empty() && compiled.network.heaviest_part() > HEAVIEST_PART;
    let mut compiled = at_depth(cfg, options.depth.unwrap_or(0), options, meter)?;
    if compiled.depth == 0 && is_heavy(&compiled) {
        let flat = coarsen(&compiled.network, options.max_states, options.effort, meter).map_err(stopped)?;
        return Ok(Compiled { flat: Some(flat), is_coarsened: true, ..compiled });
    }
    compiled.flat = options.flatten(&compiled.network, meter).map_err(stopped)?;
    let depth = layers::depth_within(cfg, options.effort / STEPS_PER_UNROLLED_SYMBOL).min(DEEPEST_UNASKED);
    if compiled.flat.is_some() || options.depth.is_some() || depth == 0 {
        return Ok(compiled);
    }
    let deep = at_depth(cfg, depth, options, meter)?;
    Ok(if is_heavy(&deep) { compiled } else { Compiled { shallow: Some(compiled.network), ..deep } })
}

fn at_depth(cfg: &Cfg, depth: usize, options: &Options, meter: &mut Meter) -> Result<Compiled, Diagnostic> {
    let unrolled = meter.within(options.effort, |meter| layers::unrolled(cfg, depth, meter));
    let unrolled = unrolled.map_err(|stop| stop.blame(&format!("a depth of {depth}")))?;
    let (network, approximated) =
        compile(&unrolled, options.effort, |_| true, meter).map_err(|stop| stop.blame("compiling the grammar"))?;
    let mut stages = Vec::new();
    stages.extend((depth > 0 && !approximated.is_empty()).then(|| Stage::of_grammar("unrolled grammar", &unrolled)));
    stages.push(Stage { name: "network", size: network.size() });
    Ok(Compiled { network, shallow: None, flat: None, is_coarsened: false, approximated, depth, stages })
}
