//! The most probable parse by a `.pcfg` grammar.

use crate::support::json;

#[test]
fn the_likelier_attachment_wins_with_its_probability() {
    let grammar = "S -> NP VP [1.0]\nVP -> V NP [0.7] | VP PP [0.3]\nNP -> NP PP [0.2] | 'we' [0.3] | 'figs' [0.4] | 'forks' [0.1]
                   PP -> 'with' NP [1.0]\nV -> 'eat' [1.0]";
    let run =
        json("pcfg", grammar, "rec we eat figs with forks\nbest\nbest eat we\nbestfile -\nwe eat figs\nwe eat wugs");
    let (rec, best) = (run.exits(0).records("rec").remove(0), run.records("best"));
    assert_eq!(rec["parses"], 2);
    for found in [&rec, &best[0]] {
        assert_eq!(found["tree"], "(S (NP we) (VP (VP (V eat) (NP figs)) (PP with (NP forks))))");
        assert!((found["probability"].as_f64().unwrap() - 0.3 * 0.3 * 0.7 * 0.4 * 0.1).abs() < 1e-12);
    }
    assert_eq!(run.fields("best", "tree")[1..], ["null", "\"(S (NP we) (VP (V eat) (NP figs)))\"", "null"]);
    assert_eq!(best[3]["unknown"][0], "wugs");
}

#[test]
fn a_probability_too_small_for_a_float_keeps_its_logarithm() {
    let run = json("pcfg", "S -> 'a' S [0.001] | 'b' [0.999]", &format!("best {}b", "a ".repeat(200)));
    let found = run.exits(0).records("best")[0]["log_probability"].as_f64().unwrap();
    assert!((found - (200.0 * 0.001f64.ln() + 0.999f64.ln())).abs() < 1e-6);
}

/// A mother, daughters and a probability. Symbols from 3 on are words.
type Rule = (usize, Vec<usize>, f64);

/// Tries every rule at every split until nothing improves.
fn best_by_relaxation(rules: &[Rule], words: &[usize]) -> f64 {
    type Table = [[[f64; 6]; 6]; 5];
    fn cover(table: &Table, symbols: &[usize], start: usize, end: usize) -> f64 {
        let Some((first, rest)) = symbols.split_first() else { return f64::from(start == end) };
        (start..=end).map(|middle| table[*first][start][middle] * cover(table, rest, middle, end)).fold(0.0, f64::max)
    }
    let (mut table, mut before) = (Table::default(), None);
    words.iter().enumerate().for_each(|(at, &word)| table[word][at][at + 1] = 1.0);
    while before.replace(table) != Some(table) {
        for (mother, daughters, probability) in rules {
            for (start, end) in (0..=words.len()).flat_map(|end| (0..=end).map(move |start| (start, end))) {
                table[*mother][start][end] =
                    table[*mother][start][end].max(probability * cover(&table, daughters, start, end));
            }
        }
    }
    table[0][0][words.len()]
}

#[test]
fn random_grammars_with_empty_and_unary_rules_agree_with_a_naive_search() {
    let (mut random, names, mut parsed) = (fastrand::Rng::with_seed(7), ["S", "A", "B", "'x'", "'y'"], 0);
    for _ in 0..40 {
        let mut rule = |index: usize| {
            let daughters = (0..random.usize(0..4)).map(|_| random.usize(0..5)).collect();
            (index % 3, daughters, f64::from(random.u8(1..100)) / 100.0)
        };
        let rules: Vec<Rule> = (0..10).map(&mut rule).collect();
        let line = |(mother, daughters, probability): &Rule| {
            let daughters: Vec<&str> = daughters.iter().map(|&daughter| names[daughter]).collect();
            format!("{} -> {} [{probability}]\n", names[*mother], daughters.join(" "))
        };
        let grammar: String = rules.iter().map(line).collect();
        let sentences: Vec<Vec<usize>> =
            (1..=5).map(|length| (0..length).map(|_| random.usize(3..5)).collect()).collect();
        let typed = |words: &Vec<usize>| {
            words.iter().fold("best".to_owned(), |line, &word| line + " " + &names[word][1..2]) + "\n"
        };
        let found = json("pcfg", &grammar, &sentences.iter().map(typed).collect::<String>()).exits(0).records("best");
        let commands = sentences.iter().map(typed).collect::<String>().replace("best", "rec");
        let in_forests = json("pcfg", &grammar, &commands).exits(0).records("rec");
        assert_eq!([found.len(), in_forests.len()], [sentences.len(); 2]);
        for (words, found) in sentences.iter().cycle().zip(found.into_iter().chain(in_forests)) {
            let (expected, found) = (best_by_relaxation(&rules, words), found["probability"].as_f64().unwrap_or(0.0));
            assert!((expected - found).abs() <= expected * 1e-9, "{grammar}{words:?}: {expected} and {found}");
            parsed += usize::from(found > 0.0);
        }
    }
    assert!(parsed > 50);
}
