//! Headless Chromium, driven through WebDriver, in the test's own network.

use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};

use kit::process::Process;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::http;

const DRIVER_PORT: u16 = 9515;
pub const PHONE: (u32, u32) = (390, 844);
pub const DESKTOP: (u32, u32) = (1200, 880);

/// Several browsers at once would starve the nodes on a small machine.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

pub struct Browser {
    session: String,
    _driver: Process,
    folder: TempDir,
    _turn: MutexGuard<'static, ()>,
}

impl Browser {
    /// With a phone's screen, and nothing open.
    pub fn start() -> Self {
        kit::net::isolate();
        let turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = TempDir::new().unwrap();
        let mut command = Command::new("chromedriver");
        command.arg(format!("--port={DRIVER_PORT}"));
        command.env("HOME", folder.path()).env("TMPDIR", folder.path());
        let driver = Process::start(&mut command, &folder.path().join("driver.log"));
        kit::wait_for("chromedriver", || http::is_open(DRIVER_PORT).then_some(()));

        let mut flags = vec![
            "--headless",
            "--disable-gpu",
            "--hide-scrollbars",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--disable-dev-shm-usage",
        ];
        // Chromium's sandbox does not start as root.
        flags.extend(nix::unistd::geteuid().is_root().then_some("--no-sandbox"));
        let wanted = json!({
            "goog:chromeOptions": {"args": flags},
            "goog:loggingPrefs": {"browser": "SEVERE"},
        });
        let session = call("POST /session", &json!({"capabilities": {"alwaysMatch": wanted}}));
        let session = session["sessionId"].as_str().unwrap().to_owned();
        let browser = Self { session, _driver: driver, folder, _turn: turn };
        browser.resize(PHONE);
        browser
    }

    #[track_caller]
    fn post(&self, path: &str, body: Value) -> Value {
        call(&format!("POST /session/{}/{path}", self.session), &body)
    }

    fn emulate(&self, setting: &str, params: Value) {
        self.post(
            "goog/cdp/execute",
            json!({"cmd": format!("Emulation.{setting}"), "params": params}),
        );
    }

    pub fn resize(&self, (width, height): (u32, u32)) {
        let is_phone = width < DESKTOP.0;
        let screen =
            json!({"width": width, "height": height, "deviceScaleFactor": 2, "mobile": is_phone});
        self.emulate("setDeviceMetricsOverride", screen);
        self.emulate("setTouchEmulationEnabled", json!({"enabled": is_phone}));
    }

    pub fn prefer(&self, scheme: &str) {
        let features = json!([{"name": "prefers-color-scheme", "value": scheme}]);
        self.emulate("setEmulatedMedia", json!({"features": features}));
    }

    pub fn visit(&self, url: &str) {
        self.post("url", json!({"url": url}));
    }

    /// Opens the node's page, and waits until it has filled itself in.
    #[track_caller]
    pub fn open_page(&self) {
        self.visit("http://127.0.0.1:8080/");
        self.wait_until("document.querySelector('#config').value !== ''");
    }

    /// The value of a JavaScript expression. A promise is awaited.
    #[track_caller]
    pub fn evaluate(&self, expression: &str) -> Value {
        self.post("execute/sync", json!({"script": format!("return {expression}"), "args": []}))
    }

    #[track_caller]
    pub fn wait_until(&self, expression: &str) {
        let found =
            kit::try_for(kit::PATIENCE, || (self.evaluate(expression) == true).then_some(()));
        assert!(
            found.is_some(),
            "never true: {expression}\n{}\n{:?}",
            self.text("body"),
            self.errors()
        );
    }

    /// What a person can read in the first element that matches.
    pub fn text(&self, selector: &str) -> String {
        self.evaluate(&visible_text(selector)).as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn wait_for_text(&self, selector: &str, words: &str) {
        self.wait_until(&format!("{}.includes({})", visible_text(selector), json!(words)));
    }

    /// Waits until a person could use the element, and gives its WebDriver path.
    #[track_caller]
    fn element(&self, selector: &str) -> String {
        let query = format!("document.querySelector({})", json!(selector));
        self.wait_until(&format!("{query}?.checkVisibility() && !{query}.disabled"));
        self.evaluate(&format!("{query}.scrollIntoView({{block: 'center'}})"));
        self.locate(selector)
    }

    fn locate(&self, selector: &str) -> String {
        let found = self.post("element", json!({"using": "css selector", "value": selector}));
        format!("element/{}", found.as_object().unwrap().values().next().unwrap().as_str().unwrap())
    }

    #[track_caller]
    pub fn click(&self, selector: &str) {
        self.post(&format!("{}/click", self.element(selector)), json!({}));
    }

    #[track_caller]
    pub fn type_into(&self, selector: &str, keys: &str) {
        self.post(&format!("{}/value", self.element(selector)), json!({"text": keys}));
    }

    pub fn choose_file(&self, selector: &str, path: &Path) {
        self.post(&format!("{}/value", self.locate(selector)), json!({"text": path}));
    }

    /// Answers the question that the page is asking.
    pub fn answer(&self, yes: bool) {
        self.post(if yes { "alert/accept" } else { "alert/dismiss" }, json!({}));
    }

    pub fn downloaded(&self, name: &str) -> String {
        let read = || std::fs::read_to_string(self.folder.path().join("Downloads").join(name)).ok();
        kit::wait_for("the download", || read().filter(|text| !text.is_empty()))
    }

    /// Uncaught exceptions and breaches of the content security policy, since the last call.
    pub fn errors(&self) -> Vec<Value> {
        let mut log = self.post("se/log", json!({"type": "browser"})).as_array().unwrap().clone();
        log.retain(|entry| entry["source"] != "network");
        log
    }

    /// Writes target/tmp/page/NAME.png.
    pub fn screenshot(&self, name: &str) {
        let encoded = call(&format!("GET /session/{}/screenshot", self.session), &Value::Null);
        let (text, folder) =
            (self.folder.path().join("shot"), Path::new(env!("CARGO_TARGET_TMPDIR")).join("page"));
        std::fs::write(&text, encoded.as_str().unwrap()).unwrap();
        std::fs::create_dir_all(&folder).unwrap();
        let picture = std::fs::File::create(folder.join(format!("{name}.png"))).unwrap();
        kit::process::output(Command::new("base64").arg("-d").arg(text).stdout(picture));
    }
}

/// Every test also checks that the page threw nothing.
impl Drop for Browser {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            let errors = self.errors();
            call(&format!("DELETE /session/{}", self.session), &Value::Null);
            assert_eq!(errors, [Value::Null; 0]);
        }
    }
}

fn visible_text(selector: &str) -> String {
    let text = "found?.checkVisibility() ? found.innerText.replaceAll('\\xa0', ' ') : ''";
    format!("(found => {text})(document.querySelector({}))", json!(selector))
}

#[track_caller]
fn call(request: &str, body: &Value) -> Value {
    let body = if body.is_null() { String::new() } else { body.to_string() };
    http::send_to(DRIVER_PORT, request, &[], body).expect(200).json()["value"].take()
}
