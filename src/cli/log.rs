//! Shows the library's `tracing` spans and events on standard error, if the environment asks.

use std::io::{Write, stderr};

use tracing::level_filters::LevelFilter;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::fmt::time::uptime;

const VARIABLE: &str = "SYNSKEL_LOG";

/// Without the variable no subscriber is made, and a span or an event costs one comparison.
pub fn start() {
    let Some(setting) = std::env::var_os(VARIABLE).filter(|it| !it.is_empty()) else { return };
    let Ok(level) = setting.to_string_lossy().parse::<LevelFilter>() else {
        let _ = writeln!(stderr(), "warning: {VARIABLE} is not `off`, `info`, `debug` or `trace`");
        return;
    };
    let subscriber = tracing_subscriber::fmt()
        .with_max_level(level)
        .with_span_events(FmtSpan::NEW | FmtSpan::CLOSE)
        .with_timer(uptime())
        .with_target(false)
        .with_ansi(false)
        // Its own complaint about a closed standard error would panic.
        .log_internal_errors(false)
        .with_writer(stderr);
    // A program that calls `main` may have set a subscriber of its own.
    let _ = tracing::subscriber::set_global_default(subscriber.finish());
}
