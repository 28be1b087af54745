//! `save` and `load` lose nothing.

use std::fs;

use crate::common::{Shell, ccpsh, command, files, finish, folder, joined, quoted, read, root};

const SYSTEM: &str = "des (0, 1, 2)\n(0, a, 1)\n";

#[test]
fn format_1_opens_whole() {
    let elsewhere = folder(&[]);
    let fixture = root().join("tests/saved/format-1.ccp");
    let checks = "assert Start ~ <tell(open) || ask(true) -> tell(done), urgent>
                  assert Relay(p, q) ~ ask(p) -> tell(q); assert Später' ~ tell(y<3) + tell(x=y+1)
                  entails open & shut |- false; sat Ring |= some(\"go(1, 2)\") some(\"stop\") true";
    let output = ccpsh(elsewhere.path(), &["--quiet", fixture.to_str().unwrap(), "-e", checks, "-e", "show"]);
    assert_eq!((output.status, output.out.matches("yes: ").count(), output.err.as_str()), (0, 2, ""), "{}", output.out);
    assert!(output.out.ends_with("# 9 definitions\n"), "{}", output.out);

    // It still counts as unedited, and saving it again gives the same file.
    let copy = folder(&[("saved.ccp", &read(&fixture)), ("ring.aut", &read("tests/saved/ring.aut"))]);
    assert_eq!(ccpsh(copy.path(), &["saved.ccp", "-e", "save saved.ccp"]).status, 0);
    assert_eq!(read(copy.path().join("saved.ccp")), read(fixture));
}

#[test]
fn format_2_opens_whole() {
    let fixture = read("tests/saved/format-2.ccp");
    let copy = folder(&[("saved.ccp", &fixture)]);
    let checks = "assert Add(x, y, z) ~ tell(x = z - y); assert Start ~ <Odd, t>30 & hot & not a>
                  assert Odd ~ ask(x % 2 = 1 or b) -> tell(c or not a); save saved.ccp; set constraints";
    let output = ccpsh(copy.path(), &["saved.ccp", "-e", checks]);
    assert!(output.status == 0 && output.out.ends_with("constraints  general\n"), "{}{}", output.out, output.err);
    assert_eq!(read(copy.path().join("saved.ccp")), fixture);
}

#[test]
fn format_2_opens_whole_with_families() {
    let fixture = read("tests/saved/format-2-families.ccp");
    let copy = folder(&[("saved.ccp", &fixture), ("ring.aut", &read("tests/saved/ring.aut"))]);
    let checks = "assert Row ~ tell(x_1=2 & x_2=3 & x_3=4 & x_4=0) by weak; assert Start ~ <Row, x_1<=2>
                  assert <0, a_4> ~ <0, a_4 & b>; assert Ring |= some*(tau) true; save saved.ccp
                  const n = 1; assert Row ~ tell(x_1=2 & x_2=3) by weak";
    let output = ccpsh(copy.path(), &["saved.ccp", "-e", checks]);
    assert_eq!((output.status, output.out.matches("ok: ").count()), (0, 5), "{}{}", output.out, output.err);
    assert_eq!(read(copy.path().join("saved.ccp")), fixture);
}

#[test]
fn format_3_opens_whole() {
    let fixture = read("tests/saved/format-3.ccp");
    let copy = folder(&[("saved.ccp", &fixture)]);
    let checks = "assert Start ~ <tell(out=[half(4), 'stop]), in=[8, 'stop]> by weak
                  assert Weigh_1 ~ tell(w = 2*x_1 + 4*x_2); assert Weigh_0 ~ tell(w=0)
                  assert <Area(a, b), a=3> ~ <tell(s=3*b), a=3>; save saved.ccp";
    let output = ccpsh(copy.path(), &["saved.ccp", "-e", checks]);
    assert_eq!((output.status, output.out.matches("ok: ").count()), (0, 4), "{}{}", output.out, output.err);
    assert_eq!(read(copy.path().join("saved.ccp")), fixture);
}

#[test]
fn a_script_is_saved_in_the_first_format_that_has_its_syntax() {
    let folder = folder(&[]);
    for (script, format) in [
        ("def P = tell(x+1 <= y & a); rule a |- b", 1),
        ("def P = ask(a) -> tell(x != 1)", 2),
        ("conf C = <0, a or b>", 2),
        ("rule x>1 |- b", 2),
        ("set constraints general", 2),
        ("const n = 1", 2),
        ("def P = Q(1)", 2),
        ("def P_{i} = 0", 2),
        ("conf C = par {i in 1..2} 0", 2),
        ("rule {i in 1..2} a_{i} |- b", 2),
        ("const n = 1; def P = tell(a); undef n", 1),
        ("const n = 2^3", 3),
        ("def P = tell(x='a)", 3),
        ("def P = Q([])", 3),
        ("def P = ask(x=?y+1) -> 0", 3),
        ("def P = tell(x=y/2)", 3),
        ("def P = tell(x=y*z)", 3),
        ("const n = 6/2; def P_{i} = tell(x = n*y + i*z % n + {n/2})", 2),
        ("def P_{i} = if {i=0} 0 else tell(a)", 3),
        ("rule sum {i in 1..2} x_{i} > 0 |- b", 3),
        ("def P = sum {i in 1..2} tell(x={i})", 2),
    ] {
        assert_eq!(ccpsh(folder.path(), &["-e", script, "-e", "save a.ccp force"]).status, 0);
        assert!(
            read(folder.path().join("a.ccp")).starts_with(&format!("# Saved by ccpsh, format {format},")),
            "{script}"
        );
    }
}

#[test]
fn every_script_survives_saving() {
    let folder = folder(&[]);
    let path = quoted(&folder, "saved.ccp");
    for script in [files("sessions", "ccp"), files("tests/cases", "ccp")].concat() {
        let shown = Shell::with(&read(&script)).json(&format!("set notation unicode; save {path} force; show"));
        assert_eq!(Shell::default().json(&format!("set notation unicode; load {path}; show")), shown, "{script:?}");
    }
}

#[test]
fn paths_are_relative_to_their_script_and_imports_load_from_anywhere() {
    let folder = folder(&[
        ("lib/main.ccp", "load \"deep/é x.ccp\"\nsave ../out/saved.ccp"),
        ("lib/deep/é x.ccp", "import A = a.aut"),
        ("lib/deep/a.aut", SYSTEM),
        ("out/other", ""),
    ]);
    assert_eq!(ccpsh(folder.path(), &["lib/main.ccp"]).status, 0);
    let output =
        finish(command(&root()).env("HOME", folder.path()).args(["--quiet", "-e", "load ~/out/saved.ccp; lts A"]));
    assert!(output.out.ends_with("2 states, 1 transition\n"), "{}", output.err);
}

#[test]
fn save_replaces_only_its_own_unedited_work() {
    let folder = folder(&[
        ("mine.ccp", "# my notes\n"),
        ("a.aut", SYSTEM),
        ("new.ccp", "# Saved by ccpsh, format 4, checksum 0\n"),
    ]);
    let run = |script: &str| ccpsh(folder.path(), &["-e", script]);
    let content = |name: &str| read(folder.path().join(name));
    assert!(run("save mine.ccp").err.contains("was not written by `save`") && content("mine.ccp") == "# my notes\n");
    assert_eq!(run("def P = 0; save mine.ccp force; def Q = P; save mine.ccp").status, 0);
    assert!(
        content("mine.ccp").starts_with("# Saved by ccpsh, format 1") && content("mine.ccp").ends_with("def Q = P\n")
    );

    let saved = content("mine.ccp");
    for edited in [saved.clone() + "# a thought\n", saved.replacen('\n', " a thought\n", 1)] {
        fs::write(folder.path().join("mine.ccp"), &edited).unwrap();
        assert!(run("save mine.ccp").err.contains("has been edited") && content("mine.ccp") == edited);
    }
    for overwrite in ["export ./a.aut", "save a.aut force"] {
        assert!(run(&format!("import A = a.aut; lts 0; {overwrite}")).err.contains("is imported as `A`"));
    }
    assert_eq!(content("a.aut"), SYSTEM);
    assert!(run("load new.ccp").err.contains("needs a newer ccpsh"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 3);
}

#[test]
fn a_slip_of_the_hand_loses_nothing() {
    let manuscript = "\\documentclass{article}";
    let folder = folder(&[("paper.tex", manuscript), ("ends.ccp", "def A = 0; quit; def B = 0")]);
    let run = |script: &str| ccpsh(folder.path(), &["-e", script]);
    assert_eq!(run("def P = 0; save 'my work.ccp'").status, 0);
    assert!(
        run("save \"my work.ccp\"").err.contains("none to save")
            && read(folder.path().join("my work.ccp")).contains("def P")
    );
    assert!(run("lts 0; export paper.tex").status == 2 && read(folder.path().join("paper.tex")) == manuscript);
    assert_eq!(run("lts 0; export figure.tex; export figure.tex").status, 0);
    assert_eq!(run("load ends.ccp; show").out, "def A = 0\n");
    assert!(run("load ends").err.contains("did you mean `ends.ccp`?"));
}

#[test]
fn export_replaces_only_a_tex_file_that_is_empty_or_wholly_its_own() {
    let folder = folder(&[]);
    let (path, export) = (folder.path().join("r.tex"), || ccpsh(folder.path(), &["-e", "lts 0; export r.tex"]));
    assert_eq!(ccpsh(folder.path(), &["-e", "refine tell(a) || ask(a) -> 0; export r.tex"]).status, 0);
    let figure = read(&path);
    let unsealed = &read("tests/saved/figure-without-checksum.tex");
    for (content, replaced) in [
        ("\\subsection{Results}\n".to_owned(), false),
        (format!("Our example:\n{figure}"), false),
        (format!("{figure}As the figure shows.\n"), false),
        (figure.replace("very thick", "thick"), false),
        (unsealed.replace("\\end{tikzpicture}", "% mine\n\\end{tikzpicture}"), false),
        (format!("{unsealed}{unsealed}"), false),
        (figure.replace('\n', "\r\n"), true),
        (unsealed.to_owned(), true),
        ("\n".to_owned(), true),
    ] {
        fs::write(&path, &content).unwrap();
        assert_eq!((export().status, read(&path) != content), (if replaced { 0 } else { 2 }, replaced), "{content}");
    }
}

#[cfg(unix)]
#[test]
fn writing_goes_through_links_and_adds_to_open_output() {
    use std::os::unix::fs::symlink;
    let folder = folder(&[("deep/other", "")]);
    let path = |name| folder.path().join(name);
    symlink("deep/next.ccp", path("link.ccp")).unwrap();
    symlink("real.ccp", path("deep/next.ccp")).unwrap();
    symlink("loop.ccp", path("loop.ccp")).unwrap();
    assert_eq!(ccpsh(folder.path(), &["-e", "def P = 0; save link.ccp"]).status, 0);
    assert!(path("link.ccp").is_symlink() && read(path("deep/real.ccp")).ends_with("def P = 0\n"));
    assert!(ccpsh(folder.path(), &["-e", "save loop.ccp"]).status == 2 && path("loop.ccp").is_symlink());

    for (name, redirection) in [("/dev/stdout", ">out"), ("out", ">out"), ("/dev/fd/3", ">>out 3>>out")] {
        let call = format!("\"$0\" -e 'entails a |- a; def P = 0; save {name}; entails b |- b' {redirection}");
        fs::write(path("out"), "").unwrap();
        let mut shell = std::process::Command::new("sh");
        assert!(
            shell.current_dir(&folder).args(["-c", &call, env!("CARGO_BIN_EXE_ccpsh")]).status().unwrap().success()
        );
        let out = read(path("out"));
        assert!(
            out.starts_with("yes: a entails a\n# Saved") && out.contains("def P = 0\nsaved") && out.ends_with("b\n")
        );
    }
}

#[cfg(unix)]
#[test]
fn a_signal_during_an_export_leaves_no_temporary_file() {
    use nix::sys::signal::{Signal, kill};
    use std::os::unix::process::ExitStatusExt;
    let script = format!("lts {}; {}", joined(12, " || ", |i| format!("tell(a{i})")), "export big.aut;".repeat(5000));
    for signal in [Signal::SIGINT, Signal::SIGTERM] {
        let folder = folder(&[]);
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_ccpsh"));
        let mut child =
            command.current_dir(&folder).args(["-e", &script]).stdout(std::process::Stdio::null()).spawn().unwrap();
        let is_writing = || folder.path().read_dir().unwrap().any(|entry| entry.unwrap().file_name() != "big.aut");
        while !is_writing() {
            assert!(child.try_wait().unwrap().is_none());
        }
        // A job in the background ignores SIGINT.
        for signal in [signal, Signal::SIGTERM] {
            kill(nix::unistd::Pid::from_raw(child.id() as i32), signal).unwrap();
        }
        assert!(child.wait().unwrap().signal().is_some() && !is_writing());
    }
}

#[test]
fn a_failed_load_leaves_all_as_it_was() {
    let folder = folder(&[
        ("bad.ccp", "reset; rule a |- b; def P = 0; set rows 3; step P\nlts Nobody"),
        ("ping.ccp", "def Q = 0; load pong.ccp"),
        ("pong.ccp", "load ./ping.ccp"),
    ]);
    let mut shell = Shell::with("def P = tell(a); step P; step");
    let before = shell.all("show; set; step 0; lts P");
    for (name, cause) in
        [("bad.ccp", "`Nobody` is not defined"), ("ping.ccp", "loads itself"), ("none.ccp", "no such file")]
    {
        assert!(shell.error(&format!("load {}", quoted(&folder, name))).contains(cause), "{name}");
        assert_eq!(shell.all("show; set; step 0; lts P"), before);
    }
    assert!(ccpsh(folder.path(), &["bad.ccp"]).err.contains("bad.ccp:2:5"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_place_that_cannot_be_written_gives_a_message() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = folder(&[("real.ccp", ""), ("locked.ccp", "")]);
    let path = |name| folder.path().join(name);
    symlink("/dev/full", path("full.ccp")).unwrap();
    symlink("real.ccp", path("link.ccp")).unwrap();
    fs::set_permissions(path("real.ccp"), fs::Permissions::from_mode(0o640)).unwrap();
    fs::set_permissions(path("locked.ccp"), fs::Permissions::from_mode(0o444)).unwrap();
    for (name, cause) in
        [("full.ccp", "no space left"), ("locked.ccp", "read-only"), ("none/a.ccp", "no such file"), (".", "directory")]
    {
        let output = ccpsh(folder.path(), &["-e", &format!("save {name}")]);
        assert!(output.status == 2 && output.err.contains(cause), "{name}: {}", output.err);
    }
    assert_eq!(ccpsh(folder.path(), &["-e", "save link.ccp"]).status, 0);
    let real = fs::metadata(path("real.ccp")).unwrap();
    assert!(path("link.ccp").is_symlink() && real.len() > 0 && real.permissions().mode() & 0o777 == 0o640);

    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    let output =
        std::process::Command::new(env!("CARGO_BIN_EXE_ccpsh")).args(["-e", "help"]).stdout(full).output().unwrap();
    assert!(output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("no space left"));
}
