//! The chart settles LFG's checks early and packs what is left. On random grammars it must count
//! exactly the c-structures for which the solver, given the whole tree, finds no problem.

use num_bigint::BigUint;
use proptest::prelude::*;

use crate::annotation::Analysis;
use crate::chart::{Mode, Parser};
use crate::limits::Budget;
use crate::testing::{grammar, seeded};

const ON_DAUGHTERS: [&str; 14] = [
    "^ = !",
    "^ = !",
    "^ = !",
    "^ SUBJ = !",
    "^ OBJ = !",
    "^ XCOMP = !, ! SUBJ = ^ SUBJ",
    "! $ ^",
    "! $ ^ ADJUNCT",
    "! $ ^ ADJUNCT, ! SUBJ = ^ SUBJ",
    "! $ ^ ADJUNCT, ! NUM =c ^ NUM",
    "! $ ^ OBJ",
    "^ SUBJ = ! || ^ OBJ = !",
    "^ NUM = ! NUM",
    "^ = !, ~^ OBJ",
];
const ON_WORDS: [&str; 12] = [
    "^ PRED = 'n'",
    "^ PRED = 'n', ^ NUM = SG",
    "^ PRED = 'v<SUBJ>'",
    "^ PRED = 'v<SUBJ>', ^ SUBJ NUM =c SG",
    "^ PRED = 'v<SUBJ,OBJ>'",
    "^ PRED = 'v<XCOMP>SUBJ'",
    "^ PRED = 'v<OBJ>' || ^ PRED = 'v'",
    "^ NUM = PL",
    "^ NUM = SG",
    "^ NUM ~= SG",
    "^ SUBJ PRED = 'pro'",
    "^ PRED = 'n', ^ ADJUNCT",
];
const MOST_TREES: usize = 80;

/// Each rule has two daughters, so that there is no unary cycle.
fn grammars() -> impl Strategy<Value = String> {
    let label = || prop::sample::select(&["A", "B"][..]);
    let daughter = move || {
        (label(), prop::sample::select(&ON_DAUGHTERS[..]))
            .prop_map(|(label, equations)| format!("{label}: {equations}"))
    };
    let rule =
        (label(), daughter(), daughter()).prop_map(|(mother, left, right)| format!("{mother} -> {left}; {right}.\n"));
    let entries = prop::collection::vec((label(), prop::sample::select(&ON_WORDS[..])), 4).prop_map(|entries| {
        let entry = |(word, (label, equations))| format!("{word}: {label}, {equations}.\n");
        ["x", "x", "y", "y"].into_iter().zip(entries).map(entry).collect::<String>()
    });
    (prop::collection::vec(rule, 3..6), entries)
        .prop_map(|(rules, entries)| format!("start A.\n{}{entries}", rules.concat()))
}

#[test]
fn the_chart_counts_what_the_solver_accepts() {
    let (accepted, refused) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    proptest!(seeded(100), |(text in grammars())| {
        let grammar = grammar("lfg", &text);
        let mode = Mode::PRUNED;
        let mut budget = Budget::untimed(Default::default(), &Default::default());
        let (mut chart, mut trees) = (Parser::new(grammar.clone(), mode), Parser::new(grammar.c_structures(), Mode { quick_check: false, ..mode }));
        for sentence in ["x", "x y", "y x", "x y x", "y y x", "x y y x"] {
            let words: Vec<String> = sentence.split(' ').map(str::to_owned).collect();
            let all = trees.parse(grammar.lattice(&words), &mut budget, None).unwrap();
            if all.unpackable() > MOST_TREES.into() {
                continue;
            }
            let analyses = Analysis::of_parses(&grammar, (trees.forest(), &all), (0..MOST_TREES).map(BigUint::from), &words, &mut budget).unwrap();
            let good = analyses.iter().filter(|analysis| analysis.problems.is_empty() && !analysis.structure.has_cycle()).count();
            let counted = chart.parse(grammar.lattice(&words), &mut budget, None).unwrap().unpackable();
            prop_assert_eq!(counted, good.into(), "{}\n{}", sentence, text);
            accepted.set(accepted.get() + good);
            refused.set(refused.get() + analyses.len() - good);
        }
    });
    assert!(accepted.get() > 100 && refused.get() > 300, "{accepted:?} {refused:?}");
}
