//! Exported grammars give the counts of the grammars that they come from.

use std::process::Command;

use crate::support::{Folder, project, shared};

const TARGETS: [&[&str]; 3] = [&["out.prop"], &["out.fcfg"], &["out.grm", "out.lex"]];

fn counts(folder: &Folder, files: &[&str], commands: &str) -> Vec<String> {
    let run = folder.pipe(&[files, &["--json"]].concat(), commands);
    assert!(
        run.status < 2 && run.records("warning").iter().all(|warning| !warning["file"].to_string().contains("out.")),
        "{}",
        run.stderr
    );
    run.fields("rec", "parses")
}

/// Returns how many notations took the grammar.
#[track_caller]
fn round_trips(folder: &Folder, files: &[&str], options: &str, corpus: &str) -> usize {
    let commands = format!("recfile --count '{corpus}'");
    let expected = counts(folder, files, &commands);
    assert!(!expected.is_empty());
    let is_taken = |target: &&&[&str]| {
        let run = folder.pipe(files, &format!("export {options} {}", target[0]));
        if run.status == 0 {
            assert_eq!(counts(folder, target, &commands), expected, "{files:?} as {target:?}");
        }
        run.status == 0 || run.has("no equivalent").status == 0
    };
    TARGETS.iter().filter(is_taken).count()
}

#[test]
fn our_grammars_keep_their_counts_in_every_notation() {
    for name in ["abc.prop", "agreement.prop", "attachment.cfg", "english.prop", "home.apsg", "typed-english.yap"] {
        let corpus = format!("grammars/{}.txt", name.split('.').next().unwrap());
        let options = if name.ends_with("yap") { "--lenient" } else { "" };
        assert_eq!(round_trips(&Folder::with(&[]), &[&format!("grammars/{name}")], options, &corpus), 3, "{name}");
    }
}

/// Grammars with what some target lacks, each with a corpus whose counts are model-labelled.
const AWKWARD: &[(&[(&str, &str)], &str)] = &[
    // A choice is one derivation, and two choices intersect.
    (
        &[("g.apsg", "start s.\ncat s#[c=(x,y,z)].\ncat n#[c=(x,y,z)].\ns => n#[c=!], 'and, n#[c=!].\nn#[c=(x,z)] => 'xz.\nn#[c=y] => 'y.\nn#[c=(y,z)] => 'yz.")],
        "1 : xz and xz\n1 : xz and yz\n0 : xz and y\n1 : y and yz",
    ),
    // A value both shared and constrained, and a term that meets a structure.
    (
        &[("g.prop", "a ---> cat:n, f:(g:1).\nb ---> cat:n, f:(g:2, h:x).\nc ---> cat:n, f:t(x).\n'+' ---> cat:n, f:h:y.\nstart cat:s.
                      l, r ===> s if s:cat:s, l:cat:n, r:cat:n, l:f:(X, k:_), r:f:X.")],
        "1 : a a\n0 : a b\n0 : c c\n1 : a +\n0 : b +",
    ),
    // Categories without names, one of them shared, and no start category.
    (
        &[("g.prop", "n ---> noun.\nv ---> (takes:noun, gives:done).\nf, x ===> y if f:(takes:X, gives:Y), x:X, y:Y.")],
        "1 : v n\n0 : n v\n1 : n\n0 : v v",
    ),
    // Two rules that NLTK would count once, and two that it does.
    (
        &[("g.prop", "start cat:s.\nw ---> cat:n, k:1.\nn ===> s if n:(cat:n, k:K), s:(cat:s, k:K).\nn ===> s if n:(cat:n, k:1), s:(cat:s, k:1).")],
        "2 : w",
    ),
    (&[("g.fcfg", "S[K=?k] -> N[K=?k]\nS[K=1] -> N[K=1]\nN[K=1] -> 'w'\nN[K=[]] -> 'm'\nN -> 'u'")], "1 : w\n1 : m\n2 : u"),
    // Names that other notations cannot spell.
    (
        &[("g.cfg", "S -> PRP$ -NONE- '' | X Rule\nPRP$ -> \"o'clock\" | '#'\n-NONE- ->\n'' -> '|' | '\"'\nX -> 'x'\nRule -> 'end' X")],
        "1 : o'clock |\n1 : # \"\n1 : x end x\n0 : x end #",
    ),
    // The entry subsumes what the rule makes of it.
    (&[("g.prop", "w ---> cat:n.\nx ===> y if x:(cat:n, f:0), y:(cat:n, f:1).")], "1 : w"),
    // Repeated entries count.
    (&[("g.grm", "Rule S -> N (N_2)\n<N f> = <N_2 f>"), ("g.lex", "\\w a\n\\c N\n\\g one\n\\w a\n\\c N\n\\g one")], "2 : a\n4 : a a"),
];

#[test]
fn what_a_target_lacks_is_encoded() {
    for (files, corpus) in AWKWARD {
        let (folder, names) = (Folder::with(files), files.iter().map(|file| file.0).collect::<Vec<_>>());
        folder.write("corpus", corpus);
        folder.pipe(&names, "recfile corpus").exits(0);
        assert_eq!(round_trips(&folder, &names, "", "corpus"), 3, "{files:?}");
    }
}

fn random_value(random: &mut fastrand::Rng, depth: usize) -> String {
    let shapes = ["x", "y", "'A b'", "X", "Y", "_", "f:#", "(X, g:#)", "t(#)", "[#|Y]", "(# ; #)"];
    let shape = shapes[random.usize(..if depth < 2 { shapes.len() } else { 6 })];
    shape.chars().map(|next| if next == '#' { random_value(random, depth + 1) } else { next.to_string() }).collect()
}

#[test]
fn random_grammars_keep_their_counts() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..25 {
        let names = &["cat:s", "cat:n", "g:_"][..random.usize(2..=3)];
        let mut category = || format!("({}, f:{})", names[random.usize(..names.len())], random_value(&mut random, 0));
        let entries = ["a", "a", "b"].map(|word| format!("{word} ---> {}.\n", category())).concat();
        let rules = [(); 3]
            .map(|()| format!("l, r ===> m if l:{}, r:{}, m:{}.\n", category(), category(), category()))
            .concat();
        let folder = Folder::with(&[("g.prop", &(entries + &rules)), ("corpus", "a\nb\na a\na b\nb a a\nb b a b")]);
        assert_eq!(round_trips(&folder, &["g.prop"], "", "corpus"), 3, "{}", folder.read("g.prop"));
    }
}

#[test]
fn what_has_no_equivalent_is_named_and_nothing_is_written() {
    let semantic = "S[SEM=<?v(?n)>] -> N[SEM=?n] V[SEM=?v]\nN[SEM=<kim>] -> 'kim'\nV[SEM=<\\x.run(x)>] -> 'runs'";
    let folder = Folder::with(&[("s.fcfg", semantic), ("t.grm", "Rule S -> N\n<N> == ~[f: x]"), ("p.cfg", "S -> 'a'")]);
    let cases = [
        ("s.fcfg", "out.prop", "lambda terms"),
        ("t.grm", "out.prop", "logical constraints"),
        ("grammars/typed-english.yap", "out.fcfg", "concatenation of strings"),
        ("grammars/lfg/english.lfg", "out.grm", "coherence"),
        ("grammars/agreement.prop", "out.pcfg", "no equivalent"),
        ("p.cfg", "out.pcfg", "without a probability"),
        ("p.cfg", "out.txt", "gives no format"),
    ];
    for (grammar, target, construct) in cases {
        folder.pipe(&[grammar], &format!("export {target}")).exits(2).has(construct);
        assert!(!folder.path(target).exists());
    }
    folder
        .pipe(&["s.fcfg"], "export --lenient out.prop\nload out.prop\nrec kim runs")
        .exits(0)
        .has("may accept more")
        .has("1 parse");
    let run = folder.pipe(&["s.fcfg", "--json"], "export out.fcfg\nload out.fcfg\nrec kim runs");
    assert_eq!(run.exits(0).fields("rec", "semantics"), [r#"["run(kim)"]"#]);
}

#[test]
fn probabilities_survive_and_a_loaded_grammar_is_never_overwritten() {
    let folder = Folder::with(&[
        ("g.pcfg", "S -> 'a' S [0.25] | 'a' [0.75]"),
        ("g.grm", "Rule S -> N"),
        ("h.lex", "\\w a\n\\c N"),
    ]);
    folder.pipe(&["g.pcfg"], "export out.pcfg\nload out.pcfg\nbest a a").exits(0).has("probability 0.1875");
    folder.pipe(&["g.grm", "h.lex"], "export h.grm").exits(2).has("will not be overwritten");
    assert!(!folder.path("h.grm").exists());
}

#[test]
fn exports_of_version_1_keep_their_way_of_counting() {
    let fixture = |name: &str| project(&format!("tests/fixtures/export/version-1.{name}"));
    let run = Folder::with(&[]).pipe(&[&fixture("prop"), "--json"], "rec w\nrec u");
    assert_eq!(run.exits(0).fields("rec", "parses"), ["1", "2"]);
    let later = std::fs::read_to_string(fixture("prop")).unwrap().replace("export 1", "export 2");
    Folder::with(&[("g.prop", &later)]).run(&["g.prop"]).exits(2).has("a later chartwright");
}

#[test]
#[ignore = "needs Python with NLTK"]
fn nltk_itself_gives_the_counts_of_an_export() {
    let own = ["abc.prop", "agreement.prop", "home.apsg"].map(|name| {
        let read = |name: &str| std::fs::read_to_string(project(&format!("grammars/{name}"))).unwrap();
        (vec![(name, read(name))], read(&format!("{}.txt", name.split('.').next().unwrap())))
    });
    let awkward = AWKWARD.iter().map(|(files, corpus)| {
        (files.iter().map(|&(name, text)| (name, text.to_owned())).collect(), corpus.to_string())
    });
    for (files, corpus) in own.into_iter().chain(awkward) {
        let folder = Folder::with(&[("corpus", &corpus)]);
        files.iter().for_each(|(name, text)| folder.write(name, text));
        let arguments: Vec<&str> = files.iter().map(|file| file.0).chain(["--json"]).collect();
        let run = folder.pipe(&arguments, "set subsumption off\nexport out.fcfg\nrecfile corpus");
        // Without subsumption a count may differ from the corpus's.
        assert!(run.status < 2, "{}", run.stderr);
        let sentences = run
            .records("rec")
            .into_iter()
            .map(|record| serde_json::from_value::<Vec<String>>(record["words"].clone()).unwrap());
        folder.write("sentences", sentences.map(|words| words.join(" ") + "\n").collect::<String>());
        let nltk = Command::new("python3")
            .arg(project("benches/peer_nltk.py"))
            .args(["out.fcfg", "sentences"].map(|name| folder.path(name)))
            .output()
            .unwrap();
        assert!(nltk.status.success(), "{}", String::from_utf8_lossy(&nltk.stderr));
        assert_eq!(
            String::from_utf8(nltk.stdout).unwrap().lines().collect::<Vec<_>>(),
            run.fields("rec", "parses"),
            "{files:?}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn published_grammars_keep_their_counts() {
    for name in ["atis.cfg", "commandtalk.cfg", "alvey.fcfg"] {
        let corpus = shared(&format!("nltk/{}_sentences.txt", name.split('.').next().unwrap()));
        assert_eq!(round_trips(&Folder::with(&[]), &[&shared(&format!("nltk/{name}"))], "", &corpus), 3, "{name}");
    }
}
