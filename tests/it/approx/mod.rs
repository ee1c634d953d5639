//! `approx`, and the programs that read what it saves.

mod building;
mod coarse;
mod exports;
mod published;
mod queries;
mod tools;
mod typed;
mod weights;

use crate::support::Run;

const NESTED: &str = "S -> 'a' S 'b' |";
const AGREEING: &str = "S -> NP[NUM=?n] VP[NUM=?n]\nNP[NUM=sg] -> 'kim'\nNP[NUM=pl] -> 'we' | 'they'\n\
                        VP[NUM=sg] -> 'runs'\nVP[NUM=pl] -> 'run' | 'run' 'far'";

/// Each `approx` record as `EXACT STATES TRANSITIONS`.
fn sizes(run: &Run) -> Vec<String> {
    let size =
        |record: &serde_json::Value| format!("{} {} {}", record["exact"], record["states"], record["transitions"]);
    run.records("approx").iter().map(size).collect()
}

/// The `words` of each record of a type, joined by spaces.
fn sentences(run: &Run, kind: &str) -> Vec<String> {
    let words = |record: &serde_json::Value| serde_json::from_value::<Vec<String>>(record["words"].clone()).unwrap();
    run.records(kind).iter().map(|record| words(record).join(" ")).collect()
}

/// Strings whose n-th word from the end is `a`. Their minimal automaton has 2^n states.
fn counting_back(places: usize) -> String {
    format!("S -> W S | 'a'{}\nW -> 'a' | 'b'", " W".repeat(places - 1))
}
