//! `generate` and `next`.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{Run, json, json_on_file, project, shared, text};

fn joined(words: &Value) -> String {
    words.as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

fn sentences(run: &Run) -> Vec<String> {
    run.exits(0).records("sentence").iter().map(|record| joined(&record["words"])).collect()
}

#[track_caller]
fn check_all(extension: &str, grammar: &str, options: &str, expected: &[&str]) {
    let mut found = sentences(&json(extension, grammar, &format!("generate 100 {options}")));
    found.sort();
    assert_eq!(found, expected);
}

/// Asks for sentences, and checks that they are that many, all different, and parse.
#[track_caller]
fn check_sample(grammar: &str, count: usize, most_words: usize) {
    let found = sentences(&json_on_file(grammar, &format!("generate {count} --seed 5 --max-words {most_words}")));
    assert_eq!(found.iter().collect::<BTreeSet<_>>().len(), count);
    assert!(found.iter().all(|sentence| sentence.split(' ').count() <= most_words));
    let parses = json_on_file(grammar, &format!("recfile --count -\n{}", found.join("\n"))).fields("rec", "parses");
    assert!(parses.len() == count && parses.iter().all(|parses| parses != "0" && parses != "null"), "{found:?}");
}

#[test]
fn sentences_of_our_grammars_parse() {
    for (grammar, count, most_words) in [("english.prop", 40, 9), ("attachment.cfg", 100, 30), ("abc.prop", 12, 100)] {
        check_sample(&project(&format!("grammars/{grammar}")), count, most_words);
    }
}

#[test]
fn the_seed_decides_the_sentences() {
    let with =
        |seed| sentences(&json_on_file(&project("grammars/attachment.cfg"), &format!("generate 9 --seed {seed}")));
    assert_eq!(with(1), with(1));
    assert_ne!(with(1), with(2));
}

#[test]
fn a_small_language_is_given_whole() {
    let agreement =
        "S -> N[NUM=?n] V[NUM=?n]\nN[NUM=sg] -> 'he'\nN -> 'sheep'\nV[NUM=sg] -> 'runs'\nV[NUM=pl] -> 'run'";
    check_all("fcfg", agreement, "", &["he runs", "sheep run", "sheep runs"]);
    check_all("fcfg", agreement, "--from V[NUM=pl]", &["run"]);
    check_all("cfg", "S -> S | S E | E | 'a'\nE ->", "", &["a"]);
    check_all("cfg", "S -> S 'a'", "", &[]);
    check_all("cfg", "S -> S 'a' | 'b'", "--max-words 3", &["b", "b a", "b a a"]);
    check_all("cfg", "S -> 'a'", "--max-words 0", &[]);
    check_all("fcfg", "S -> A[F=x]\nA[F=?v] -> A[F=?v] A[F=?v]\nA[F=y] -> 'b'", "", &[]);
    check_all("fcfg", "S -> A[N=[S=z]]\nA[N=[S=?n]] -> 'a' A[N=?n]\nA[N=z] -> 'b'", "", &["a b"]);
    check_all("prop", "n, v ===> s if n:n, v:v, s:s.\nwe ---> n.\ngo ---> v.", "", &["go", "we", "we go"]);
    let sets =
        "cat s#[p=(1,2,3)].\ncat n#[p=(1,2,3)].\ns#[p=(1,2)] => n#[p=!], 'go.\nn#[p=(2,3)] => 'you.\nn#[p=3] => 'he.";
    check_all("apsg", sets, "", &["you go"]);
}

#[test]
fn ambiguity_does_not_multiply_the_work() {
    let all = sentences(&json("cfg", "S -> S S | 'a'", "generate --all --max-words 60"));
    assert_eq!(all, (1..=60).map(|length| vec!["a"; length].join(" ")).collect::<Vec<_>>());
}

#[test]
fn meanings_are_forgotten_when_they_are_too_many() {
    let grammar = "S -> B[N=?n] B[N=?n] 'c'\nB[N=?n, M=[L=?x, R=?y]] -> B[N=?n, M=?x] B[M=?y]\nB[N=a, M=a] -> 'a'\nB[N=b, M=b] -> 'b'";
    let found = sentences(&json("fcfg", grammar, "set max-edges 10000\ngenerate --all --max-words 9"));
    // N is the first word of a B, so that word must come again.
    let expected = (2..=8).map(|length| (1usize << length) - 2).sum::<usize>();
    assert_eq!((found.len(), found.iter().collect::<BTreeSet<_>>().len()), (expected, expected));
    assert!(found.iter().all(|sentence| sentence[1..].contains(&sentence[..1])));
}

#[test]
fn a_category_that_grows_for_ever_stops_at_a_limit() {
    text("fcfg", "%start S\nS[F=[G=?x]] -> S[F=?x]\nS[F=a] -> 'a'", "generate 2").exits(2).has("max-growth");
    text("cfg", "S -> 'a'", "generate\ngenerate x").exits(2).has("an argument is missing").has("expected a number");
}

#[test]
fn the_next_words_agree_with_the_prefix() {
    let check = |grammar: &str, prefix: &str, words: &str, end: bool| {
        let record = json_on_file(&project(grammar), &format!("set parser staged\nnext {prefix}"))
            .exits(0)
            .records("next")
            .remove(0);
        assert_eq!((joined(&record["words"]).as_str(), record["end"] == true), (words, end), "{prefix}");
    };
    check("grammars/agreement.prop", "", "a the these", false);
    check("grammars/agreement.prop", "these", "knights sheep", false);
    check("grammars/agreement.prop", "a sheep", "feasted feasts", false);
    check("grammars/agreement.prop", "a sheep feasts", "", true);
    check("grammars/agreement.prop", "a knights", "", false);
    check("grammars/agreement.prop", "a dragon", "", false);
    check("grammars/attachment.cfg", "the king sees a hill", "in near on with", true);
    check("grammars/abc.prop", "a a a b b", "b", false);
    check("grammars/abc.prop", "a a a b b b", "c", false);
}

#[test]
#[ignore = "needs ../shared"]
fn the_large_published_grammars() {
    for grammar in ["nltk/alvey.fcfg", "nltk/commandtalk.cfg", "nltk/atis.cfg", "prop/sample.prop", "apsg/pereira.apsg"]
    {
        check_sample(&shared(grammar), 100, 12);
    }
    for (grammar, corpus) in [("alvey.fcfg", "alvey_sentences.txt"), ("commandtalk.cfg", "commandtalk_sentences.txt")] {
        let corpus = String::from_utf8_lossy(&std::fs::read(shared(&format!("nltk/{corpus}"))).unwrap()).into_owned();
        let lines = corpus.lines().filter(|line| !line.starts_with(['#', '0'])).filter_map(|line| line.split_once(':'));
        let cases: Vec<Vec<&str>> = lines.step_by(20).map(|(_, words)| words.split_whitespace().collect()).collect();
        let commands: String =
            cases.iter().map(|words| format!("next {}\n", words[..words.len() / 2].join(" "))).collect();
        let records = json_on_file(&shared(&format!("nltk/{grammar}")), &commands).exits(0).records("next");
        assert!(cases.len() > 5 && records.len() == cases.len());
        for (words, record) in cases.iter().zip(records) {
            assert!(record["words"].as_array().unwrap().contains(&words[words.len() / 2].into()), "{words:?}");
        }
    }
}
