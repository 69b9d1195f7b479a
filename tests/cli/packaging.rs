//! Shell completions and man pages.

use std::process::Command;

use crate::support::Scratch;

/// What bash offers for the last word of `line`.
fn offered(line: &str) -> Vec<String> {
    let scratch = Scratch::new();
    scratch.write("script", scratch.run(&["completions", "bash"]));
    let ask = r#"source ./script
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        read -r function < <(complete -p layout-robust | sed 's/.*-F \([^ ]*\).*/\1/')
        "$function" "$1" "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"
        echo "${COMPREPLY[@]}""#;
    let mut bash = Command::new("bash");
    bash.current_dir(scratch.path()).args(["-c", ask, "bash"]).args(line.split(' '));
    let words = String::from_utf8(bash.output().unwrap().stdout).unwrap();
    words.split_whitespace().map(String::from).collect()
}

#[test]
fn bash_completes_commands_flags_and_values() {
    assert_eq!(offered("layout-robust eval"), ["evaluate"]);
    assert_eq!(offered("layout-robust evaluate --js"), ["--json"]);
    assert_eq!(offered("layout-robust layout --method eta"), ["eta-spectral"]);
    assert_eq!(offered("layout-robust simulate reads --chim"), ["--chimeras"]);
}

#[test]
fn bash_completes_the_default_command() {
    assert_eq!(offered("layout-robust ava.paf --strict"), ["--strict-gfa"]);
}

#[test]
fn other_shells_get_the_flags() {
    let scratch = Scratch::new();
    for shell in ["zsh", "fish", "elvish", "powershell"] {
        assert!(scratch.run(&["completions", shell]).contains("strict-gfa"), "{shell}");
    }
    scratch.refuses(&["completions", "csh"], 2, &["csh", "bash"]);
}

#[test]
fn each_page_has_the_flags_and_examples_of_its_help() {
    let scratch = Scratch::new();
    scratch.run(&["manual", "share/man/man1"]);
    for command in [&[][..], &["layout"], &["evaluate"], &["seriate"], &["simulate", "reads"]] {
        let name = [&["layout-robust"], command].concat().join("-");
        let page = scratch.read(&format!("share/man/man1/{name}.1")).replace("\\-", "-");
        assert!(page.contains(env!("CARGO_PKG_VERSION")), "{name} has no version");
        let help = scratch.run(&[command, &["--help"]].concat());
        let flags = help.split(|letter: char| !letter.is_alphanumeric() && letter != '-');
        for flag in flags.filter(|word| word.starts_with("--")) {
            assert!(page.contains(flag), "{name} lacks {flag}");
        }
        let example = help.split_once("Examples:\n").unwrap().1.lines().next().unwrap();
        assert!(page.lines().any(|line| line == example), "{name} lacks {example}");
    }
}

#[test]
fn pages_do_not_replace_a_file() {
    let scratch = Scratch::new();
    scratch.write("man1", "kept");
    scratch.refuses(&["manual", "man1"], 1, &["man1"]);
    assert_eq!(scratch.read("man1"), "kept");
}
