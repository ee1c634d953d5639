//! `why`, `unify`, `subsumes`, `diff` and `ambiguity`.

mod omissions;
mod repair;
mod sides;
mod typed;

use serde_json::{Value, json};

use crate::support::{Run, json, json_on_file, on_file, project, shared, text};

fn findings(run: &Run) -> Vec<Value> {
    run.exits(0).records("why").pop().unwrap()["findings"].as_array().unwrap().clone()
}

/// Some fields of the first finding.
fn first(run: &Run, fields: &[&str]) -> Value {
    fields.iter().map(|&field| findings(run)[0][field].clone()).collect()
}

fn of_kind(run: &Run, kind: &str) -> Vec<Value> {
    findings(run).into_iter().filter(|finding| finding["kind"] == kind).collect()
}

const NUMBER: &str = "S -> NP[N=?n] V[N=?n, +FIN]
NP[N=?n] -> D[N=?n] N[N=?n]
D[N=sg] -> 'this'
D[N=pl] -> 'these'
N[N=pl] -> 'dogs'
V[N=pl, +FIN] -> 'bark'
V[-FIN] -> 'barking'
V[N=sg, +FIN] -> 'barks'";

#[test]
fn a_clash_has_its_rule_path_values_and_source_lines() {
    let grammar = project("grammars/agreement.prop");
    let run = json_on_file(&grammar, "rec the knights feasts\nwhy");
    assert_eq!(
        first(&run, &["kind", "span", "rule", "line", "path", "values"]),
        json!(["clash", [0, 3], "np,vp===>s", 11, ["agr", "num"], ["pl", "sg"]])
    );
    let run = on_file(&grammar, "rec the knights feasts\nwhy");
    run.has("`why` explains")
        .has("wants the agr of np and vp to be equal")
        .has("With \"feast\" for \"feasts\" it parses");
    run.has("pl comes from the entry for \"knights\"\n     agreement.prop:30  knights ---> cat:n, @plural.\n     agreement.prop:8  plural macro agr:num:pl.");
}

#[test]
fn a_value_that_is_passed_on_is_one_mistake() {
    let run = json("fcfg", NUMBER, "why this dogs bark");
    assert_eq!(of_kind(&run, "clash").len(), 1);
    assert_eq!(
        first(&run, &["span", "line", "values", "repair"]),
        json!([[0, 2], 2, ["sg", "pl"], {"position": 0, "word": "these"}])
    );
}

#[test]
fn a_word_form_is_offered_only_for_the_clash_that_it_mends() {
    let grammar =
        format!("{NUMBER}\nS -> NP V[K=other]\nV[N=sg, +FIN, K=[A=1]] -> 'runs'\nV[N=pl, +FIN, K=[A=1]] -> 'run'");
    let repairs: Vec<Value> = of_kind(&json("fcfg", &grammar, "why these dogs runs"), "clash")
        .iter()
        .map(|finding| json!([finding["path"], finding["repair"]["word"]]))
        .collect();
    assert_eq!(repairs, [json!([["N"], "run"]), json!([["K"], null])]);
}

#[test]
fn a_rules_own_demand_and_the_start_category_are_named() {
    text("fcfg", NUMBER, "why these dogs barking")
        .has("wants the FIN of V to be +, but it is -")
        .has("+ comes from the rule S -> NP V");
    let run = json("fcfg", NUMBER, "set start NP[N=sg]\nwhy these dogs");
    assert_eq!(first(&run, &["kind", "values"]), json!(["start-clash", ["sg", "pl"]]));
}

#[test]
fn two_mistakes_are_found_together() {
    let found = findings(&json("fcfg", NUMBER, "why this dogs barking"));
    let kinds: Vec<Value> =
        found.iter().map(|finding| json!([finding["kind"], finding["path"], finding["rank"]])).collect();
    assert_eq!(kinds[..2], [json!(["clash", ["N"], 1]), json!(["clash", ["FIN"], 1])]);
    assert_eq!(found[0]["edits"].as_array().unwrap().len(), 2);
}

#[test]
fn terms_and_value_sets_clash_too() {
    let run = json_on_file(&project("grammars/abc.prop"), "why a a b c");
    assert_eq!(of_kind(&run, "clash")[0]["rule"], "as,bs,cs===>s");
    let grammar = "cat s#[p=(1,2,3)]. cat n#[p=(1,2,3)]. cat v#[p=(1,2,3)]. s => n#[p=!], v#[p=!]. n#[p=3] => 'it. v#[p=(1,2)] => 'go.";
    assert_eq!(first(&json("apsg", grammar, "why it go"), &["path", "values"]), json!([["p"], ["3", "1;2"]]));
}

#[test]
fn without_a_clash_there_are_unknown_words_fragments_and_expectations() {
    assert_eq!(
        first(&json("fcfg", NUMBER, "why these dgos bark"), &["kind", "span", "near"]),
        json!(["unknown-word", [1, 2], ["dogs"]])
    );
    let grammar = project("grammars/attachment.cfg");
    let run = json_on_file(&grammar, "why the knight sees the with the telescope");
    let gap = &of_kind(&run, "gap")[0];
    assert_eq!(json!([gap["span"], gap["expected"]]), json!([[4, 5], ["N"]]));
    let spans: Vec<Value> = gap["fragments"].as_array().unwrap().iter().map(|piece| piece["span"].clone()).collect();
    assert_eq!(json!(spans), json!([[0, 2], [2, 3], [3, 4], [4, 7]]));
    on_file(&grammar, "why the knight")
        .has("make up NP, but the start category is S")
        .has("expects VP or PP, but the words end");
}

#[test]
fn a_sentence_that_parses_has_no_findings() {
    let run = json("fcfg", NUMBER, "why these dogs bark");
    assert_eq!((run.fields("why", "parses"), findings(&run).len()), (vec!["1".to_owned()], 0));
}

#[test]
fn a_span_and_a_rule_can_be_asked_about() {
    let grammar = project("grammars/agreement.prop");
    let run = json_on_file(&grammar, "rec feast a knights\nwhy 1 3");
    assert_eq!(first(&run, &["span", "rule"]), json!([[1, 3], "det,n===>np"]));
    assert_eq!(findings(&run)[0]["origins"][1][0]["position"], 2);

    let grammar = "S -> A[F=1]\nT -> A[F=2]\nA[F=1] -> 'a'";
    assert_eq!(first(&json("fcfg", grammar, "rec a\nwhy 0 1 T"), &["rule", "values"]), json!(["T -> A", ["2", "1"]]));
    assert_eq!(json("fcfg", grammar, "rec a\nwhy S -> A\nwhy --rule T").fields("why", "parses"), ["1", "0"]);
}

#[test]
fn a_search_that_is_cut_off_says_so() {
    let run = json("fcfg", NUMBER, "set max-search 2\nwhy this dogs bark");
    assert_eq!((of_kind(&run, "clash").len(), run.fields("why", "complete")), (0, vec!["false".to_owned()]));
    text("fcfg", NUMBER, "set max-search 2\nwhy this dogs bark").has("`set max-search N`");
}

#[test]
#[ignore = "needs ../shared"]
fn the_knights_feasts_in_the_prop_manuals_grammar() {
    let run = json_on_file(&shared("prop/sample.prop"), "why the knights feasts");
    assert_eq!(
        first(&run, &["rule", "path", "values"]),
        json!(["np,vp===>s", ["syn", "head", "agr", "num"], ["plu", "sing"]])
    );
}

#[test]
fn unify_and_subsumes_take_descriptions_macros_entries_and_edges() {
    let grammar = project("grammars/agreement.prop");
    let commands = "rec the sheep\nunify @plural with cat:n, new:x\nunify(lex(knight), @plural).\nunify edge(0,2) @singular\nunify [f] == [g] with [f] == [g,h]
                    subsumes lex(sheep) lex(knight)\nsubsumes lex(knight) lex(sheep)\nsubsumes f:X, g:X with f:h:a, g:h:a";
    let run = json_on_file(&grammar, commands);
    assert_eq!(run.exits(0).fields("unify", "unifies"), ["true", "false", "true", "false"]);
    assert_eq!(run.fields("subsumes", "subsumes"), ["true", "false", "false"]);
    on_file(&grammar, commands)
        .has("new : |x|")
        .has("`sg` clashes with `pl` at agr:num")
        .has("(a cycle)")
        .has("(absent)")
        .has("= f");
    assert_eq!(
        json("fcfg", NUMBER, "unify V[N=sg, +FIN] with lex(bark)").fields("unify", "values"),
        [r#"["sg","pl"]"#]
    );
}

#[test]
fn ambiguity_is_read_from_the_forest() {
    let run = json_on_file(
        &project("grammars/attachment.cfg"),
        "ambiguity the knight sees the king with the telescope\ndiff 1 2",
    );
    let choices = run.exits(0).records("ambiguity")[0]["choices"].clone();
    assert_eq!((choices.as_array().unwrap().len(), &choices[0]["span"]), (1, &json!([2, 8])));
    let alternatives = choices[0]["alternatives"].as_array().unwrap().iter();
    let alternatives: Vec<Value> =
        alternatives.map(|one| json!([one["name"], one["daughters"], one["trees"]])).collect();
    assert_eq!(alternatives, [json!(["VP -> V NP", [[2, 3], [3, 8]], 1]), json!(["VP -> VP PP", [[2, 5], [5, 8]], 1])]);
    assert_eq!(run.records("diff")[0]["nodes"].as_array().unwrap().len(), 4);

    // A binary tree over 20 words divides after word k in Catalan(k-1) * Catalan(19-k) ways.
    let run = json("cfg", "S -> S S | 'a'", &format!("ambiguity {}", "a ".repeat(20)));
    let top = &run.records("ambiguity")[0]["choices"][0];
    assert_eq!(
        (&top["span"], &top["alternatives"][0]["trees"], &top["alternatives"][18]["trees"]),
        (&json!([0, 20]), &json!(477_638_700), &json!(4862 * 4862))
    );
}

#[test]
fn categories_that_differ_in_meaning_still_compete() {
    let run =
        on_file(&project("grammars/english.prop"), "ambiguity the knight sees the king with the telescope\ndiff 1 2");
    run.exits(0).has("2 parses, which part ways in 1 place").has("[sees the king] [with the telescope]").has("sem:rel");
}

#[test]
fn the_sentence_that_was_asked_about_becomes_the_last() {
    let run = json("fcfg", NUMBER, "rec these dogs bark\nwhy this dogs bark\nwhy\nedge 0 1");
    assert_eq!(run.records("why")[1]["words"], json!(["this", "dogs", "bark"]));
    assert_eq!(run.records("edge")[0]["category"]["N"], "sg");
}
