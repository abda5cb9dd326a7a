//! What the compiler refuses of a module's callers.

use std::fs;
use std::process::Command;

use super::{CACHE, LOCK, blocking, synthesized, write_modules};

/// The bodies of functions, each with the code of its one error, or with none if it is right.
const BODIES: [(&str, &str); 15] = [
    ("", "let mut data = handle.enter_trying().lock(); *data += 1; data.enter_idle();"),
    ("E0599", "handle.enter_idle();"),
    ("E0599", "handle.lock().enter_trying();"),
    ("E0599", "handle.try_lock();"),
    ("E0499", "let first = handle.lock(); let second = handle.lock(); drop((first, second));"),
    ("E0382", "let data = handle.lock(); data.enter_idle(); data.enter_idle();"),
    ("E0614", "*handle.enter_trying() += 1;"),
    ("E0505", "let data = handle.lock(); let kept = &*data; drop(data); drop(kept);"),
    ("E0599", "let _copy: lock::PIdle<u8> = lock::Handles::new(0).p[0].clone();"),
    ("E0594", "*cache::Handles::new(0).thread[0].read() += 1;"),
    ("", "send(lock::Handles::new(std::cell::Cell::new(0)));"),
    ("E0277", "send(lock::Handles::new(std::rc::Rc::new(0)));"),
    ("E0277", "send(&lock::Handles::new(std::cell::Cell::new(0)).p[0].lock());"),
    ("E0277", "send(cache::Handles::new(std::cell::Cell::new(0)));"),
    (
        "E0597",
        "let [mut long, _] = lock::Handles::<&'static u8>::new(&0).p; let short = 0; *long.lock() = &short;",
    ),
];

#[test]
fn calls_out_of_order_and_unsound_sharing_do_not_compile() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let module = |specification| blocking(&synthesized(specification, &[]));
    write_modules(folder, &[("lock", module(LOCK)), ("cache", module(CACHE))]);
    let function =
        |(at, (_, body))| format!("fn f{at}(handle: &mut lock::PIdle<u8>) {{ {body} }}\n");
    let functions = String::from_iter(BODIES.into_iter().enumerate().map(function));
    fs::write(folder.join("main.rs"), functions + "mod cache; mod lock; fn send(_: impl Send) {}")
        .unwrap();
    let options =
        "--edition 2024 --crate-type lib --emit metadata --error-format short -A warnings main.rs";
    let errors =
        Command::new("rustc").current_dir(folder).args(options.split(' ')).output().unwrap().stderr;
    let errors = String::from_utf8(errors).unwrap();
    for (line, (code, body)) in (1..).zip(BODIES) {
        let own = errors.lines().find(|error| error.starts_with(&format!("main.rs:{line}:")));
        let found = own.and_then(|error| Some(&error.split_once("error[")?.1[..5]));
        assert_eq!(found.unwrap_or(""), code, "{body}\n{errors}");
    }
}
