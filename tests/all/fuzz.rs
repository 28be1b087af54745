//! Seeded mutations of good input. Nothing may panic, and every error has a message. `CCPSH_SEEDS` multiplies the runs.

use fastrand::Rng;

use crate::common::{files, folder, quoted, read};

const PIECES: &str = "( ) < > [ ] ⟨ ⟩ , . ; + || | -> = == <= & ~ !~ |- |= * @ / \" \\ # ' ’ é \u{301} \u{0} \u{feff} \r \n 0 1 1000000000 \
    99999999999999999999 x h P A % != => 2* ¬ ∃_ tell( ask( exists true false by weak barbed not or some( all*( entails( back def conf rule \
    step why go add run explore minimize refine closure show undef reset des { } _{i} _{ .. in par{i sum if else ^ any const n find alone depth random _ ' 'a ? ?h [] f( != for consistent";

fn mutate(random: &mut Rng, text: &str) -> String {
    let pieces: Vec<&str> = PIECES.split(' ').collect();
    let mut words: Vec<&str> = text.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
    for _ in 0..random.usize(1..4) {
        let (here, there) = (random.usize(..words.len()), random.usize(..words.len()));
        match random.usize(..5) {
            0 => words[here] = "",
            1 => words[here] = words[there],
            2 => words.swap(here, there),
            3 => words.insert(here, pieces[random.usize(..pieces.len())]),
            _ => words[here] = pieces[random.usize(..pieces.len())],
        }
    }
    words.concat()
}

/// Returns whether the commands ran.
fn survives(session: &mut ccpsh::Session, commands: &str) -> bool {
    let run = std::panic::AssertUnwindSafe(|| match session.run(commands) {
        Ok(reports) => reports.iter().all(|report| !report.to_string().is_empty() && report.to_json().starts_with('{')),
        Err(error) => {
            assert!(!error.to_string().is_empty() && error.place().is_some());
            false
        }
    });
    std::panic::catch_unwind(run).unwrap_or_else(|_| panic!("on {commands:?}"))
}

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("CCPSH_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

#[test]
fn no_script_panics() {
    let scripts = [files("sessions", "ccp"), files("tests/cases", "ccp"), files("tests/cases/random", "ccp")].concat();
    let scripts: Vec<String> = scripts.iter().map(read).collect();
    let (mut ran, mut refused) = (0, 0);
    for seed in seeds(400) {
        let random = &mut Rng::with_seed(seed);
        let session = &mut ccpsh::Session::new();
        session.run("set max-states 300; set max-seconds 0.2").unwrap();
        let lines =
            scripts[random.usize(..scripts.len())].lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        for line in lines.take(40) {
            let command = ["why", "check", "step", "minimize", "closure", "play"][random.usize(..6)];
            let line = line.replacen("assert", command, 1).replace("!~", "~");
            let line = if matches!(command, "why" | "check" | "play") { line } else { line.replace('~', ",") };
            let mutated = survives(session, &mutate(random, &line));
            *if mutated { &mut ran } else { &mut refused } += 1;
            if !mutated {
                survives(session, &line);
            }
            survives(
                session,
                ["step", "why", "go 1", "step back", "refine", "go random 4", "add x<y; go back"][random.usize(..7)],
            );
        }
    }
    assert!(ran > 200 && refused > 200, "{ran} ran and {refused} were refused");
}

#[test]
fn no_aut_file_panics() {
    let folder = folder(&[]);
    let import = format!("import A = {}; minimize A; why A ~ A@1; step A; step", quoted(&folder, "a.aut"));
    let mut ran = 0;
    for seed in seeds(4000) {
        let random = &mut Rng::with_seed(seed);
        let mut bytes =
            mutate(random, "des (0, 4, 4)\n(0, \"a\", 1)\r\n(1, b(1, 2), 2)\n\n(2, \"é, x\", 3)\n(3,\"a\",0)")
                .into_bytes();
        if seed % 4 == 0 {
            let place = random.usize(..bytes.len());
            bytes[place] = random.u8(..);
        }
        std::fs::write(folder.path().join("a.aut"), bytes).unwrap();
        ran += usize::from(survives(&mut ccpsh::Session::new(), &import));
    }
    assert!(ran > 100);
}
