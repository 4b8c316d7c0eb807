//! `list` and `solve`.

use std::fs;

use paveall_solver::{Problem, Solver};
use serde_json::Value;

use crate::sandbox::{BAND, Outcome, Sandbox, table_rows};

fn json(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.ok(&format!("solve {arguments} --json"))).unwrap()
}

#[test]
fn list_shows_every_problem_with_its_fidelity() {
    let listed = Sandbox::new().ok("list");
    assert_eq!(table_rows(&listed, &["reconstructed"]).len(), 7);
    assert_eq!(table_rows(&listed, &["stand-in"]).len(), 4);
}

#[test]
fn json_has_the_agreed_fields_and_brackets_the_true_volume() {
    let answer = json(&Sandbox::new(), "circle --ratio 0.98 --strategy 2b --set order=breadth");
    let number = |field: &str| answer[field].as_f64().unwrap_or_else(|| panic!("{field} is missing"));
    assert_eq!(answer["status"], "reached");
    assert!(number("ratio") >= 0.98 && number("initial_volume") == 100.0);
    let volume = 100.0 - 5.0 * std::f64::consts::PI;
    assert!(number("inner_volume") < volume && volume < 100.0 - number("excluded_volume"));
    for field in ["boundary_volume", "inner_boxes", "boundary_boxes", "nodes", "evaluations", "seconds"] {
        assert!(number(field) > 0.0, "{field}");
    }
}

#[test]
fn boxes_read_back_as_the_same_doubles() {
    let sandbox = Sandbox::new();
    sandbox.write("band.mbx", BAND);
    sandbox.ok("solve band.mbx --strategy 2b+ --threads 2 --boxes boxes.csv");
    assert!(sandbox.read("boxes.csv").starts_with("kind,x_lo,x_hi,y_lo,y_hi\n"));
    let problem = Problem::parse(BAND).unwrap();
    let paving = Solver::new(&problem).strategy("2b+".parse().unwrap()).threads(2).solve().unwrap();
    let expected = paving
        .inner_boxes()
        .map(|sides| ("inner", sides))
        .chain(paving.boundary_boxes().map(|sides| ("boundary", sides)));
    let expected: Vec<_> = expected
        .map(|(kind, sides)| (kind.to_owned(), [sides[0].lo(), sides[0].hi(), sides[1].lo(), sides[1].hi()]))
        .collect();
    let read = |record: crate::sandbox::Record| {
        (record["kind"].clone(), ["x_lo", "x_hi", "y_lo", "y_hi"].map(|column| record[column].parse::<f64>().unwrap()))
    };
    assert_eq!(sandbox.records("boxes.csv").into_iter().map(read).collect::<Vec<_>>(), expected);
}

#[test]
fn plots_name_their_axes_and_stay_small() {
    let sandbox = Sandbox::new();
    let cases = [
        ("robust1", &["q", "inner (solutions)", "boundary (undecided)", "excluded"][..]),
        ("parabola --slice b=0.25", &["a", "c", "parabola, sliced at b = 0.25"]),
        ("circle --ratio 0.99997", &["x", "y"]),
    ];
    for (arguments, labels) in cases {
        sandbox.ok(&format!("solve {arguments} --plot plot.svg"));
        let svg = sandbox.read("plot.svg");
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts: Vec<_> = document.descendants().filter_map(|node| node.text()).map(str::trim).collect();
        assert!(labels.iter().all(|label| texts.contains(label)), "{arguments}: {texts:?}");
        assert!(svg.len() < 600_000, "{arguments}: {} bytes", svg.len());
    }
}

#[test]
fn a_png_has_each_kind_of_space_where_it_belongs() {
    let sandbox = Sandbox::new();
    sandbox.write("corner.mbx", "Variables x in [0, 1]; y in [0, 1]; Constraints x + 0.3 <= y; end");
    for ratio in [0.9, 0.9999] {
        sandbox.ok(&format!("solve corner.mbx --ratio {ratio} --plot plot.png"));
        let mut reader = png::Decoder::new(fs::File::open(sandbox.path("plot.png")).unwrap()).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size()];
        let width = reader.next_frame(&mut pixels).unwrap().width as usize;
        let at = |x: usize, y: usize| <[u8; 3]>::try_from(&pixels[3 * (y * width + x)..][..3]).unwrap();
        assert_eq!((at(123, 77), at(600, 550)), ([134, 197, 235], [240, 240, 240]), "at ratio {ratio}");
    }
}

#[test]
fn a_limit_is_a_status_and_no_error() {
    let sandbox = Sandbox::new();
    assert_eq!(json(&sandbox, "satellite --ratio 1 --time-limit 0.05")["status"], "timeout");
    assert_eq!(json(&sandbox, "satellite --ratio 99% --work-limit 1000")["status"], "work");
    assert_eq!(json(&sandbox, "parabola --ratio 1 --memory-limit 1")["status"], "memory");
    assert_eq!(json(&sandbox, "circle --epsilon 0.5")["status"], "exhausted");
    assert_eq!(json(&sandbox, "robust5 --strategy ipa-style")["status"], "unsupported");
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_writes_the_paving_so_far() {
    let sandbox = Sandbox::new();
    let child = sandbox.start("solve satellite --ratio 1 --json --boxes boxes.csv");
    // The handler's thread shows that the signal will be caught.
    let tasks = format!("/proc/{}/task", child.id());
    crate::sandbox::wait_until(|| fs::read_dir(&tasks).unwrap().count() > 1);
    crate::sandbox::signal(child.id(), nix::sys::signal::SIGINT);
    let answer: Value = serde_json::from_str(&Outcome::of(child, 0).output).unwrap();
    assert_eq!(answer["status"], "interrupted");
    assert_eq!(
        sandbox.records("boxes.csv").len() as u64,
        answer["inner_boxes"].as_u64().unwrap() + answer["boundary_boxes"].as_u64().unwrap()
    );
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let sandbox = Sandbox::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let status = sandbox
        .command("solve circle --boxes boxes.csv")
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .status()
        .unwrap();
    assert!(status.success() && sandbox.path("boxes.csv").exists());
}

#[test]
fn an_error_shows_the_file_the_line_and_a_caret() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.mbx", "Variables x in [0, 1];\nConstraints\n  log(x) <= 0;\nend");
    sandbox.refuses(
        "solve bad.mbx",
        &["bad.mbx:3:3: unknown name `log`", "      log(x) <= 0;\n      ^^^", "help: the natural logarithm is `ln`"],
    );
}

#[test]
fn bad_settings_are_refused_before_solving() {
    let sandbox = Sandbox::new();
    sandbox.write("band.mbx", BAND);
    sandbox.write("old.csv", "precious");
    let cases = [
        ("--ratio 1.5", "at most 1"),
        ("--ratio NaN", "at most 1"),
        ("--ratio -0.5", "above 0"),
        ("--ratio 0,9", "point"),
        ("--epsilon 0", "positive"),
        ("--time-limit inf", "time limit"),
        ("--set prunning=worst", "unknown switch `prunning`"),
        ("--set order=depth,breadth", "one value"),
        ("--strategy qine", "2b+"),
        ("--plot no/such/folder.svg", "cannot write"),
        ("--plot paving.gif", ".svg or .png"),
        ("--plot band.mbx", "problem file"),
        ("--plot p.svg --slice z=1", "not a variable"),
    ];
    for (flags, cause) in cases {
        sandbox.refuses(&format!("solve band.mbx --boxes old.csv {flags}"), &[cause]);
    }
    sandbox.refuses("solve cirlce", &["no such file or built-in problem"]);
    assert_eq!((sandbox.read("old.csv").as_str(), fs::read_dir(sandbox.path("")).unwrap().count()), ("precious", 2));
}

#[test]
fn every_encoding_gives_the_same_paving() {
    let sandbox = Sandbox::new();
    let text = "// Größe\nVariables\n θ in [0, 4];\nForall\n é in [0, 1];\n\nConstraints\n θ − é ≤ π/2;\nend\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let legacy = b"// Gr\xf6\xdfe\rVariables x in [0, 4]; Forall y in [0, 1]; Constraints x - y <= pi/2; end".to_vec();
    for bytes in [
        text.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        legacy,
    ] {
        sandbox.write("saved.mbx", bytes);
        let volume = json(&sandbox, "saved.mbx --ratio 0.9999")["inner_volume"].as_f64().unwrap();
        assert!((volume - std::f64::consts::FRAC_PI_2).abs() < 1e-3, "{volume}");
    }
    sandbox.write("saved.mbx", b"Variables\n \xe9 in [0, 4]; Constraints \xe9 <= 1; end");
    sandbox.refuses("solve saved.mbx", &["saved.mbx:2:2", "UTF-8"]);
}

#[test]
fn the_largest_inner_box_and_the_decision_problem() {
    let sandbox = Sandbox::new();
    let largest = &json(&sandbox, "robust1 --first-inner")["largest_inner_box"]["q"];
    assert!(sandbox.ok(&format!("check robust1 --at q=[{},{}]", largest[0], largest[1])).starts_with("holds"));
    assert!(sandbox.ok("solve robust1").contains("largest inner box:\n  q in ["));
    sandbox.write("none.mbx", BAND.replace(">= 1", ">= 99"));
    assert!(sandbox.ok("solve none.mbx --first-inner").contains("There is no solution."));
}

#[test]
fn the_version_names_the_build_and_completions_know_the_flags() {
    let sandbox = Sandbox::new();
    let version = sandbox.ok("--version");
    assert!(
        version.contains("commit") && paveall_solver::arithmetics().all(|name| version.contains(name)),
        "{version}"
    );
    assert!(sandbox.ok("completions bash").contains("--memory-limit"));
}

#[test]
fn a_plain_solve_goes_on_until_it_has_the_solutions_and_a_gap_is_a_goal() {
    let sandbox = Sandbox::new();
    sandbox.write("ellipse.mbx", "Variables x in [-1e3, 1e3]; y in [-1e3, 1e3]; Constraints x^2/4 + y^2 <= 1; end");
    let figure = |flags: &str, key: &str| {
        let answer = json(&sandbox, format!("ellipse.mbx {flags}").trim());
        assert_eq!((&answer["status"], &answer["blocked_by"]), (&"reached".into(), &Value::Null));
        answer[key].as_f64().unwrap()
    };
    assert!((5.6..std::f64::consts::TAU).contains(&figure("", "inner_volume")));
    assert_eq!(figure("--ratio 0.99", "gap"), 1.0);
    sandbox.ok("solve ellipse.mbx --plot e.svg");
    assert!(sandbox.read("e.svg").contains("ellipse, zoomed") && !sandbox.read("e.svg").contains("-500"));
    assert!(figure("--gap 0.1% --ratio 0.5", "gap") <= 0.001);
    assert!(figure("--gap 0.5 --ratio 0.999999999", "ratio") >= 0.999_999_999);
    sandbox.refuses("solve ellipse.mbx --gap 1", &["a gap is a fraction"]);
}

#[test]
fn a_solve_says_what_blocked_it_and_where_it_is_undefined() {
    let sandbox = Sandbox::new();
    sandbox.write("c.mbx", "Constants c in [1, 2];\nVariables x in [0, 3];\nConstraints x <= c; end");
    let answer = json(&sandbox, "c.mbx");
    let blocked_by = &answer["blocked_by"];
    assert_eq!(
        (&answer["status"], &blocked_by["line"], &blocked_by["cause"]),
        (&"exhausted".into(), &3.into(), &"uncertainty".into())
    );
    assert!(sandbox.ok("solve c.mbx").contains("the constant `c`"));

    let blocked_by = &json(&sandbox, "circle --work-limit 100")["blocked_by"];
    assert!(blocked_by["constraint"] == 1 && blocked_by["parameters"]["t"].is_array(), "{blocked_by}");

    sandbox.write("v.mbx", "Variables x in [-2, 2];\nForall v in [-1, 1];\nConstraints x + 0.5*v/abs(v) <= 1; end");
    let summary = sandbox.ok("solve v.mbx");
    assert!(summary.contains("There is no solution.") && summary.contains("line 3 is undefined at v = 0"), "{summary}");
}

#[test]
fn a_file_takes_the_place_of_a_field_problem_of_its_name() {
    let sandbox = Sandbox::new();
    assert_eq!(json(&sandbox, "steps")["initial_volume"], 16.0);
    sandbox.write("steps", "Variables x in [0, 3]; Constraints x <= 1; end");
    assert_eq!(json(&sandbox, "steps")["initial_volume"], 3.0);
}
