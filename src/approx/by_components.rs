//! The default method: a network of the components' automata, in the best form that can be afforded.
//!
//! That is one flat automaton if it fits. If not, a network answers queries. It can afford to keep its recursion,
//! as no input takes it deeper than `max-words`, and is then both smaller and closer. With a depth that was asked
//! for it is unrolled instead, and if it is too heavy even to query it gives way to a coarser flat automaton.

use super::cfg::Cfg;
use super::compile::compile;
use super::{Compiled, Options, Stage, layers};
use crate::automata::{Alphabet, Meter, coarsen};
use crate::limits::{Limit, Stop};
use crate::source::Diagnostic;

/// Past this weight of one part, a query takes seconds.
const HEAVIEST_PART: usize = 1_000_000;
/// If one component was too large to determinise, so most likely is the whole, and trying gets only this part of the effort.
const LONG_SHOT_SHARE: usize = 20;

/// A typed grammar `prefers_recursion`: nearly all its phrases are in one component, so flattening that loses agreement.
pub(super) fn build(
    cfg: &Cfg,
    alphabet: &Alphabet,
    options: &Options,
    prefers_recursion: bool,
    meter: &mut Meter,
) -> Result<Compiled, Diagnostic> {
    let stopped = |stop: Stop| stop.blame("flattening");
    let mut compiled = at_depth(cfg, options.depth.unwrap_or(0), options, meter)?;
    let is_heavy = !compiled.approximated.is_empty() && compiled.network.heaviest_part() > HEAVIEST_PART;
    if is_heavy && options.depth == Some(0) {
        let flat = coarsen(&compiled.network, alphabet, options.max_states, options.effort, meter).map_err(stopped)?;
        return Ok(Compiled { flat: Some(flat), is_coarsened: true, ..compiled });
    }
    if prefers_recursion && options.depth.is_none() && !compiled.approximated.is_empty() {
        compiled.flat = None;
    } else if options.depth.is_some() || compiled.approximated.is_empty() || !compiled.network.has_shared_parts() {
        compiled.flat = options.flatten(&compiled.network, meter).map_err(stopped)?;
    } else if !is_heavy {
        let hasty = Options { effort: options.effort / LONG_SHOT_SHARE, ..options.clone() };
        compiled.flat = hasty.flatten(&compiled.network, meter).map_err(stopped)?;
    }
    if compiled.flat.is_some() || options.depth.is_some() || compiled.approximated.is_empty() {
        return Ok(compiled);
    }
    let (network, _) =
        compile(cfg, options.effort, |_| false, meter).map_err(|stop| stop.blame("compiling the grammar"))?;
    compiled.stages.push(Stage { name: "network with recursion", size: network.size() });
    let depth = meter.budget.limits.get(Limit::Words);
    Ok(Compiled { network, depth, ..compiled })
}

fn at_depth(cfg: &Cfg, depth: usize, options: &Options, meter: &mut Meter) -> Result<Compiled, Diagnostic> {
    let unrolled = meter.within(options.effort, |meter| layers::unrolled(cfg, depth, meter));
    let unrolled = unrolled.map_err(|stop| stop.blame(&format!("a depth of {depth}")))?;
    let (network, approximated) =
        compile(&unrolled, options.effort, |_| true, meter).map_err(|stop| stop.blame("compiling the grammar"))?;
    let mut stages = Vec::new();
    stages.extend((depth > 0 && !approximated.is_empty()).then(|| Stage::of_grammar("unrolled grammar", &unrolled)));
    stages.push(Stage { name: "network", size: network.size() });
    Ok(Compiled { network, flat: None, is_coarsened: false, approximated, depth, stages })
}
