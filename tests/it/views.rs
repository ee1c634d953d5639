//! What is shown of categories, as text and as JSON.

use serde_json::json;

use crate::support::{Folder, json, text};

const GRAMMAR: &str = "S[SEM=?s] -> NP[HEAD=?h] VP[HEAD=?h, SEM=?s]
NP[HEAD=[NUM=sg, CASE=nom]] -> 'Kim'
VP[SEM=run, HEAD=[NUM=sg]] -> 'runs'
VP[SEM=flow, HEAD=[NUM=sg]] -> 'flows'
VP[SEM=pour, HEAD=[NUM=sg]] -> 'flows'";

#[test]
fn a_tree_record_spells_out_what_is_shared_and_lists_its_places() {
    let tree = &json("fcfg", GRAMMAR, "rec Kim runs\ntree").records("tree")[0];
    let head = json!({"NUM": "sg", "CASE": "nom"});
    let subject = json!({"label": "NP", "span": [0, 1], "word": "Kim", "category": {"@type": "NP", "HEAD": head}, "children": []});
    assert_eq!(tree["root"]["rule"], "S -> NP VP");
    assert_eq!(tree["root"]["children"][0], subject);
    assert_eq!(tree["root"]["children"][1]["category"]["HEAD"], head);
    let place = |child: usize| json!(["root", "children", child, "category", "HEAD"]);
    assert_eq!(tree["shared"], json!([[place(0), place(1)]]));
}

#[test]
fn entries_rules_macros_and_edges_have_records() {
    let grammar = "number(N) macro num:N.\nw ---> cat:n, @number(sg).\na, b ===> c if a:num:X, c:num:X.";
    let run = json("prop", grammar, "lex(X).\nrule\nmacro\nrec w\nedge 0 1");
    run.exits(0);
    assert_eq!(run.records("entry")[0]["category"], json!({"cat": "n", "num": "sg"}));
    assert_eq!(run.records("rule")[0]["shared"], json!([[["mother", "num"], ["daughters", 0, "num"]]]));
    assert_eq!(run.records("macro")[0]["shared"], json!([[["category", "num"], ["values", 0]]]));
    let edges = run.records("edge");
    assert_eq!((&edges[0]["active"], &edges[1]["active"]), (&json!(false), &json!(true)));
    assert_eq!((&edges[1]["category"], &edges[1]["needs"]), (&json!({"num": "sg"}), &json!([{}])));
}

#[test]
fn show_and_hide_reach_every_view_of_a_sentence_that_is_already_parsed() {
    let views = [
        "lex runs",
        "rule S",
        "tree",
        "edge 1 2",
        "tree --format svg",
        "tree --format dot",
        "tree --format latex",
        "unify lex(runs) with lex(runs)",
    ];
    for view in views {
        let shown = |setting: &str| {
            let run = text("fcfg", GRAMMAR, &format!("rec Kim runs\n{setting}\necho HERE\n{view}"));
            let output = run.exits(0).stdout.split_once("HERE").unwrap().1.to_owned();
            (output.contains("HEAD"), output.contains("SEM"))
        };
        assert_eq!(
            [shown(""), shown("set hide SEM"), shown("set show SEM")],
            [(true, true), (true, false), (false, true)],
            "{view}"
        );
    }
    text("fcfg", GRAMMAR, "set hide HAED").exits(2).has("did you mean `HEAD`");
}

#[test]
fn depth_sorting_labels_and_zooming() {
    let entry = |commands: &str| json("fcfg", GRAMMAR, commands).records("entry")[0]["category"].clone();
    assert_eq!(entry("set depth 1\nlex Kim"), json!({"@type": "NP", "HEAD": "[…]"}));
    assert_eq!(entry("set show HEAD.CASE\nlex Kim"), json!({"@type": "NP", "HEAD": {"CASE": "nom"}}));
    assert_eq!(entry("lex Kim --path NUM"), "sg");
    text("fcfg", GRAMMAR, "set sort on\nlex Kim --path HEAD").has("CASE : |nom|\nNUM  : |sg|");
    text("fcfg", GRAMMAR, "rec Kim runs\nset label NUM,SEM\ndraw").has("NP[sg]  VP[sg,run]");
    // Only the whole parse gives the verb its case.
    text("fcfg", GRAMMAR, "rec Kim runs\ntree --node VP --path CASE").has("* lexical entry *\n|nom|\n<runs>");
}

fn typed_grammar() -> Folder {
    let types = "string := *top*. list := *top*. null := list. cons := list & [ FIRST *top*, REST list ].
        case := *top*. nom := case \"\"\"Of subjects.\"\"\". sign := *top* & [ STEM list, CASE case, MARK case ].";
    let top = ":begin :type.\n:include \"types\".\n:end :type.\n:begin :instance :status lex-entry.
        kim_n := sign & [ STEM < \"Kim\" >, CASE nom ].\n:end :instance.\n:begin :instance.\nroot := sign.\n:end :instance.";
    let config = "grammar-top := \"top.tdl\". orth-path := STEM. parsing-roots := root.
        list-type := list. cons-type := cons. null-type := null.";
    Folder::with(&[("types.tdl", types), ("top.tdl", top), ("config.tdl", config)])
}

#[test]
fn a_type_is_shown_with_its_place_relatives_uses_and_constraint() {
    let folder = typed_grammar();
    let types = folder.pipe(&["config.tdl", "--json"], "type SIGN\ntype list\ntype nom").records("type");
    assert_eq!((&types[0]["definitions"][0]["line"], &types[0]["entries"]), (&json!(2), &json!(["kim_n"])));
    assert_eq!((&types[1]["parents"], &types[1]["children"]), (&json!(["*top*"]), &json!(["null", "cons"])));
    assert_eq!(types[2]["documentation"], json!(["Of subjects."]));
    folder.pipe(&["config.tdl"], "type sign").has("sign [ STEM list, CASE case, MARK case ]");
    folder.pipe(&["config.tdl"], "type list\ntype lsit").has("null  cons").has("did you mean `list`");
    folder.pipe(&["config.tdl"], "type list --save list.svg").exits(0);
    assert!(["*top*", "cons"].iter().all(|name| folder.read("list.svg").contains(name)));
}

#[test]
fn a_typed_sign_is_an_outline_without_what_its_types_imply() {
    let folder = typed_grammar();
    folder.pipe(&["config.tdl"], "lex KIM").has("ENTRY: kim_n\nsign [ STEM < \"Kim\" >, CASE nom ]\nLeft out");
    folder.pipe(&["config.tdl"], "set depth all\nlex kim_n").has("CASE nom, MARK case ]");
    folder.pipe(&["config.tdl"], "lex kim --path mark").has("kim_n\ncase\n");
}

#[test]
fn differences_are_put_into_words() {
    text("fcfg", GRAMMAR, "ambiguity Kim flows").has("with SEM=flow").has("with SEM=pour");
    text("fcfg", GRAMMAR, "unify lex(Kim) with lex(runs)").has("`NP` clashes with `VP`.");
    text("fcfg", GRAMMAR, "approx rec kim runs").has("known only as `Kim`");
    text("prop", "w ---> a:b.", "unify a:f(g(x),y) with a:f(g(z),y)").has("`f(g(x),y)` clashes with `f(g(z),y)`");
    let folder = Folder::with(&[("g.fcfg", GRAMMAR), ("corpus", "1 : Kim runs")]);
    folder.pipe(&["g.fcfg"], "recfile --save-baseline b corpus").exits(0);
    folder.write("g.fcfg", GRAMMAR.replace("SEM=run", "SEM=jog"));
    folder.pipe(&["g.fcfg"], "recfile --baseline b corpus").exits(1).has("SEM: run → jog");
}

#[test]
fn the_stages_of_unfolding_and_the_backbone_can_be_seen() {
    let grammar = "S -> 'a' X 'a' | 'b' X 'b'\nX -> 'c'";
    let states = |stage: &str| {
        json("cfg", grammar, &format!("approx show {stage}")).records("stage")[0]["states"].as_array().unwrap().len()
    };
    // The start, one after each start symbol, three for each rule of S, and one after `c`, which unfolding splits.
    assert_eq!([states("lr0"), states("unfolded"), states("flattened"), states("minimal")], [10, 11, 11, 6]);
    text("cfg", grammar, "approx show lr0").has("S -> 'a' • X 'a'");
    text("cfg", grammar, "approx show flattened --format dot").has("label=\"ε\", style=dashed");
    text("cfg", grammar, "backbone").has("S -> 'a' X 'a'");
}
