//! From meanings to sentences. The judge is the parser, or ACE's sets of sentences.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::support::{Folder, Run, json_on_file, project, shared};
use crate::tdl::{append, edit, esperanto};

fn run(folder: &Folder, commands: &str) -> Run {
    folder.pipe(&[".", "--json"], commands)
}

fn strings(list: &Value) -> BTreeSet<String> {
    list.as_array().unwrap().iter().map(|item| item.as_str().unwrap().to_owned()).collect()
}

fn sentences(run: &Run) -> Vec<BTreeSet<String>> {
    run.records("realisation").iter().map(|record| strings(&record["sentences"])).collect()
}

fn first_finding(run: &Run) -> Value {
    let record = run.exits(0).records("realisation").remove(0);
    assert_eq!(record["sentences"], json!([]));
    record["findings"][0].clone()
}

fn meaning_of(folder: &Folder, sentence: &str) -> String {
    run(folder, &format!("rec {sentence}")).records("rec")[0]["mrs"][0].as_str().unwrap().to_owned()
}

/// An MRS of the example as its sorted predications, with each variable named by the predicates that introduce it.
fn dependencies(mrs: &str) -> Vec<String> {
    let words: Vec<&str> = mrs.split_whitespace().collect();
    let (mut names, mut predications) = (BTreeMap::<&str, BTreeSet<&str>>::new(), Vec::<Vec<&str>>::new());
    let mut variable = "";
    for pair in words.windows(2) {
        match pair {
            ["[", predicate] if predicate.starts_with('"') => predications.push(vec![predicate]),
            [role, value] if role.starts_with("ARG") || ["INDEX:", "CARG:"].contains(role) => {
                predications.last_mut().into_iter().for_each(|last| last.extend([role, value]));
                let owner = if *role == "CARG:" { value } else { predications.last().map_or("index", |last| last[0]) };
                variable = if *role == "CARG:" { variable } else { value };
                if !["ARG1:", "ARG2:"].contains(role) {
                    names.entry(variable).or_default().insert(owner);
                }
            }
            ["NUM:" | "TENSE:" | "SF:", value] => _ = names.entry(variable).or_default().insert(value),
            _ => {}
        }
    }
    let named = |word: &&str| names.get(word).map_or(word.to_string(), |name| format!("{name:?}"));
    let mut all: Vec<String> = predications.iter().map(|own| own.iter().map(named).collect()).collect();
    all.sort();
    all
}

/// By sentence, the meanings of its readings.
fn parse_all(folder: &Folder, all: &BTreeSet<String>) -> BTreeMap<String, BTreeSet<String>> {
    let corpus: String = all.iter().map(|sentence| format!("{sentence}\n")).collect();
    let records = run(folder, &format!("recfile -\n{corpus}")).records("rec");
    all.iter().cloned().zip(records.iter().map(|record| strings(&record["mrs"]))).collect()
}

#[test]
fn random_sentences_come_back_and_all_that_comes_parses_to_the_meaning() {
    let folder = esperanto();
    let drawn = run(&folder, "generate 20 --seed 7 --max-words 5").records("sentence");
    let joined = |record: &Value| {
        record["words"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    let readings = parse_all(&folder, &drawn.iter().map(joined).collect());
    let cases: Vec<(&String, &String)> =
        readings.iter().flat_map(|(sentence, all)| all.iter().map(move |mrs| (sentence, mrs))).collect();
    folder.write("meanings", cases.iter().map(|(_, mrs)| format!("{mrs}\n")).collect::<String>());
    let realised = sentences(run(&folder, "realise --file meanings").exits(0));
    assert!(cases.len() >= 20 && realised.len() == cases.len());
    let parsed = parse_all(&folder, &realised.iter().flatten().cloned().collect());
    for ((sentence, mrs), all) in cases.into_iter().zip(realised) {
        assert!(all.contains(sentence), "{sentence}: {all:?}");
        for other in all {
            assert!(parsed[&other].iter().any(|own| dependencies(own) == dependencies(mrs)), "{sentence}: {other}");
        }
    }
}

/// Every string of these words, up to a length.
fn strings_of(words: &[&str], longest: usize) -> BTreeSet<String> {
    let mut all = BTreeSet::from_iter(words.iter().map(|word| word.to_string()));
    for _ in 1..longest {
        all.extend(all.clone().iter().flat_map(|string| words.iter().map(move |word| format!("{string} {word}"))));
    }
    all
}

#[test]
fn it_finds_what_parsing_every_string_finds() {
    let folder = esperanto();
    let parsed = parse_all(&folder, &strings_of(&["ĉu", "mi", "vidas", "malnovan", "libron"], 5));
    let mrs = meaning_of(&folder, "ĉu mi vidas malnovan libron");
    let has_meaning =
        |(_, all): &(String, BTreeSet<String>)| all.iter().any(|own| dependencies(own) == dependencies(&mrs));
    let expected: BTreeSet<String> = parsed.into_iter().filter(has_meaning).map(|(sentence, _)| sentence).collect();
    assert_eq!((expected.len(), &sentences(&run(&folder, &format!("realize {mrs}")))[0]), (8, &expected));
}

#[test]
fn what_the_meaning_leaves_open_varies_and_is_summed_up() {
    let folder = esperanto();
    let mrs = meaning_of(&folder, "hundo dormas").replace("TENSE: pres", "").replace("NUM: sg", "");
    folder
        .pipe(&["."], &format!("realise {mrs}"))
        .has("12 sentences: 2 word orders × 3 forms of _dormi_v × 2 forms of _hundo_n");
}

#[test]
fn a_word_without_a_trigger_gets_a_rule_that_works() {
    let folder = esperanto();
    folder.write("trigger.mtr", "; None yet.\n");
    let finding = first_finding(&run(&folder, "paraphrase ĉu mi dormas"));
    assert_eq!((&finding["kind"], &finding["rule"]), (&json!("missing-trigger"), &json!("ĉu")));
    assert!(finding["file"].as_str().unwrap().ends_with("lexicon.tdl"));
    assert_eq!(finding["edits"][0]["line"], 1);
    folder.write("trigger.mtr", finding["edits"][0]["after"].as_str().unwrap());
    assert!(sentences(&run(&folder, "paraphrase ĉu mi dormas"))[0].contains("ĉu mi dormas"));
}

#[test]
fn each_cause_of_an_empty_result_is_named() {
    let folder = esperanto();
    let mrs = meaning_of(&folder, "mi dormas");
    for (old, new, kind, file) in [
        ("_dormi_", "_dormu_", "unknown-predicate", ""),
        ("\"mi\"", "\"vi\"", "unknown-predicate", ""),
        ("NUM: sg", "NUM: pl", "clash", "lexicon.tdl"),
        ("NUM: sg", "NUM: sg GEND: f", "property", "semi.vpm"),
        ("TENSE: pres", "TENSE: perfect", "property", "semi.vpm"),
        ("ARG1: x4", "ARG1: x9", "gap", "lexicon.tdl"),
    ] {
        assert!(mrs.contains(old), "{mrs}");
        let finding = first_finding(&run(&folder, &format!("realise {}", mrs.replace(old, new))));
        assert!(
            finding["kind"] == kind && finding["file"].as_str().unwrap_or_default().ends_with(file),
            "{new}: {finding}"
        );
    }
    assert_eq!(
        sentences(&run(&folder, &format!("realise --loose {}", mrs.replace("NUM: sg", "NUM: sg GEND: f"))))[0].len(),
        2
    );
    append(&folder, "ace/config.tdl", "generation-ignore-rules := \"../never.set\".");
    folder.write("never.set", "; Rules.\npresent-as\n");
    let finding = first_finding(&run(&folder, "paraphrase mi dormas"));
    assert_eq!((&finding["kind"], &finding["line"]), (&json!("blocked"), &json!(2)));
}

#[test]
fn a_generic_entry_spells_a_name() {
    let folder = esperanto();
    let generic =
        ":begin :instance :status generic-lex-entry.\nname := pronoun & [ ORTH < \"_name_\" > ].\n:end :instance.";
    let mrs = meaning_of(&folder, "ŝi vidas min").replace("\"mi\"", "\"Petro\"");
    append(&folder, "esperanto.tdl", generic);
    append(&folder, "ace/config.tdl", "generic-les-for-semantic-index := name.");
    // The generic entry says nothing of number, and the meaning has the `sg` of `min`.
    assert!(sentences(&run(&folder, &format!("realise --loose {mrs}")))[0].contains("ŝi vidas Petron"));
}

#[test]
fn generating_without_end_stops_at_a_limit_that_names_the_rule() {
    let words = esperanto();
    edit(&words, "phrases.tdl", "COMPS < >, BOUND + ], CONT.HOOK.INDEX.SF", "COMPS < > ], CONT.HOOK.INDEX.SF");
    let endings = esperanto();
    append(&endings, "words.tdl", "emphatic := ending & before-case & [ ARGS < before-case > ].");
    append(&endings, "endings.tdl", "again :=\n%suffix (* n)\nemphatic.");
    for (folder, rule) in [(words, "`question`"), (endings, "`again`")] {
        let mrs = meaning_of(&esperanto(), "ĉu mi dormas");
        let run = run(&folder, &format!("set max-growth 20\nrealise {mrs}"));
        assert!(run.exits(2).places("error")[0].contains(rule), "{}", run.stdout);
        assert_eq!(run.fields("realisation", "complete"), ["false"]);
        assert!(sentences(&run)[0].contains("ĉu mi dormas"));
    }
}

#[test]
fn a_malformed_rule_file_is_an_error_with_a_place_and_stops_no_parse() {
    for (old, new, place) in [
        ("ques", "quest", "4:31 undefined type `quest`"),
        ("SF ques", "SF sg", "4:31 `ĉu_gr` has a clash"),
        ("ARG0.SF ques", "PRED \"~(\"", "3:1 this is no regular expression"),
        ("!>,", "!>", "5:5 expected"),
    ] {
        let folder = esperanto();
        edit(&folder, "trigger.mtr", old, new);
        let run = run(&folder, "rec mi dormas\nparaphrase");
        assert_eq!(run.exits(2).fields("rec", "parses"), ["1"]);
        assert!(run.places("error")[0].starts_with(place), "{:?}", run.places("error"));
    }
    let folder = esperanto();
    folder.write("meanings", format!("[ RELS: < oops > ]\n{}\n", meaning_of(&folder, "mi dormas")));
    let run = run(&folder, "realise --file meanings");
    assert!(run.exits(2).places("error")[0].starts_with("1:11 expected a predication"));
    assert_eq!(sentences(&run).len(), 1);
}

const TRANSLATE: &str = "translate --to . --via opposites";

#[test]
fn transfer_rules_replace_add_and_keep() {
    let run = run(&esperanto(), &format!("{TRANSLATE} --trace hundo bela dormis\n{TRANSLATE} malbela kato kantas"));
    assert_eq!(
        run.exits(0).fields("transfer", "rule"),
        ["null", "\"sleep-to-sing\"", "\"dog-to-cat\"", "\"add-mal\"", "\"add-mal\""]
    );
    let all = sentences(&run);
    assert!(all[0].len() == 8 && all[0].contains("malbela hundo kantis") && all[0].contains("kato malbela kantis"));
    assert!(all[1].len() == 4 && all[1].contains("malbela kato kantas"));
}

#[test]
fn an_output_overrides_a_property_and_a_copy_keeps_the_arguments() {
    let folder = esperanto();
    let rule = "read-it := monotonic_mtr & [ INPUT.RELS <! [ PRED \"_vidi_v_rel\", ARG0 #e & [ TENSE present ] ] !>,\n\
        OUTPUT.RELS <! +copy+ & [ PRED \"_legi_v_rel\", ARG0 #e & [ TENSE past ] ] !> ].\n:end :instance.";
    edit(&folder, "opposites/opposites.tdl", ":end :instance.", rule);
    assert!(sentences(&run(&folder, &format!("{TRANSLATE} mi vidas libron")))[0].contains("mi legis libron"));
}

#[test]
fn a_transfer_rule_that_does_not_fire_or_does_not_stop_is_named() {
    let (folder, target) = (esperanto(), esperanto());
    edit(&target, "lexicon.tdl", "_dormi_", "_ripozi_");
    let line =
        edit(&folder, "opposites/opposites.tdl", "ARG0 #e, ARG1 #x ]", "ARG0 #e & [ TENSE past ], ARG1 #x ]") - 1;
    let finding = first_finding(&run(
        &folder,
        &format!("translate --to '{}' --via opposites mi dormas", target.path("").display()),
    ));
    assert_eq!((&finding["kind"], &finding["line"]), (&json!("transfer-rule"), &json!(line)));
    edit(
        &folder,
        "opposites/opposites.tdl",
        "FILTER.RELS <! [ PRED \"_mal_a_rel\"",
        "FILTER.RELS <! [ PRED \"_bon_a_rel\"",
    );
    run(&folder, &format!("set max-growth 10\n{TRANSLATE} bela kato kantas")).exits(2).has("`add-mal`");
}

#[test]
fn a_round_trip_marks_starred_sentences_and_keeps_a_baseline() {
    let folder = esperanto();
    folder.write("corpus", "Ĉu mi dormas?\nMi kantas.\n* Kantas mi.\n");
    let first = run(&folder, "recfile --round-trip --save-baseline base corpus");
    assert_eq!(first.fields("rec", "round_trip"), ["true"; 3]);
    assert_eq!(first.fields("rec", "starred")[..2], ["[]", "[\"kantas mi\"]"]);
    assert!(run(&folder, "recfile --baseline base corpus").records("change").is_empty());
    folder.write("trigger.mtr", "");
    let second = run(&folder, "recfile --round-trip --baseline base --junit out.xml corpus");
    assert_eq!(second.exits(1).fields("rec", "ok")[..2], ["false", "true"]);
    assert_eq!(second.records("change")[0]["paraphrases_lost"], json!(["ĉu dormas mi", "ĉu mi dormas"]));
    assert!(folder.read("out.xml").contains("does not come back"));
}

#[test]
fn other_notations_find_what_parsing_every_string_finds() {
    let grammar = "S[SEM=<?v(?n)>] -> N[SEM=?n] VP[SEM=?v]\nS[SEM=?s] -> Filler S[SEM=?s]\n\
        VP[SEM=<\\x.?v(x,?n)>] -> V[SEM=?v] N[SEM=?n]\nVP[SEM=<\\x.?v(?n,x)>] -> V[SEM=?v] 'by' N[SEM=?n]\n\
        Filler[SEM=<aside>] -> 'well'\nN[SEM=<ann>] -> 'Ann'\nN[SEM=<bob>] -> 'Bob'\nV[SEM=<see>] -> 'see'";
    let folder = Folder::with(&[("g.fcfg", grammar)]);
    let all = strings_of(&["well", "Ann", "Bob", "see", "by"], 5);
    let corpus: String = all.iter().map(|string| format!("{string}\n")).collect();
    let mut by_meaning: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (string, record) in
        all.iter().zip(folder.pipe(&["g.fcfg", "--json"], &format!("recfile -\n{corpus}")).records("rec"))
    {
        strings(&record["semantics"])
            .into_iter()
            .for_each(|meaning| _ = by_meaning.entry(meaning).or_default().insert(string.clone()));
    }
    assert_eq!(by_meaning.len(), 4);
    for (meaning, expected) in by_meaning {
        let commands =
            format!("realise --max-words 5 {meaning}\nparaphrase --max-words 5 {}", expected.first().unwrap());
        assert_eq!(sentences(&folder.pipe(&["g.fcfg", "--json"], &commands)), [expected.clone(), expected]);
    }
}

#[test]
fn a_meaning_can_be_at_any_path() {
    let grammar =
        "s(sleep(X)) --> np(X), [sleeps].\ns(sleep(X)) --> [asleep], np(X).\nnp(ann) --> [ann].\nnp(bob) --> [bob].";
    let run = crate::support::json(
        "pl",
        grammar,
        "paraphrase ann sleeps\nset meaning s.1\nparaphrase ann sleeps\nrealise sleep(bob)",
    );
    run.has("set meaning PATH");
    assert_eq!(
        run.fields("realisation", "sentences"),
        [r#"["ann sleeps","asleep ann"]"#, r#"["asleep bob","bob sleeps"]"#]
    );
    assert!(
        sentences(&json_on_file(&project("grammars/english.prop"), "paraphrase i am weary"))[0].contains("i am weary")
    );
}

#[test]
#[ignore = "needs ../shared"]
fn it_gives_aces_sentences() {
    shared("delphin/generation.tar.xz");
    let arguments = ["translation", "matrix", "--every", "4", "--program", crate::support::PROGRAM];
    let bench = std::process::Command::new("python3")
        .arg("-B")
        .arg(project("benches/realise.py"))
        .args(arguments)
        .output()
        .unwrap();
    let report = String::from_utf8(bench.stdout).unwrap();
    let counts =
        |line: &str| line.split([' ', ';']).filter_map(|word| word.parse().ok()).take(2).collect::<Vec<usize>>();
    let lines: Vec<Vec<usize>> = report.lines().filter(|line| line.contains("same")).map(counts).collect();
    assert!(lines.len() == 2 && lines.iter().all(|counts| counts[1] * 100 >= counts[0] * 95), "{report}");
}
