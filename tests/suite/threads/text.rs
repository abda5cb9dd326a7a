//! What the text of a module has, and what an export refuses.

use super::{BALLAST, CACHE, LOCK, PETERSON, TIMED_LOCK, asynchronous, blocking, synthesized};
use crate::support::synskel;

#[test]
fn the_text_does_not_grow_with_the_size() {
    let directory = include_str!("../../../specs/directory.skel");
    let polled = synthesized(
        include_str!("../../../specs/mutex.skel"),
        &["--atomicity", "read-write", "-DN=3"],
    );
    for (program, larger) in
        [(synthesized(LOCK, &["-DN=3"]), 24), (synthesized(directory, &["-DN=3"]), 6), (polled, 4)]
    {
        let lines = |size| {
            let options = [
                "export",
                "-",
                "--to",
                "rust",
                "--property",
                "deadlock_free",
                &format!("-DN={size}"),
            ];
            synskel(&options, &program).output.lines().count()
        };
        assert!(lines(3) > 500 && lines(3) == lines(larger), "{program}");
    }
}

#[test]
fn only_a_module_with_data_is_unsafe_and_none_silences_a_lint() {
    let (with_data, without) = (blocking(&synthesized(LOCK, &[])), blocking(PETERSON));
    assert!(with_data.contains("unsafe") && !without.contains("unsafe"));
    assert!(
        [with_data, without]
            .iter()
            .all(|text| !text.contains("allow(") && !text.contains("expect("))
    );
}

#[test]
fn the_variables_take_one_word_where_they_fit() {
    let lock = synthesized(LOCK, &["-DN=32"]);
    let word = blocking(&lock);
    assert!(word.contains("compare_exchange") && word.contains("step.p_critical_count() == 0"));
    assert!(
        !blocking(&format!("{}{BALLAST}", synthesized(LOCK, &[]))).contains("compare_exchange")
    );
    let polled = blocking(&synthesized(LOCK, &["--atomicity", "read-write"]));
    assert!(
        polled.contains("repr(align(128))")
            && !polled.contains("compare_exchange")
            && !polled.contains("Mutex")
    );
}

#[test]
fn the_documentation_has_sizes_fairness_and_verdicts() {
    let module = asynchronous(&synthesized(TIMED_LOCK, &["-DN=5"]));
    insta::assert_snapshot!(module.split_once("\n\n").unwrap().0);
}

#[test]
fn futures_need_an_arc_that_gives_up() {
    let refused = synskel(&["export", "-", "--to", "rust", "--async"], synthesized(LOCK, &[]));
    insta::assert_snapshot!(refused.transcript());
    assert!(asynchronous(&synthesized(CACHE, &[])).contains("pub async fn write("));
}
