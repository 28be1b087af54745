//! The scripts of `tests/cases`, whose verdicts were computed by brute force.

use crate::common::{Shell, ccpsh, files, number, read, root};

fn scripts() -> Vec<std::path::PathBuf> {
    [files("tests/cases", "ccp"), files("tests/cases/random", "ccp")].concat()
}

/// Those that are a command a line, and small enough to refine.
fn plain_scripts() -> Vec<std::path::PathBuf> {
    scripts()
        .into_iter()
        .filter(|script| {
            !["families.ccp", "programs.ccp", "protocols.ccp", "machines.ccp"].iter().any(|own| script.ends_with(own))
        })
        .collect()
}

#[test]
fn every_assert_holds() {
    for script in scripts() {
        let output = ccpsh(&root(), &[script.to_str().unwrap()]);
        let asserts = read(&script).lines().filter(|line| line.starts_with("assert")).count();
        assert_eq!(
            (output.status, output.out.lines().filter(|line| line.starts_with("ok: ")).count()),
            (0, asserts),
            "{script:?}"
        );
    }
    assert_eq!(scripts().len(), 37);
}

/// Only hiding, and the weak equivalence, can tell what the environment is able to say.
#[test]
fn strong_cases_without_hiding_hold_in_the_general_system_too() {
    let mut count = 0;
    for script in
        plain_scripts().iter().map(read).filter(|script| !script.contains("set constraints") && !script.contains("=f("))
    {
        for case in
            script.split("\nreset").filter(|case| !case.contains("exists") || case.matches("assert").count() > 1)
        {
            let mut shell = Shell::with("set constraints general");
            let hiding: Vec<&str> = case
                .lines()
                .filter(|line| line.starts_with("def") && line.contains("exists"))
                .map(|line| &line[4..line.find(['(', '=']).unwrap()])
                .collect();
            let is_plain = |line: &&str| {
                !line.starts_with("assert")
                    || !["exists", "by weak", "by full", "by syntactic"]
                        .iter()
                        .chain(&hiding)
                        .any(|word| line.contains(word.trim()))
            };
            for report in case
                .lines()
                .filter(is_plain)
                .flat_map(|line| shell.all(line))
                .filter(|report| report["command"] == "assert")
            {
                assert!(report["holds"] == true && report["constraints"] == "general", "{case}");
                count += 1;
            }
        }
    }
    assert!(count > 280, "{count}");
}

#[test]
fn refine_agrees_and_why_has_a_formula_of_the_least_depth() {
    let mut depths = 0;
    for script in plain_scripts() {
        let mut shell = Shell::default();
        for line in read(&script).lines() {
            let Some(claim) = line.strip_prefix("assert ") else {
                shell.all(line);
                continue;
            };
            let (claim, depth) =
                claim.split_once("# depth ").map_or((claim, None), |(claim, depth)| (claim, depth.parse().ok()));
            let (pair, by) = claim.split_at(claim.find(" by ").unwrap_or(claim.len()));
            let (left, right) = pair.split_once(" !~ ").or(pair.split_once(" ~ ")).unwrap();
            let equivalent = !pair.contains("!~");
            let refusal = shell.0.run(&format!("step {left}, {right}{by}")).err();
            if let Some(refusal) = refusal {
                assert!(by == " by weak" && refusal.to_string().contains("`by full`"), "{line}: {refusal}");
            } else {
                assert_eq!(shell.refined_together(&format!("{left}, {right}{by}")), equivalent, "{line}");
            }
            if equivalent || by == " by syntactic" {
                assert_eq!(
                    shell.json(&format!("why {left} ~ {right}{by}"))["verdict"] == "equivalent",
                    equivalent,
                    "{line}"
                );
                continue;
            }
            let found = number(&shell.checked_formula(left, right, by)["depth"]);
            assert_eq!(found, depth.unwrap_or(found), "{line}");
            depths += usize::from(depth.is_some());
        }
    }
    assert!(depths > 150);
}
