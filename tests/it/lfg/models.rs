//! Models that are read off a treebank, and `evaluate`.

use serde_json::{Value, json};

use super::triples;
use crate::support::{Folder, project, shared};

const TREES: &str = "(S (NP-SBJ (DT the) (NN hen)) (VP (VBD laid) (NP (NNS eggs))))
(S (NP-SBJ (DT a) (NN fox)) (VP (VBD chased) (NP (DT the) (NN hen))))
(S (NP-SBJ (NNS dogs)) (VP (VBD barked)))";

#[test]
fn both_models_parse_new_sentences_and_unknown_words_also_when_saved() {
    for option in ["", "--integrated"] {
        let (folder, sentence) = (Folder::with(&[("t", TREES)]), "best a hen pecked the fox");
        let trained =
            folder.pipe(&["--json"], &format!("train {option} --save m t\n{sentence}")).exits(0).records("best");
        assert_eq!(triples(&trained[0]), ["hen DET a", "pecked SUBJ hen", "fox DET the", "pecked OBJ fox"]);
        assert_eq!(
            folder.pipe(&["--json"], &format!("model m\n{sentence}\nmodel --save again")).records("best"),
            trained
        );
        assert_eq!(folder.read("again"), folder.read("m"));
    }
}

#[test]
fn an_integrated_model_needs_no_templates_and_a_pipeline_does() {
    let folder = Folder::with(&[("t", TREES), ("other.tpl", "S:s > NP-A:n VP:v @ [s:^===v, s:^ AGENT===n].")]);
    let commands =
        "train --save p t\ntrain --integrated t\ntemplates other.tpl\nbest dogs barked\nmodel p\nbest dogs barked";
    let found = folder.pipe(&["--json"], commands).exits(0).records("best");
    assert_eq!([triples(&found[0]), triples(&found[1])], [["barked SUBJ dogs"], ["barked AGENT dogs"]]);
}

#[test]
fn words_that_no_rule_spans_come_back_as_fragments() {
    let run = Folder::with(&[("t", TREES)]).pipe(&["--json"], "train t\nbest dogs barked dogs barked the the the");
    let found = run.exits(0).records("best").remove(0);
    assert!(found["tree"].as_str().unwrap().starts_with("(FRAG ") && found["probability"].is_null());
    assert_eq!(found["words"].as_array().unwrap().len(), 7);
}

#[test]
fn a_model_of_version_1_still_opens_and_a_damaged_one_changes_nothing() {
    let model = std::fs::read_to_string(project("tests/fixtures/model/version-1.model")).unwrap();
    let cut: String = model.split_inclusive('\n').take(20).collect();
    let (later, bad) =
        (model.replace("\"version\":1", "\"version\":2"), model.replacen("[\"rule\",[", "[\"rule\",[999", 1));
    let folder = Folder::with(&[("m", &model), ("cut", &cut), ("later", &later), ("bad", &bad)]);
    let run = folder.pipe(&["--json"], "model m\nmodel cut\nmodel later\nmodel bad\nbest she gave them a small loaf");
    run.exits(2).has("is not whole").has("from a later chartwright").has("is damaged");
    assert!(triples(&run.records("best")[0]).contains(&"gave OBJ2 loaf".to_owned()));
}

fn counts(score: &Value) -> [u64; 3] {
    ["gold", "given", "right"].map(|field| score[field].as_u64().unwrap())
}

#[test]
fn evaluate_counts_brackets_and_triples_by_function() {
    let gold = "(S (NP-SBJ (PRP we)) (VP (VBD ate) (NP (NNS figs)) (PP (IN with) (NP (NNS forks)))) (. .))";
    let given = "(S (NP (PRP we)) (VP (VBD ate) (NP (NP (NNS figs)) (PP (IN with) (NP (NNS forks)))) (. .)))";
    let record =
        json!({"words": ["we", "ate", "figs", "with", "forks", "."], "triples": [[1, "SUBJ", 0], [1, "OBJ", 4]]});
    let folder = Folder::with(&[("gold", gold), ("given", given), ("record", &record.to_string()), ("two", TREES)]);
    let scores = folder.pipe(&["--json"], "evaluate gold given\nevaluate record gold").exits(0).records("evaluation");
    // The wrong attachment adds one bracket, and moves one of four triples.
    assert_eq!([counts(&scores[0]["brackets"]), counts(&scores[0]["triples"])], [[6, 7, 6], [4, 4, 3]]);
    assert_eq!(counts(&scores[0]["triples"]["by"]["ADJUNCT"]), [1, 1, 0]);
    assert!((scores[0]["brackets"]["f"].as_f64().unwrap() - 12.0 / 13.0).abs() < 1e-9);
    assert_eq!((counts(&scores[1]["triples"]), &scores[1]["brackets"]), ([2, 4, 1], &Value::Null));
    folder.write("bad", "{}\n猫{}");
    folder.pipe(&[], "evaluate bad gold").exits(2).has("bad:2:1");
    folder.pipe(&[], "evaluate gold two").exits(2).has("6 words here, and 4").has("more sentences");
}

#[test]
#[ignore = "needs ../shared"]
fn both_models_reach_their_scores_on_held_out_sentences() {
    let (training, test) = (shared("treebank/wsj_0001-0129.mrg"), shared("treebank/wsj_0130-0149.mrg"));
    for option in ["", "--integrated"] {
        let commands = format!("train {option} '{training}'\nevaluate --max-words 40 '{test}'");
        let scores = Folder::with(&[]).pipe(&["--json"], &commands).exits(0).records("evaluation").remove(0);
        assert_eq!(scores["sentences"], 300);
        assert!(
            ["brackets", "triples"].iter().all(|measure| scores[measure]["f"].as_f64().unwrap() >= 0.77),
            "{scores}"
        );
    }
}
