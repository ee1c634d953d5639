//! Seeded mutations of our own files, for every reader. None may crash or hang the program.
//!
//! `FUZZ_SEED` and `FUZZ_CASES` (for each file) make the ignored test a longer or another run.

use std::time::Duration;

use assert_cmd::Command;
use fastrand::Rng;

use crate::support::{Folder, PROGRAM, project};

/// A file, and the commands that read it as `FILE`. `CORPUS` is the corpus beside it.
const READERS: &[(&str, &str)] = &[
    ("grammars/agreement.prop", GRAMMAR),
    ("grammars/abc.prop", GRAMMAR),
    ("grammars/attachment.cfg", GRAMMAR),
    ("grammars/meaning.fcfg", GRAMMAR),
    ("grammars/weighted.pcfg", "load FILE\nbestfile CORPUS\nrec we eat figs\nexport out.pcfg"),
    ("grammars/home.apsg", GRAMMAR),
    ("grammars/radio.jsgf", GRAMMAR),
    ("grammars/garden.pl", GRAMMAR),
    ("grammars/typed-english.yap", GRAMMAR),
    (
        "grammars/lfg/english.lfg",
        "load FILE\nrecfile CORPUS\nlint\nrec Ada persuaded Tom to sleep\ntree\nreport r.html\nwhy she sees",
    ),
    ("grammars/patr/spanish.grm", "load FILE grammars/patr/spanish.lex\nUSE"),
    ("grammars/patr/spanish.lex", "load grammars/patr/spanish.grm FILE\nUSE"),
    ("grammars/latin/latin.lexc", INFLECTED),
    ("tests/fixtures/morphology/verbs.att", INFLECTED),
    ("tests/fixtures/morphology/verbs.tsv", INFLECTED),
    (
        "tests/fixtures/morphology/text.ana",
        "load text.grm FILE\nlint\nwhy walks walks\nwhy --not dog walks\nrecfile --why --disambiguated out.ana FILE",
    ),
    ("grammars/patr/spanish.tak", "replay FILE"),
    ("grammars/esperanto/ace/config.tdl", DELPHIN),
    ("grammars/esperanto/signs.tdl", DELPHIN),
    ("grammars/esperanto/words.tdl", DELPHIN),
    ("grammars/esperanto/endings.tdl", DELPHIN),
    ("grammars/esperanto/esperanto.tdl", DELPHIN),
    ("grammars/esperanto/words.rpp", DELPHIN),
    ("grammars/esperanto/semi.vpm", DELPHIN),
    ("grammars/esperanto/trigger.mtr", DELPHIN),
    ("grammars/esperanto/mtr.tdl", DELPHIN),
    ("tests/fixtures/profile/item", PROFILE),
    ("tests/fixtures/profile/relations", PROFILE),
    ("tests/fixtures/profile/result", PROFILE),
    ("grammars/lfg/english.tpl", "templates FILE\nlint\nannotate grammars/lfg/news.mrg"),
    ("grammars/lfg/words.tpl", "templates FILE\nannotate --grammar out.lfg grammars/lfg/news.mrg"),
    ("sessions/annotating/second.tpl", "templates FILE\nlint\ncoverage sessions/annotating/market.trees"),
    ("grammars/lfg/news.mrg", "annotate FILE\nannotate --format svg FILE\ntrain --integrated FILE\nevaluate FILE"),
    (
        "sessions/annotating/market.trees",
        "annotate FILE\nannotate --grammar out.lfg FILE\nload out.lfg\ntrain FILE\nbest a b",
    ),
    ("tests/fixtures/model/version-1.model", "model FILE\nbest she gave them bread\nbest loaf the the"),
    ("tests/fixtures/annotations.jsonl", "evaluate FILE sessions/annotating/market.trees"),
    ("tests/fixtures/baseline/version-1.jsonl", "load grammars/abc.prop\nrecfile --baseline FILE grammars/abc.txt"),
    ("grammars/agreement.txt", "load grammars/agreement.prop\nrecfile FILE\napprox recfile FILE\ncoverage FILE"),
    ("tests/fixtures/spreadsheet.csv", "load grammars/agreement.prop\nrecfile FILE"),
    ("grammars/starter/check.session", "replay --check FILE\nreplay --bless FILE"),
    ("tests/fixtures/commands.session", "replay FILE"),
];

const GRAMMAR: &str = "load FILE\nUSE";
/// `FOLDER` is a copy of all the files that belong with the one that is changed.
const DELPHIN: &str = "load FOLDER\nrec Mi vidas malnovajn librojn.\ntree\nlint\nwhy Mi vidas hundonj\ngenerate 1 --max-words 2\n\
     paraphrase Ĉu mi dormas\ntranslate --to FOLDER --via FOLDER/opposites La bela hundo dormas";
const PROFILE: &str = "load grammars/esperanto\nrecfile --baseline FOLDER --profile FOLDER-out FOLDER";
const INFLECTED: &str = "load grammars/latin/latin.fcfg FILE\nlint\nlex amat\nrec ambulamus\ndraw\ntree --parts\nchart\n\
                         why amat amam\ngenerate 2 --max-words 2\nnext in";
const USE: &str = "recfile CORPUS\nlint\nrule\nmacro\nrec SENTENCE\ntree\ndraw\nchart\nedge 0 1\nwhy SENTENCE SENTENCE\n\
                   generate 2 --max-words 4\nnext\napprox --max-states 200\n\
                   export --lenient out.prop\nexport --lenient out.fcfg\nexport --lenient out.grm\nexport out.jsgf\nexport out.cfg";
const LIMITS: &str =
    "set max-seconds 2\nset max-edges 20000\nset max-search 20000\nset max-size 20000\nset max-growth 20\n";
const MARKS: &[&str] = &[
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "<",
    ">",
    "'",
    "\"",
    ".",
    ",",
    ";",
    ":",
    "|",
    "*",
    "@",
    "\\",
    "/",
    "=",
    "-",
    "^",
    "!",
    "$",
    "~",
    "?",
    "#",
    "%",
    "&",
    "+",
    "_",
    "`",
    "\n",
    " ",
    "0",
    "-1",
    "99999999999999999999",
    "é",
    "猫",
    "\u{301}",
    "\u{1b}",
    "\u{a0}",
    "\u{feff}",
    "“",
    "→",
];
const CASES_IN_A_RUN: u64 = 25;

fn mutated(text: &str, random: &mut Rng) -> String {
    let mut pieces: Vec<&str> = match random.u8(0..4) {
        0 => text.split_inclusive('\n').collect(),
        1 => text.split_inclusive(|_| true).collect(),
        _ => {
            let tokens = text.split_inclusive(|next: char| !next.is_alphanumeric());
            tokens
                .flat_map(|token| <[&str; 2]>::from(token.split_at(token.floor_char_boundary(token.len() - 1))))
                .collect()
        }
    };
    for _ in 0..random.usize(1..4) {
        let [at, other] = [(); 2].map(|()| random.usize(0..pieces.len()));
        let end = pieces.len().min(at + random.usize(1..8));
        match random.u8(0..8) {
            0 => pieces[at] = "",
            1 => pieces[at..end].fill(""),
            2 => pieces.swap(at, other),
            3 => pieces.insert(at, MARKS[random.usize(0..MARKS.len())]),
            4 => _ = pieces.splice(at..at, pieces[at..end].repeat(random.usize(1..4))),
            5 if random.bool() => pieces.truncate(at + 1),
            _ => {
                // A name in place of a name often leaves a file that loads, which reaches further.
                let names: Vec<usize> =
                    (0..pieces.len()).filter(|&index| pieces[index].starts_with(char::is_alphanumeric)).collect();
                let [to, from] =
                    [at, other].map(|index| names.get(index % names.len().max(1)).copied().unwrap_or(index));
                pieces[to] = pieces[from];
            }
        }
    }
    pieces.concat()
}

fn fuzz(seed: u64, cases: u64) {
    let mut faults = Vec::new();
    for (path, commands) in READERS {
        let (text, (stem, extension)) =
            (std::fs::read_to_string(project(path)).unwrap(), path.rsplit_once('.').unwrap_or((path, "")));
        let corpus = std::fs::read_to_string(project(&format!("{stem}.txt"))).unwrap_or_default();
        let sentence = corpus.lines().find_map(|line| line.strip_prefix("1 : ")).unwrap_or_default();
        let commands =
            commands.replace("USE", USE).replace("CORPUS", &format!("{stem}.txt")).replace("SENTENCE", sentence);
        // A whole TDL grammar is loaded, searched and generated from, which takes a hundred times as long as most cases.
        let cases = if commands.contains("FOLDER") { cases.min(4 + cases / 8) } else { cases };
        for first in (seed..seed + cases).step_by(CASES_IN_A_RUN as usize) {
            let (folder, mut script) = (Folder::with(&[]), format!("init .\n{LIMITS}"));
            for name in ["spanish.grm", "spanish.lex"] {
                folder.write(name, std::fs::read(project(&format!("grammars/patr/{name}"))).unwrap());
            }
            folder.write("text.grm", std::fs::read(project("tests/fixtures/morphology/text.grm")).unwrap());
            for case in first..(seed + cases).min(first + CASES_IN_A_RUN) {
                let (name, mut content) =
                    (format!("case-{case}.{extension}"), mutated(&text, &mut Rng::with_seed(case)));
                if extension == "session" {
                    // Commands write files, and must do so only in the scratch folder.
                    content = content.replace('/', "");
                }
                if commands.contains("FOLDER") {
                    let (whole, part) = path.split_at(path.find("ace/").or(path.rfind('/').map(|at| at + 1)).unwrap());
                    folder.copy_in(&project(whole), &name);
                    folder.write(&format!("{name}/{part}"), content);
                } else {
                    folder.write(&name, content);
                }
                script +=
                    &format!("echo {name}\n{}\n{LIMITS}", commands.replace("FILE", &name).replace("FOLDER", &name));
            }
            let mut program = Command::new(PROGRAM);
            program.current_dir(folder.path("")).args((first / CASES_IN_A_RUN % 2 == 1).then_some("--json"));
            let output =
                program.write_stdin(script + "echo all done").timeout(Duration::from_secs(240)).output().unwrap();
            let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
            let is_raw =
                [&stdout, &stderr].iter().any(|text| text.contains(|next: char| next.is_control() && next != '\n'));
            // A mutated command may well be `exit`.
            let is_cut_short = !stdout.contains("all done") && !["tak", "session"].contains(&extension);
            if is_raw || is_cut_short || !matches!(output.status.code(), Some(0..=2)) {
                let last = stdout
                    .lines()
                    .rfind(|line| line.starts_with("case-") || line.contains("\"echo\""))
                    .unwrap_or_default();
                let cause =
                    stderr.split("panicked").nth(1).map_or(String::new(), |panic| panic.lines().take(2).collect());
                faults.push(format!(
                    "{path}, {}, raw {is_raw}, at {last} in {}:{cause}",
                    output.status,
                    folder.keep().display()
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_few_mutations_of_each_kind_of_file() {
    fuzz(0, 4);
}

#[test]
#[ignore = "slow without optimisation"]
fn many_mutations_of_each_kind_of_file() {
    let number = |name: &str, usual: u64| std::env::var(name).map_or(usual, |value| value.parse().unwrap());
    fuzz(number("FUZZ_SEED", 0), number("FUZZ_CASES", 50));
}
