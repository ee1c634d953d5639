//! DELPH-IN grammars. The expected counts and meanings are ACE's.

use serde_json::json;

use crate::support::{Folder, Run, project};

const CONFIG: &str = "ace/config.tdl";

/// A copy of the example grammar.
pub fn esperanto() -> Folder {
    let folder = Folder::with(&[]);
    folder.copy_in(&project("grammars/esperanto"), ".");
    folder
}

pub fn edit(folder: &Folder, file: &str, old: &str, new: &str) -> usize {
    let text = folder.read(file);
    folder.write(file, text.replacen(old, new, 1));
    1 + text[..text.find(old).expect(old)].matches('\n').count()
}

pub fn append(folder: &Folder, file: &str, more: &str) -> usize {
    let text = folder.read(file);
    folder.write(file, format!("{text}{more}\n"));
    1 + text.lines().count()
}

fn run(folder: &Folder, commands: &str) -> Run {
    folder.pipe(&[CONFIG, "--json"], commands)
}

#[test]
fn the_example_passes_its_corpus_by_either_parser_and_from_its_folder() {
    let run = esperanto().pipe(&[".", "--json"], "recfile corpus.txt\nset parser chart\nrecfile corpus.txt\nlint");
    assert_eq!(run.exits(0).fields("summary", "sentences"), ["20", "20"]);
    assert_eq!(run.fields("lint", "warnings"), ["0"]);
}

#[test]
fn a_reading_has_its_meaning_and_its_derivation() {
    let rec = run(&esperanto(), "rec Birdoj kantis.").exits(0).records("rec").remove(0);
    let meaning = "[ LTOP: h0 INDEX: e2 [ e TENSE: past ] RELS: < [ \"udef_q_rel\"<-1:-1> LBL: h3 ARG0: x4 [ x NUM: pl ] RSTR: h5 BODY: h6 ] \
                   [ \"_birdo_n_rel\"<-1:-1> LBL: h7 ARG0: x4 ] [ \"_kanti_v_rel\"<-1:-1> LBL: h1 ARG0: e2 ARG1: x4 ] > HCONS: < h0 qeq h1 h5 qeq h7 > ]";
    assert_eq!(rec["mrs"], json!([meaning]));
    let names: Vec<&str> = rec["derivations"][0]
        .as_str()
        .unwrap()
        .split('(')
        .filter_map(|node| node.split(' ').nth(1))
        .filter(|name| !name.is_empty())
        .collect();
    assert_eq!(names, ["subj-head", "bare-np", "nominative", "noun-pl", "noun-o", "bird", "past-is", "kant"]);
}

#[test]
fn every_mistake_is_reported_in_one_pass_with_both_its_definitions() {
    let folder = esperanto();
    let first = append(
        &folder,
        "words.tdl",
        "a := nuon-root.\nb := noun-root & [ SYNSEM.CAT.HEAD.MOD < > ].\nc := *top* & [ CASE case ].\n\
        d := nominative-ending & accusative-ending.\ne1 := e2.\ne2 := e1.\nf := cons & [ FIRST #1 & [ REST #1 ] ].",
    );
    let run = run(&folder, "");
    let errors: Vec<_> = run.exits(2).records("error").into_iter().filter(|error| error["line"].is_number()).collect();
    let found = |text: &str| {
        errors
            .iter()
            .find(|error| error["message"].as_str().unwrap().contains(text))
            .unwrap_or_else(|| panic!("{text}: {errors:#?}"))
    };
    assert_eq!((&found("nuon-root")["line"], &found("nuon-root")["column"]), (&json!(first), &json!(6)));
    assert_eq!(found("puts MOD at SYNSEM.CAT.HEAD")["line"], first + 1);
    assert!(found("CASE is introduced twice").to_string().contains("signs.tdl"));
    assert!(found("`e1`").to_string().contains("cycle"));
    assert_eq!(found("`f` has a cycle")["line"], first + 6);

    let folder = esperanto();
    let line = append(&folder, "words.tdl", "d := nominative-ending & accusative-ending.");
    let clash = folder.run(&[CONFIG, "-e", "halt"]);
    clash
        .exits(2)
        .has(&format!("words.tdl:{line}:"))
        .has("clash at SYNSEM.CAT.HEAD.CASE")
        .has("`nom` comes from `nominative-ending` at words.tdl:");
}

#[test]
fn a_root_binds_only_the_nodes_that_have_its_features_and_takes_no_bare_entry() {
    let folder = esperanto();
    edit(&folder, "esperanto.tdl", "phrase & [ SYNSEM.CAT [ HEAD verb,", "free & [ SYNSEM.CAT [ HEAD [ CASE acc ],");
    assert_eq!(run(&folder, "rec mi dormas\nrec min\nrec mi\nrec la").fields("rec", "parses"), ["1", "1", "0", "0"]);
}

#[test]
fn letter_sets_and_irregular_forms() {
    let folder = esperanto();
    append(&folder, "endings.tdl", "%(letter-set (!c mt))\nagain :=\n%suffix (* us) (!c !c!cus)\ntense-ending.");
    append(&folder, CONFIG, "irregular-forms := \"../odd.tab\".");
    folder.write("odd.tab", "\"\ndurmis past-is dorm\n\"\n");
    let run =
        run(&folder, "rec mi dormmus\nrec mi dormtus\nrec mi dormus\nrec mi durmis\nrec mi dormis\nrec mi kantis");
    assert_eq!(run.fields("rec", "parses"), ["1", "0", "1", "1", "0", "1"]);
}

#[test]
fn a_reload_equals_a_fresh_load() {
    let edits = [
        ("lexicon.tdl", "\"kat\"", "\"mus\""),
        ("lexicon.tdl", "kat :=", "; kat :="),
        ("lexicon.tdl", "\nkat :=", "\nhundo := noun-root & [ ORTH < \"hund\" > ].\nkat :="),
        ("words.tdl", "verb-root & [ SYNSEM.CAT.COMPS < > ]", "verb-root & [ SYNSEM.CAT.COMPS < np > ]"),
        ("words.tdl", "np & [ CAT.HEAD.CASE acc", "np & [ CAT.HEAD.CASE nom"),
        ("signs.tdl", "[ HEAD noun, BOUND + ]", "[ HEAD noun, BOUND - ]"),
        ("signs.tdl", "acc := case.", "acc := nom."),
        ("signs.tdl", "det := head.", "det := head & [ KIND bool ]."),
    ];
    for (file, old, new) in edits {
        let folder = esperanto();
        let mut session = std::process::Command::new(crate::support::PROGRAM);
        session.current_dir(folder.path("")).args([
            CONFIG,
            "--json",
            "-e",
            "echo loaded",
            "-e",
            "recfile -",
            "-e",
            "reload",
            "-e",
            "recfile corpus.txt",
        ]);
        let mut child = session
            .stdin(std::process::Stdio::piped())
            .stdout(std::process::Stdio::piped())
            .stderr(std::process::Stdio::null())
            .spawn()
            .unwrap();
        // The first record comes once the grammar has been read, and the reload once the input is closed.
        let mut lines = std::io::BufRead::lines(std::io::BufReader::new(child.stdout.take().unwrap()));
        std::io::Write::write_all(child.stdin.as_mut().unwrap(), b"Mi dormas.\n").unwrap();
        lines.find(|line| line.as_ref().unwrap().contains("\"rec\"")).unwrap().unwrap();
        edit(&folder, file, old, new);
        drop(child.stdin.take());
        let is_rec = |line: &String| line.contains("\"type\":\"rec\"");
        let reloaded: Vec<String> = lines.map(Result::unwrap).filter(is_rec).collect();
        child.wait().unwrap();
        let fresh: Vec<String> =
            run(&folder, "recfile corpus.txt").stdout.lines().map(str::to_owned).filter(is_rec).collect();
        assert_eq!((reloaded.len(), &reloaded), (20, &fresh), "{new}");
    }
}

#[test]
fn a_profile_is_written_read_back_and_compared_by_its_meanings() {
    let folder = esperanto();
    append(&folder, "corpus.txt", r"0 : Mi @ \ vidas");
    run(&folder, "recfile --profile gold corpus.txt").exits(0);
    assert!(folder.read("gold/item").contains(r"@Mi \s \\ vidas@"));
    let mut gzipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut gzipped, folder.read("gold/result").replace("h1", "h99").as_bytes()).unwrap();
    folder.write("gold/result.gz", gzipped.finish().unwrap());
    std::fs::remove_file(folder.path("gold/result")).unwrap();
    let same = run(&folder, "recfile gold\nrecfile --baseline gold --profile again gold");
    assert_eq!(same.exits(0).fields("summary", "sentences"), ["21", "21"]);
    assert_eq!(same.records("rec")[20]["words"], json!(["Mi", "@", "\\", "vidas"]));
    assert_eq!(folder.read("again/parse"), folder.read("gold/parse"));

    // The trees and the counts stay, and two arguments change places.
    run(&folder, "recfile --save-baseline own.jsonl corpus.txt").exits(0);
    edit(&folder, "words.tdl", "ARG1 #modified, ARG2 #object", "ARG2 #modified, ARG1 #object");
    for baseline in ["gold", "own.jsonl"] {
        let changed = run(&folder, &format!("recfile --baseline {baseline} corpus.txt"));
        assert_eq!(changed.exits(1).fields("change", "kind"), ["\"structure\""; 4]);
    }

    folder.write("theirs/relations", "item:\n  i-id :integer\n");
    run(&folder, "recfile --profile theirs corpus.txt").exits(2).has("will not be overwritten");
    run(&folder, "recfile --force --profile gold gold").exits(2).has("what this command reads");
    append(&folder, "gold/item", "22@too@few");
    assert_eq!(run(&folder, "recfile gold").exits(2).fields("error", "line"), ["22"]);
}

#[test]
fn why_finds_the_line_of_a_wrong_type() {
    let faults = [
        ("SUBJ < np & [ CAT.HEAD.CASE nom", "SUBJ < np & [ CAT.HEAD.CASE acc", "La hundo dormas."),
        ("case-ending & [ SYNSEM.CAT.HEAD.CASE acc", "case-ending & [ SYNSEM.CAT.HEAD.CASE nom", "Mi vidas ŝin."),
        ("ARGS < noun-root >", "ARGS < pronoun >", "Birdoj kantis."),
    ];
    for (old, new, sentence) in faults {
        let folder = esperanto();
        let line = edit(&folder, "words.tdl", old, new);
        let first =
            run(&folder, &format!("why --corpus corpus.txt {sentence}")).records("why")[0]["findings"][0].clone();
        assert_eq!((&first["file"], &first["line"]), (&json!("words.tdl"), &json!(line)), "{first:#}");
    }
}

#[test]
fn why_explains_endings_that_do_not_combine_and_a_root_that_is_not_met() {
    let run = run(&esperanto(), "why Mi vidas hundonj.\nwhy vidas la hundon");
    let [endings, root] = [0, 1].map(|question| run.records("why")[question]["findings"].to_string());
    assert!(endings.contains("\"rule\":\"noun-pl\"") && endings.contains("before-number"), "{endings}");
    assert!(root.contains("\"start-clash\"") && root.contains("\"SUBJ\""), "{root}");
}

#[test]
fn generated_sentences_parse_and_what_cannot_be_done_is_refused() {
    let folder = esperanto();
    let sentences = run(&folder, "generate 6 --seed 1 --max-words 4").exits(0).records("sentence");
    let words = |record: &serde_json::Value| {
        record["words"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    let counts =
        run(&folder, &sentences.iter().map(|sentence| format!("rec {}\n", words(sentence))).collect::<String>())
            .fields("rec", "parses");
    assert!(counts.len() == 6 && !counts.contains(&"0".to_owned()), "{sentences:?}");
    for command in ["export out.fcfg", "export --lenient out.prop"] {
        assert_eq!(run(&folder, command).exits(2).records("error").len(), 1, "{command}");
    }
}

#[test]
fn lint_finds_dead_rules_lost_words_twins_and_replaced_definitions() {
    let folder = esperanto();
    append(&folder, "words.tdl", "particle := lexeme & [ SYNSEM.CAT.HEAD det ].\nnothing := sign.\nsg := number.");
    append(
        &folder,
        "lexicon.tdl",
        "ja := particle & [ ORTH < \"ja\" > ].\nla2 := article & [ ORTH < \"la\" >, KEY.PRED \"_la_q_rel\" ].",
    );
    append(&folder, "endings.tdl", "never := silent & [ ARGS < nothing > ].");
    edit(&folder, "words.tdl", "ARGS < [ SYNSEM #synsem ] >", "ARGS < sign & [ SYNSEM #synsem ] >");
    let linted = folder.pipe(&[CONFIG], "lint");
    linted
        .has("`never` can never apply")
        .has("the type `particle`")
        .has("this entry is a duplicate")
        .has("replaces the one at signs.tdl");
}
