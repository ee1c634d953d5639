//! The edits that `why` offers. The right edit is the one that restores the text before a slip.

use serde_json::{Value, json};

use crate::support::{Folder, Run, json, text};

const FEATURES: &str = "S -> NP[NUM=?n] VP[NUM=?n]
NP[NUM=?n] -> Det[NUM=?n] N[NUM=?n]
NP[NUM=?n] -> Name[NUM=?n]
VP[NUM=?n, TENSE=?t] -> IV[NUM=?n, TENSE=?t]
VP[NUM=?n, TENSE=?t] -> TV[NUM=?n, TENSE=?t] NP
Det[NUM=sg] -> 'an'
Det[NUM=pl] -> 'some'
N[NUM=sg] -> 'owl'
N[NUM=pl] -> 'owls'
Name[NUM=sg] -> 'Ada'
IV[NUM=sg, TENSE=pres] -> 'hoots'
IV[NUM=pl, TENSE=pres] -> 'hoot'
TV[NUM=sg, TENSE=pres] -> 'sees'
TV[NUM=pl, TENSE=pres] -> 'see'
";

const PROP: &str = "start cat:s.
singular macro agr:num:sg.
plural macro agr:num:pl.
np, vp ===> s if np:cat:np, vp:cat:vp, s:cat:s, [np,agr] == [vp,agr].
det, n ===> np if det:cat:det, n:cat:n, np:cat:np, [det,agr] == [n,agr], [np,agr] == [n,agr].
an ---> cat:det, @singular.
some ---> cat:det, @plural.
owl ---> cat:n, @singular.
owls ---> cat:n, @plural.
hoots ---> cat:vp, @singular.
hoot ---> cat:vp, agr:num:pl.
";

const RULES: &str =
    "Rule S -> NP VP\n    <NP num> = <VP num>\nRule NP -> Det N\n    <Det num> = <N num>\n    <NP num> = <N num>\n";
const WORDS: &str = "\\w an\n\\c Det\n\\f <num> = sg\n\n\\w owl\n\\c N\n\\f <num> = sg\n\n\\w owls\n\\c N\n\\f <num> = pl\n\n\
                     \\w hoots\n\\c VP\n\\f <num> = sg\n\n\\w hoot\n\\c VP\n\\f <num> = pl\n";
const CORPUS: &str = "1 : an owl hoots\n1 : some owls hoot\n1 : Ada hoots\n1 : Ada sees an owl\n1 : some owls see Ada\n\
                      * an owls hoot\n* some owl hoots\n* Ada hoot\n* some owls hoots\n";

fn findings(run: &Run) -> Vec<Value> {
    run.records("why").pop().unwrap()["findings"].as_array().unwrap().clone()
}

pub(super) fn edited(grammar: &str, finding: &Value) -> String {
    let mut lines: Vec<&str> = grammar.split('\n').collect();
    for edit in finding["edits"].as_array().unwrap() {
        lines[edit["line"].as_u64().unwrap() as usize - 1] = edit["after"].as_str().unwrap();
    }
    lines.join("\n")
}

/// The first finding restores the grammar, and every edit that is offered works.
#[track_caller]
fn check(extension: &str, grammar: &str, (right, wrong): (&str, &str), options: &str, sentence: &str) {
    let (name, broken) = (format!("g.{extension}"), grammar.replacen(right, wrong, 1));
    assert_ne!(broken, grammar);
    let ask = |grammar: &str, command: String| {
        let folder = Folder::with(&[(&name, grammar), ("g.lex", WORDS), ("c.txt", CORPUS)]);
        let files = if extension == "grm" { &[&*name, "g.lex", "--json"][..] } else { &[&*name, "--json"] };
        folder.pipe(files, &command)
    };
    let found = findings(&ask(&broken, format!("why {options} {sentence}")));
    assert_eq!(edited(&broken, &found[0]), grammar);
    for finding in found.iter().filter(|finding| finding["edits"].is_array() && finding["edits"][0]["file"] == *name) {
        let parses = ask(&edited(&broken, finding), format!("rec {sentence}")).fields("rec", "parses");
        assert_eq!(parses == ["0"], options.contains("--not"), "{finding}");
    }
}

#[test]
fn slips_in_a_production_are_undone() {
    check("fcfg", FEATURES, ("Det[NUM=?n] N[", "Dte[NUM=?n] N["), "", "an owl sees an owl");
    check("fcfg", FEATURES, ("NP[NUM=?n] VP[NUM=?n]", "VP[NUM=?n] NP[NUM=?n]"), "", "an owl hoots");
    check("fcfg", FEATURES, ("Name[NUM=?n]", "Name[NUM=?n] Det"), "", "Ada hoots");
    check("fcfg", FEATURES, ("-> IV[NUM=?n, TENSE=?t]", "-> IV[NUM=?t, TENSE=?t]"), "", "Ada hoots");
}

#[test]
fn slips_in_a_prop_clause_are_undone() {
    check("prop", PROP, ("det, n ===>", "n ===>"), "", "an owl hoots");
    check("prop", PROP, ("det, n ===>", "n, det ===>"), "", "an owl hoots");
    check("prop", PROP, ("plural macro agr:num:pl", "plural macro agr:num:sg"), "", "some owls hoot");
    check("prop", PROP, ("n:cat:n,", "n:cat:nn,"), "", "an owl hoots");
}

#[test]
fn slips_in_a_patr_rule_are_undone() {
    check("grm", RULES, ("-> Det N", "-> N"), "", "an owl hoots");
    check("grm", RULES, ("-> NP VP", "-> VP NP"), "", "an owl hoots");
    check("grm", RULES, ("\n    <NP num> = <VP num>", ""), "--not", "an owl hoot");
}

#[test]
fn a_missing_rule_is_named_and_written() {
    let grammar = FEATURES.replace("VP[NUM=?n, TENSE=?t] -> TV[NUM=?n, TENSE=?t] NP\n", "");
    let found = &findings(&json("fcfg", &grammar, "why Ada sees an owl"))[0];
    assert_eq!(
        json!([found["kind"], found["mother"], found["daughters"]]),
        json!(["missing-rule", "VP", ["TV", "NP"]])
    );
    assert_eq!(json("fcfg", &edited(&grammar, found), "rec Ada sees an owl").fields("rec", "parses"), ["1"]);
}

#[test]
fn a_corpus_tells_which_side_of_a_clash_is_wrong() {
    check("fcfg", FEATURES, ("Name[NUM=sg]", "Name[NUM=pl]"), "--corpus c.txt", "Ada hoots");
    check("fcfg", FEATURES, ("IV[NUM=sg", "IV[NUM=pl"), "--corpus c.txt", "Ada hoots");
}

#[test]
fn what_changed_at_the_last_load_is_suspected() {
    for (right, wrong, line) in [("Name[NUM=sg]", "Name[NUM=pl]", 10), ("IV[NUM=sg", "IV[NUM=pl", 11)] {
        let folder = Folder::with(&[("g.fcfg", FEATURES)]);
        let mut shell = std::process::Command::new(env!("CARGO_BIN_EXE_chartwright"));
        shell.arg(folder.path("g.fcfg")).arg("--json");
        let mut child = shell.stdin(std::process::Stdio::piped()).stdout(std::process::Stdio::piped()).spawn().unwrap();
        let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        let mut answers = std::io::BufRead::lines(std::io::BufReader::new(output));
        std::io::Write::write_all(&mut input, b"rec Ada hoots\n").unwrap();
        answers.next();
        folder.write("g.fcfg", FEATURES.replace(right, wrong));
        std::io::Write::write_all(&mut input, b"reload\nwhy Ada hoots\n").unwrap();
        drop(input);
        let answer: Value = serde_json::from_str(&answers.last().unwrap().unwrap()).unwrap();
        assert_eq!(answer["findings"][0]["edits"][0]["line"], line);
        child.wait().unwrap();
    }
}

#[test]
fn a_missing_constraint_is_put_back() {
    check("fcfg", FEATURES, ("VP[NUM=?n]\n", "VP\n"), "--not", "Ada hoot");
    check("fcfg", FEATURES, ("N[NUM=pl] -> 'owls'", "N -> 'owls'"), "--not", "an owls hoots");
    check("prop", PROP, (", [np,agr] == [vp,agr]", ""), "--not", "an owl hoot");
    text("fcfg", FEATURES, "why Ada hoots").has("`why --not`");
    assert!(findings(&json("fcfg", FEATURES, "why --not Ada hoot")).is_empty());
}

#[test]
fn the_failures_of_a_run_are_grouped_by_cause() {
    let grammar = FEATURES.replace("-> Det[", "-> Dte[");
    let folder = Folder::with(&[("g.fcfg", &grammar), ("c.txt", &format!("{CORPUS}1 : Tom hoots\n"))]);
    let causes = folder.pipe(&["g.fcfg", "--json"], "recfile --why c.txt").exits(1).records("cause");
    assert_eq!(json!([causes[0]["lines"], causes[1]["lines"], causes.len()]), json!([[1, 2, 4, 5], [10], 2]));
    assert_eq!(edited(&grammar, &causes[0]["findings"][0]), FEATURES);
}

#[test]
fn a_rule_that_takes_lists_apart_does_not_blind_the_search() {
    let run = json("prop", include_str!("../../fixtures/why/why-gap.prop"), "why him sleeps");
    assert_eq!(
        (&findings(&run)[0]["path"], run.fields("why", "complete")),
        (&json!(["case"]), vec!["true".to_owned()])
    );
}

#[test]
fn the_very_line_is_blamed() {
    let files = [
        ("g.grm", include_str!("../../fixtures/why/wrong-line.grm")),
        ("g.lex", include_str!("../../fixtures/why/wrong-line.lex")),
    ];
    assert_eq!(findings(&Folder::with(&files).pipe(&["g.grm", "g.lex", "--json"], "why she walk"))[0]["line"], 3);
    let run = json("fcfg", include_str!("../../fixtures/why/wrong-link.fcfg"), "why owls hoot");
    assert_eq!(findings(&run)[0]["edits"][0]["after"], "VP[TENSE=?t, NUM=?n] -> V[TENSE=?t, NUM=?n]");
    let grammar = include_str!("../../fixtures/why/atom-macro.prop");
    text("prop", grammar, "").has("did you mean `@nom`?");
    assert_eq!(findings(&json("prop", grammar, "why ich"))[0]["edits"][0]["after"], "ich ---> cat:s, @nom.");
}

#[test]
fn slips_in_other_notations_are_undone() {
    let jsgf =
        "grammar g;\npublic <ask> = <verb> the <thing> [now];\n<verb> = open | shut;\n<thing> = door | window;\n";
    check("jsgf", jsgf, ("the <thing>", "<thing> the"), "", "open the door");
    check("jsgf", jsgf, ("the <thing>", "the <verb> <thing>"), "", "open the door");
    check("jsgf", jsgf, ("the <thing>", "the <verb>"), "", "open the door");

    let dcg = "s --> np(N), vp(N).\nnp(N) --> det(N), noun(N).\ndet(sg) --> [an].\nnoun(sg) --> [owl].\nvp(sg) --> [hoots].\n";
    check("pl", dcg, ("det(N), noun(N)", "noun(N), det(N)"), "", "an owl hoots");
    check("pl", dcg, ("np(N), vp(N)", "np(N), det(N), vp(N)"), "", "an owl hoots");

    let apsg = "cat s#[n=(sg,pl)]. cat np#[n=(sg,pl)]. cat vp#[n=(sg,pl)].\ns => np#[n=!], vp#[n=!].\n\
                np#[n=sg] => 'Ada.\nnp#[n=pl] => 'owls.\nvp#[n=sg] => 'hoots.\nvp#[n=pl] => 'hoot.\n";
    check("apsg", apsg, ("np#[n=!], vp#[n=!]", "vp#[n=!], np#[n=!]"), "", "Ada hoots");
    check("apsg", apsg, ("vp#[n=!]", "vp"), "--not", "Ada hoot");

    let typed = "enum CASE {nom,acc};\ncategory S {};\ncategory NP { CASE Case; };\ncategory V {};\n\
                 S {} -> NP {Case=nom;} `V {};\n\"she\" : NP {Case=nom;};\n\"her\" : NP {Case=acc;};\n\"hums\" : V {};\n";
    check("yap", typed, ("NP {Case=nom;} `V {}", "`V {} NP {Case=nom;}"), "", "she hums");
    check("yap", typed, ("-> NP {Case=nom;}", "-> NP {}"), "--not", "her hums");
}

#[test]
fn a_missing_alternative_is_added_after_the_last_tag() {
    let jsgf = "grammar g;\npublic <ask> = go <way> home;\n<way> = straight on {fast} | <turn> back {slow};\n\
                <turn> = left;\n<trip> = far away;\n";
    let found = findings(&json("jsgf", jsgf, "why go far away home"));
    let added = found.iter().find(|finding| finding["mother"] == "way").unwrap();
    assert_eq!(edited(jsgf, added), jsgf.replace("{slow}", "{slow} | <trip>"));
}

#[test]
fn a_new_rule_has_the_links_of_its_siblings() {
    let grammar = FEATURES.replace("VP[NUM=?n, TENSE=?t] -> TV[NUM=?n, TENSE=?t] NP\n", "");
    let mended = edited(&grammar, &findings(&json("fcfg", &grammar, "why Ada sees an owl"))[0]);
    assert_eq!(json("fcfg", &mended, "rec Ada sees an owl\nrec Ada see an owl").fields("rec", "parses"), ["1", "0"]);
}

#[test]
fn a_form_that_repeats_another_is_blamed_before_sound_rules() {
    let german = "start cat:s.
np, vp ===> s if np:(cat:np, case:nom), vp:cat:vp, s:cat:s.
det, n ===> np if det:cat:det, n:cat:n, np:cat:np, [det,case] == [np,case].
v, np ===> vp if v:(cat:v, takes:acc), np:(cat:np, case:acc), vp:cat:vp.
v, np ===> vp if v:(cat:v, takes:dat), np:(cat:np, case:dat), vp:cat:vp.
der ---> cat:det, case:nom.
den ---> cat:det, case:acc.
dem ---> cat:det, case:dat.
ihm ---> cat:np, case:dat.
hund ---> cat:n.
sieht ---> cat:v, takes:acc.
hilft ---> cat:v, takes:dat.
";
    check("prop", german, ("det, case:dat", "det, case:acc"), "", "der hund hilft dem hund");
}

#[test]
fn far_fetched_findings_are_shown_only_on_request() {
    let grammar = FEATURES.replace("Det[NUM=?n] N[NUM=?n]", "N[NUM=?n] Det[NUM=?n]");
    assert!(!text("fcfg", &grammar, "why an owl hoots").stdout.contains("No rule makes"));
    text("fcfg", &grammar, "why --all an owl hoots").has("No rule makes");
}

#[test]
fn two_slips_are_undone_together() {
    let broken =
        FEATURES.replace("Det[NUM=?n] N[", "Dte[NUM=?n] N[").replace("NP[NUM=?n] VP[NUM=?n]", "VP[NUM=?n] NP[NUM=?n]");
    assert_eq!(edited(&broken, &findings(&json("fcfg", &broken, "why an owl hoots"))[0]), FEATURES);
}

#[test]
fn a_value_that_is_met_more_often_than_clashes_are_forgiven() {
    let grammar = "S -> DP V DP DP DP\nDP -> NP[+D] | Name[+D]\nName[+D] -> 'd'\nNP[+D] -> Det N\nDet -> 'a'\nN -> 'b'\nV -> 'c'\n";
    check("fcfg", grammar, ("NP[+D] ->", "NP[-D] ->"), "", "a b c a b a b a b");
}

#[test]
fn a_link_that_makes_a_cycle_is_undone_below_the_name_of_its_rule() {
    let rules = "Rule {clause}\nS -> NP VP\n    <S head> = <VP head>\n    <S head subject> = <NP>\n\
                 Rule {noun phrase}\nNP -> Det N\n    <NP head> = <N head>\n    <NP head determiner> = <Det>\n";
    let broken = rules.replace("<NP head> = <N head>", "<NP head> = <Det head>");
    let folder = Folder::with(&[("g.grm", &broken), ("g.lex", WORDS)]);
    let found = findings(&folder.pipe(&["g.grm", "g.lex", "--json"], "why an owl hoots"));
    // Either of the two equations could be the wrong one.
    assert!(found[..2].iter().any(|finding| edited(&broken, finding) == rules), "{found:?}");
}

#[test]
fn half_a_repair_is_told_and_not_offered_as_one() {
    let grammar = "S -> Subject Verb\nSubject -> Artcile Noun\nArticle -> 'an'\nNoun -> 'owl'\nVerb -> 'hoots'\n";
    let found = findings(&json("cfg", grammar, "why an owl hoots hoots an an owl an hoots an an hoots"));
    let half = found.iter().find(|finding| finding["line"] == 2).unwrap();
    assert_eq!((&half["partial_edits"][0]["after"], &half["edits"]), (&json!("Subject -> Article Noun"), &Value::Null));
}

#[test]
fn a_warned_entry_may_use_macros_of_another_and_longer_file() {
    let grammar = "np, vp ===> s if np:(cat:np, num:N), vp:(cat:vp, num:N), s:cat:s.\n\
                   runs ---> cat:vp, num:sg.\nthird macro per:3, num:pl.\n";
    let folder = Folder::with(&[("g.prop", grammar), ("words.prop", "she ---> cat:np, num:sg, @third.\n")]);
    let run = folder.pipe(&["g.prop", "words.prop", "--json"], "why she runs");
    let findings = run.exits(0).records("why")[0]["findings"].clone();
    assert!(findings.as_array().unwrap().iter().any(|finding| finding["edits"].is_array()), "{findings}");
}
