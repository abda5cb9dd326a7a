//! Reads the editor's messages, keeps its open documents, and hands out the work.

use std::io::{self, stdin};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Weak};

use lsp_server::{Message, Notification, Request, RequestId};
use lsp_types::notification::{self, Notification as _, PublishDiagnostics};
use lsp_types::request::{self, Request as _, WorkDoneProgressCreate};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    ExecuteCommandParams, InitializeResult, ProgressToken, PublishDiagnosticsParams, ServerInfo,
    TextDocumentItem, WorkDoneProgressCancelParams, WorkDoneProgressCreateParams,
};
use rustc_hash::FxHashMap;
use serde_json::{Value as Json, from_value, to_value};

use super::client::{Client, Refusal, Result};
use super::document::Document;
use super::jobs::Job;
use super::{actions, analysis, requests};
use crate::budget::{Limits, deep_thread};
use crate::syntax::Dialect;

#[derive(Default, PartialEq)]
enum Stage {
    #[default]
    Starting,
    Serving,
    ShutDown,
}

struct Open {
    document: Arc<Document>,
    analysis: Sender<Arc<Document>>,
}

#[derive(Default)]
struct Server {
    stage: Stage,
    client: Arc<Client>,
    /// Of each check and synthesis.
    limits: Limits,
    /// By their URIs.
    open: FxHashMap<String, Open>,
    jobs: Vec<(RequestId, Weak<Job>)>,
}

/// Serves until the editor says `exit` or goes away, and tells whether it had asked to shut down.
pub fn serve(limits: Limits) -> io::Result<bool> {
    let (mut server, mut input) = (Server { limits, ..Server::default() }, stdin().lock());
    while let Some(message) = Message::read(&mut input)? {
        match message {
            Message::Request(request) => {
                let id = request.id.clone();
                server.request(request).unwrap_or_else(|it| server.client.respond(id, Err(it)));
            }
            Message::Notification(told) if told.method == notification::Exit::METHOD => break,
            Message::Notification(told) if server.stage == Stage::Serving => {
                // A notification has no answer that could say what is wrong with it.
                server.notification(told).unwrap_or_else(|error| tracing::warn!(%error));
            }
            _ => {}
        }
    }
    Ok(server.stage == Stage::ShutDown)
}

impl Server {
    /// Unless it is refused here, it is answered now or later.
    fn request(&mut self, Request { id, method, params }: Request) -> Result<()> {
        match (&self.stage, method.as_str()) {
            (Stage::Starting, request::Initialize::METHOD) => {
                (self.stage, self.client) = (Stage::Serving, Client::new(&params).into());
                let version = Some(env!("CARGO_PKG_VERSION").into());
                let server_info = Some(ServerInfo { name: "synskel".into(), version });
                let result =
                    InitializeResult { capabilities: requests::capabilities(), server_info };
                self.client.respond(id, Ok(to_value(result)?));
            }
            (Stage::Starting, _) => return Err(Refusal::TooEarly),
            (Stage::ShutDown, _) | (_, request::Initialize::METHOD) => {
                return Err(Refusal::TooLate);
            }
            (_, request::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                self.cancel(|_, _| true);
                self.client.respond(id, Ok(Json::Null));
            }
            (_, request::ExecuteCommand::METHOD) => self.command(id, from_value(params)?)?,
            _ => {
                let handler = requests::handler(&method).ok_or(Refusal::Method(method))?;
                let document = self.document(&params["textDocument"]["uri"])?;
                let client = self.client.clone();
                self.answer(id, move || handler(&document, &client, params));
            }
        }
        Ok(())
    }

    fn document(&self, uri: &Json) -> Result<Arc<Document>> {
        let open = uri.as_str().and_then(|uri| self.open.get(uri));
        let document = open.map(|open| open.document.clone());
        document.ok_or_else(|| Refusal::Parameters(format!("{uri} is not an open document")))
    }

    fn answer(&self, id: RequestId, work: impl FnOnce() -> Result<Json> + Send + 'static) {
        let client = self.client.clone();
        deep_thread(move || {
            client.respond(id, catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(Refusal::Bug)));
        });
    }

    fn command(&mut self, id: RequestId, given: ExecuteCommandParams) -> Result<()> {
        let ExecuteCommandParams { command, arguments, work_done_progress_params } = given;
        if ![actions::CHECK, actions::SYNTHESIZE].contains(&command.as_str()) {
            return Err(Refusal::Parameters(format!("there is no command `{command}`")));
        }
        let document = self.document(arguments.first().unwrap_or(&Json::Null))?;
        let place = from_value(arguments.get(1).cloned().unwrap_or_default())?;
        let token = work_done_progress_params.work_done_token.or_else(|| self.new_token(&id));
        let (client, limits) = (self.client.clone(), self.limits.clone());
        let job = Arc::new(Job { client, document, limits, watch: Arc::default(), token });
        self.jobs.retain(|(_, job)| job.strong_count() > 0);
        self.jobs.push((id.clone(), Arc::downgrade(&job)));
        self.answer(id, move || match command.as_str() {
            actions::CHECK => job.check(place).map(Json::String),
            _ => job.synthesize().map(Json::String),
        });
        Ok(())
    }

    fn new_token(&self, id: &RequestId) -> Option<ProgressToken> {
        self.client.shows_progress.then(|| {
            let token = ProgressToken::String(format!("synskel/{id}"));
            let parameters = WorkDoneProgressCreateParams { token: token.clone() };
            self.client.request::<WorkDoneProgressCreate>(parameters);
            token
        })
    }

    fn cancel(&self, is_meant: impl Fn(&RequestId, &Job) -> bool) {
        let running = self.jobs.iter().filter_map(|(id, job)| Some((id, job.upgrade()?)));
        running.filter(|(id, job)| is_meant(id, job)).for_each(|(_, job)| job.watch.interrupt());
    }

    fn notification(&mut self, Notification { method, params }: Notification) -> Result<()> {
        match method.as_str() {
            notification::DidOpenTextDocument::METHOD => self.opened(from_value(params)?),
            notification::DidChangeTextDocument::METHOD => self.changed(from_value(params)?),
            notification::DidCloseTextDocument::METHOD => self.closed(from_value(params)?),
            notification::Cancel::METHOD => {
                let meant: RequestId = from_value(params["id"].clone())?;
                self.cancel(|id, _| *id == meant);
            }
            notification::WorkDoneProgressCancel::METHOD => {
                let WorkDoneProgressCancelParams { token } = from_value(params)?;
                self.cancel(|_, job| job.token.as_ref() == Some(&token));
            }
            _ => {}
        }
        Ok(())
    }

    fn opened(&mut self, DidOpenTextDocumentParams { text_document }: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, language_id, version, text } = text_document;
        let extension = uri.path().as_str().rsplit('.').next().unwrap_or_default().to_lowercase();
        let dialect = match (extension.as_str(), language_id.as_str()) {
            ("skel", _) => Dialect::Skel,
            ("smv", _) | (_, "smv" | "nusmv") => Dialect::Smv,
            _ => Dialect::Skel,
        };
        self.take(uri.as_str());
        let analysis = analysis::start(self.client.clone());
        self.put(Document::new(uri, version, dialect, &text), analysis);
    }

    fn changed(&mut self, mut given: DidChangeTextDocumentParams) {
        let (uri, version) = (given.text_document.uri, given.text_document.version);
        if let Some(change) = given.content_changes.pop()
            && let Some((dialect, analysis)) = self.take(uri.as_str())
        {
            self.put(Document::new(uri, version, dialect, &change.text), analysis);
        }
    }

    fn closed(&mut self, DidCloseTextDocumentParams { text_document }: DidCloseTextDocumentParams) {
        self.take(text_document.uri.as_str());
        let nothing = PublishDiagnosticsParams::new(text_document.uri, Vec::new(), None);
        self.client.notify::<PublishDiagnostics>(nothing);
    }

    fn put(&mut self, document: Document, analysis: Sender<Arc<Document>>) {
        let document = Arc::new(document);
        // Its thread ends only when this sender is dropped.
        let _ = analysis.send(document.clone());
        self.open.insert(document.uri.to_string(), Open { document, analysis });
    }

    /// Ends the present version of a document, and gives what the next one inherits.
    fn take(&mut self, uri: &str) -> Option<(Dialect, Sender<Arc<Document>>)> {
        let Open { document, analysis } = self.open.remove(uri)?;
        document.retire();
        self.cancel(|_, job| job.document.is_outdated());
        let dialect = document.dialect;
        // Its engines take their time to end.
        deep_thread(move || drop(document));
        Some((dialect, analysis))
    }
}
