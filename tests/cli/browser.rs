//! The HTML report in a real browser.

use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use serde_json::Value;

use crate::lab::{Lab, Run, assert_contains, number, random_bytes};

const HOSTILE: [&str; 3] =
    ["<img src=x onerror=\"document.title='run'\">", "<script>alert(1)<", "&lt;b&gt;' <!--"];

/// The report has no script, so a page around it measures what the browser made of it.
const PROBE: &str = r#"<!DOCTYPE html><meta charset="utf-8"><body>
<iframe src="report.html" width="1200" height="900"></iframe><pre id="result"></pre>
<script>
onload = () => {
  const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
  const isDrawn = mark => {
    const box = mark.getBoundingClientRect(), frame = mark.ownerSVGElement.getBoundingClientRect();
    const style = frames[0].getComputedStyle(mark), paint = mark.tagName == "rect" ? style.fill : style.stroke;
    const isInside = box.left >= frame.left - 1 && box.right <= frame.right + 1
      && box.top >= frame.top - 1 && box.bottom <= frame.bottom + 1;
    return box.width > 0 && isInside && paint != "none" && paint != "rgb(0, 0, 0)";
  };
  const marks = card => [...card.querySelectorAll("rect:not(.track), polyline")];
  result.textContent = encodeURIComponent(JSON.stringify({
    heading: page.querySelector("h1").innerText,
    drawn: Object.fromEntries(all("section").map(card => [card.id, marks(card).filter(isDrawn).length])),
    undrawn: marks(page).filter(mark => !isDrawn(mark)).length,
    names: all(".name").map(cell => cell.innerText).join("\n"),
    active: all("script, img, [onerror]").length,
    overflows: page.documentElement.scrollWidth > 1200,
  }));
};
</script>"#;

fn find_browser() -> Option<PathBuf> {
    let folders: Vec<PathBuf> = std::env::split_paths(&std::env::var_os("PATH")?).collect();
    let names = ["chromium", "google-chrome", "chromium-browser"];
    names
        .iter()
        .flat_map(|name| folders.iter().map(move |folder| folder.join(name)))
        .find(|path| path.is_file())
}

/// What the probe found in `report.html`.
fn render(lab: &Lab) -> Value {
    let browser = find_browser().expect("chromium on PATH");
    lab.write("probe.html", PROBE);
    let mut command = lab.program(browser);
    command.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    command.args(["--disable-background-networking", "--disable-component-update"]);
    command.args(["--allow-file-access-from-files", "--dump-dom"]);
    command.arg(format!("--user-data-dir={}", lab.path("profile").display()));
    // Chromium does not start as root with its sandbox on.
    if lab.path("probe.html").metadata().unwrap().uid() == 0 {
        command.arg("--no-sandbox");
    }
    let run = Run::of(command.arg(format!("file://{}", lab.path("probe.html").display()))).succeeds();
    let encoded = run.text().split("<pre id=\"result\">").nth(1).unwrap().split('<').next().unwrap();
    let decode =
        |part: &str| [&[u8::from_str_radix(&part[..2], 16).unwrap()], &part.as_bytes()[2..]].concat();
    serde_json::from_slice(&encoded.split('%').skip(1).flat_map(decode).collect::<Vec<u8>>()).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_draws_its_plots_and_hostile_names_stay_text() {
    let lab = Lab::new();
    for (name, seed) in HOSTILE.iter().zip(0..) {
        lab.write(format!("in/{name}"), random_bytes(2000, seed));
    }
    lab.write(format!("in/{}", "long".repeat(60)), "");
    lab.run("pack in -o strands").succeeds();
    lab.run("simulate strands -o <img>.fq --preset illumina --substitution 0.01").succeeds();
    lab.run("inspect <img>.fq --report report.html").succeeds();
    let page = render(&lab);

    assert_eq!(page["heading"], "Restored and verified");
    for (plot, fewest) in
        [("reads", 3.0), ("strands", 2.0), ("depth", 10.0), ("errors", 6.0), ("blocks", 1.0)]
    {
        assert!(number(&page["drawn"][plot]) >= fewest, "{plot}: {page}");
    }
    assert!(page["undrawn"] == 0 && page["active"] == 0 && page["overflows"] == false, "{page}");
    assert_contains(page["names"].as_str().unwrap(), &HOSTILE);
    assert_contains(page["names"].as_str().unwrap(), &["<img>.fq"]);
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_says_when_there_is_no_archive() {
    let lab = Lab::new();
    lab.write("reads", ">read\nACGTACGTTGCAACGT\n");
    lab.run("inspect reads --report report.html").exits(1);
    let page = render(&lab);
    assert_eq!(page["heading"], "Not restored: no archive");
    assert_eq!(page["drawn"], serde_json::json!({ "reads": 1, "inputs": 0 }));
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_of_a_measurement_draws_every_plot() {
    let lab = crate::measure::earlier_run();
    std::fs::rename(lab.path("run.fq"), lab.path("<img>.fq")).unwrap();
    lab.run("measure <img>.fq --designs order.csv -o lab.json --report report.html").succeeds();
    let page = render(&lab);
    let plots = [
        ("run", 1),
        ("coverage", 15),
        ("unread", 4),
        ("gc", 1),
        ("errors", 6),
        ("quality", 4),
        ("contexts", 16),
        ("bursts", 3),
        ("lengths", 3),
        ("breakage", 1),
    ];
    assert!(plots.iter().all(|&(plot, fewest)| number(&page["drawn"][plot]) >= fewest.into()), "{page}");
    assert!(
        page["undrawn"] == 0
            && page["active"] == 0
            && page["overflows"] == false
            && page["names"] == "<img>.fq",
        "{page}"
    );
}
