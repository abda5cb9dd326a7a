//! A text that the formatter takes keeps all but its blanks, and is then left as it is.

#![no_main]

use synskel::Source;

fn visible(text: &str) -> String {
    text.chars().filter(char::is_ascii_graphic).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = Source::from_bytes("input.skel", bytes);
    if let Ok(once) = source.formatted() {
        assert_eq!(visible(&once), visible(source.text()));
        assert_eq!(Source::new("once.skel", &once).formatted().ok(), Some(once));
    }
});
