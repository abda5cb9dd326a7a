//! The README and `docs/` against the product: their commands, examples, options and links.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use synskel::{Model, Source};

use crate::support::{in_shell, synskel};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Pages that a reader follows from top to bottom, in one folder.
const WALKS: [&str; 2] = ["README.md", "docs/tutorial.md"];

fn read(page: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(page)).unwrap()
}

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|one| one.unwrap().path());
    let top = ["README.md", "CHANGELOG.md"].map(|name| Path::new(ROOT).join(name));
    let paths = docs.chain(top).filter(|path| path.extension().is_some_and(|end| end == "md"));
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The label and the text of each fenced block.
fn fenced(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// Those with this label, on the pages that are for looking things up.
fn blocks(label: &str) -> Vec<String> {
    let mut pages = pages();
    pages.retain(|(path, _)| !WALKS.iter().any(|walk| path.ends_with(walk)));
    let labelled = pages.iter().flat_map(|(_, page)| fenced(page)).filter(|it| it.0 == label);
    let found = Vec::from_iter(labelled.map(|(_, text)| text.to_string()));
    assert!(!found.is_empty(), "{label}");
    found
}

/// A command, and what a page shows of its output.
struct Turn {
    command: String,
    shown: String,
}

impl Turn {
    fn silent(command: &str) -> Turn {
        Turn { command: command.into(), shown: String::new() }
    }
}

fn turns(session: &str) -> Vec<Turn> {
    assert!(session.starts_with("$ "), "{session}");
    let turns = session[2..].split("\n$ ").map(|turn| turn.split_once('\n').unwrap_or((turn, "")));
    turns.map(|(command, shown)| Turn { command: command.into(), shown: shown.into() }).collect()
}

/// Runs the commands one after another in one folder, and gives what each prints. Only one that
/// is shown with an error may be refused.
fn outputs(turns: &[Turn]) -> Vec<String> {
    let setup = r#"set -o pipefail; mkdir -p examples/lock
        synskel() { command synskel --threads 1 "$@"; }
        cargo() { :; }
        for tool in dot spin man; do eval "$tool() { cat >/dev/null; }"; done"#;
    let steps = turns.iter().map(|turn| format!("{{ {}\n}} 2>&1; echo \"@@$?@@\"", turn.command));
    let script = [setup.to_string()].into_iter().chain(steps).collect::<Vec<_>>().join("\n");
    let printed = in_shell(&script, Path::new(ROOT)).output;
    let pieces: Vec<&str> = printed.split("@@").collect();
    assert_eq!(pieces.len(), 2 * turns.len() + 1, "{script}\n{printed}");
    let answered = pieces.chunks_exact(2).zip(turns).map(|(piece, Turn { command, shown })| {
        let codes = if shown.starts_with("error") { ["1", "2"] } else { ["0", "1"] };
        assert!(codes.contains(&piece[1]), "{command}: exit {}\n{}", piece[1], piece[0]);
        piece[0].trim_matches('\n').to_string()
    });
    answered.collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Shown {
    /// All of the output, but for the end of a line that is shown as `...`.
    Whole,
    /// The starts of its first lines.
    Excerpt,
}

impl Shown {
    /// A line `...` stands for any number of lines.
    fn fits(self, shown: &[&str], printed: &[&str]) -> bool {
        match (shown, printed) {
            ([], _) => self == Shown::Excerpt || printed.is_empty(),
            (["...", rest @ ..], _) => {
                (0..=printed.len()).any(|at| self.fits(rest, &printed[at..]))
            }
            ([line, rest @ ..], [first, others @ ..]) => {
                let fits = match (self, line.strip_suffix(" ...")) {
                    (Shown::Excerpt, _) => first.trim().starts_with(line.trim()),
                    (Shown::Whole, Some(start)) => first.starts_with(start),
                    (Shown::Whole, None) => first == line,
                };
                fits && self.fits(rest, others)
            }
            (_, []) => false,
        }
    }

    fn assert_of(self, turns: &[Turn]) {
        for (Turn { command, shown }, printed) in turns.iter().zip(outputs(turns)) {
            let [expected, found] = [shown, &printed].map(|text| Vec::from_iter(text.lines()));
            assert!(
                self.fits(&expected, &found),
                "{command} shows\n{shown}\nbut prints\n{printed}"
            );
        }
    }
}

/// Lines `...` part the hunks of `diff`, and each must fit in just one place.
fn patched(text: &str, diff: &str) -> String {
    diff.split("...\n").fold(text.to_string(), |text, hunk| {
        let without = |mark| {
            let lines = hunk.split_inclusive('\n').filter(|line| !line.starts_with(mark));
            String::from_iter(lines.map(|line| &line[1..]))
        };
        let (old, new) = (without('+'), without('-'));
        assert_eq!(text.matches(&old).count(), 1, "{hunk}\nin\n{text}");
        text.replace(&old, &new)
    })
}

/// Does what a reader does, and gives the number of commands. A block labelled `LANGUAGE FILE` is
/// saved as that file, and one labelled `diff FILE` edits it.
fn follow(page: &str) -> usize {
    let (mut files, mut steps, mut commands) = (HashMap::<&str, String>::new(), Vec::new(), 0);
    for (label, text) in fenced(page) {
        let Some((language, name)) = label.split_once(' ') else {
            assert_eq!(label, "console", "nothing would test\n{text}");
            commands += turns(text).len();
            steps.extend(turns(text));
            continue;
        };
        let content = if language == "diff" { patched(&files[name], text) } else { text.into() };
        steps.push(Turn::silent(&format!("cat > {name} <<'END OF FILE'\n{content}END OF FILE")));
        if name.ends_with(".skel") {
            steps.push(Turn::silent(&format!("synskel fmt --check {name}")));
        }
        files.insert(name, content);
    }
    Shown::Whole.assert_of(&steps);
    commands
}

#[test]
fn the_readme_can_be_followed() {
    let readme = read(WALKS[0]);
    assert!(follow(&readme) >= 5);
    let rows = readme.lines().filter(|line| line.starts_with('|'));
    let cells = rows.flat_map(|row| row.split('`')).filter(|cell| cell.starts_with("synskel "));
    assert!(outputs(&Vec::from_iter(cells.map(Turn::silent))).len() > 4);
}

#[test]
fn the_tutorial_can_be_followed() {
    assert!(follow(&read(WALKS[1])) >= 20);
}

#[test]
fn each_session_prints_what_it_shows() {
    for block in blocks("console") {
        Shown::Excerpt.assert_of(&turns(&block));
    }
}

#[test]
fn each_listed_command_gets_an_answer() {
    for block in blocks("sh") {
        outputs(&Vec::from_iter(block.lines().map(Turn::silent)));
    }
}

#[test]
fn each_whole_model_is_read_and_has_the_standard_layout() {
    for language in ["smv", "skel"] {
        let is_whole = |block: &&String| !block.starts_with(' ') && !block.contains("\n...\n");
        for block in blocks(language).iter().filter(is_whole) {
            let source = Source::new(format!("example.{language}"), block);
            Model::parse(&source).unwrap_or_else(|error| panic!("{}", error.excerpt()));
            if language == "skel" {
                let formatted = source.formatted().unwrap();
                assert!(formatted == *block, "this would be\n{formatted}");
            }
        }
    }
}

/// Each command that `--help` lists, with its long options.
fn commands() -> Vec<(String, Vec<String>)> {
    let help = synskel(&["--help"], "").output;
    let rows = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = rows.map_while(|row| row.split_whitespace().next()).filter(|name| *name != "help");
    let with_options = |name: &str| {
        let help = synskel(&["help", name], "").output;
        let rows = help.lines().filter(|row| row.trim_start().starts_with('-'));
        let options = rows.filter_map(|row| row.split(' ').find(|word| word.starts_with("--")));
        (name.to_string(), options.filter(|it| *it != "--help").map(String::from).collect())
    };
    let commands: Vec<(String, Vec<String>)> = names.map(with_options).collect();
    assert!(commands.len() >= 11 && commands[0].1.len() >= 20, "{commands:?}");
    commands
}

#[test]
fn each_command_and_option_is_on_the_page_of_the_command_line() {
    let page = read("docs/command-line.md");
    for (command, options) in commands() {
        for word in options.iter().chain([&command]) {
            assert!(["`", " "].iter().any(|end| page.contains(&format!("`{word}{end}"))), "{word}");
        }
    }
}

#[test]
fn each_shell_completes_each_command_and_option() {
    let commands = commands();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = synskel(&["completions", shell], "").output;
        let words = Vec::from_iter(script.split(|it: char| !it.is_alphanumeric() && it != '-'));
        for word in commands.iter().flat_map(|(command, options)| options.iter().chain([command])) {
            let spelled = if shell == "fish" { word.trim_start_matches('-') } else { word };
            assert!(words.contains(&spelled), "{shell}: {word}");
        }
    }
}

#[test]
fn the_manual_page_has_each_command_with_its_options() {
    let page = synskel(&["manual"], "").output.replace("\\-", "-");
    assert_eq!(page.matches("\n.TH ").count(), 1);
    let (common, sections) = page.split_once("\n.SH COMMANDS\n").unwrap();
    for (command, options) in commands() {
        let mut sections = sections.split("\n.SS ");
        let own = sections.find(|it| it.starts_with(&format!("{command}\n"))).expect(&command);
        assert!(own.contains(&format!("synskel {command}")), "{own}");
        for option in options.iter().map(|option| format!("\\fB{option}\\fR")) {
            assert_ne!(own.contains(&option), common.contains(&option), "{command} {option}");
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
    let mut broken = Vec::new();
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
            broken.extend((!is_found).then(|| format!("{}: {link}", path.display())));
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
