//! The README and the docs say what is so, and their transcripts are what the program prints.
//!
//! Each page is one shell of 80 columns in an empty folder. A `console` block holds commands and their
//! output, and a block with `file=NAME` after its language is saved there. `BLESS=1` rewrites the output.
//! This is a program of its own because it changes the working folder.

use std::path::{Path, PathBuf};

use chartwright::{Channel, Console, Text, Workbench};

const PROMPT: &str = "chartwright> ";

struct Screen(String);

impl Console for Screen {
    fn write(&mut self, _: Channel, text: &Text) -> std::io::Result<()> {
        text.to_string().lines().for_each(|line| self.0.extend([line.trim_end(), "\n"]));
        Ok(())
    }
}

fn replayed(page: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::env::set_current_dir(&folder).unwrap();
    let (mut workbench, mut screen, mut lines) = (Workbench::new(), Screen(String::new()), page.split_inclusive('\n'));
    while let Some(line) = lines.next() {
        screen.0 += line;
        let Some(kind) = line.trim_end().strip_prefix("```") else { continue };
        let block: String = lines.by_ref().take_while(|line| line.trim_end() != "```").collect();
        if kind == "console" {
            for command in block.lines().filter_map(|line| line.strip_prefix(PROMPT)) {
                screen.0.extend([PROMPT, command, "\n"]);
                workbench.run(command, &mut screen);
            }
        } else {
            kind.split_once(" file=").into_iter().for_each(|(_, name)| std::fs::write(name, &block).unwrap());
            screen.0 += &block;
        }
        screen.0 += "```\n";
    }
    std::env::set_current_dir(env!("CARGO_MANIFEST_DIR")).unwrap();
    screen.0
}

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.chain([root.join("README.md")]).map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn transcripts_are_real() {
    for (path, page) in pages() {
        let actual = replayed(&page);
        if std::env::var_os("BLESS").is_some() {
            std::fs::write(&path, &actual).unwrap();
        } else {
            let first_difference = page.lines().zip(actual.lines()).find(|(written, printed)| written != printed);
            assert!(page == actual, "{}: {first_difference:#?}", path.display());
        }
    }
}

#[test]
fn links_lead_to_files_and_headings() {
    let anchor = |heading: &str| {
        heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-").replace(['`', '.', ',', '\''], "")
    };
    for (path, page) in pages() {
        let links = page.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || {
                std::fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(target.exists() && (heading.is_empty() || has_heading()), "{}: {link}", path.display());
        }
    }
}

fn sources(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path).unwrap(),
    }
}

#[test]
fn modules_use_only_those_above_them_in_the_code_map() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (page, library) = (sources(&root.join("docs/architecture.md")), sources(&root.join("src/lib.rs")));
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let order: Vec<&str> = rows.collect();
    let rank = |module: &str| order.iter().position(|row| *row == module);
    for module in library
        .lines()
        .filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'))
        .filter(|&name| name != "testing")
    {
        let folder = root.join("src").join(module);
        let text = sources(&if folder.is_dir() { folder } else { folder.with_extension("rs") });
        for used in
            text.split("crate::").skip(1).filter_map(|rest| rest.split(|next: char| !next.is_alphabetic()).next())
        {
            assert!(rank(module).is_some() && rank(used) <= rank(module), "{module} uses {used}");
        }
    }
}

#[test]
fn the_table_of_limits_is_the_programs() {
    let (mut screen, page) =
        (Screen(String::new()), sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/limits.md")));
    Workbench::new().run("set", &mut screen);
    let pair = |line: &str| line.split_whitespace().take(2).collect::<Vec<_>>().join(" ");
    let is_limit = |line: &String| line.starts_with("max-");
    let documented: Vec<String> = page
        .lines()
        .filter(|line| line.starts_with('|'))
        .map(|line| pair(&line.replace(['|', '`', ','], "")))
        .filter(is_limit)
        .collect();
    assert!(!documented.is_empty());
    assert_eq!(documented, screen.0.lines().map(pair).filter(is_limit).collect::<Vec<_>>());
}
