use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_chartwright");

pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A file of the outside corpora, which lie beside the project.
pub fn shared(path: &str) -> String {
    let path = project(&format!("../shared/corpora/{path}"));
    assert!(Path::new(&path).exists(), "{path} is missing");
    path
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let run = Run {
            status: output.status.code().expect("no signal ends it"),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        };
        assert!(!run.stderr.contains("panicked"), "{}", run.stderr);
        run
    }

    /// The JSON records of one type. Every line of standard output must be a record.
    pub fn records(&self, kind: &str) -> Vec<Value> {
        let all = self.stdout.lines().map(|line| serde_json::from_str::<Value>(line).expect(line));
        all.filter(|record| record["type"].as_str().unwrap() == kind).collect()
    }

    /// One field of each record of a type, as JSON text.
    pub fn fields(&self, kind: &str, field: &str) -> Vec<String> {
        self.records(kind).iter().map(|record| record[field].to_string()).collect()
    }

    /// `line:column message` for each record of a type.
    pub fn places(&self, kind: &str) -> Vec<String> {
        let place =
            |record: &Value| format!("{}:{} {}", record["line"], record["column"], record["message"].as_str().unwrap());
        self.records(kind).iter().map(place).collect()
    }

    #[track_caller]
    pub fn has(&self, wanted: &str) -> &Self {
        assert!(
            self.stdout.contains(wanted) || self.stderr.contains(wanted),
            "no `{wanted}` in\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn exits(&self, status: i32) -> &Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }
}

/// A scratch folder to run the program in.
pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, content)| folder.write(name, content));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Leaves the folder for a look after the test.
    pub fn keep(self) -> PathBuf {
        self.0.keep()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn copy_in(&self, from: &str, to: &str) {
        for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
            let name = format!("{to}/{}", entry.file_name().to_str().unwrap());
            match std::fs::read(entry.path()) {
                Ok(content) => self.write(&name, content),
                Err(_) => self.copy_in(entry.path().to_str().unwrap(), &name),
            }
        }
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &[&str], input: &str) -> Run {
        let output =
            Command::new(PROGRAM).current_dir(self.0.path()).args(arguments).write_stdin(input).output().unwrap();
        Run::of(output)
    }
}

/// Runs commands, one a line, on a grammar file.
pub fn on_file(path: &str, commands: &str) -> Run {
    Folder::with(&[]).pipe(&[path], commands)
}

pub fn json_on_file(path: &str, commands: &str) -> Run {
    Folder::with(&[]).pipe(&[path, "--json"], commands)
}

/// Runs commands on a grammar that is saved as `g.EXTENSION`.
pub fn text(extension: &str, grammar: &str, commands: &str) -> Run {
    let name = format!("g.{extension}");
    Folder::with(&[(&name, grammar)]).pipe(&[&name], commands)
}

pub fn json(extension: &str, grammar: &str, commands: &str) -> Run {
    let name = format!("g.{extension}");
    Folder::with(&[(&name, grammar)]).pipe(&[&name, "--json"], commands)
}

/// Checks the counts of a corpus, with the whole chart of `rec` and the pruned one of `recfile`.
#[track_caller]
pub fn check_counts(extension: &str, grammar: &str, cases: &[(u64, &str)]) {
    let commands: String = cases.iter().map(|(_, words)| format!("rec {words}\n")).collect();
    let corpus: String = cases.iter().map(|(count, words)| format!("{count} : {words}\n")).collect();
    let run = json(extension, grammar, &format!("{commands}recfile -\n{corpus}"));
    let expected: Vec<String> = cases.iter().chain(cases).map(|(count, _)| count.to_string()).collect();
    assert_eq!(run.fields("rec", "parses"), expected, "{grammar}\n{}", run.stderr);
    run.exits(0);
}
