//! Random grammars, against a naive enumeration of their sentences and against the parser.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use proptest::collection::vec;
use proptest::prelude::*;

use super::{Approximation, Method, Options};
use crate::automata::{Cursor, Dfa, Meter, Network, strings};
use crate::chart::{Mode, Parser};
use crate::grammar::Grammar;
use crate::limits::{Budget, Cancel, Limits};
use crate::testing::{grammar, seeded};

const LONGEST: usize = 6;
const PHRASES: usize = 4;
const WORDS: [&str; 2] = ["a", "b"];
const MODE: Mode = Mode::PRUNED;

/// One letter for each word.
type Language = BTreeSet<String>;
/// Symbols below `PHRASES` are nonterminals, and 0 is the start.
type Rules = Vec<(usize, Vec<usize>)>;

fn metered<T>(work: impl FnOnce(&mut Meter) -> T) -> T {
    work(&mut Meter::new(Budget::untimed(Limits::default(), &Cancel::default()), &mut |_, _| {}))
}

fn with_effort(effort: usize) -> Options {
    Options { effort, ..Options::new(1_000) }
}

fn build(grammar: &Grammar, options: Options) -> Option<Approximation> {
    let may_fail = options.method != Method::Components;
    metered(|meter| Approximation::build(grammar, options, meter))
        .inspect_err(|error| assert!(may_fail, "{error:?}"))
        .ok()
}

fn all_strings(longest: usize) -> impl Iterator<Item = Vec<&'static str>> {
    (0..=longest).flat_map(|length| {
        (0..1 << length).map(move |bits: usize| (0..length).map(|place| WORDS[bits >> place & 1]).collect())
    })
}

fn accepted(approximation: &Approximation, network: &Network, longest: usize) -> Language {
    metered(|meter| {
        let mut cursor = Cursor::new(network, &mut meter.budget).unwrap();
        let accepts = |words: &Vec<&str>| {
            cursor.read(&approximation.alphabet.look_up(words), &mut meter.budget).unwrap();
            cursor.is_accepting()
        };
        all_strings(longest).filter(accepts).map(|words| words.concat()).collect()
    })
}

fn takes(approximation: &Approximation, dfa: &Dfa, words: &[&str]) -> bool {
    let mut classes = approximation.alphabet.look_up(words).into_iter();
    !dfa.is_empty()
        && classes.try_fold(0, |state, class| dfa.target(state, class?)).is_some_and(|end| dfa.is_accepting(end))
}

fn accepted_by(approximation: &Approximation, dfa: &Dfa) -> Language {
    all_strings(LONGEST).filter(|words| takes(approximation, dfa, words)).map(|words| words.concat()).collect()
}

fn listed(approximation: &Approximation) -> Vec<String> {
    let classes = 0..approximation.alphabet.class_count() as u32;
    let choices: Vec<_> =
        classes.map(|it| approximation.alphabet.words(it).iter().map(String::as_str).collect()).collect();
    let mut listed = Vec::new();
    let mut visit = |words: &[&str], _: &mut Meter| {
        listed.push(words.concat());
        Ok(ControlFlow::Continue(()))
    };
    metered(|meter| strings::shortest_first(&approximation.network, &choices, LONGEST, meter, &mut visit)).unwrap();
    listed
}

fn rules() -> impl Strategy<Value = Rules> {
    vec((0..PHRASES, vec(prop_oneof![0..PHRASES, PHRASES..PHRASES + WORDS.len()], 0..4)), 3..10)
}

fn written(rules: &Rules) -> Grammar {
    let symbol = |&it: &usize| if it < PHRASES { format!(" N{it}") } else { format!(" '{}'", WORDS[it - PHRASES]) };
    let line =
        |(mother, body): &(usize, Vec<usize>)| format!("N{mother} ->{}\n", body.iter().map(symbol).collect::<String>());
    grammar("cfg", &format!("%start N0\n{}", rules.iter().map(line).collect::<String>()))
}

/// Applies the rules to sets of strings until nothing is new.
fn enumerated(rules: &Rules) -> Language {
    let mut languages = vec![Language::new(); PHRASES];
    languages.extend(WORDS.map(|word| Language::from([word.to_owned()])));
    loop {
        let before = languages.clone();
        for (mother, body) in rules {
            let strings = body.iter().fold(Language::from([String::new()]), |prefixes, &symbol| {
                let pairs = prefixes.iter().flat_map(|prefix| before[symbol].iter().map(move |rest| (prefix, rest)));
                pairs
                    .filter(|(prefix, rest)| prefix.len() + rest.len() <= LONGEST)
                    .map(|(prefix, rest)| prefix.clone() + rest)
                    .collect()
            });
            languages[*mother].extend(strings);
        }
        if languages == before {
            return languages.swap_remove(0);
        }
    }
}

/// Whether some nonterminal derives itself with symbols on both sides.
fn may_embed(rules: &Rules) -> bool {
    let mut paths: BTreeSet<_> = (0..PHRASES).map(|phrase| (phrase, phrase, false, false)).collect();
    for _ in 0..3 * PHRASES {
        for (from, to, left, right) in paths.clone() {
            for (_, body) in rules.iter().filter(|rule| rule.0 == to) {
                let places = body.iter().enumerate();
                paths.extend(places.map(|(place, &it)| (from, it, left || place > 0, right || place + 1 < body.len())));
            }
        }
    }
    (0..PHRASES).any(|phrase| paths.contains(&(phrase, phrase, true, true)))
}

/// Rules of three categories with two features, whose values are drawn from these.
fn feature_rules(values: usize) -> impl Strategy<Value = Vec<(Vec<[usize; 3]>, Option<usize>)>> {
    vec((vec([0..3usize, 0..values, 0..values], 1..4), proptest::option::weighted(0.7, 0..WORDS.len())), 5..12)
}

#[track_caller]
fn check_against_the_parser(grammar: &Grammar, every: &[Options]) {
    const LONGEST: usize = 4;
    let mut limits = Limits::default();
    limits.set(crate::limits::Limit::Growth, 6);
    limits.set(crate::limits::Limit::Edges, 2_000);
    let mut parser = Parser::new(grammar.clone(), MODE);
    let verdicts = all_strings(LONGEST).map_while(|words| {
        let counts =
            parser.parse(grammar.lattice(&words), &mut Budget::untimed(limits, &Cancel::default()), None).ok()?;
        Some((words.concat(), !counts.roots().is_empty()))
    });
    let verdicts: Vec<_> = verdicts.collect();
    for approximation in every.iter().filter_map(|options| build(grammar, options.clone())) {
        let accepted = accepted(&approximation, &approximation.network, LONGEST);
        for (string, parses) in &verdicts {
            let is_right = accepted.contains(string) == *parses || !parses && !approximation.is_exact;
            assert!(is_right, "`{string}` parses: {parses}, with {:?}", approximation.options);
        }
    }
}

#[test]
fn in_a_coarser_automaton_a_phrase_returns_to_its_own_caller() {
    // The code alone takes 2^12 states, and an automaton of the last three words would mix up the orders.
    let code = format!("Code -> W Code | 'a'{}\nW -> 'a' | 'b'", " W".repeat(11));
    let orders = "'open' Place 'now' | 'shut' Place 'later'\nPlace -> 'the' 'front' 'door'";
    let approximation = build(&grammar("cfg", &format!("S -> 'say' Code | {orders}\n{code}")), with_effort(0)).unwrap();
    let (dfa, is_coarser) = metered(|meter| approximation.flat_within(150, meter)).unwrap();
    assert!(is_coarser && dfa.len() <= 150);
    for (verb, time, expected) in
        [("open", "now", true), ("shut", "later", true), ("open", "later", false), ("shut", "now", false)]
    {
        assert_eq!(takes(&approximation, &dfa, &[verb, "the", "front", "door", time]), expected, "{verb} {time}");
    }
}

/// Any set of `count` features can be built, one word for each. Both halves of a sentence must have the same set.
fn sets_that_agree(count: usize) -> Grammar {
    let category = |value: &dyn Fn(usize) -> String| {
        format!(
            "X[{}]",
            (0..count).map(|feature| format!("f{feature}={}", value(feature))).collect::<Vec<_>>().join(", ")
        )
    };
    let open = |feature: usize| format!("?v{feature}");
    let mut text = format!("S -> {0} 'is' {0}\n", category(&open));
    for own in 0..count {
        text += &format!("{} -> 'w{own}'\n", category(&|feature| usize::from(feature == own).to_string()));
        let set = category(&|feature| if feature == own { "1".to_owned() } else { open(feature) });
        text += &format!("{set} -> 'w{own}' {}\n", category(&open));
    }
    grammar("fcfg", &text)
}

#[test]
fn short_phrases_keep_the_features_that_long_ones_have_no_room_for() {
    let approximation = build(&sets_that_agree(16), with_effort(1_000_000)).unwrap();
    assert!(approximation.quota.is_some() && !approximation.is_exact);
    let accepts = |sentence: String| {
        metered(|meter| {
            let (words, budget): (Vec<&str>, _) = (sentence.split(' ').collect(), &mut meter.budget);
            let mut cursor = Cursor::new(&approximation.network, budget).unwrap();
            cursor.read(&approximation.alphabet.look_up(&words), budget).unwrap();
            cursor.is_accepting()
        })
    };
    let mut random = fastrand::Rng::with_seed(1);
    for left in 0..16 {
        (0..16).for_each(|right| assert_eq!(accepts(format!("w{left} is w{right}")), left == right));
        let mut words: Vec<String> = (0..=left).map(|_| format!("w{}", random.usize(..16))).collect();
        let first = words.join(" ");
        random.shuffle(&mut words);
        assert!(accepts(format!("{first} is {}", words.join(" "))));
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn every_method_gives_a_superset_and_is_exact_when_it_says_so(rules in rules()) {
        let (grammar, language) = (written(&rules), enumerated(&rules));
        let usual = with_effort(60_000);
        let every = [
            usual.clone(),
            // No effort leaves a network, and Mohri and Nederhof's transformation.
            with_effort(0),
            Options { depth: Some(1), ..usual.clone() },
            Options { method: Method::Unfold, ..usual.clone() },
            Options { method: Method::Flatten, ..usual },
        ];
        for approximation in every.into_iter().filter_map(|options| build(&grammar, options)) {
            let (accepted, options) = (accepted(&approximation, &approximation.network, LONGEST), &approximation.options);
            prop_assert!(accepted.is_superset(&language), "{options:?}");
            prop_assert!(!approximation.is_exact || accepted == language, "{options:?}");
            prop_assert!(approximation.is_exact || may_embed(&rules) || options.method != Method::Components);
        }
    }

    #[test]
    fn a_network_answers_as_its_flat_automaton_and_a_coarser_one_accepts_more(rules in rules(), most in 1..20usize) {
        let approximation = build(&written(&rules), with_effort(0)).unwrap();
        let accepted = accepted(&approximation, &approximation.network, LONGEST);
        let listed = listed(&approximation);
        prop_assert!(listed.is_sorted_by_key(String::len) && listed.len() == accepted.len());
        prop_assert_eq!(&Language::from_iter(listed), &accepted);
        let (flat, is_coarser) = metered(|meter| approximation.flat_within(10_000, meter)).unwrap();
        prop_assert!(is_coarser || accepted_by(&approximation, &flat) == accepted);
        let coarse = metered(|meter| crate::automata::coarsen(&approximation.network, &approximation.alphabet, most, 300_000, meter)).unwrap();
        prop_assert!(coarse.len() <= most && accepted_by(&approximation, &coarse).is_superset(&accepted));
    }

    #[test]
    fn a_coarser_automaton_of_a_recursive_network_loses_no_sentence(rules in rules(), most in 1..40usize) {
        let approximation = build(&written(&rules), with_effort(0)).unwrap();
        let (network, _) = metered(|meter| super::compile::compile(&approximation.cfg, 60_000, |_| false, meter)).unwrap();
        let coarse = metered(|meter| crate::automata::coarsen(&network, &approximation.alphabet, most, 300_000, meter)).unwrap();
        prop_assert!(coarse.len() <= most && accepted_by(&approximation, &coarse).is_superset(&enumerated(&rules)));
    }

    #[test]
    fn value_sets_lose_no_sentence(rules in feature_rules(6)) {
        let category = |&[name, first, second]: &[usize; 3], values: [&str; 6]| {
            format!("c{name}#[f={},g={}]", values[first], values[second])
        };
        let mut text = String::from("start c0.\n");
        text.extend((0..3).map(|name| format!("cat c{name}#[f=(x,y,z),g=(x,y,z)].\n")));
        for (categories, word) in &rules {
            let daughters = categories[1..].iter().map(|it| category(it, ["x", "(y,z)", "(x,y,z)", "!", "!", "!"]));
            let body: Vec<String> = daughters.chain(word.map(|word| format!("'{}", WORDS[word]))).collect();
            let mother = category(&categories[0], ["x", "y", "(x,z)", "(x,y,z)", "(x,y,z)", "(x,y,z)"]);
            text += &format!("{mother} => {} .\n", if body.is_empty() { "[]".to_owned() } else { body.join(", ") });
        }
        let usual = with_effort(30_000);
        check_against_the_parser(&grammar("apsg", &text), &[usual.clone(), Options { method: Method::Unfold, ..usual }]);
    }

    #[test]
    fn features_that_grow_or_do_not_fit_lose_no_sentence(rules in feature_rules(7), drops in any::<bool>()) {
        const VALUES: [&str; 7] = ["x", "y", "?a", "?a", "?b", "[h=?a]", "[h=?b, k=x]"];
        let category = |&[name, first, second]: &[usize; 3]| format!("C{name}[f={}, g={}] ", VALUES[first], VALUES[second]);
        let mut text = String::from("%start C0\nC1[f=x, g=y] -> 'a'\n");
        for (categories, word) in &rules {
            let daughters: String = categories[1..].iter().map(category).collect();
            let word = word.map(|word| format!("'{}'", WORDS[word])).unwrap_or_default();
            text += &format!("{}-> {daughters}{word}\n", category(&categories[0]));
        }
        let drop = if drops { vec!["g".to_owned()] } else { Vec::new() };
        check_against_the_parser(&grammar("fcfg", &text), &[Options { drop, ..with_effort(20_000) }]);
    }
}

#[test]
fn no_sentence_of_a_typed_grammar_is_lost() {
    let (mut parsed, mut refused) = (0, 0);
    for seed in 0..12 {
        let grammar = crate::chart::differential_typed::random_grammar(seed);
        // With little effort, paths have to be given up.
        let approximation = build(&grammar, with_effort(if seed % 2 == 0 { 1_000_000 } else { 2_000 })).unwrap();
        let mut parser = Parser::new(grammar.clone(), MODE);
        for (length, number) in (1..=3).flat_map(|length| (0..3usize.pow(length)).map(move |number| (length, number))) {
            let words: Vec<String> = (0..length).map(|place| format!("w{}", number / 3usize.pow(place) % 3)).collect();
            let budget = &mut Budget::unlimited();
            let parses = !parser.parse(grammar.lattice(&words), budget, None).unwrap().total().is_zero();
            let mut cursor = Cursor::new(&approximation.network, budget).unwrap();
            approximation.read(&grammar, &mut cursor, (&words, true), budget).unwrap();
            assert!(cursor.is_accepting() || !parses, "seed {seed}: {words:?}");
            parsed += usize::from(parses);
            refused += usize::from(!cursor.is_accepting());
        }
    }
    assert!(parsed > 100 && refused > 0, "{parsed} and {refused}");
}
