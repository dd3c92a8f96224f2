//! The HTML report in a real browser.

use std::process::Command;

use serde_json::{Value, json};

use super::*;
use crate::support::run;

/// Uses the page as a reader would, and leaves what it saw in the title.
const READER: &str = r#"<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const visible = (selector) => all(selector).filter((e) => e.checkVisibility());
const enter = (id, value) => {
  const field = document.getElementById(id);
  field.value = value;
  field.dispatchEvent(new Event("input", { bubbles: true }));
  return visible(".message").length;
};
const seen = { scripts: all("script").length, messages: visible(".message").length };
seen.byOutcome = enter("outcome", "acked");
enter("outcome", "");
seen.byNumber = enter("words", "+447700900456");
all("a[data-filter=rp-reference-mismatch]")[0].click();
seen.byRule = visible(".message").length;
seen.arrowsWhileClosed = visible(".arrow").length;
visible(".message > summary")[0].click();
seen.arrows = visible(".arrow").length;
visible(".arrow")[0].click();
seen.showsFields = visible("pre").map((e) => e.textContent.includes("TP-DA: +447700900456"));
seen.requests = performance.getEntriesByType("resource").length;
seen.scrollsSideways = document.documentElement.scrollWidth > innerWidth;
document.title = JSON.stringify(seen);
</script>"#;

#[test]
#[ignore = "needs chromium"]
fn the_report_filters_and_opens_in_a_browser() {
    let later = |line: &str| {
        format!(
            "9{:0>5}{}\n",
            &line[..line.find('.').unwrap()],
            &line[line.find('.').unwrap()..]
        )
    };
    let hostile: String = hostile::trace().lines().map(later).collect();
    let html = on(&(mixed() + &hostile), &["check", "--html", "-"]).stdout;
    let folder = Folder::new();
    let page = folder.file("report.html", html + READER);

    let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
    ]);
    browser.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    browser.arg(format!("--user-data-dir={}", folder.path("profile")));
    // The sandbox cannot start as root.
    if Command::new("id")
        .arg("-u")
        .output()
        .is_ok_and(|id| id.stdout == b"0\n")
    {
        browser.arg("--no-sandbox");
    }
    let dom = run(browser.args(["--dump-dom", &page]), b"").ok();
    let title = dom
        .split(['<', '>'])
        .skip_while(|&part| part != "title")
        .nth(1)
        .unwrap();
    let expected = json!({
        "scripts": 2, "messages": 10, "byOutcome": 1, "byNumber": 1, "byRule": 1,
        "arrowsWhileClosed": 0, "arrows": 4, "showsFields": [true],
        "requests": 0, "scrollsSideways": false,
    });
    assert_eq!(serde_json::from_str::<Value>(title).expect(title), expected);
}
