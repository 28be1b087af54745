use std::path::{Path, PathBuf};

use ccpsh::Session;
use serde_json::Value;

pub fn root() -> PathBuf {
    env!("CARGO_MANIFEST_DIR").into()
}

pub fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(root().join(path)).unwrap()
}

/// The files of a folder that have an extension, in order.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|path| path.extension().is_some_and(|own| own == extension));
    files.sort();
    files
}

/// A session whose commands must succeed.
#[derive(Default)]
pub struct Shell(pub Session);

impl Shell {
    pub fn with(script: &str) -> Self {
        let mut shell = Self::default();
        shell.all(script);
        shell
    }

    pub fn all(&mut self, script: &str) -> Vec<Value> {
        let reports = self.0.run(script).unwrap_or_else(|error| panic!("{script}\n{error}"));
        reports.iter().map(|report| serde_json::from_str(&report.to_json()).unwrap()).collect()
    }

    /// The last report.
    pub fn json(&mut self, script: &str) -> Value {
        self.all(script).pop().unwrap()
    }

    pub fn error(&mut self, script: &str) -> String {
        self.0.run(script).expect_err(script).to_string()
    }

    pub fn holds(&mut self, script: &str) -> bool {
        self.json(script)["holds"].as_bool().unwrap_or_else(|| panic!("no answer to {script}"))
    }

    pub fn equivalent(&mut self, pair: &str) -> bool {
        let report = self.json(&format!("check {pair}"));
        assert_ne!(report["verdict"], "unknown", "{pair}: {report}");
        report["verdict"] == "equivalent"
    }

    /// The verdict of `refine` on two configurations.
    pub fn refined_together(&mut self, query: &str) -> bool {
        let report = self.json(&format!("refine {query}"));
        let initial = list(&report["initial"]);
        list(&report["blocks"]).iter().any(|block| initial.iter().all(|id| list(block).contains(id)))
    }

    /// Asks why two configurations differ, and pastes the formula into `sat` on both sides. Gives the report.
    pub fn checked_formula(&mut self, left: &str, right: &str, by: &str) -> Value {
        let report = self.json(&format!("why {left} ~ {right} {by}"));
        assert_eq!(report["verdict"], "different", "{left} ~ {right} {by}");
        let formula = text(&report["formula"]);
        let holds = [left, right].map(|side| self.holds(&format!("sat {side} |= {formula}")));
        assert_eq!(holds, [true, false], "{left} ~ {right} {by}: {formula}");
        report
    }
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("no list: {value}"))
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("no string: {value}"))
}

pub fn number(value: &Value) -> usize {
    value.as_u64().unwrap_or_else(|| panic!("no number: {value}")) as usize
}

pub fn sizes(report: &Value) -> (usize, usize) {
    (number(&report["state_count"]), number(&report["transition_count"]))
}

/// A state of a report, as it prints.
pub fn state(report: &Value, id: &Value) -> String {
    let state = &report["states"][number(id)];
    format!("<{}, {}>", text(&state["process"]), text(&state["store"]))
}

pub struct Output {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn command(folder: &Path) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_ccpsh"));
    command.current_dir(folder).env_remove("COLUMNS").env_remove("NO_COLOR");
    command
}

pub fn finish(command: &mut assert_cmd::Command) -> Output {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Output { status: output.status.code().unwrap_or_else(|| panic!("killed: {err}")), out, err }
}

/// Runs the program in a folder.
pub fn ccpsh(folder: &Path, arguments: &[&str]) -> Output {
    finish(command(folder).args(arguments))
}

pub fn piped(arguments: &[&str], input: impl Into<Vec<u8>>) -> Output {
    finish(command(&root()).args(arguments).write_stdin(input))
}

/// A temporary folder with these files.
pub fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

/// A file of a folder, in quotes.
pub fn quoted(folder: &tempfile::TempDir, name: &str) -> String {
    format!("{:?}", folder.path().join(name))
}

/// The paper's exponential family: S, a copy T, and U, which differs at the top.
pub fn tower(height: usize) -> String {
    let mut script: String = (0..height).map(|i| format!("rule b_{i}_0 |- a_{i}\nrule b_{i}_1 |- a_{i}\n")).collect();
    for (name, top) in [("S", "0"), ("T", "0"), ("U", "tell(z)")] {
        script += &format!("def {name}_{height}_1 = ask(true) -> {top}\nconf {name} = {name}_0_0\n");
        for (i, j) in (0..height).flat_map(|i| [(i, 0), (i, 1)]) {
            let across = if j == 0 { format!("ask(true) -> {name}_{i}_1 + ") } else { String::new() };
            let up = if (i + 1, j) == (height, 0) { "0".to_owned() } else { format!("{name}_{}_{j}", i + 1) };
            script += &format!("def {name}_{i}_{j} = {across}ask(b_{i}_{j}) -> 0 + ask(a_{i}) -> {up}\n");
        }
    }
    script
}

pub fn joined(count: usize, sign: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(sign)
}

/// `CCPSH_SEEDS` multiplies their number.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("CCPSH_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}
