//! Exported trees and charts, and the HTML page.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Folder, on_file, project, text};

/// Words and names that mean something in one format or another.
const HOSTILE: [&str; 6] = ["</script><b>", r"\N\input{x}", "&amp;\"", "(a]", "$#%_^~", "é--é"];

fn with_hostile_grammar() -> Folder {
    let quoted = |word: &str| format!("'{}'", word.replace('\\', r"\\"));
    let entry = |word: &&str| format!("{0} ---> cat:{0}, {0}:{0}, last:yes.\n", quoted(word));
    let rule =
        "w, s1 ===> s if w:last:yes, s1:cat:s, s:(cat:s, last:no).\n[] ===> s if s:(cat:s, last:no).\nstart cat:s.\n";
    Folder::with(&[("g.prop", &(HOSTILE.iter().map(entry).collect::<String>() + rule))])
}

fn export_hostile(commands: &str) -> Folder {
    let folder = with_hostile_grammar();
    folder.pipe(&["g.prop"], &format!("rec {}\n{commands}", HOSTILE.join(" "))).exits(0).has("1 parse");
    folder
}

/// What an SVG file shows, with its entities read.
fn texts(svg: &str) -> Vec<String> {
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&#45;", "-"), ("&#93;", "]"), ("&amp;", "&")];
    let content = |element: &str| {
        let raw = element.split_once('>').unwrap().1.split_once("</text>").unwrap().0;
        assert!(!raw.contains('<'), "{raw}");
        entities.iter().fold(raw.to_owned(), |text, (entity, character)| text.replace(entity, character))
    };
    svg.split("<text ").skip(1).map(content).collect()
}

#[track_caller]
fn check_has_every_word(texts: &[String]) {
    assert!(HOSTILE.iter().all(|word| texts.iter().any(|text| text == word)), "{texts:?}");
}

#[track_caller]
fn run_tool(folder: &Folder, program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).current_dir(folder.path("")).args(arguments).output().expect(program);
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{printed}{}", String::from_utf8_lossy(&output.stderr));
    printed
}

#[test]
fn penn_brackets() {
    let grammar = "S -> S S | '(' E ')' | N\nN -> 'a b'\nE ->";
    let run = text("cfg", grammar, "rec(['(',')','a b']).\ntree --format penn\nchart --format penn");
    run.exits(0).has("\n(S (S -LRB- (E (-NONE- *)) -RRB-) (S (N a_b)))\n").has("\n(S -LRB- -RRB-)\n");
    let all = text("cfg", "S -> S S | 'a'", "rec a a a\ndraw --format penn\ndraw 0 2 1 --format penn");
    all.has("(S (S a) (S (S a) (S a)))\n").has("(S (S (S a) (S a)) (S a))\n").has("\n(S (S a) (S a))\n");
}

#[test]
fn a_tree_has_matrices_and_a_drawing_has_none() {
    let svg = |command: &str| {
        let commands = format!("rec the knights feast\n{command} --format svg");
        texts(&on_file(&project("grammars/agreement.prop"), &commands).exits(0).stdout)
    };
    assert_eq!(svg("draw"), ["s", "np", "vp", "det", "n", "v", "the", "knights", "feast"]);
    let count = |wanted: &str| svg("tree").iter().filter(|text| *text == wanted).count();
    // Five nodes share one agreement, which is spelt out once.
    assert_eq!([count("agr"), count("1"), count("pl")], [5, 5, 1]);
}

#[test]
fn words_and_names_stay_text() {
    let folder = export_hostile("tree --save t.svg\nchart --save c.svg\ntree --save t.tex\nreport p.html");
    ["t.svg", "c.svg"].into_iter().for_each(|file| check_has_every_word(&texts(&folder.read(file))));
    assert!(!folder.read("t.tex").contains(r"\input") && folder.read("t.tex").contains(r"\$\#\%\_"));
    assert_eq!(folder.read("p.html").matches("</script>").count(), 1);
}

#[test]
fn a_page_shows_structures_that_the_sentence_does_not_hold() {
    let grammar = "S -> A: ^ F = ! F; B.\nA -> C: ! $ ^ ADJUNCT; D.\nc: C, ^ PRED = 'member'.\n\
                   d: D, ^ F = x, ^ ONE G = y, ^ TWO = ^ ONE.\nb: B, ^ K = z.";
    let folder = Folder::with(&[("g.lfg", grammar)]);
    folder.pipe(&["g.lfg"], "rec c d b\nreport p.html").exits(0);
    let page = folder.read("p.html");
    let card = |label: &str| page.split("<h4>").find(|card| card.starts_with(&format!("{label}<"))).unwrap();
    assert!(card("A").contains("member") && !card("S").contains("member"));
    assert_eq!([card("S"), card("A")].map(|card| card.matches("data-tag=").count()), [0, 2]);
}

#[test]
fn mistakes_write_nothing() {
    let folder = Folder::with(&[("g.cfg", "S -> 'a'"), ("corpus", "a")]);
    for (commands, message) in [
        ("report p.html", "name a corpus"),
        ("report corpus p.html", "ends in .html"),
        ("rec a\ntree --save t.png", "does not tell the format"),
        ("rec a\nchart --format png", "unknown format"),
        ("rec a\ntree 2 --save t.svg", "no tree 2"),
        ("rec a\ntree --format svg --save g.cfg", "will not be overwritten"),
    ] {
        folder.pipe(&["g.cfg"], commands).exits(2).has(message);
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_reads_every_word_back() {
    let folder = export_hostile("tree --save t.dot\nchart --save c.dot");
    ["t.dot", "c.dot"]
        .into_iter()
        .for_each(|file| check_has_every_word(&texts(&run_tool(&folder, "dot", &["-Tsvg", file]))));
}

/// Opens a page with a script added, and returns what that returns. Any error in the page fails.
fn in_chromium(folder: &Folder, page: &str, script: &str) -> Value {
    let helpers = "const find = (selector) => [...document.querySelectorAll(selector)];
        const shown = (selector) => find(selector).filter((it) => it.checkVisibility()).map((it) => it.textContent);
        const fire = (element, kind) => element.dispatchEvent(new MouseEvent(kind, { bubbles: true }));
        const node = (label) => find('[data-opens]').find((it) => it.textContent.trim() === label);";
    let probe = format!(
        "<script>addEventListener('error', () => window.hasFailed = true); addEventListener('load', () => {{ {helpers}
         const result = (() => {{ {script} }})();
         if (!window.hasFailed) document.title = '@@' + encodeURIComponent(JSON.stringify(result)) + '@@'; }})</script>"
    );
    folder.write("probed.html", folder.read(page).replacen("<style>", &(probe + "<style>"), 1));
    let profile = format!("--user-data-dir={}", folder.path("profile").display());
    let address = format!("file://{}", folder.path("probed.html").display());
    let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync --dump-dom";
    let is_root = run_tool(folder, "id", &["-u"]).trim() == "0";
    let arguments: Vec<&str> =
        quiet.split(' ').chain(is_root.then_some("--no-sandbox")).chain([&*profile, &address]).collect();
    let dom = run_tool(folder, "chromium", &arguments);
    let mut parts = dom.split_once("<title>@@").expect("the script ran").1.split("@@").next().unwrap().split('%');
    let mut bytes = parts.next().unwrap().as_bytes().to_vec();
    parts.for_each(|part| {
        bytes.extend([u8::from_str_radix(&part[..2], 16).unwrap()].iter().chain(&part.as_bytes()[2..]))
    });
    serde_json::from_slice(&bytes).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn in_a_browser_nodes_open_and_shared_values_light_up() {
    let folder = Folder::with(&[]);
    folder.pipe(&[&project("grammars/agreement.prop")], "rec the knights feast\nreport p.html").exits(0);
    let script = "const cards = () => shown('.tree .card h4');
        const first = cards();
        ['n', 'v', 's'].forEach((label) => fire(node(label), 'click'));
        fire(find('.tree .card:not([hidden]) b.tag')[0], 'mouseover');
        const lit = [shown('.card .lit'), shown('g.lit').map((label) => label.trim())];
        fire(document.body, 'mouseover');
        fire(find('.chart [data-opens]')[1], 'click');
        const fetched = find('[src], [href]').length + performance.getEntriesByType('resource').length;
        return [first, cards(), lit, find('.lit').length, shown('.edge h4'), shown('.covered').map((word) => word.trim()), fetched];";
    // The second cell from the top is the noun phrase's.
    let lit = json!([["1numpl", "1numpl"], ["np", "vp", "det", "n", "v"]]);
    assert_eq!(
        in_chromium(&folder, "p.html", script),
        json!([["s"], ["n", "v"], lit, 0, ["np"], ["the", "knights"], 0])
    );
}

#[test]
#[ignore = "needs Chromium"]
fn in_a_browser_a_corpus_is_filtered_and_a_failure_explained() {
    let folder = Folder::with(&[("corpus", "1 : the knights feast\n1 : the knights feasts\n* a knights feast")]);
    folder.pipe(&[&project("grammars/agreement.prop")], "report p.html corpus").exits(0);
    let script = "const all = shown('.words').length;
        document.getElementById('failures').click();
        const before = shown('.findings');
        find('.failed > summary')[0].click();
        return [all, shown('.words'), before, shown('.findings')[0]];";
    let result = in_chromium(&folder, "p.html", script);
    assert_eq!(result.as_array().unwrap()[..3], [json!(3), json!(["the knights feasts"]), json!([])]);
    let findings = result[3].as_str().unwrap();
    assert!(["num", "pl", "sg", "agreement.prop"].iter().all(|part| findings.contains(part)), "{findings}");
}

#[test]
#[ignore = "needs Chromium"]
fn in_a_browser_words_stay_text() {
    let script = "return [shown('h1'), shown('.chart text.word'), find('b:not(.tag)').length];";
    assert_eq!(
        in_chromium(&export_hostile("report p.html"), "p.html", script),
        json!([[HOSTILE.join(" ")], HOSTILE, 0])
    );
}

#[test]
#[ignore = "needs Chromium"]
fn in_a_browser_structures_fold_and_a_search_unfolds_them() {
    let folder = Folder::with(&[("g.fcfg", "S[A=[B=[C=deep]], D=near] -> W\nW[E=deep] -> 'w'")]);
    folder.pipe(&["g.fcfg"], "rec w\nreport p.html").exits(0);
    let script = "const features = () => shown('.tree dt').join('');
        const search = (text) => {
            find('#find')[0].value = text;
            find('#find')[0].dispatchEvent(new Event('input', { bubbles: true }));
            return [features(), shown('.tree dt.match'), shown('.tree g.match').map((label) => label.trim())];
        };
        const seen = [features()];
        fire(find('.tree dt')[1], 'click');
        seen.push(features());
        find('#fold')[0].click();
        return [...seen, features(), search('a.b'), search('DEEP'), search('')];";
    assert_eq!(
        in_chromium(&folder, "p.html", script),
        json!(["ABCD", "ABD", "AD", ["ABD", ["B"], ["S"]], ["ABCD", ["C"], ["S", "W"]], ["ABCD", [], []]])
    );
}
