//! Headless Chromium, driven through its DevTools protocol over a pair of pipes.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    session: Option<Value>,
    calls: u64,
    /// All that the page has reported since it was opened.
    pub events: Vec<Value>,
}

impl Browser {
    /// `profile` is a new folder. `SKLAR_TEST_CHROMIUM` names another program than `chromium`.
    pub fn start(profile: &Path) -> Self {
        std::fs::create_dir(profile).unwrap();
        let is_root = profile.metadata().unwrap().uid() == 0;
        let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                     --disable-component-update --disable-sync --remote-debugging-pipe";
        // Chromium wants its pipes as descriptors 3 and 4, which only a shell can arrange without `unsafe`.
        let mut process = Command::new("sh")
            .args(["-c", "exec \"$@\" 3<&0 4>&1 >&2", "sh"])
            .arg(std::env::var_os("SKLAR_TEST_CHROMIUM").unwrap_or_else(|| "chromium".into()))
            .args(flags.split_whitespace().chain(is_root.then_some("--no-sandbox")))
            .arg(format!("--user-data-dir={}", profile.display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        let mut browser = Self { process, replies, session: None, calls: 0, events: Vec::new() };
        let tab = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attached =
            browser.call("Target.attachToTarget", json!({ "targetId": tab["targetId"], "flatten": true }));
        browser.session = Some(attached["sessionId"].clone());
        for domain in ["Page", "Network", "Log", "Runtime"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser
    }

    fn receive(&mut self) -> Value {
        let mut message = Vec::new();
        self.replies.read_until(0, &mut message).unwrap();
        assert_eq!(message.pop(), Some(0), "Chromium has ended, or is not on the PATH");
        let message: Value = serde_json::from_slice(&message).unwrap();
        // A dialog would stall the page for ever.
        assert_ne!(message["method"], "Page.javascriptDialogOpening", "a script ran");
        self.events.extend(message.get("method").map(|_| message.clone()));
        message
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        let mut request = json!({ "id": self.calls, "method": method, "params": parameters });
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        let pipe = self.process.stdin.as_mut().unwrap();
        pipe.write_all(format!("{request}\0").as_bytes()).expect("Chromium on the PATH");
        loop {
            let reply = self.receive();
            if reply["id"] == self.calls {
                assert_eq!(reply.get("error"), None, "{method}");
                return reply["result"].clone();
            }
        }
    }

    pub fn open(&mut self, file: &Path, width: u32) {
        let screen = json!({ "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false });
        self.call("Emulation.setDeviceMetricsOverride", screen);
        self.events.clear();
        self.call("Page.navigate", json!({ "url": format!("file://{}", file.display()) }));
        while !self.events.iter().any(|event| event["method"] == "Page.loadEventFired") {
            self.receive();
        }
    }

    pub fn evaluate(&mut self, script: &str) -> Value {
        let outcome = self.call("Runtime.evaluate", json!({ "expression": script, "returnByValue": true }));
        assert_eq!(outcome.get("exceptionDetails"), None);
        outcome["result"]["value"].clone()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Waiting closes the pipe, upon which Chromium shuts down with all its children.
        let _ = self.process.wait();
    }
}
