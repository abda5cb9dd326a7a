//! The editor, as the server's threads speak to it.

use std::io::stdout;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use lsp_server::{ErrorCode, Message, RequestId, Response};
use lsp_types::notification::{Notification, ShowMessage};
use lsp_types::request::Request;
use lsp_types::{MessageType, ShowMessageParams};
use serde_json::Value as Json;

/// Why a request has no result.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("the method `{0}` is not known")]
    Method(String),
    #[error("{0}")]
    Parameters(String),
    #[error("the server has not been initialized")]
    TooEarly,
    #[error("the server has been initialized or shut down")]
    TooLate,
    #[error("the text has changed")]
    Outdated,
    #[error("the request was cancelled")]
    Cancelled,
    #[error("{0}")]
    Failed(String),
    #[error("this is a bug in synskel; please report it with the file")]
    Bug,
}

pub type Result<T> = std::result::Result<T, Refusal>;

impl Refusal {
    fn code(&self) -> ErrorCode {
        match self {
            Refusal::Method(_) => ErrorCode::MethodNotFound,
            Refusal::Parameters(_) => ErrorCode::InvalidParams,
            Refusal::TooEarly => ErrorCode::ServerNotInitialized,
            Refusal::TooLate => ErrorCode::InvalidRequest,
            Refusal::Outdated => ErrorCode::ContentModified,
            Refusal::Cancelled => ErrorCode::RequestCanceled,
            Refusal::Failed(_) => ErrorCode::RequestFailed,
            Refusal::Bug => ErrorCode::InternalError,
        }
    }
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Refusal {
        Refusal::Parameters(error.to_string())
    }
}

#[derive(Default)]
pub struct Client {
    pub shows_progress: bool,
    pub refreshes_lenses: bool,
    /// Whether an edit may name the version that it is for.
    pub checks_versions: bool,
    pub nests_symbols: bool,
    requests: AtomicI32,
}

impl Client {
    /// From the parameters of `initialize`. What is missing or malformed is taken as not there.
    pub fn new(parameters: &Json) -> Client {
        let can = |path| parameters["capabilities"].pointer(path) == Some(&Json::Bool(true));
        Client {
            shows_progress: can("/window/workDoneProgress"),
            refreshes_lenses: can("/workspace/codeLens/refreshSupport"),
            checks_versions: can("/workspace/workspaceEdit/documentChanges"),
            nests_symbols: can("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            requests: AtomicI32::new(0),
        }
    }

    /// If the editor has gone, the end of the input ends the server.
    fn send(&self, message: impl Into<Message>) {
        let _ = message.into().write(&mut stdout().lock());
    }

    pub fn respond(&self, id: RequestId, result: Result<Json>) {
        self.send(match result {
            Ok(value) => Response { id, response_result: Ok(value) },
            Err(refusal) => Response::new_err(id, refusal.code() as i32, refusal.to_string()),
        });
    }

    pub fn notify<N: Notification>(&self, parameters: N::Params) {
        self.send(lsp_server::Notification::new(N::METHOD.into(), parameters));
    }

    /// Nothing waits for the answer.
    pub fn request<R: Request>(&self, parameters: R::Params) {
        let id = self.requests.fetch_add(1, Relaxed).into();
        self.send(lsp_server::Request::new(id, R::METHOD.into(), parameters));
    }

    pub fn show(&self, typ: MessageType, message: String) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message });
    }
}
