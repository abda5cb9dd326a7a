//! A real client, with the configuration that users are given.

use std::path::Path;
use std::time::Duration;

#[test]
fn neovim_shows_an_error_and_jumps_to_a_definition() {
    if std::process::Command::new("nvim").arg("--version").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "CI needs Neovim");
        return eprintln!("skipped: Neovim is not installed");
    }
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("lamp.skel");
    let text = "VAR /-- é😀 --/ lit : boolean;\r\nINIT /-- 😀 --/ lit ∧ dark;\r\nPROCESS P STATES a; END\r\n";
    std::fs::write(&file, text).unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_synskel")).parent().unwrap().to_path_buf();
    let path = std::env::var_os("PATH").unwrap();
    let path = std::env::join_paths([binaries].into_iter().chain(std::env::split_paths(&path)));
    let output = assert_cmd::Command::new("nvim")
        .args(["--clean", "--headless", "-n", "-u", "editors/neovim.lua"])
        .args(["-c", "luafile tests/suite/lsp/neovim.lua"])
        .arg(&file)
        .env("PATH", path.unwrap())
        .env("XDG_STATE_HOME", folder.path())
        .env("XDG_CACHE_HOME", folder.path())
        .timeout(Duration::from_secs(60))
        .assert()
        .success();
    let expected = "error at dark: `dark` is not declared\ncursor in line 1 at lit : boolean;\n";
    output.stdout(expected);
}
