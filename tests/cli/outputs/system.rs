//! Pipes, links, devices, signals and resource limits.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::files_in;
use crate::support::{Scratch, fixture};

const BINARY: &str = env!("CARGO_BIN_EXE_layout-robust");

/// Runs `script` in bash, where `run` lays out the lambda fixture. Returns its status and messages.
fn shell(scratch: &Scratch, script: &str) -> (i32, String) {
    let mut command = Command::new("bash");
    command
        .arg("-c")
        .arg(format!(r#"set -o pipefail; run() {{ "$BIN" -q "$PAF" "$@"; }}; {script}"#));
    command
        .env("BIN", BINARY)
        .env("PAF", fixture("lambda.paf.gz"))
        .env("READS", fixture("lambda.fa.gz"));
    let done = command.current_dir(scratch.path()).output().unwrap();
    (done.status.code().unwrap(), String::from_utf8_lossy(&done.stderr).into())
}

#[track_caller]
fn succeeds(scratch: &Scratch, script: &str) {
    assert_eq!(shell(scratch, script), (0, String::new()), "{script}");
}

#[track_caller]
fn fails(scratch: &Scratch, script: &str, status: i32, words: &str) {
    let (found, messages) = shell(scratch, script);
    assert!(found == status && messages.contains(words), "{script}: status {found}, {messages}");
}

#[test]
fn pipes_and_descriptors_serve_as_inputs_and_outputs() {
    let scratch = Scratch::new();
    succeeds(&scratch, r#"run -f "$READS" --fasta want.fa > want"#);
    for script in [
        "run -o /dev/stdout | cmp - want",
        "run -o /dev/fd/5 5>&1 > /dev/null | cmp - want",
        "run --gfa /dev/null --summary /dev/null | cmp - want",
        "{ echo first; run -o /dev/stdout; echo last; } > got; cmp got <(echo first; cat want; echo last)",
        "mkfifo out; run -o out & cmp out want && wait $! && test -p out",
        r#"mkfifo in; cat "$PAF" > in & "$BIN" -q in | cmp - want"#,
        r#""$BIN" -q <(cat "$PAF") -f <(cat "$READS") --fasta - | cmp - want.fa"#,
    ] {
        succeeds(&scratch, script);
    }
}

#[test]
fn a_closed_pipe_ends_quietly_and_the_files_are_still_written() {
    let scratch = Scratch::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(BINARY);
    command.args([&fixture("lambda.paf.gz"), "--gfa", "g"]).current_dir(scratch.path());
    assert!(command.stderr(writer.try_clone().unwrap()).stdout(writer).status().unwrap().success());
    assert!(scratch.read("g").contains("\nS\tctg000001l\t"));
}

#[test]
fn links_are_followed_and_permissions_kept() {
    let scratch = Scratch::new();
    succeeds(
        &scratch,
        "echo old > real; chmod 640 real; ln -s real link; ln -s new dangling; umask 022",
    );
    succeeds(&scratch, "umask 022; run -o link --gfa dangling && test -L link && test -L dangling");
    assert!(scratch.read("real").starts_with("contig\t") && scratch.read("new").starts_with("H\t"));
    let mode = |name| scratch.path().join(name).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("real"), mode("new")), (0o640, 0o644));
    fails(&scratch, "ln -s loop loop; run -o loop", 1, "loop");
}

#[test]
fn no_other_name_for_an_input_can_be_an_output() {
    let scratch = Scratch::new();
    succeeds(&scratch, r#"cp "$PAF" x; ln x hard; ln -s x soft"#);
    for arguments in ["x -o hard", "x -o soft", "soft -o x", "-o x < x", "x >> x"] {
        fails(&scratch, &format!(r#""$BIN" {arguments}"#), 2, "would overwrite the input");
    }
    fails(&scratch, "run --gfa both > both", 2, "both write to");
    succeeds(&scratch, r#"cmp "$PAF" x"#);
}

#[test]
fn a_pipe_serves_one_output_or_one_input() {
    let scratch = Scratch::new();
    succeeds(&scratch, "mkfifo pipe; ln -s pipe link");
    for script in ["run -o pipe --gfa link", "run -o /dev/fd/5 --gfa - 5>&1 | cat"] {
        fails(&scratch, script, 2, "both write to");
    }
    fails(&scratch, r#""$BIN" evaluate pipe --truth link"#, 2, "read only once");
    succeeds(&scratch, "run --summary /dev/stderr 2>&1 | grep -c verdict");
}

#[test]
fn a_redirection_to_a_misleading_name_gets_a_warning() {
    let scratch = Scratch::new();
    fails(&scratch, r#""$BIN" -f "$READS" "$PAF" > asm.gfa"#, 0, "for that, give --gfa");
    assert!(scratch.read("asm.gfa").starts_with("contig\t"));
    let (_, messages) = shell(&scratch, r#""$BIN" -f "$READS" "$PAF" --gfa - > asm.gfa"#);
    assert!(messages.contains("verdict") && !messages.contains("named like"), "{messages}");
}

#[test]
fn a_full_disk_leaves_earlier_outputs_as_they_were() {
    let scratch = Scratch::new();
    scratch.write("g", "earlier");
    fails(&scratch, "run --gfa g --summary s -o /dev/full", 1, "/dev/full: No space left");
    fails(&scratch, "run --gfa g > /dev/full", 1, "stdout: No space left");
    fails(&scratch, "ulimit -f 4; run --gfa g -o table", 1, "table: File too large");
    assert_eq!((files_in(&scratch), scratch.read("g")), (vec!["g".into()], "earlier".into()));
}

#[test]
fn a_signal_leaves_no_partial_file() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let scratch = Scratch::new();
        scratch.write("g", "earlier");
        succeeds(&scratch, "mkfifo unread");
        // The table comes last and nobody reads it, so the run stalls with its GFA unfinished.
        let mut command = Command::new("env");
        command.args([
            "--default-signal",
            BINARY,
            &fixture("lambda.paf.gz"),
            "--gfa",
            "g",
            "-o",
            "unread",
        ]);
        let mut child = command.current_dir(scratch.path()).stderr(Stdio::null()).spawn().unwrap();
        let deadline = Instant::now() + Duration::from_secs(60);
        let has_content =
            |name: &String| scratch.path().join(name).metadata().is_ok_and(|it| it.len() > 0);
        while !files_in(&scratch).iter().any(|name| name.ends_with(".part") && has_content(name)) {
            assert!(Instant::now() < deadline && child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(5));
        }
        succeeds(&scratch, &format!("kill -{signal} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(files_in(&scratch), ["g", "unread"]);
        assert_eq!(scratch.read("g"), "earlier");
    }
}

#[test]
fn limits_hold_within_little_address_space() {
    let scratch = Scratch::new();
    succeeds(&scratch, "ulimit -v 300000; run -t2 -o table");
    let longest = r"printf '%s\t1073741824\t0\t1073741000\t+\t%s\t1073741824\t824\t1073741824\t9\t9\t0\n' a b b c a c";
    let (status, messages) =
        shell(&scratch, &format!(r#"ulimit -v 300000; {longest} | "$BIN" -t2"#));
    assert!(status <= 1 && !messages.contains("memory"), "{messages}");
    fails(
        &scratch,
        r#"ulimit -v 300000; tr '\0' x < /dev/zero | "$BIN" -t2"#,
        1,
        "limit of 64 MiB",
    );
    fails(&scratch, r#"ulimit -v 300000; "$BIN" -t2 /dev/zero"#, 1, "binary data");
    fails(&scratch, "ulimit -v 300000; RUST_MIN_STACK=100000000 run -t8", 1, "lower --threads");
    let endless_read = r"<(echo '>a'; tr '\0' A < /dev/zero)";
    fails(&scratch, &format!("ulimit -v 300000; run -t2 -f {endless_read}"), 1, "out of memory");
}
