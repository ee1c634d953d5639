//! Pereira's grammars, and the large ones.

use super::{sentences, sizes};
use crate::support::{Folder, json_on_file, shared};

#[test]
#[ignore = "needs ../shared"]
fn the_sizes_of_an_independent_implementation() {
    let table = std::fs::read_to_string(shared("README.md")).unwrap();
    let section = table.split("## apsg/").nth(1).unwrap().split("\n## ").next().unwrap();
    let rows: Vec<Vec<&str>> = section.lines().map(|line| line.split('|').map(str::trim).collect()).collect();
    let rows: Vec<_> = rows.iter().filter(|row| row.len() == 6).skip(2).collect();
    assert_eq!(rows.len(), 7);
    for row in rows {
        let commands = "approx\napprox --method unfold\napprox --method flatten";
        let found = sizes(&json_on_file(&shared(&format!("apsg/{}.apsg", row[1])), commands));
        let size =
            |column: usize| format!("{} {}", row[4] == "exact" && row[column] == row[2], row[column].replace(',', ""));
        assert_eq!(found, [size(2), size(2), size(3)], "{}", row[1]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_seven_sentences_of_the_paper() {
    let corpus = "i give a cake to tom\ntom sleeps\ni eat every nice cake\ni sleeps\ni eats a cake\ni give\ntom eat";
    for method in ["components", "unfold"] {
        let run = json_on_file(
            &shared("apsg/pereira.apsg"),
            &format!("approx --method {method}\napprox recfile -\n{corpus}"),
        );
        assert_eq!(run.fields("accept", "accepted"), ["true", "true", "true", "false", "false", "false", "false"]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_large_grammars_accept_their_sentences_and_not_all_of_them_backwards() {
    for (name, extension, is_exact) in [("atis", "cfg", false), ("commandtalk", "cfg", true), ("alvey", "fcfg", false)]
    {
        let corpus = shared(&format!("nltk/{name}_sentences.txt"));
        let text = String::from_utf8_lossy(&std::fs::read(&corpus).unwrap()).into_owned();
        let lines = text.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(':'));
        let backwards = lines.map(|(_, words)| words.split_whitespace().rev().collect::<Vec<_>>().join(" ") + "\n");
        let folder = Folder::with(&[("backwards", &backwards.collect::<String>())]);
        let commands = format!("approx\napprox recfile '{corpus}'\napprox recfile backwards");
        let run = folder.pipe(&[&shared(&format!("nltk/{name}.{extension}")), "--json"], &commands);
        assert_eq!(run.exits(0).fields("approx", "exact"), [is_exact.to_string()]);
        let accepted: Vec<u64> = run.records("summary").iter().map(|it| it["accepted"].as_u64().unwrap()).collect();
        assert!(accepted[0] >= 70 && 2 * accepted[1] < accepted[0], "{name}: {accepted:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_sample_grammar_loses_only_its_semantics() {
    let table = std::fs::read_to_string(shared("prop/sample_expected.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    let corpus: String = rows.iter().map(|row| format!("{}\n", row[2])).collect();
    let run = json_on_file(&shared("prop/sample.prop"), &format!("approx\napprox recfile -\n{corpus}"));
    assert_eq!(run.fields("approx", "dropped"), [r#"[{"path":"sem","reason":"grows"}]"#]);
    for ((row, accepted), words) in rows.iter().zip(run.fields("accept", "accepted")).zip(sentences(&run, "accept")) {
        assert_eq!(accepted, (row[0] != "0").to_string(), "{words}");
    }
    assert_eq!(run.records("accept").len(), rows.len());
}
