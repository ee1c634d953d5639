//! Automata that had to be made smaller than the grammar's own, and the files of large ones.

use std::collections::{BTreeSet, HashMap};

use super::{counting_back, sentences};
use crate::jsgf::judged;
use crate::support::{Folder, shared};

/// Whether a deterministic OpenFst acceptor takes each sentence.
fn taken(att: &str, sentences: &[String]) -> Vec<bool> {
    let rows: Vec<Vec<&str>> = att.lines().map(|line| line.split('\t').collect()).collect();
    let arcs: HashMap<_, _> = rows.iter().filter(|row| row.len() == 3).map(|row| ((row[0], row[2]), row[1])).collect();
    let finals: BTreeSet<&str> = rows.iter().filter(|row| row.len() == 1).map(|row| row[0]).collect();
    assert_eq!(arcs.len() + finals.len(), rows.len(), "it is not deterministic");
    let end = |sentence: &String| sentence.split(' ').try_fold("0", |state, word| arcs.get(&(state, word)).copied());
    sentences.iter().map(|sentence| end(sentence).is_some_and(|state| finals.contains(state))).collect()
}

#[test]
fn a_few_states_rule_out_what_is_plainly_wrong() {
    // The exact automaton has 2^12 states for the code alone.
    let code = counting_back(12).replace("S", "Code");
    let grammar = format!("S -> 'say' Code | 'open' Place 'now'\nPlace -> 'the' 'front' 'door'\n{code}");
    let folder = Folder::with(&[("g.cfg", &grammar)]);
    let run = folder.pipe(&["g.cfg", "--json"], "approx save --max-states 30 g.att");
    assert_eq!(run.exits(0).fields("saved", "coarser"), ["true"]);
    let cases = [
        ("open the front door now", true),
        ("say b a b b b a a b b b a b b", true),
        ("say the front door now", false),
        ("open the door now", false),
        ("open the front door", false),
        ("say a b the front door now", false),
    ];
    let (sentences, expected): (Vec<String>, Vec<bool>) =
        cases.iter().map(|&(words, it)| (words.to_owned(), it)).unzip();
    assert_eq!(taken(&folder.read("g.att"), &sentences), expected);
}

/// The eighth word from the end starts with `a`, and each letter stands for `words` words.
fn wide_grammar(words: usize) -> String {
    let choice = |letter: char| (0..words).map(|number| format!("'{letter}{number}'")).collect::<Vec<_>>().join(" | ");
    format!("{}\nA -> {}\nB -> {}", counting_back(8).replace("'a'", "A").replace("'b'", "B"), choice('a'), choice('b'))
}

/// Strings of seven to nine words, with whether the wide grammar has them.
fn wide_cases() -> (Vec<String>, Vec<bool>) {
    let case = |(length, bits): (usize, usize)| {
        let word = |place: usize| format!("{}{}", ["a", "b"][bits >> place & 1], (bits + place) % 50);
        ((0..length).map(word).collect::<Vec<_>>().join(" "), length >= 8 && bits >> (length - 8) & 1 == 0)
    };
    (7..=9).flat_map(|length| (0..1 << length).step_by(5).map(move |bits| (length, bits))).map(case).unzip()
}

#[test]
fn a_large_fsg_shares_its_arcs_and_keeps_its_language() {
    let folder = Folder::with(&[("g.cfg", &wide_grammar(50))]);
    let run = folder.pipe(&["g.cfg", "--json"], "approx save g.fsg");
    assert_eq!(run.exits(0).fields("saved", "transitions"), [(256 * 100).to_string()]);
    let text = folder.read("g.fsg");
    let field = |name: &str| text.lines().find_map(|line| line.strip_prefix(name)).unwrap();
    let (mut arcs, mut sums): (HashMap<_, Vec<&str>>, HashMap<_, f64>) = Default::default();
    for row in text.lines().filter_map(|line| line.strip_prefix("TRANSITION ")) {
        let row: Vec<&str> = row.split(' ').collect();
        arcs.entry((row[0], row.get(3).copied())).or_default().push(row[1]);
        *sums.entry(row[0]).or_default() += row[2].parse::<f64>().unwrap();
    }
    assert!(sums.values().all(|sum| (sum - 1.0).abs() < 1e-4));
    // Two states differ only in the oldest word, so each arc is had by two.
    assert_eq!(arcs.keys().filter(|(_, word)| word.is_some()).count(), 128 * 100);
    let step = |states: &[&str], word| -> Vec<&str> {
        arcs.iter()
            .filter(|((from, own), _)| *own == word && states.contains(from))
            .flat_map(|(_, to)| to.clone())
            .collect()
    };
    let (sentences, expected) = wide_cases();
    for (sentence, expected) in sentences.iter().zip(expected).step_by(4) {
        let mut states = vec![field("START_STATE ")];
        for word in sentence.split(' ') {
            states = step(&[step(&states, None), states].concat(), Some(word));
        }
        assert_eq!([step(&states, None), states].concat().contains(&field("FINAL_STATE ")), expected, "{sentence}");
    }
}

#[test]
#[ignore = "needs PocketSphinx for Python"]
fn pocketsphinx_finds_the_language_of_an_fsg_with_shared_arcs() {
    let folder = Folder::with(&[("g.cfg", &wide_grammar(50))]);
    folder.pipe(&["g.cfg"], "approx save g.fsg").exits(0);
    let (sentences, expected) = wide_cases();
    assert_eq!(judged(&folder, "g.fsg", &(sentences.join("\n") + "\n")), expected);
}

#[test]
fn an_fsg_that_is_too_large_for_pocketsphinx_gets_a_warning() {
    // A thousand states with two hundred words each, which no two states share.
    let words: Vec<String> = (0..200).map(|number| format!("'w{number}'")).collect();
    let (any, all) = (words.join(" | "), words.join(" "));
    let grammar = format!("S ->{} | 'all' {all}\nT ->{}\nW -> {any}", " T".repeat(25), " W".repeat(40));
    let folder = Folder::with(&[("g.cfg", &grammar)]);
    folder.pipe(&["g.cfg"], "approx save g.fsg").exits(0).has("GB to start on this file").has("--max-states");
}

#[test]
#[ignore = "needs ../shared"]
fn saved_automata_of_large_grammars_take_every_sentence_and_few_of_them_backwards() {
    for (name, extension) in [("atis", "cfg"), ("commandtalk", "cfg"), ("alvey", "fcfg")] {
        let (folder, corpus) = (Folder::with(&[]), shared(&format!("nltk/{name}_sentences.txt")));
        let commands = format!("recfile --count '{corpus}'\ngenerate 200\napprox save --max-states 300 g.att");
        let run = folder.pipe(&[&shared(&format!("nltk/{name}.{extension}")), "--json"], &commands);
        let parsed =
            sentences(&run, "rec").into_iter().zip(run.fields("rec", "parses")).filter(|(_, count)| count != "0");
        let good: Vec<String> = parsed.map(|(words, _)| words).chain(sentences(&run, "sentence")).collect();
        assert!(good.len() >= 270 && taken(&folder.read("g.att"), &good).iter().all(|&is_taken| is_taken), "{name}");
        let backwards: Vec<String> = good.iter().map(|it| it.split(' ').rev().collect::<Vec<_>>().join(" ")).collect();
        assert!(
            taken(&folder.read("g.att"), &backwards).iter().filter(|&&it| it).count() < good.len() * 3 / 4,
            "{name}"
        );
    }
}
