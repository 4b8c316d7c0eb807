//! Reports in a real browser and in real LaTeX. `.ci/run` installs both, and runs these with `--ignored`.

use std::process::Command;

use crate::sandbox::Sandbox;
use crate::synthetic::{CELL, Cell, file};

const AWKWARD: &str = r#"<b>"x"|\input{a}&$_%*[θ]ΔΩ†≠"#;

/// An ablation of two problems, in `out`.
fn report() -> Sandbox {
    let sandbox = Sandbox::new();
    let cells = ["band", AWKWARD].into_iter().flat_map(|problem| {
        [("2b+", 1.0), ("2b+ param-bisection=off", 3.0)].into_iter().flat_map(move |(strategy, cost)| {
            let trace = "4:0.8 8:0.4 16:0.2 32:0.1";
            [0.5, 0.9].map(|ratio| Cell { problem, strategy, ratio, seconds: cost * ratio, trace, ..CELL })
        })
    });
    sandbox.write("r.csv", file(cells));
    sandbox.ok("report r.csv --report out");
    sandbox
}

fn output(command: &mut Command) -> String {
    let result = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let text = String::from_utf8_lossy(&result.stdout).into_owned();
    assert!(result.status.success(), "{text}{}", String::from_utf8_lossy(&result.stderr));
    text
}

/// Uses the page's controls, and leaves what it saw in the title.
const VISIT: &str = r##"<script>
const shown = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.checkVisibility()).length;
const choose = (id, value) => Object.assign(document.getElementById(id), { value }).dispatchEvent(new Event("change"));
const seen = [shown("figure[data-problem]")];
const link = [...document.querySelectorAll("nav a")].find((link) => link.textContent === "Time against ratio");
link.click();
seen.push(shown("figure[data-problem]"), location.hash === link.hash);
choose("problem", "band");
seen.push(shown("figure[data-problem=band]"), shown("[data-problem]:not([data-problem=band])"));
const variant = "[data-strategy='2b+ param-bisection=off']";
seen.push(shown(variant) > 0, shown(".faded"));
choose("strategy", "2b+");
seen.push(shown(variant), shown("[data-strategy='2b+']") > 0, shown(".faded") > 0);
choose("problem", "");
choose("strategy", "");
seen.push(document.querySelectorAll("[hidden], .faded").length);
document.title = seen.join(" ");
</script>"##;

#[test]
#[ignore = "needs chromium"]
fn the_contents_and_the_filters_work_in_a_browser() {
    let sandbox = report();
    sandbox.write("visit.html", sandbox.read("out/report.html") + VISIT);
    let mut browser = Command::new("chromium");
    browser.args("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking".split(' '));
    browser.args(["--disable-component-update", "--disable-sync", "--dump-dom"]);
    // Chromium does not start as root without this.
    browser.args((output(Command::new("id").arg("-u")).trim() == "0").then_some("--no-sandbox"));
    let page = output(
        browser.arg(format!("--user-data-dir={}", sandbox.path("profile").display())).arg(sandbox.path("visit.html")),
    );
    let title = page.split(['<', '>']).skip_while(|part| *part != "title").nth(1);
    assert_eq!(title, Some("0 2 true 2 0 true 0 0 true true 0"));
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn each_table_and_figure_goes_into_a_latex_document() {
    let sandbox = report();
    let each = |folder: &str, extension: &str, command: &str| {
        let paths = std::fs::read_dir(sandbox.path(folder)).unwrap().map(|entry| entry.unwrap().path());
        let paths = paths.filter(|path| path.extension().unwrap() == extension);
        paths.map(|path| format!("\\noindent\\{command}{{{}}}\n\n", path.display())).collect::<String>()
    };
    let body = each("out/tables", "tex", "input") + &each("out/plots", "pdf", "includegraphics");
    let preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}";
    sandbox.write("out/paper.tex", format!("{preamble}\n{body}\\end{{document}}"));
    for name in ["paper", "report"] {
        let run = |program, arguments: &[&str]| {
            output(Command::new(program).args(arguments).current_dir(sandbox.path("out")))
        };
        let log = run("pdflatex", &["-interaction=nonstopmode", "-halt-on-error", name]);
        let text = run("pdftotext", &[&format!("{name}.pdf"), "-"]);
        assert!(!log.contains("Overfull \\hbox"), "{log}");
        assert!(text.contains("with bisection") && text.contains("undecided share of the domain"), "{text}");
    }
}
