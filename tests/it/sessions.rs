//! Session files.

use crate::support::Folder;

#[test]
fn bless_then_check_from_any_folder() {
    let folder = Folder::with(&[
        ("work/g.cfg", "S -> 'a'"),
        ("work/s", "# note\nload g.cfg\n\nset shown 1\nrec([a,\n a]).\nlex a\nnonsense"),
    ]);
    folder.run(&["-s", "work/s", "--bless"]).exits(0).has("now expected to");
    let blessed = folder.read("work/s");
    assert!(blessed.starts_with("# chartwright session 1\n# note\nload g.cfg\n| g.cfg: 0 rules"), "{blessed}");
    folder.run(&["-s", folder.path("work/s").to_str().unwrap(), "--check"]).exits(0).has("5 commands checked");
    folder.run(&["-e", "replay --bless work/s"]).exits(0);
    assert_eq!(folder.read("work/s"), blessed);

    folder.write("work/g.cfg", "S -> 'a' | S S");
    folder.run(&["-s", "work/s", "--check"]).exits(1).has("- no parse").has("+ 1 parse");
    assert_eq!(folder.read("work/s"), blessed);
}

#[test]
fn a_recording_replays_from_its_own_folder() {
    let folder = Folder::with(&[("g.cfg", "S -> N N\nN -> 'a'"), ("corpus", "1 : a"), ("out/keep", "notes")]);
    let commands = "set start N\nrecord out/s\nrec a\nnonsense\nrecfile('corpus').\nrecord off\nrec a a\nrecord out/keep\nrecord g.cfg";
    folder.pipe(&["g.cfg"], commands).has("out/keep exists").has("g.cfg is part of the loaded grammar");
    // The checksum is zlib's CRC-32 of the lines before it.
    let recorded = "# chartwright session 1\nset start N\nload ../g.cfg\nrec a\nrecfile ../corpus\n";
    assert_eq!(folder.read("out/s"), format!("{recorded}# chartwright checksum 9620bf22\n"));
    assert_eq!(folder.run(&["--json", "-s", "out/s"]).exits(0).fields("rec", "parses"), ["1", "1"]);
}

#[test]
fn errors_name_the_line_of_the_session_file() {
    let folder = Folder::with(&[("s", "\n  nonsense\nreplay s"), ("later", "# chartwright session 2\nhelp")]);
    folder.run(&["-s", "s"]).exits(2).has("s:2:3").has("replays itself");
    folder.run(&["-s", "later"]).exits(2).has("from a later chartwright");
}

#[test]
fn a_session_file_of_version_1_still_opens() {
    let run = Folder::with(&[]).run(&["--check", "-s", &crate::support::project("tests/fixtures/version-1.session")]);
    run.exits(0).has("3 commands checked");
}
