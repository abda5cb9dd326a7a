//! A small editor with one document. It counts positions by itself, as the protocol defines them.

use std::collections::VecDeque;
use std::io::BufReader;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::Message;
use serde_json::{Value as Json, json};

const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    server: Child,
    input: ChildStdin,
    output: Receiver<Json>,
    /// What came while something else was awaited.
    inbox: VecDeque<Json>,
    requests: i32,
    version: i32,
    pub uri: String,
    pub text: String,
}

impl Editor {
    pub fn start() -> Editor {
        let mut command = Command::new(env!("CARGO_BIN_EXE_synskel"));
        command.args(["lsp", "--timeout", "100", "--memory", "2G"]);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let input = server.stdin.take().unwrap();
        let (mut stream, (sender, output)) =
            (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut stream) {
                let _ = sender.send(json!(message));
            }
        });
        let (inbox, uri, text) = Default::default();
        let mut editor =
            Editor { server, input, output, inbox, requests: 0, version: 0, uri, text };
        let capabilities = json!({
            "window": { "workDoneProgress": true },
            "workspace": { "codeLens": { "refreshSupport": true }, "workspaceEdit": { "documentChanges": true } },
            "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } },
        });
        editor.request("initialize", json!({ "capabilities": capabilities })).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn with(name: &str, text: &str) -> Editor {
        let mut editor = Editor::start();
        editor.open(name, text);
        editor
    }

    pub fn open(&mut self, name: &str, text: &str) {
        (self.uri, self.text, self.version) =
            (format!("file:///{name}"), text.into(), self.version + 1);
        let document =
            json!({ "uri": self.uri, "languageId": "", "version": self.version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, text: &str) {
        (self.text, self.version) = (text.into(), self.version + 1);
        let document = json!({ "uri": self.uri, "version": self.version });
        let change = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
        self.notify("textDocument/didChange", change);
    }

    pub fn notify(&mut self, method: &str, parameters: Json) {
        let message = lsp_server::Notification::new(method.into(), parameters);
        Message::from(message).write(&mut self.input).unwrap();
    }

    /// Sends a request, and gives its number.
    pub fn begin(&mut self, method: &str, parameters: Json) -> i32 {
        self.requests += 1;
        let message = lsp_server::Request::new(self.requests.into(), method.into(), parameters);
        Message::from(message).write(&mut self.input).unwrap();
        self.requests
    }

    /// The result of a request, or its error.
    pub fn response(&mut self, id: i32) -> Result<Json, Json> {
        let response = self.awaited(|message| message["id"] == id && message["method"].is_null());
        response.get("error").map_or(Ok(response["result"].clone()), |error| Err(error.clone()))
    }

    pub fn request(&mut self, method: &str, parameters: Json) -> Result<Json, Json> {
        let id = self.begin(method, parameters);
        self.response(id)
    }

    /// A request about the document, with the cursor at that byte.
    pub fn ask(&mut self, method: &str, offset: usize, mut more: Json) -> Result<Json, Json> {
        let position = self.position(offset);
        more["textDocument"] = json!({ "uri": self.uri });
        more["range"] = json!({ "start": position, "end": position });
        more["position"] = position;
        self.request(&format!("textDocument/{method}"), more)
    }

    pub fn awaited(&mut self, is_meant: impl Fn(&Json) -> bool) -> Json {
        if let Some(place) = self.inbox.iter().position(&is_meant) {
            return self.inbox.remove(place).unwrap();
        }
        loop {
            match self.output.recv_timeout(PATIENCE) {
                Ok(message) if is_meant(&message) => return message,
                Ok(other) => self.inbox.push_back(other),
                Err(error) => panic!("{error}, after {:?}", self.inbox),
            }
        }
    }

    /// The parameters of the next message of that method.
    pub fn told(&mut self, method: &str) -> Json {
        self.awaited(|message| message["method"] == method)["params"].take()
    }

    /// The next diagnostics of the present version.
    pub fn diagnostics(&mut self) -> Vec<Json> {
        loop {
            let published = self.told("textDocument/publishDiagnostics");
            if published["version"] == self.version {
                return published["diagnostics"].as_array().unwrap().clone();
            }
        }
    }

    /// The byte of the `|` in `pattern`, the rest of which is in the text.
    pub fn find(&self, pattern: &str) -> usize {
        let start = self.text.find(&pattern.replacen('|', "", 1));
        start.unwrap_or_else(|| panic!("no `{pattern}`")) + pattern.find('|').unwrap()
    }

    fn position(&self, offset: usize) -> Json {
        let lines = Vec::from_iter(self.text[..offset].split('\n'));
        let character = lines.last().unwrap().encode_utf16().count();
        json!({ "line": lines.len() - 1, "character": character })
    }

    pub fn offset(&self, position: &Json) -> usize {
        let [line, units] =
            ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
        let start: usize = self.text.split_inclusive('\n').take(line).map(str::len).sum();
        let before = Vec::from_iter(self.text[start..].encode_utf16().take(units));
        start + String::from_utf16(&before).unwrap().len()
    }

    pub fn bytes(&self, range: &Json) -> std::ops::Range<usize> {
        self.offset(&range["start"])..self.offset(&range["end"])
    }

    /// The text after these edits.
    pub fn edited(&self, edits: &Json) -> String {
        let mut edits = Vec::from_iter(edits.as_array().unwrap());
        edits.sort_by_key(|edit| self.bytes(&edit["range"]).start);
        edits.iter().rev().fold(self.text.clone(), |mut text, edit| {
            text.replace_range(self.bytes(&edit["range"]), edit["newText"].as_str().unwrap());
            text
        })
    }

    /// The text after an edit of the workspace, which must be for the present version.
    pub fn applied(&self, edit: &Json) -> String {
        let change = &edit["documentChanges"][0];
        assert_eq!(change["textDocument"], json!({ "uri": self.uri, "version": self.version }));
        self.edited(&change["edits"])
    }

    /// The text with the name at that byte renamed, or why it is not.
    pub fn renamed(&mut self, offset: usize, name: &str) -> Result<String, String> {
        let edit = self.ask("rename", offset, json!({ "newName": name }));
        edit.map(|edit| self.applied(&edit)).map_err(|it| it["message"].as_str().unwrap().into())
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        self.notify("exit", Json::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
