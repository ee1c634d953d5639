//! Pereira's method as published: one characteristic machine for the whole grammar, unfolded,
//! flattened, determinised and minimised.

use super::cfg::{Cfg, Symbol};
use super::components::self_embedding;
use super::lr0::{Productions, characteristic_machine};
use super::unfold::{flattened, unfolded};
use super::{Approximated, Compiled, Method, Options, Stage, Technique};
use crate::automata::{Dfa, Label, Meter, Network, determinise, minimise};
use crate::limits::Stop;
use crate::source::Diagnostic;

/// There is nothing coarser to fall back on, so the method may take this many times the effort.
const EFFORT_FACTOR: usize = 3;

/// `spoken` is the grammar without its silent nonterminals, which shows what embeds itself.
pub(super) fn build(cfg: &Cfg, spoken: &Cfg, options: &Options, meter: &mut Meter) -> Result<Compiled, Diagnostic> {
    let mut stages = Vec::new();
    let steps = options.effort.saturating_mul(EFFORT_FACTOR);
    let flat = meter.within(steps, |meter| run(cfg, options, &mut stages, meter)).map_err(|(stage, stop)| {
        let advice = "raise --max-states, or use --method components, which keeps a network of small automata";
        let error = stop.blame(stage);
        Diagnostic { help: error.help.as_ref().map(|_| advice.to_owned()), ..error }
    })?;
    let technique = if options.method == Method::Unfold { Technique::Unfolding } else { Technique::Flattening };
    let approximated =
        self_embedding(spoken).map(|component| Approximated::new(spoken, &component, technique)).collect();
    Ok(Compiled {
        network: Network::new(cfg.classes),
        flat: Some(flat),
        is_coarsened: false,
        approximated,
        depth: 0,
        stages,
    })
}

pub(super) fn productions(cfg: &Cfg) -> Productions {
    let first = cfg.classes as Label;
    let label = |symbol: &Symbol| match *symbol {
        Symbol::Class(class) => class,
        Symbol::Phrase(phrase) => first + phrase,
    };
    let bodies = cfg.bodies.iter().map(|bodies| bodies.iter().map(|body| body.iter().map(label).collect()).collect());
    Productions { first, bodies: bodies.collect() }
}

fn run(cfg: &Cfg, options: &Options, stages: &mut Vec<Stage>, meter: &mut Meter) -> Result<Dfa, (&'static str, Stop)> {
    let (productions, most) = (productions(cfg), options.max_states);
    let during = |stage| move |stop| (stage, stop);

    let mut machine = characteristic_machine(&productions, productions.first + cfg.start, most, meter)
        .map_err(during("the LR(0) machine"))?;
    stages.push(Stage { name: "LR(0) machine", size: machine.size() });
    if options.method == Method::Unfold {
        machine = unfolded(&machine, most, meter).map_err(during("unfolding"))?;
        stages.push(Stage { name: "unfolded", size: machine.size() });
    }
    let (nfa, ends) = flattened(&machine, &productions, meter).map_err(during("flattening"))?;
    stages.push(Stage { name: "flattened", size: nfa.size() });
    let dfa = determinise(&nfa, ends, most, meter).map_err(during("determinising"))?;
    stages.push(Stage { name: "deterministic", size: dfa.size() });
    minimise(&dfa, meter).map_err(during("minimising"))
}
