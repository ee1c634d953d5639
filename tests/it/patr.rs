//! PC-PATR's grammars, lexicons and take files.

use std::path::{Path, PathBuf};

use crate::support::{Folder, Run, shared};

fn run(grammar: &str, lexicon: &str, commands: &str) -> Run {
    let lexicon = lexicon.replace(" \\", "\n\\");
    Folder::with(&[("g.grm", grammar), ("g.lex", &lexicon)]).pipe(&["g.grm", "g.lex", "--json"], commands)
}

/// Checks a corpus with both parsers, and that each tree can be shown.
#[track_caller]
fn check(grammar: &str, lexicon: &str, corpus: &str) {
    let trees: String = corpus.lines().map(|line| format!("rec {}\ntree\n", line.split_once(':').unwrap().1)).collect();
    for parser in ["chart", "staged"] {
        run(grammar, lexicon, &format!("set parser {parser}\n{trees}recfile -\n{corpus}")).exits(0);
    }
}

const WORDS: &str = r"\w kim \c N \g Kim \f sg \w hounds \c N \f pl \w the hounds \c N \f pl \w howls \c V \f sg \w howl \c V \f pl \w now \c Adv";
const NUMBER: &str = "Let sg be <num> = sg\nLet pl be [num: pl]\n";

#[test]
fn options_choices_and_repeats_each_add_parses() {
    let grammar = format!(
        "{NUMBER}Rule {{a label}} S -> (Adv_1) N {{V / V Adv_2}} (Adv_3): <N num> = <V num> {{ <N num> = sg / <V cat> = V }}."
    );
    check(
        &grammar,
        WORDS,
        "2 : kim howls\n1 : hounds howl\n2 : now hounds howl now\n0 : kim howl\n1 : the hounds howl",
    );
}

#[test]
fn defaults_yield_and_lexical_rules_add_entries() {
    let grammar =
        "Let N be <num> = !sg\nLet pl be <num> = pl\nDefine Plural as <out num> => pl\nRule S -> N V <N num> = <V num>";
    let lexicon = r"\w cat \c N \w cats \c N \f pl \w deer \c N \f Plural \w go \c V \f pl \w went \c V";
    check(grammar, lexicon, "0 : cat go\n1 : cats go\n1 : deer go\n2 : deer went");
}

const PROCEDURES: &str = "Rule S -> NP V <NP agr> = <V agr>
    Rule NP -> N <NP agr> = <N agr> <NP agr> == [mass: +] -> ~[num: pl]
    Rule NP -> N_1 And N_2 <NP agr> = <N_1 agr> <NP agr num> <= pl";
const MASS: &str = r"\w mud \c N \f <agr mass> = + \w kim \c N \f <agr num> = sg \w and \c And \w sink \c V \f <agr num> = pl \w sinks \c V \f <agr num> = sg";

#[test]
fn priority_union_overwrites_and_a_mothers_test_sees_the_whole_tree() {
    check(PROCEDURES, MASS, "1 : kim and kim sink\n0 : kim and kim sinks\n1 : mud sinks\n0 : mud sink");
}

#[test]
fn the_other_tools_respect_procedures() {
    let run = run(PROCEDURES, MASS, "why mud sink\ngenerate 20\nlint");
    assert_eq!(run.records("why")[0]["findings"][0]["values"][0], "[mass: +] -> ~[num: pl]");
    let sentences = run.fields("sentence", "words");
    assert!(sentences.len() == 6 && !sentences.contains(&r#"["mud","sink"]"#.to_owned()), "{sentences:?}");
    run.has("relies on a quirk of PC-PATR");
}

#[test]
fn the_comment_character_is_detected_or_set() {
    let grammar = format!("| a comment\n{NUMBER}Rule S -> N V | another\n<N num> = <V num>");
    check(&grammar, WORDS, "1 : kim howls\n0 : kim howl");
    Folder::with(&[("g.grm", "Rule S -> A ! b")]).pipe(&[], "set comment !\nload g.grm\nrule").has("RULE: S -> A ");
}

#[test]
fn mistakes_have_their_place() {
    let grammar =
        "Rule S N V\nRule S -> A <A f (x)\nLet a is <f> = x\nRule S -> B <B> == Missing\nParameter Start symbol is T";
    let expected = [
        "1:8 expected `->`, found `N`",
        "2:18 expected a feature or `>`, found `(`",
        "3:7 expected `be`, found `is`",
        "4:20 no constraint `Missing` has been defined",
        "5:27 the start symbol `T` is not the left side of any rule",
    ];
    assert_eq!(run(grammar, "", "").exits(2).places("error"), expected);
    run(&format!("Rule S -> {}", "(".repeat(100_000)), "", "").exits(2).has("max-nesting");
}

#[test]
fn a_take_file_replays_and_trees_show_glosses() {
    let take = "; a comment\nset tree full\nl g g\nload lexicon g.lex\nparse kim howls\nfile parse in.txt out.txt";
    let (grammar, lexicon) = (format!("{NUMBER}Rule S -> N V"), WORDS.replace(" \\", "\n\\"));
    let folder =
        Folder::with(&[("d/g.grm", &grammar), ("d/g.lex", &lexicon), ("d/in.txt", "howls kim"), ("d/run.tak", take)]);
    let run = folder.run(&["--json", "-s", "d/run.tak", "-e", "draw"]);
    assert_eq!(run.exits(0).fields("rec", "parses"), ["1", "0"]);
    assert_eq!(run.has("kim ‘Kim’").fields("warning", "line"), ["2"]);
}

fn entries(folder: &str) -> Vec<PathBuf> {
    std::fs::read_dir(shared(folder)).unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[track_caller]
fn check_published(grammar: &Path, corpus: &Path) -> Run {
    let [grammar, lexicon] = ["grm", "lex"].map(|extension| grammar.with_extension(extension).display().to_string());
    let commands = format!("recfile --failures '{0}'\nset parser staged\nrecfile --failures '{0}'", corpus.display());
    let run = Folder::with(&[]).pipe(&[&grammar, &lexicon], &commands);
    run.exits(0).has(" 0 failed");
    run
}

#[test]
#[ignore = "needs ../shared"]
fn every_count_that_pc_patr_gave() {
    let constructs: Vec<PathBuf> =
        entries("pcpatr/constructs").into_iter().filter(|path| path.extension().unwrap() == "grm").collect();
    let samples: Vec<PathBuf> = entries("pcpatr/samples").into_iter().filter(|path| path.is_dir()).collect();
    assert_eq!((constructs.len(), samples.len()), (18, 7));
    constructs.iter().for_each(|grammar| _ = check_published(grammar, &grammar.with_extension("txt")));
    samples.iter().for_each(|sample| {
        _ = check_published(&sample.join(sample.file_name().unwrap()), &sample.join("sentences.txt"))
    });
    let field = PathBuf::from(shared("pcpatr/field/Invoker.grm"));
    check_published(&field, &field.with_extension("txt"));
}

#[test]
#[ignore = "needs ../shared"]
fn the_field_grammars_load_without_a_warning() {
    for (name, size) in [("Invoker", "666 macros"), ("GrammarFail", "284 macros")] {
        let run = Folder::with(&[]).run(&[&shared(&format!("pcpatr/field/{name}.grm")), "--json"]);
        assert_eq!(run.exits(0).has(size).places("warning"), [""; 0]);
    }
}
