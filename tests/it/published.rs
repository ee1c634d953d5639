//! Grammars from outside the project give their published results.

use assert_cmd::Command;

use crate::support::{json_on_file, on_file, project, shared};

fn rows(table: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(shared(table)).unwrap();
    text.lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.split('\t').map(str::to_owned).collect())
        .collect()
}

#[test]
#[ignore = "needs ../shared"]
fn the_sample_grammar_of_the_prop_manual() {
    let (grammar, rows) = (shared("prop/sample.prop"), rows("prop/sample_expected.tsv"));
    let column = |index: usize| rows.iter().map(|row| row[index].clone()).collect::<Vec<_>>();
    let as_commands: String = column(2).iter().map(|words| format!("rec {words}\n")).collect();
    for commands in [as_commands, format!("recfile -\n{}", column(2).join("\n"))] {
        assert_eq!(
            json_on_file(&grammar, &format!("set subsumption off\n{commands}")).fields("rec", "parses"),
            column(0)
        );
        assert_eq!(
            json_on_file(&grammar, &commands).has("10 rules, 82 entries").fields("rec", "categories"),
            column(1)
        );
    }
    on_file(&grammar, &format!("recfile('{}').", shared("prop/sample_tests.pl"))).exits(0).has("12 sentences");
}

/// Each leaf of the printed matrices as `path=value`, sorted, as the order of features means nothing.
fn leaves(printed: &str) -> Vec<String> {
    let mut open: Vec<(usize, &str)> = Vec::new();
    let mut leaves = Vec::new();
    for line in printed.lines() {
        // A star opens a daughter or a node.
        open.truncate(if line.trim_start().starts_with('*') { 0 } else { open.len() });
        if !line.contains(" : ") {
            continue;
        }
        let words: Vec<&str> = line.split_whitespace().collect();
        for pair in words.windows(2).filter(|pair| pair[1] == ":") {
            let column = pair[0].as_ptr() as usize - line.as_ptr() as usize;
            open.retain(|&(outer, _)| outer < column);
            open.push((column, pair[0]));
        }
        let path: Vec<&str> = open.iter().map(|&(_, feature)| feature).collect();
        leaves.push(format!("{}={}", path.join("."), words[words.len() - 1].trim_matches('|')));
    }
    leaves.sort();
    leaves
}

#[test]
#[ignore = "needs ../shared"]
fn the_worked_examples_of_the_prop_manual() {
    let check = |printed: &str, expected: &[&str]| {
        let mut expected: Vec<&str> = expected.iter().flat_map(|part| part.split(' ')).collect();
        expected.sort();
        assert_eq!(leaves(printed), expected, "{printed}");
    };
    let run = |commands| on_file(&shared("prop/sample.prop"), commands).stdout;
    let (noun, verb) = ("syn.head.maj.nom=yes syn.head.maj.verb=no", "syn.head.maj.nom=no syn.head.maj.verb=yes");
    let third = "syn.head.agr.pers=3 syn.head.agr.num=sing syn.head.agr.nform=norm syn.foot.bar=2";
    check(&run("macro(np)."), &[noun, "syn.foot.bar=2"]);
    let feasted = "syn.head.agr.nform=norm syn.foot.bar=0 syn.subcat=1 sem.rel=feast";
    check(
        &run("lex(feasted)."),
        &[
            verb,
            feasted,
            "syn.head.vform=fin sem.tim=past",
            verb,
            feasted,
            "syn.head.vform=past_part sem.aspect=perfect",
        ],
    );
    let mother = "syn.head.vform=fin syn.head.agr=(2) syn.foot.bar=2 sem.subj=(4)";
    let subject = "syn.head.case=subj syn.head.agr=(2) syn.foot.bar=2 sem=(4)";
    check(&run("rule((np,vp ===> s))."), &[verb, mother, noun, subject, "syn.head=(1) syn.foot.bar=1 sem=(3)"]);

    let session = run("rec([uther,feasted]).\ntree.\nedge(0,1).");
    let (rec, rest) = session.split_once("TREE").unwrap();
    let (tree, edge) = rest.split_once("SPANS").unwrap();
    let sentence = [verb, third, "syn.head.vform=fin sem.subj=uther"].join(" ");
    let past = "sem.tim=past sem.rel=feast";
    check(rec, &[&sentence, past]);
    let uther = "syn.head.case=subj syn.head.agr=(2) syn.foot.bar=2 sem=uther";
    check(
        tree,
        &[
            &sentence,
            past,
            noun,
            uther,
            "syn.head=(1) syn.foot.bar=1 sem=(3)",
            "syn.head=(1) syn.foot.bar=0 syn.subcat=1 sem=(3)",
        ],
    );
    check(edge, &[noun, third, "sem=uther", &sentence, "syn.head=(1) syn.foot.bar=1 sem=(2)"]);
}

#[test]
#[ignore = "needs ../shared"]
fn the_dcg_of_the_prop_manual() {
    json_on_file(
        &shared("prop/dcg.prop"),
        "recfile -\n1 : john votes\n1 : parliament vote\n* john vote\n* parliament votes",
    )
    .exits(0);
}

#[test]
#[ignore = "needs ../shared"]
fn atis_and_commandtalk() {
    for (name, sentences) in [("atis", "98"), ("commandtalk", "162")] {
        let run = json_on_file(
            &shared(&format!("nltk/{name}.cfg")),
            &format!("recfile '{}'", shared(&format!("nltk/{name}_sentences.txt"))),
        );
        assert_eq!(run.exits(0).fields("summary", "sentences"), [sentences]);
    }
}

#[test]
#[ignore = "needs ../shared and python3"]
fn alvey_differs_from_the_file_only_where_an_independent_count_does() {
    let grammar = shared("nltk/alvey.fcfg");
    let records = json_on_file(&grammar, &format!("recfile '{}'", shared("nltk/alvey_sentences.txt"))).records("rec");
    let (numbers, disputed): (Vec<usize>, Vec<_>) =
        (1..).zip(&records).filter(|(_, record)| record["ok"] == false).unzip();
    assert_eq!((records.len(), numbers), (229, vec![213, 225, 229]));
    let sentence = |record: &serde_json::Value| {
        record["words"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    let sentences: String = disputed.iter().map(|record| sentence(record) + "\n").collect();
    let ours: String = disputed.iter().map(|record| format!("{}\n", record["parses"])).collect();
    Command::new("python3")
        .args([&project("tests/oracle/count_fcfg.py"), &grammar])
        .write_stdin(sentences)
        .assert()
        .success()
        .stdout(ours);
}

#[test]
#[ignore = "needs ../shared"]
fn the_grammars_of_the_nltk_book() {
    // Variables are a letter and maybe a number, and are renamed in the order of their first mention.
    let renamed = |meaning: &str| {
        let mut seen: Vec<String> = Vec::new();
        let rename = |token: &str| {
            let name = token.trim_end_matches(|last: char| !last.is_alphanumeric());
            if name.trim_end_matches(char::is_numeric).len() != 1 {
                return token.to_owned();
            }
            seen.extend((!seen.iter().any(|known| known == name)).then(|| name.to_owned()));
            format!("#{}{}", seen.iter().position(|known| known == name).unwrap(), &token[name.len()..])
        };
        meaning.split_inclusive(|next: char| !next.is_alphanumeric()).map(rename).collect::<String>()
    };
    let rows = rows("nltk/book/expected.tsv");
    assert_eq!(rows.len(), 29);
    for row in rows {
        let run = json_on_file(&shared(&format!("nltk/book/{}", row[0])), &format!("rec {}", row[2]));
        assert_eq!(run.fields("rec", "parses"), [&*row[1]], "{row:?}");
        assert_eq!(renamed(run.records("rec")[0]["semantics"][0].as_str().unwrap_or_default()), renamed(&row[3]));
    }
}
