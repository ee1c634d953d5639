//! OpenFst, Graphviz and PocketSphinx read the exports.

use std::process::Command;

use super::counting_back;
use super::exports::AWKWARD;
use crate::support::{Folder, Run, project, shared};

fn shell(folder: &Folder, script: &str) -> String {
    let output =
        Command::new("bash").args(["-eo", "pipefail", "-c", script]).current_dir(folder.path("")).output().unwrap();
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn save(folder: &Folder, grammar: &str, commands: &str) -> Run {
    let run = folder.pipe(&[grammar, "--json"], commands);
    run.exits(0);
    run
}

fn compile(name: &str) -> String {
    format!("fstcompile --acceptor --isymbols={name}.syms {name}.att")
}

#[test]
#[ignore = "needs OpenFst and ../shared"]
fn openfst_cannot_make_an_export_smaller() {
    let folder = Folder::with(&[("awkward.cfg", AWKWARD)]);
    for (grammar, options) in [
        ("awkward.cfg".to_owned(), ""),
        (project("grammars/home.apsg"), ""),
        (shared("apsg/pereira.apsg"), ""),
        (shared("prop/sample.prop"), ""),
        (shared("nltk/commandtalk.cfg"), "--max-states 1500"),
    ] {
        let saved = save(&folder, &grammar, &format!("approx save {options} g.att")).records("saved").remove(0);
        for filters in ["", "| fstrmepsilon | fstdeterminize | fstminimize"] {
            let info = shell(&folder, &format!("{} {filters} | fstinfo", compile("g")));
            let count = |name: &str| info.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim().to_owned();
            assert_eq!(count("# of states"), saved["states"].to_string(), "{grammar}");
            assert_eq!(count("# of arcs"), saved["transitions"].to_string(), "{grammar}");
            assert_eq!(count("# of input epsilons"), "0");
        }
    }
}

#[test]
#[ignore = "needs OpenFst"]
fn openfst_finds_no_sentence_that_a_coarser_export_lacks() {
    let folder = Folder::with(&[("back.cfg", &counting_back(8))]);
    for grammar in ["back.cfg".to_owned(), project("grammars/home.apsg")] {
        save(&folder, &grammar, "approx save whole.att\napprox save --max-states 25 coarse.att");
        let states = |first, second| {
            let difference = format!("fstdifference <({}) <({} | fstarcsort)", compile(first), compile(second));
            shell(&folder, &format!("{difference} | fstconnect | fstprint"))
        };
        assert!(states("whole", "coarse").is_empty() && !states("coarse", "whole").is_empty());
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_every_word() {
    let folder = Folder::with(&[("awkward.cfg", AWKWARD)]);
    save(&folder, "awkward.cfg", "approx save g.dot");
    let svg = shell(&folder, "dot -Tsvg g.dot");
    for word in [">new<", ">york<", ">&quot;hi&quot;<", ">&lt;eps&gt;<", r">a\b|&amp;lt;<"] {
        assert!(svg.contains(word), "{word}\n{svg}");
    }
}

#[test]
#[ignore = "needs PocketSphinx, eSpeak NG and SoX"]
fn pocketsphinx_decodes_speech_to_a_sentence_of_the_grammar() {
    let (folder, grammar) = (Folder::with(&[]), project("grammars/home.apsg"));
    save(&folder, &grammar, "approx save home.fsg\napprox save home.jsgf");
    shell(&folder, "espeak-ng -v en-us -s 130 -w said.wav 'open the kitchen window'");
    shell(&folder, "sox -R said.wav -r 16000 -c 1 -b 16 heard.wav pad 0.5 0.5");
    for format in ["fsg", "jsgf"] {
        let heard = shell(&folder, &format!("pocketsphinx_continuous -infile heard.wav -{format} home.{format}"));
        let run = save(&folder, &grammar, &format!("rec {}", heard.trim()));
        assert_eq!(run.fields("rec", "parses"), ["1"], "{format}: {heard}");
    }
}

#[test]
#[ignore = "needs PocketSphinx, eSpeak NG and SoX"]
fn pocketsphinx_decodes_through_shared_arcs() {
    // The short commands go through a hub, as two states have their arcs. The filler only makes the automaton large.
    let things = "'window' | 'door' | 'lights' | 'television'";
    let dictionary = std::fs::read_to_string("/usr/share/pocketsphinx/model/en-us/cmudict-en-us.dict").unwrap();
    let words = dictionary.lines().filter_map(|line| line.split(' ').next());
    let filler = words.filter(|word| word.bytes().all(|byte| byte.is_ascii_lowercase())).step_by(500).take(200);
    let filler: Vec<String> = filler.map(|word| format!("'{word}'")).collect();
    let grammar = format!(
        "S -> 'open' 'the' T | 'close' 'the' U | 'nevertheless'{}\nT -> {things} | 'garage'\nU -> {things} | 'curtains'\nF -> {}",
        " F".repeat(101),
        filler.join(" | ")
    );
    let folder = Folder::with(&[("g.cfg", &grammar)]);
    save(&folder, "g.cfg", "approx save g.fsg");
    let fsg = folder.read("g.fsg");
    assert_eq!(fsg.lines().filter(|line| line.ends_with(" television")).count(), 1);
    for said in ["open the television", "close the window", "open the garage"] {
        shell(&folder, &format!("espeak-ng -v en-us -s 130 -w said.wav '{said}'"));
        shell(&folder, "sox -R said.wav -r 16000 -c 1 -b 16 heard.wav pad 0.5 0.5");
        assert_eq!(shell(&folder, "pocketsphinx_continuous -infile heard.wav -fsg g.fsg").trim(), said);
    }
}
