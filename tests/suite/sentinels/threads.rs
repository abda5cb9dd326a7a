//! Exported sentinels, compiled and run under eight threads.

use std::fs;
use std::process::Command;

use super::synthesis::{PRINT_SHOP, SHARED_FILE};
use super::{LOW_HIGH, edited, output};

const MAIN: &str = include_str!("threads_main.rs");

#[test]
fn exported_sentinels_keep_their_statements_under_eight_threads() {
    let synthesized = |synchronizer| output(&["synth", "-"], synchronizer);
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (name, design) in [
        ("paper", LOW_HIGH.to_string()),
        ("faulty", edited(LOW_HIGH, "      EXECUTE highq", "      DETACH EXECUTE highq")),
        ("derived", synthesized(LOW_HIGH)),
        ("shared_file", synthesized(&edited(SHARED_FILE, "N := 3", "N := 2"))),
        ("print_shop", synthesized(PRINT_SHOP)),
    ] {
        let module = output(&["export", "-", "--to", "rust"], &design);
        fs::write(folder.join(format!("{name}.rs")), module).unwrap();
    }
    fs::write(folder.join("main.rs"), MAIN).unwrap();
    let mut rustc = Command::new("rustc");
    rustc.current_dir(folder).args(["--edition", "2024", "-D", "warnings", "main.rs"]);
    let compiled = rustc.output().unwrap();
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    let mut program = assert_cmd::Command::new(folder.join("main"));
    program.timeout(std::time::Duration::from_secs(120)).assert().success().stdout(
        "paper: 2 low, 1 high\nderived: 2 low, 1 high\nfaulty: high operations overlap\n\
         shared_file: more readers than clients: true, 1 writer, 0 clashes\n\
         print_shop: 1 job, 14400 pages\n\
         after a panic: 7\n",
    );
}
