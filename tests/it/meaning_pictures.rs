//! Pictures of meanings, a rule's daughter as an operand, and what helps after a failed load.

use crate::support::{Folder, json_on_file, on_file, project, text};

#[test]
fn a_meaning_is_drawn_in_each_format_and_in_the_report() {
    let folder = Folder::with(&[]);
    let commands = "rec La hundo dormas.\ndraw --dmrs --save d.svg\ndraw --dmrs --save d.tex\ndraw --dmrs --save d.dot\n\
                    draw --mrs --save m.svg\nreport r.html";
    folder.pipe(&[&project("grammars/esperanto")], commands).exits(0);
    for name in ["d.svg", "d.tex", "d.dot", "r.html"] {
        assert!(folder.read(name).contains("ARG1/NEQ") && folder.read(name).contains("RSTR/H"), "{name}");
    }
    assert!(folder.read("m.svg").contains("HCONS") && folder.read("r.html").contains("HCONS"));
    on_file(&project("grammars/agreement.prop"), "rec the knights feast\ndraw --dmrs").exits(2).has("TDL");
}

#[test]
fn a_page_has_no_advice_about_options() {
    let folder = Folder::with(&[]);
    let commands = "why the knights feasts\nreport r.html";
    folder.pipe(&[&project("grammars/agreement.prop")], commands).has("--all");
    assert!(folder.read("r.html").contains("clash") && !folder.read("r.html").contains("--all"));
}

#[test]
fn unify_takes_a_daughter_of_a_rule() {
    let commands = "unify rule(s,1) with cat:np\nunify rule(s,2) with cat:np\nunify rule(s,3) with cat:np";
    let run = json_on_file(&project("grammars/agreement.prop"), commands);
    assert_eq!(run.exits(2).has("no category as its daughter 3").fields("unify", "unifies"), ["true", "false"]);
}

#[test]
fn a_single_equals_sign_gets_a_hint_and_the_next_command_points_at_the_file() {
    let folder = Folder::with(&[("g.prop", "a, b ===> c if [a,x] = [b,x].\n")]);
    folder.pipe(&[], "load g.prop\nrec a").exits(2).has("`==`").has("g.prop has an error in line 1");
    text("prop", "a, b ===> c if [a,x] == [b,x].", "rule").exits(0);
}
