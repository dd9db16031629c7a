//! Opens a page in headless Chromium, and asks it a question.

use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::time::Duration;

use serde_json::Value;

use crate::between;

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --disable-dev-shm-usage \
    --window-size=1280,800 --dump-dom";

/// What a question can use.
const PRELUDE: &str = r#"
    const all = (selector) => [...document.querySelectorAll(selector)];
    const texts = (selector) => all(selector).map((each) => each.textContent);
    const press = (key) => document.dispatchEvent(new KeyboardEvent("keydown", { key }));
    const enter = (id, value, event) => {
        document.getElementById(id).value = value;
        document.getElementById(id).dispatchEvent(new Event(event));
    };
    const inView = (selector, pane) => {
        const [inner, outer] = [selector, pane].map((each) => all(each)[0].getBoundingClientRect());
        return inner.top >= outer.top - 1 && inner.bottom <= outer.bottom + 1;
    };
    const onScreen = (each) => {
        const { left, top, height } = each.getBoundingClientRect();
        return [top + 2, top + height - 2].every((y) => each.contains(document.elementFromPoint(left + 4, y)));
    };
    const follow = (link) => (link.click(), dispatchEvent(new Event("hashchange")));"#;

pub struct Browser(PathBuf);

impl Browser {
    /// `None`, with a word on standard error, if there is none and none is required.
    pub fn find() -> Option<Self> {
        let found = which::which("chromium").ok().map(Self);
        if found.is_none() {
            let is_required = std::env::var_os("DVECHECK_REQUIRE_BROWSER").is_some();
            assert!(!is_required, "DVECHECK_REQUIRE_BROWSER is set, but chromium is not on PATH");
            let test = std::thread::current().name().unwrap_or_default().to_owned();
            let line = format!("skipped, since chromium is not on PATH: {test}\n");
            // Unlike `eprintln!`, this is not hidden when the test passes.
            std::io::stderr().write_all(line.as_bytes()).unwrap();
        }
        found
    }

    /// What the function with the body `question` returns, once the page's own script has run.
    pub fn ask(&self, html: &str, fragment: &str, question: &str) -> Value {
        let nonce = between(html, "'nonce-", "'");
        let script = format!(
            r#"<script type="module" nonce="{nonce}">{PRELUDE}
            let answer;
            try {{ answer = (() => {{ {question} }})(); }} catch (error) {{ answer = error.stack; }}
            const out = Object.assign(document.createElement("output"), {{ id: "answer" }});
            out.textContent = JSON.stringify(answer).replace(/[<>&\xa0]/g,
                (c) => "\\u" + c.charCodeAt(0).toString(16).padStart(4, "0"));
            document.body.replaceChildren(out);
            </script></body>"#
        );
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("page.html");
        std::fs::write(&file, html.replace("</body>", &script)).unwrap();

        let mut command = assert_cmd::Command::new(&self.0);
        command.args(FLAGS.split_whitespace()).timeout(Duration::from_secs(120));
        command.arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
        // Chromium refuses to run as root within its sandbox.
        command.args((file.metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
        let run = command.arg(format!("file://{}{fragment}", file.display())).assert().success();
        let dom = String::from_utf8_lossy(&run.get_output().stdout);
        serde_json::from_str(between(&dom, r#"<output id="answer">"#, "</output>")).unwrap()
    }
}
