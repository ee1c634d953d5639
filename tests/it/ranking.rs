//! Ranking by a model, training one, and choosing among trees by hand.

use serde_json::{Value, json};

use crate::support::{Folder, json_on_file, project, shared};

const AMBIGUOUS: &str = "Mi vidas knabon kun libro en la ĝardeno.";

fn esperanto() -> Folder {
    let folder = Folder::with(&[]);
    folder.copy_in(&project("grammars/esperanto"), "esperanto");
    folder
}

fn strings(value: &Value) -> Vec<String> {
    value.as_array().unwrap().iter().map(|text| text.as_str().unwrap().to_owned()).collect()
}

/// The names in a derivation, without its numbers.
fn shape(derivation: &str) -> String {
    let is_name = |part: &&str| part.trim_start_matches('(').parse::<f64>().is_err();
    derivation.split(' ').filter(is_name).collect::<Vec<_>>().join(" ")
}

/// A profile of the corpus in which the last reading of each item has been chosen.
fn treebank(folder: &Folder, corpus: &str) {
    folder.write("corpus.txt", corpus);
    folder.pipe(&["esperanto"], "recfile --profile gold corpus.txt").exits(0);
    let mut last = std::collections::BTreeMap::new();
    for row in folder.read("gold/result").lines() {
        let cells: Vec<&str> = row.split('@').collect();
        last.insert(cells[0].to_owned(), format!("{}@1@{}\n", cells[0], cells[1]));
    }
    let table = "preference:\n  parse-id :integer :key\n  t-version :integer\n  result-id :integer\n";
    folder.write("gold/relations", folder.read("gold/relations") + table);
    folder.write("gold/preference", last.into_values().collect::<String>());
}

#[test]
fn a_trained_model_puts_the_chosen_reading_first_everywhere() {
    let folder = esperanto();
    treebank(&folder, &format!("{AMBIGUOUS}\nLa hundo dormas.\n"));
    let unranked = folder.pipe(&["esperanto", "--json"], &format!("rec {AMBIGUOUS}")).records("rec").remove(0);
    let chosen = shape(strings(&unranked["derivations"]).last().unwrap());
    assert!(unranked.get("scores").is_none());

    let trained = folder.pipe(&["esperanto", "--json"], "train --save own.mem gold\nevaluate gold");
    assert_eq!(trained.exits(0).records("model")[0]["used"], 2);
    let evaluation = &trained.records("evaluation")[0];
    assert_eq!((&evaluation["exact_match"], &evaluation["random"]), (&json!(1.0), &json!((1.0 / 5.0 + 1.0) / 2.0)));

    folder.write(
        "esperanto/ace/config.tdl",
        folder.read("esperanto/ace/config.tdl") + "maxent-model := \"../../own.mem\".",
    );
    let run = folder.pipe(&["esperanto", "--json"], &format!("rec {AMBIGUOUS}\ntree 1\nbest --top 2"));
    let (rec, best) = (&run.exits(0).records("rec")[0], &run.records("best")[0]);
    assert_eq!(shape(&strings(&rec["derivations"])[0]), chosen);
    assert_eq!(strings(&best["derivations"])[0], strings(&rec["derivations"])[0]);
    assert_eq!(best["scores"].as_array().unwrap()[..], rec["scores"].as_array().unwrap()[..2]);
    assert_eq!((&run.records("tree")[0]["mrs"], &run.records("tree")[0]["score"]), (&rec["mrs"][0], &rec["scores"][0]));
}

#[test]
fn a_score_is_the_sum_of_its_features() {
    let folder = esperanto();
    let derivation =
        strings(&folder.pipe(&["esperanto", "--json"], "rec Birdoj kantis.").records("rec")[0]["derivations"])
            .remove(0);
    let root = derivation.split(' ').nth(1).unwrap();
    let run = folder.pipe(&["esperanto", "--json"], "model none.mem\nbest Birdoj kantis.");
    assert_eq!(run.exits(2).records("error").len(), 2);

    let daughters = children(&derivation).join(" ");
    let features = format!(
        "(0) [1 (0) {root} {daughters}] 0.5\n(1) [1 (1) ^ {root} {daughters}] 0.25\n(2) [1 (1) {root} {root} {daughters}] 9\n"
    );
    folder.write("own.mem", &features);
    let run = folder.pipe(&["esperanto", "--json"], "model own.mem\nreload\nbest Birdoj kantis.\nbest Birdoj wug");
    assert_eq!(run.fields("best", "scores"), ["[0.75]", "[]"]);

    folder.write("own.mem", features + "(3) [1 (0) a b] heavy\n");
    assert_eq!(
        folder.pipe(&["esperanto", "--json"], "model own.mem").places("error"),
        ["4:1 expected the feature's weight after `]`"]
    );
}

/// The names of the root's daughters.
fn children(derivation: &str) -> Vec<&str> {
    let (parts, mut depth, mut names): (Vec<&str>, _, _) = (derivation.split(' ').collect(), 0, Vec::new());
    for (index, part) in parts.iter().enumerate() {
        if part.starts_with('(') && depth == 1 {
            names.push(parts[index + 1]);
        }
        depth = depth + part.matches('(').count() - part.matches(')').count();
    }
    names
}

#[test]
fn a_missing_model_is_one_warning() {
    let folder = esperanto();
    folder.write("esperanto/ace/config.tdl", folder.read("esperanto/ace/config.tdl") + "maxent-model := \"gone.mem\".");
    let run = folder.pipe(&["esperanto", "--json"], "rec Birdoj kantis.");
    assert_eq!((run.exits(0).records("warning").len(), run.fields("rec", "parses")), (1, vec!["1".to_owned()]));
}

#[test]
fn a_treebanked_baseline_asks_only_for_the_chosen_reading() {
    let folder = esperanto();
    treebank(&folder, &format!("{AMBIGUOUS}\nLa hundo dormas.\n"));
    // Treebanks are often thinned to their chosen readings.
    folder.write("gold/parse", folder.read("gold/parse").replace("@5@", "@1@"));
    let against = || folder.pipe(&["esperanto", "--json"], "recfile --baseline gold gold");
    assert!(against().exits(0).records("change").is_empty());

    folder.write("esperanto/lexicon.tdl", folder.read("esperanto/lexicon.tdl").replacen("hund :=", "dog :=", 1));
    let changes = against().exits(1).records("change");
    assert_eq!(
        Value::from_iter(changes.iter().map(|change| json!([change["kind"], change["words"][1]]))),
        json!([["lost", "hundo"]])
    );
}

fn has_phrase(node: &Value, span: &Value, label: &Value) -> bool {
    node["span"] == *span && (label.is_null() || node["label"] == *label)
        || node["children"].as_array().into_iter().flatten().any(|child| has_phrase(child, span, label))
}

#[test]
fn keep_and_drop_leave_the_trees_that_have_and_lack_a_phrase() {
    let corpus = std::fs::read_to_string(project("grammars/attachment.txt")).unwrap();
    let sentence = corpus.lines().find_map(|line| line.strip_prefix("14 : ")).unwrap();
    for (grammar, sentence) in [("grammars/attachment.cfg", sentence), ("grammars/esperanto", AMBIGUOUS)] {
        let run = json_on_file(grammar, &format!("rec {sentence}\ntree\nambiguity"));
        let (trees, question) = (run.records("tree"), &run.records("ambiguity")[0]["question"]);
        let with = question["trees"].as_u64().unwrap() as usize;
        assert!(with.min(trees.len() - with) >= trees.len() / 3, "{question}");

        let mut pending = vec![&trees[0]["root"]];
        while let Some(node) = pending.pop() {
            let children = node["children"].as_array().into_iter().flatten();
            pending.extend(children.filter(|child| child["children"].as_array().is_some_and(|below| below.len() > 1)));
            for label in [&node["label"], &Value::Null] {
                let phrase = format!("{} {} {}", node["span"][0], node["span"][1], label.as_str().unwrap_or_default());
                let with = trees.iter().filter(|tree| has_phrase(&tree["root"], &node["span"], label)).count();
                let run = json_on_file(
                    grammar,
                    &format!("rec {sentence}\nkeep {phrase}\ntree\nrec {sentence}\ndrop {phrase}"),
                );
                assert_eq!(run.records("tree").len(), with, "{phrase}");
                assert!(run.records("tree").iter().all(|tree| has_phrase(&tree["root"], &node["span"], label)));
                let left = Vec::from_iter((with < trees.len()).then(|| (trees.len() - with).to_string()));
                assert_eq!(run.fields("drop", "parses"), left, "{phrase}");
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_five_best_scores_are_those_of_ace() {
    let folder = Folder::with(&[]);
    for (archive, members) in
        [("ranking", &["--exclude=redwoods"][..]), ("grammars", &["grammars/erg", "grammars/zhong"])]
    {
        let mut tar = std::process::Command::new("tar");
        tar.arg("xf").arg(shared(&format!("delphin/{archive}.tar.xz"))).args(members).current_dir(folder.path(""));
        assert!(tar.status().unwrap().success());
    }
    for (grammar, model, answers, most) in [("zhong/cmn/zhs", "zhong", "zhong", 200), ("erg", "erg", "erg-short", 40)] {
        let gold = folder.read(&format!("ranking/{answers}.jsonl"));
        let gold: Vec<Value> = gold.lines().take(most).map(|line| serde_json::from_str(line).unwrap()).collect();
        folder.write(
            "corpus.txt",
            gold.iter().map(|item| format!("{}\n", item["input"].as_str().unwrap())).collect::<String>(),
        );
        let commands = format!("model ranking/{model}.mem\nbestfile --top 5 corpus.txt");
        let best = folder.pipe(&[&format!("grammars/{grammar}/ace/config.tdl"), "--json"], &commands).records("best");
        assert_eq!(best.len(), gold.len());
        for (ours, theirs) in best.iter().zip(&gold) {
            let [own, wanted] = [ours, theirs].map(|record| record["scores"].as_array().unwrap());
            let is_near =
                |(own, wanted): (&Value, &Value)| (own.as_f64().unwrap() - wanted.as_f64().unwrap()).abs() < 0.01;
            assert!(own.len() == wanted.len() && own.iter().zip(wanted).all(is_near), "{own:?} for {theirs}");
        }
    }
}
