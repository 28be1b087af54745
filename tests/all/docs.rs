//! Every example in the manual and in `help` runs, and every transcript is what the shell prints.

use crate::common::{ccpsh, files, folder, read, root};

fn blocks<'a>(page: &'a str, kind: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(kind)?.strip_prefix('\n'))
}

fn pages() -> Vec<String> {
    files("docs", "md").iter().chain([&root().join("README.md")]).map(read).collect()
}

fn without_gaps(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !line.is_empty()).collect()
}

#[test]
fn scripts_run() {
    let pages = pages();
    let scripts: Vec<&str> = pages.iter().flat_map(|page| blocks(page, "ccp")).collect();
    for script in &scripts {
        let output = ccpsh(folder(&[]).path(), &["-e", script]);
        assert_eq!((output.status, output.err.as_str()), (0, ""), "{script}");
    }
    assert!(scripts.len() >= 4);
}

/// A page's prompts are one session, and its command lines run afterwards in the same folder.
#[test]
fn transcripts_are_real() {
    let mut commands = 0;
    for page in pages() {
        let folder = folder(&[]);
        let (calls, prompts): (Vec<&str>, Vec<&str>) =
            blocks(&page, "console").partition(|block| block.starts_with("$ ccpsh "));
        let mut goes_on = false;
        let (typed, shown): (Vec<&str>, Vec<&str>) =
            prompts.iter().flat_map(|block| without_gaps(block)).partition(|line| {
                let is_typed = goes_on || line.starts_with("ccp> ");
                goes_on = is_typed && ["+", "||", "=", "->", "."].iter().any(|operator| line.ends_with(operator));
                is_typed
            });
        let output = ccpsh(folder.path(), &["-e", &typed.join("\n").replace("ccp> ", "")]);
        without_gaps(&output.out).iter().zip(&shown).for_each(|(line, wanted)| assert_eq!(line, wanted));
        assert_eq!((without_gaps(&output.out).len(), output.err.as_str()), (shown.len(), ""));
        for (call, shown) in calls.iter().map(|block| block.split_once('\n').unwrap()) {
            let (call, is_last_line) = call.strip_suffix(" | tail -n 1").map_or((call, false), |call| (call, true));
            let parts = call["$ ccpsh ".len()..].split('\'').enumerate();
            let arguments: Vec<&str> = parts
                .flat_map(|(place, part)| if place % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
                .collect();
            let output = ccpsh(folder.path(), &arguments).out;
            assert_eq!(if is_last_line { output.split_inclusive('\n').next_back().unwrap() } else { &output }, shown);
        }
        commands += typed.len() + calls.len();
    }
    assert!(commands > 30);
}

#[test]
fn help_has_a_page_with_working_examples_for_every_command() {
    let overview = ccpsh(&root(), &["-e", "help"]).out;
    let commands = overview
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split("  ").next())
        .flat_map(|names| names.split(", "));
    let topics: Vec<&str> = commands
        .chain(["exit", "syntax", "streams", "families", "constraints", "formulas", "equivalences", "examples"])
        .collect();
    let manual = read("src/session/commands/help.txt");
    for topic in &topics {
        let page = ccpsh(&root(), &["-e", &format!("help {topic}")]).out;
        let examples =
            page.lines().filter(|line| line.starts_with("  ") && manual.contains(&format!("\n  > {}\n", line.trim())));
        let script = examples.collect::<Vec<_>>().join("\n");
        let output = ccpsh(folder(&[]).path(), &["-e", &script]);
        assert!(!script.is_empty() && output.status == 0 && output.err.is_empty(), "{topic}: {script}\n{}", output.err);
    }
    assert_eq!(topics.len(), 39);
}
