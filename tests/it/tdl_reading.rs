//! TDL as ACE reads it, what a lenient load passes over, and the limits on the way.

use serde_json::Value;

use crate::support::{Folder, Run, project};

/// A grammar of two words and one rule, with more text at the end of some files.
fn owls(more: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(&[]);
    folder.copy_in(&project("tests/fixtures/tdl/owls"), ".");
    for (file, text) in more {
        folder.write(file, std::fs::read_to_string(folder.path(file)).unwrap_or_default() + text);
    }
    folder
}

fn run(folder: &Folder, commands: &str) -> Run {
    folder.pipe(&[".", "--json"], commands)
}

/// The messages of the errors that have a place.
fn errors(run: &Run) -> Vec<String> {
    let placed = run.records("error").into_iter().filter(|error| error["line"].is_number());
    placed.map(|error| error["message"].as_str().unwrap().to_owned()).collect()
}

/// Each case has text to append to the files, and the number of readings that ACE 0.9.34 then gives to some sentences.
#[test]
fn every_case_gives_aces_counts() {
    for line in std::fs::read_to_string(project("tests/fixtures/tdl/cases.jsonl")).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let more = case["append"].as_object().unwrap().iter().map(|(file, text)| (&**file, text.as_str().unwrap()));
        let folder = owls(&more.collect::<Vec<_>>());
        let mut commands = "load .\n".to_owned();
        if case["lenient"] == true {
            let strict = run(&folder, "");
            assert_eq!(errors(strict.exits(2).has("`set lenient on`")).len(), 1, "{strict:?}");
            folder.run(&[".", "--lenient", "-e", "halt"]).exits(0);
            commands.insert_str(0, "set lenient on\n");
        }
        let parses = case["parses"].as_object().unwrap();
        commands.extend(parses.keys().map(|sentence| format!("rec {sentence}\n")));
        let expected: Vec<String> = parses.values().map(Value::to_string).collect();
        for parser in ["chart", "staged"] {
            let run = folder.pipe(&["--json"], &format!("set parser {parser}\n{commands}"));
            assert_eq!(run.fields("rec", "parses"), expected, "{}: {run:?}", case["about"]);
            let mut warnings = run.records("warning");
            warnings.retain(|warning| warning["line"].is_number());
            assert_eq!(warnings.len(), usize::from(case["warning"].is_string()), "{}: {warnings:?}", case["about"]);
            run.has(case["warning"].as_str().unwrap_or_default());
        }
    }
}

/// The fixture has a text, and then patterns, each with what Boost makes of the text when `%` replaces each match.
#[test]
fn regular_expressions_match_as_in_boost() {
    let (folder, table) = (owls(&[]), std::fs::read_to_string(project("tests/fixtures/tdl/boost.tsv")).unwrap());
    let (text, rows) = table.split_once('\n').unwrap();
    for (pattern, expected) in rows.lines().map(|row| row.split_once('\t').unwrap()) {
        // The whole text is one token, so it comes back as the unknown word.
        folder.write("t.rpp", format!(":\\x01\n!{pattern}\t%\n! +\t=\n"));
        assert_eq!(run(&folder, &format!("rec {text}")).records("rec")[0]["unknown"][0], expected, "{pattern}");
    }
}

#[test]
fn settings_for_generation_are_not_misspelt() {
    let settings = "generation-trigger-rules := \"t.mtr\".\ninput-vpm := \"i.vpm\".\n";
    assert!(run(&owls(&[("ace/config.tdl", settings)]), "").exits(0).records("warning").is_empty());
    run(&owls(&[("ace/config.tdl", "token-mapping := enabeld.\n")]), "").exits(0).has("did you mean `enabled`");
}

#[test]
fn a_coding_line_is_followed_unless_the_file_has_been_converted() {
    let entry = |word: &[u8]| {
        [b";;; -*- Mode: TDL; Coding: koi8-r -*-\nhe := sign & [ CAT n, STEM < \"", word, b"\" > ].\n"].concat()
    };
    for word in [b"\xcf\xce", "он".as_bytes()] {
        let folder = owls(&[("lexicon.tdl", ":include \"russian\".\n")]);
        folder.write("russian.tdl", entry(word));
        assert_eq!(run(&folder, "rec он hoot").fields("rec", "parses"), ["1"]);
    }
    let folder = owls(&[]);
    folder.write("lexicon.tdl", b"; -*- coding: elvish -*-\n; \xcf\xce\n");
    run(&folder, "").exits(2).has("unknown encoding `elvish`");
}

#[test]
fn one_cause_is_one_error() {
    let users = "a := sign & [ STEM < \"a\" >, KEY mine & rel & [ MORE cat ] ].\nb := sign & [ STEM < \"b\" >, KEY mine & [ PRED \"b\" ] ].\n";
    let causes = [
        ("mine := rell & [ PRED string, MORE cat ].\nlower := mine & [ CARG string ].\n", "undefined type `rell`"),
        ("mine := rel & [ PRED string CARG string, MORE cat ].\n", "expected `,` or `]`, found `CARG`"),
        ("other := rel & [ MORE cat ].\nlower := mine.\n", "undefined type `mine`"),
        ("mine := rel & [ MROE cat ].\n", "no type introduces the feature MORE"),
    ];
    for (types, cause) in causes {
        assert_eq!(errors(&run(&owls(&[("types.tdl", types), ("lexicon.tdl", users)]), "")), [cause]);
    }
}

#[test]
fn lex_shows_the_entry_and_the_rules_of_an_inflected_word() {
    let run = crate::support::json_on_file("grammars/esperanto", "lex hundojn\nlex hund\nlex hundxy");
    assert_eq!(run.fields("analysis", "analysis"), ["\"hund + noun-o + noun-pl + accusative\""]);
    assert_eq!(run.fields("entry", "name"), ["\"hund\""; 2]);
    run.has("unknown word `hundxy`");
}

#[test]
fn a_node_is_labelled_by_its_own_sign_and_its_gap() {
    let types = "gapped := sign & [ GAP list ].\nlabel := sign & [ LNAME string ].\n\
                 meta := gapped & [ META-PREFIX string, META-SUFFIX string ].\n";
    let labels = "slash := meta & [ META-PREFIX \"/\", META-SUFFIX \"\", GAP < sign > ].\n\
                  same := label & [ LNAME \"SAME\", KEY [ PRED #1, CARG #1 ] ].\n\
                  free := label & [ LNAME \"FREE\", CAT n, KEY.PRED \"free\" ].\n\
                  n := label & [ LNAME \"N\", CAT n ].\nv := label & [ LNAME \"V\", CAT v ].\ns := label & [ LNAME \"S\" ].\n";
    let config = "parse-node-labels := \"../labels.tdl\".\nrecursive-label-path-in-sign := GAP FIRST KEY.\nrecursive-label-path-in-label := KEY.\n";
    let folder = owls(&[("types.tdl", types), ("labels.tdl", labels), ("ace/config.tdl", config)]);
    let differing = "KEY [ PRED \"p\", CARG \"c\" ]";
    folder.write(
        "lexicon.tdl",
        format!(
            "owls := sign & [ STEM < \"owls\" >, CAT n ].\nhoot := sign & [ STEM < \"hoot\" >, CAT v, {differing} ].\n"
        ),
    );
    let rule = format!(
        "clause := gapped & [ CAT s, {differing}, GAP < sign & [ {differing} ] >, ARGS < [ CAT n, {differing} ], [ CAT v ] > ].\n"
    );
    folder.write("rules.tdl", rule);
    let drawn = folder.pipe(&["."], "rec owls hoot");
    let labels: Vec<&str> =
        drawn.stdout.split_whitespace().filter(|word| ["S/N", "SAME", "V", "N", "S"].contains(word)).collect();
    assert_eq!(labels, ["S/N", "SAME", "V"], "{}", drawn.stdout);
}

#[test]
fn a_lexical_rule_that_feeds_itself_is_blamed_and_linted() {
    let rules = "first := sign & [ CAT x, ARGS < [ CAT n ] > ].\nagain := sign & [ CAT x, ARGS < [ CAT x ] > ].\n\
                 last := sign & [ CAT v0, ARGS < [ CAT x ] > ].\n";
    let looping = run(&owls(&[("irules.tdl", rules)]), "rec owls hoot\nlint");
    looping.has("the lexical rule `again` leads to").has("the lexical rule `again` feeds itself");
    let shortening = "drop := sign & [ CAT n, STEM #rest, ARGS < [ CAT n, STEM < string . #rest > ] > ].\n";
    assert!(!run(&owls(&[("irules.tdl", shortening)]), "lint").exits(0).stdout.contains("feeds itself"));
}

#[test]
fn why_and_lint_name_a_stem_that_the_tokeniser_splits() {
    let folder = owls(&[("lexicon.tdl", "owl := sign & [ STEM < \"ow'l\" >, CAT n ].\n")]);
    folder.write("t.rpp", ":[ ']+\n");
    for command in ["why ow'l hoot", "lint"] {
        run(&folder, command).has("the tokeniser splits the stem `ow'l` into `ow` and `l`").has("lexicon.tdl");
    }
}

#[test]
fn growth_in_the_tokeniser_in_spelling_and_in_includes_stops_at_a_limit() {
    let tripling = format!("!(.+)\t{}\n", "\\1".repeat(2000)).repeat(3);
    run(&owls(&[("t.rpp", &tripling)]), "rec owls hoot").exits(2).has("this rule of the tokeniser leads to more than");

    let spelling = format!("cut :=\n%suffix ({} *)\nsign & [ ARGS < sign > ].\n", "x".repeat(2000));
    let folder = owls(&[("irules.tdl", &spelling), ("ace/config.tdl", "ortho-max-rules := 1000000.\n")]);
    run(&folder, "set max-memory 5\nrec owls hoot").exits(2).has("the lexical rule `cut` leads to");

    for (first, include, ending) in [("types.tdl", ":include \"NEXT\".\n", "tdl"), ("t.rpp", "<NEXT\n", "rpp")] {
        let twice = |level: usize| include.replace("NEXT", &format!("{level}.{ending}")).repeat(2);
        let folder = owls(&[(first, &twice(0)), (&format!("40.{ending}"), "")]);
        (0..40).for_each(|level| folder.write(&format!("{level}.{ending}"), twice(level + 1)));
        assert_eq!(errors(run(&folder, "").exits(2).has("max-include-depth")).len(), 1);
    }
}

#[test]
fn growth_in_token_mapping_and_in_types_stops_at_a_limit() {
    let types = "token := *top* & [ +FORM string ].\nmap := *top* & [ +INPUT list, +OUTPUT list, +POSITION string ].\n";
    let rule = ":begin :instance :status token-mapping-rule.\ndouble := map & [ +INPUT < [ +FORM ^(.+)$ ] >, +POSITION \"O1@I1\",\n\
                +OUTPUT < [ +FORM \"${I1:+FORM:1}${I1:+FORM:1}\" ] > ].\n:end :instance.\n";
    let folder = owls(&[("types.tdl", types), ("top.tdl", rule), ("ace/config.tdl", "token-mapping := on.\n")]);
    run(&folder, "set max-size 10000\nrec owls").exits(2).has("the rule `double` leads to");

    let wide: Vec<String> = (0..500).map(|feature| format!("F{feature} cat")).collect();
    let below: String = (0..900).map(|number| format!("t{number} := wide & [ F0 n ].\n")).collect();
    let folder = owls(&[("types.tdl", &format!("wide := *top* & [ {} ].\n{below}", wide.join(", ")))]);
    folder.pipe(&["--json"], "set max-memory 2\nload .").exits(2).has("the limit max-memory");
}
