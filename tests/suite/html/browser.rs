//! Headless Chromium with one local page, driven through the DevTools protocol on a pipe.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value as Json, json};
use tempfile::TempDir;

const PATIENCE: Duration = Duration::from_secs(120);

/// Chromium takes its commands on descriptor 3 and answers on 4. Its sandbox does not start as
/// root or in most containers, and it is kept from the network altogether.
const START: &str = r#"exec chromium --headless --no-sandbox --disable-gpu --no-first-run \
    --disable-background-networking --disable-component-update --no-proxy-server \
    --host-resolver-rules='MAP * ~NOTFOUND' --window-size=1280,900 --user-data-dir="$1" \
    --remote-debugging-pipe about:blank 3<&0 4>&1 </dev/null >/dev/null 2>&1"#;

pub struct Browser {
    process: Child,
    messages: Receiver<Json>,
    events: Vec<Json>,
    tab: Option<Json>,
    _profile: TempDir,
}

impl Browser {
    /// `None` where Chromium is not installed. In CI, that is a failure.
    pub fn open(page: &Path) -> Option<Browser> {
        if !Command::new("chromium").arg("--version").output().is_ok_and(|it| it.status.success()) {
            assert!(std::env::var_os("CI").is_none(), "CI needs chromium");
            eprintln!("skipped: chromium is not installed");
            return None;
        }
        let mut browser = Browser::start();
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": target["targetId"], "flatten": true });
        browser.tab = Some(browser.call("Target.attachToTarget", attach)["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.call("Page.navigate", json!({ "url": format!("file://{}", page.display()) }));
        let loaded = "new Promise(done => document.readyState === 'complete' ? done() \
            : addEventListener('load', () => done()))";
        browser.evaluate(loaded);
        assert_eq!(browser.texts("header b"), ["synskel"], "the page has not loaded");
        Some(browser)
    }

    fn start() -> Browser {
        let (profile, mut command) = (tempfile::tempdir().unwrap(), Command::new("sh"));
        command.args(["-c", START, "sh"]).arg(profile.path());
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (output, (sender, messages)) = (process.stdout.take().unwrap(), channel());
        std::thread::spawn(move || {
            let mut texts = BufReader::new(output).split(0).map_while(Result::ok);
            texts.try_for_each(|text| sender.send(serde_json::from_slice(&text).unwrap()))
        });
        Browser { process, messages, events: Vec::new(), tab: None, _profile: profile }
    }

    fn send(&mut self, method: &str, parameters: Json) -> std::io::Result<()> {
        let mut message = json!({ "id": 1, "method": method, "params": parameters });
        self.tab.iter().for_each(|tab| message["sessionId"] = tab.clone());
        self.process.stdin.as_mut().unwrap().write_all(format!("{message}\0").as_bytes())
    }

    pub fn call(&mut self, method: &str, parameters: Json) -> Json {
        self.send(method, parameters).unwrap();
        loop {
            let mut message = self.messages.recv_timeout(PATIENCE).expect("Chromium answers");
            if message.get("id").is_some() {
                assert!(message.get("error").is_none(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    pub fn evaluate(&mut self, script: &str) -> Json {
        let request = json!({ "expression": script, "returnByValue": true, "awaitPromise": true });
        let mut reply = self.call("Runtime.evaluate", request);
        assert!(reply.get("exceptionDetails").is_none(), "{script}: {reply}");
        reply["result"]["value"].take()
    }

    /// What `script` gives for each element `it` that matches, once the page has been drawn.
    pub fn each(&mut self, selector: &str, script: &str) -> Vec<String> {
        let drawn = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))";
        let all = format!("document.querySelectorAll({})", json!(selector));
        let found = format!("{drawn}.then(() => Array.from({all}, it => String({script})))");
        serde_json::from_value(self.evaluate(&found)).unwrap()
    }

    /// Like [`Self::each`], where exactly `count` elements must match.
    pub fn exactly(&mut self, count: usize, selector: &str, script: &str) -> Vec<String> {
        let found = self.each(selector, script);
        assert_eq!(found.len(), count, "{selector}: {found:?}");
        found
    }

    pub fn resize(&mut self, width: u32, height: u32) {
        let screen =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        self.call("Emulation.setDeviceMetricsOverride", screen);
        self.texts("title");
    }

    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        self.each(selector, "it.textContent")
    }

    /// Keys by their names, as in `End Shift+ArrowLeft`.
    pub fn press(&mut self, keys: &str) {
        for key in keys.split(' ') {
            let (key, modifiers) = key.strip_prefix("Shift+").map_or((key, 0), |key| (key, 8));
            let event = json!({ "type": "keyDown", "key": key, "modifiers": modifiers });
            self.call("Input.dispatchKeyEvent", event);
        }
    }

    /// Clicks with the mouse in the middle of the first element that matches.
    pub fn click(&mut self, selector: &str) {
        let middle = self.evaluate(&format!(
            "{{ const it = document.querySelector({}); it.scrollIntoView({{ block: 'nearest' }});
                const box = it.getBoundingClientRect();
                [box.x + box.width / 2, box.y + box.height / 2] }}",
            json!(selector)
        ));
        for kind in ["mousePressed", "mouseReleased"] {
            let (x, y) = (&middle[0], &middle[1]);
            let event = json!({ "type": kind, "x": x, "y": y, "button": "left", "clickCount": 1 });
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    /// No script failed, the policy had nothing to refuse, and only the page itself was loaded.
    pub fn assert_quiet(&mut self) {
        self.texts("title");
        let of =
            |method: &str| Vec::from_iter(self.events.iter().filter(|it| it["method"] == method));
        for complaint in ["Runtime.exceptionThrown", "Log.entryAdded"] {
            assert!(of(complaint).is_empty(), "{:?}", of(complaint));
        }
        assert_eq!(of("Network.requestWillBeSent").len(), 1);
    }
}

impl Drop for Browser {
    /// Closed in this way, it ends its child processes and lets go of the profile.
    fn drop(&mut self) {
        self.tab = None;
        if self.send("Browser.close", json!({})).is_ok() {
            while self.messages.recv_timeout(Duration::from_secs(10)).is_ok() {}
        }
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
