//! Generation and `next` against the parser, which is asked about every string up to a length, on
//! seeded random grammars with features, cycles, empty rules and words inside rules.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Fillers, Generator, Request, next_words};
use crate::chart::{Mode, Parser};
use crate::grammar::Grammar;
use crate::limits::{Budget, Cancel, Limits};

const MOST_WORDS: usize = 4;

fn budget() -> Budget {
    Budget::untimed(Limits::default(), &Cancel::default())
}

fn random_grammar(random: &mut Rng, values: &[&str]) -> String {
    let category =
        |random: &mut Rng| format!("{}{}", random.choice(["S", "A", "B"]).unwrap(), random.choice(values).unwrap());
    let mut text = "%start S\n".to_owned();
    for _ in 0..random.usize(3..9) {
        text += &(category(random) + " ->");
        for _ in 0..random.choice([0, 1, 1, 1, 2, 2, 2, 3]).unwrap() {
            let word = random.choice(["'a'", "'b'"]).unwrap().to_owned();
            text += &format!(" {}", if random.bool() { word } else { category(random) });
        }
        text += "\n";
    }
    text
}

fn strings_up_to(length: usize) -> Vec<Vec<String>> {
    let spell = |length: usize, bits: usize| (0..length).map(|at| ["a", "b"][bits >> at & 1].to_owned()).collect();
    (0..=length).flat_map(|length| (0..1 << length).map(move |bits| spell(length, bits))).collect()
}

fn parser(grammar: &Grammar) -> Parser {
    Parser::new(grammar.clone(), Mode::WHOLE)
}

fn parses(parser: &mut Parser, words: &[String]) -> bool {
    !parser.parse(parser.grammar().lattice(words), &mut budget(), None).unwrap().total().is_zero()
}

fn generated(grammar: &Grammar, count: Option<usize>, most_words: usize) -> Vec<Vec<String>> {
    let fillers = Fillers::new(grammar, &mut budget()).unwrap();
    let mut generator = Generator::new(grammar, &fillers, Request { count, seed: 1, most_words });
    let sentences = std::iter::from_fn(|| generator.next(&mut budget()).unwrap());
    sentences.map(|words| words.iter().map(|&word| grammar.lexicon.spelling(word).to_owned()).collect()).collect()
}

#[test]
fn the_sentences_are_those_that_parse() {
    let (mut random, mut compared) = (Rng::with_seed(1), 0);
    for round in 0..100 {
        let text = random_grammar(&mut random, &["", "[F=x]", "[F=y]", "[F=?v]", "[F=?v]"]);
        let grammar = crate::testing::grammar("fcfg", &text);
        let mut parser = parser(&grammar);
        let mut expected = strings_up_to(MOST_WORDS);
        expected.retain(|words| !words.is_empty() && parses(&mut parser, words));
        expected.sort_by_key(|words| (words.len(), words.clone()));
        assert_eq!(generated(&grammar, None, MOST_WORDS), expected, "{text}");
        compared += expected.len();
        if round % 10 == 0 {
            let sampled = generated(&grammar, Some(6), MOST_WORDS);
            assert_eq!(sampled.iter().collect::<BTreeSet<_>>().len(), expected.len().min(6), "{text}");
            assert!(sampled.len() <= 6 && sampled.iter().all(|words| expected.contains(words)), "{text}");
        }
    }
    assert!(compared > 150, "{compared}");
}

#[test]
fn next_misses_no_word_and_without_features_adds_none() {
    let (mut random, mut compared) = (Rng::with_seed(2), 0);
    for round in 0..80 {
        let (extension, values) = [("cfg", &[""][..]), ("fcfg", &["[F=x]", "[F=y]", "[F=?v]"])][round % 2];
        let text = random_grammar(&mut random, values);
        let grammar = crate::testing::grammar(extension, &text);
        let fillers = Fillers::new(&grammar, &mut budget()).unwrap();
        let mut parser = parser(&grammar);
        // Long enough, for these seeds, to finish every prefix that can be finished.
        let sentences = generated(&grammar, None, 9);
        for prefix in strings_up_to(1) {
            let after = sentences.iter().filter_map(|words| words.strip_prefix(&prefix[..])?.first());
            let expected: BTreeSet<&str> = after.map(String::as_str).collect();
            parses(&mut parser, &prefix);
            let listed = next_words(&parser, &fillers, &mut budget()).unwrap();
            let listed: BTreeSet<&str> = listed.into_iter().collect();
            assert!(if extension == "cfg" { listed == expected } else { listed.is_superset(&expected) }, "{text}");
            compared += expected.len();
        }
    }
    assert!(compared > 100, "{compared}");
}
