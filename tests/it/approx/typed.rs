//! Approximating TDL grammars, and cutting a feature where it recurs.

use super::sentences;
use crate::support::{json, json_on_file, project};
use crate::tdl::{append, esperanto};

#[test]
fn the_automaton_takes_every_test_sentence_and_sees_agreement_case_and_endings() {
    let commands = "approx recfile corpus.txt\napprox rec La grandaj hundo dormas.\napprox rec La hundon dormas.\n\
                    approx rec Mi vidas hundonj.\napprox save g.att\nexport g.cfg\nload g.cfg\nrec la hundo dormas\nrec la hundon dormas";
    let run = esperanto().pipe(&["ace/config.tdl", "--json"], commands);
    let accepted = run.exits(0).fields("accept", "accepted");
    assert_eq!(run.fields("summary", "failed"), ["0"]);
    assert_eq!(accepted[accepted.len() - 3..], ["false"; 3]);
    let parses = run.fields("rec", "parses");
    assert!(parses[0] != "0" && parses[1] == "0", "{parses:?}");
}

#[test]
fn next_and_generate_all_have_the_inflected_forms() {
    let run = json_on_file(&project("grammars/esperanto"), "next La grandaj\ngenerate --all --max-words 2");
    let (next, all) = (sentences(run.exits(0), "next").remove(0), sentences(&run, "sentence"));
    assert!(next.split(' ').any(|word| word == "hundoj") && !next.split(' ').any(|word| word == "hundo"), "{next}");
    assert!(all.contains(&"birdoj kantis".to_owned()) && !all.contains(&"birdojn kantis".to_owned()));
    assert!(all.is_sorted_by_key(|words| (words.split(' ').count(), words.split(' ').collect::<Vec<_>>())));
}

#[test]
fn an_irregular_word_is_listed_as_the_parser_takes_it() {
    let folder = esperanto();
    append(&folder, "ace/config.tdl", "irregular-forms := \"../irregular.tab\".");
    folder.write("irregular.tab", "\"\nhundego noun-o hund\n\"\n");
    let commands =
        "rec La hundego dormas.\nrec La hundo dormas.\napprox rec La hundego dormas.\napprox rec La hundo dormas.";
    let run = folder.pipe(&["ace/config.tdl", "--json"], commands);
    assert_eq!(
        (run.fields("rec", "parses"), run.fields("accept", "accepted")),
        (vec!["1".into(), "0".into()], vec!["true".into(), "false".into()])
    );
}

#[test]
fn a_feature_that_grows_is_cut_where_it_recurs() {
    let grammar = "S -> NP[HEAD=[NUM=?n]] V[NUM=?n]\nNP[HEAD=[NUM=?n, OWNER=?h]] -> NP[HEAD=?h] 's' N[NUM=?n]\n\
                   S -> NP[HEAD=[OWNER=[NUM=pl]]] 'alike'\n\
                   NP[HEAD=[NUM=?n]] -> N[NUM=?n]\nN[NUM=sg] -> 'cat'\nN[NUM=pl] -> 'cats'\nV[NUM=sg] -> 'runs'";
    let run = json("fcfg", grammar, "approx\napprox rec cats s cat runs\napprox rec cat s cats runs");
    assert_eq!(run.exits(0).fields("accept", "accepted"), ["true", "false"]);
    assert!(run.fields("approx", "dropped")[0].contains("HEAD:OWNER"));
}
