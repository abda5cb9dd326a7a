//! Tells the editor how long work is getting on.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use lsp_types::notification::Progress;
use lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressEnd, WorkDoneProgressReport,
};

use super::client::Client;
use crate::budget::{Phase, Watch};

const TICK: Duration = Duration::from_millis(200);

/// Runs `work`, which reports to `watch`. Without a token, the editor shows no progress.
pub fn watching<T>(
    client: &Client,
    token: Option<&ProgressToken>,
    (title, watch): (&str, &Watch),
    work: impl FnOnce() -> T,
) -> T {
    let Some(token) = token else { return work() };
    let send = |progress| {
        let value = ProgressParamsValue::WorkDone(progress);
        client.notify::<Progress>(ProgressParams { token: token.clone(), value });
    };
    let (title, cancellable) = (title.to_string(), Some(true));
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
        title,
        cancellable,
        ..Default::default()
    }));
    std::thread::scope(|scope| {
        let (_running, ended) = channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let message = Some(status(watch));
                let report = WorkDoneProgressReport { cancellable, message, percentage: None };
                send(WorkDoneProgress::Report(report));
            }
            send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
        });
        work()
    })
}

fn status(watch: &Watch) -> String {
    match watch.phase() {
        phase @ (Phase::Reading | Phase::Planning) => phase.title().to_string(),
        phase => format!("{}, depth {}", phase.title(), watch.depth.load(Relaxed)),
    }
}
