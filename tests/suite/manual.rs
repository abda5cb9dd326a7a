//! The README and `docs/` against the product: their commands, examples, options and links.

use std::fs;
use std::path::{Path, PathBuf};

use synskel::{Model, Source};

use crate::support::{in_shell, synskel};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|one| one.unwrap().path());
    let top = ["README.md", "CHANGELOG.md"].map(|name| Path::new(ROOT).join(name));
    let paths = docs.chain(top).filter(|path| path.extension().is_some_and(|end| end == "md"));
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn blocks(language: &str) -> Vec<String> {
    let of_page = |(_, text): (PathBuf, String)| {
        let fenced = text.split("```").skip(1).step_by(2);
        Vec::from_iter(fenced.filter_map(|block| {
            Some(block.strip_prefix(language)?.strip_prefix('\n')?.to_string())
        }))
    };
    let found: Vec<String> = pages().into_iter().flat_map(of_page).collect();
    assert!(!found.is_empty(), "{language}");
    found
}

/// Runs the commands one after another in one folder, and gives what each prints.
fn outputs(commands: &[&str]) -> Vec<String> {
    let setup = r#"set -o pipefail; mkdir -p examples/lock
        synskel() { command synskel "$@" --threads 1; }
        for tool in cargo dot spin; do eval "$tool() { cat >/dev/null; }"; done"#;
    let steps = commands.iter().map(|command| format!("{{ {command}\n}} 2>&1; echo \"@@$?@@\""));
    let script = [setup.to_string()].into_iter().chain(steps).collect::<Vec<_>>().join("\n");
    let printed = in_shell(&script, Path::new(ROOT)).output;
    let pieces: Vec<&str> = printed.split("@@").collect();
    assert_eq!(pieces.len(), 2 * commands.len() + 1, "{commands:?}\n{printed}");
    let answered = pieces.chunks_exact(2).zip(commands).map(|(piece, command)| {
        assert!(["0", "1"].contains(&piece[1]), "{command}: exit {}\n{}", piece[1], piece[0]);
        piece[0].trim_start_matches('\n').to_string()
    });
    answered.collect()
}

/// Each shown line starts a printed one, and `...` stands for any number of lines.
fn is_shown_by(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        ([], _) => true,
        (["...", rest @ ..], _) => (0..=printed.len()).any(|at| is_shown_by(rest, &printed[at..])),
        ([line, rest @ ..], [first, others @ ..]) => {
            first.trim().starts_with(line.trim()) && is_shown_by(rest, others)
        }
        (_, []) => false,
    }
}

#[test]
fn each_session_prints_what_it_shows() {
    for block in blocks("console") {
        let text = format!("\n{block}");
        assert!(block.starts_with("$ "), "{block}");
        let turns =
            text.split("\n$ ").skip(1).map(|turn| turn.split_once('\n').unwrap_or((turn, "")));
        let (commands, shown): (Vec<&str>, Vec<&str>) = turns.unzip();
        for ((command, shown), printed) in commands.iter().zip(shown).zip(outputs(&commands)) {
            let [expected, found] = [shown, &printed].map(|text| Vec::from_iter(text.lines()));
            assert!(
                is_shown_by(&expected, &found),
                "{command} shows\n{shown}\nbut prints\n{printed}"
            );
        }
    }
}

#[test]
fn each_listed_command_gets_an_answer() {
    for block in blocks("sh") {
        outputs(&Vec::from_iter(block.lines()));
    }
    let readme = fs::read_to_string(Path::new(ROOT).join("README.md")).unwrap();
    let rows = readme.lines().filter(|line| line.starts_with('|'));
    let cells = rows.flat_map(|row| row.split('`')).filter(|cell| cell.starts_with("synskel "));
    assert!(outputs(&Vec::from_iter(cells)).len() > 4);
}

#[test]
fn each_whole_model_is_read() {
    for language in ["smv", "skel"] {
        let is_whole = |block: &&String| !block.starts_with(' ') && !block.contains("\n...\n");
        for block in blocks(language).iter().filter(is_whole) {
            let read = Model::parse(&Source::new(format!("example.{language}"), block));
            read.unwrap_or_else(|error| panic!("{}", error.excerpt()));
        }
    }
}

#[test]
fn each_option_is_in_the_manual() {
    let manual: String = pages().into_iter().map(|(_, text)| text).collect();
    for command in ["check", "synth", "sat", "valid", "implies", "export", "simulate"] {
        let help = synskel(&[command, "-h"], "").output;
        for option in help.split([' ', '\n', ']']).filter(|word| word.starts_with("--")) {
            assert!(option == "--help" || manual.contains(&format!("`{option}")), "{option}");
        }
    }
}

fn anchors(page: &str) -> Vec<String> {
    let headings = page.lines().filter_map(|line| line.strip_prefix('#'));
    let is_kept = |letter: &char| letter.is_alphanumeric() || "-_".contains(*letter);
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(is_kept).collect()
    };
    headings.map(anchor).collect()
}

#[test]
fn each_link_leads_somewhere() {
    for (path, text) in pages() {
        let unfenced: String = text.split("```").step_by(2).collect();
        let prose: String = unfenced.split('`').step_by(2).collect();
        let links = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let is_found = match anchor {
                "" => target.exists(),
                _ => fs::read_to_string(&target)
                    .is_ok_and(|page| anchors(&page).contains(&anchor.into())),
            };
            assert!(is_found, "{}: {link}", path.display());
        }
    }
}
