//! `report`: what it reads, and what it writes.

use std::fs;

use crate::sandbox::{BAND, Sandbox, table_rows};
use crate::synthetic::{CELL, Cell, file};

fn two_strategies() -> String {
    file([
        Cell { strategy: "2b", seconds: 0.5, ..CELL },
        Cell { seconds: 0.000_125, ..CELL },
        Cell { ratio: 0.99, status: "timeout", seconds: 60.0, ..CELL },
    ])
}

#[test]
fn tables_show_medians_limits_and_speed_ups() {
    let sandbox = Sandbox::new();
    sandbox.write("r.csv", two_strategies());
    let printed = sandbox.ok("report r.csv --report out");
    for text in [printed, sandbox.read("out/report.md")] {
        assert_eq!(table_rows(&text, &["band", "0.9"])[0][2..], ["500", "0.125"]);
        assert_eq!(table_rows(&text, &["band", "0.99"])[0][2..], ["> 60000"]);
        assert_eq!(table_rows(&text, &["2b (ms)", "2b+ (ms)"]).len(), 1);
        assert!(text.contains("4000×"), "{text}");
    }
    assert!(sandbox.read("out/tables/times.tex").contains("band & 0.9 & 500 & 0.125 \\\\"));
    assert!(sandbox.read("out/tables/times.csv").starts_with("problem,ratio,2b (ms),2b+ (ms)\nband,0.9,500,0.125\n"));
    assert!(sandbox.read("out/report.md").starts_with("# 2b and 2b+ on band\n"));
    let page = sandbox.read("out/report.html");
    assert!(page.contains("<svg") && !page.contains("src=") && !page.contains("<link"));
}

#[test]
fn a_speed_up_is_the_quotient_of_the_times_shown_however_skewed_the_repetitions() {
    let sandbox = Sandbox::new();
    let skewed = Cell { strategy: "2b", ..CELL }.rows_with(|repetition| if repetition > 3 { 9.0 } else { 4.0 });
    sandbox.write("r.csv", file([CELL]) + &skewed);
    let printed = sandbox.ok("report r.csv");
    let rows = table_rows(&printed, &["band"]);
    assert!(rows[0][2..] == ["4.00", "1.00"] && rows[1][1].starts_with("4.00× ["), "{printed}");
}

#[test]
fn one_ratio_gives_bars_and_a_strategy_keeps_its_colour() {
    let sandbox = Sandbox::new();
    for (folder, rival) in [("a", "2b"), ("b", "codac")] {
        sandbox.write("r.csv", file([Cell { strategy: rival, ..CELL }, Cell { strategy: "fast", ..CELL }]));
        sandbox.ok(&format!("report r.csv --report {folder}"));
        assert_eq!(fs::read_dir(sandbox.path(&format!("{folder}/plots"))).unwrap().count(), 2);
        assert!(fs::read(sandbox.path(&format!("{folder}/plots/times.pdf"))).unwrap().starts_with(b"%PDF"));
        assert!(sandbox.read(&format!("{folder}/report.html")).contains("value=\"fast\" data-colour=\"#0072B2\""));
        assert_eq!(sandbox.read(&format!("{folder}/plots/times.svg")).matches("fill=\"#0072B2\"").count(), 2);
    }
}

#[test]
fn a_spreadsheets_copy_reads_the_same() {
    let sandbox = Sandbox::new();
    let original = two_strategies();
    sandbox.write("r.csv", &original);
    let expected = sandbox.ok("report r.csv");
    let by_line = |edit: fn(&str) -> String| original.lines().map(|line| edit(line) + "\r\n").collect::<String>();
    let european = by_line(|line| line.replace(',', ";").replace('.', ","));
    let copies: [Vec<u8>; 7] = [
        format!("\u{feff}sep=;\r\nMy results;;\r\n\r\n{european};;;\r\n").into(),
        format!("\u{feff}{}", european.replace(';', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        by_line(|line| line.rsplit(',').collect::<Vec<_>>().join(",")).into(),
        by_line(|line| format!("remark,{line},,")).into(),
        original.replace(",1000,", ",\"1,000\",").replace("reached", "Reached").into(),
        original.trim_end().into(),
        european.replace(";0,", ";0.").into(),
    ];
    for (index, copy) in copies.iter().enumerate() {
        sandbox.write("r.csv", copy);
        assert_eq!(sandbox.ok("report r.csv"), expected, "copy {index}");
    }
}

#[test]
fn doubtful_figures_are_refused_with_their_place() {
    let sandbox = Sandbox::new();
    let original = file([Cell { repetitions: 1, seconds: 1.25, ..CELL }]);
    let cases = [
        (original.replace(",1.25,", ",\"1,250\","), "r.csv:2: `1,250` in column `seconds`"),
        (original.replace(",1.25,", ",0.00,"), "rounded"),
        (original.replace(",1000,", ",1.23E+07,"), "rounded"),
        (original.replace(",1.25,", ",NaN,"), "not a number"),
        (original.replace(",1.25,", ",1,25,"), "r.csv:2: this row has 25 fields"),
        (original.replace("reached", "done").replace("\n1,", "\n\n\n1,"), "r.csv:4: `done`"),
        (original.replace("\n1,", "\n2,"), "format 1"),
        (original.replace(",seconds,", ",secs,"), "r.csv:1: the column `seconds` is missing"),
        (original.replace(",cpu,", ",seconds,"), "appears twice"),
        ("kind,x_lo,x_hi\n".to_owned(), "no header"),
        (String::new(), "no rows"),
    ];
    for (text, cause) in cases {
        sandbox.write("r.csv", text);
        sandbox.refuses("report r.csv", &["r.csv", cause]);
    }
}

#[test]
fn a_torn_last_line_is_left_out_with_a_warning() {
    let sandbox = Sandbox::new();
    let whole = file([CELL]);
    for cut in [3, 60] {
        sandbox.write("r.csv", &whole[..whole.len() - cut]);
        let outcome = sandbox.exits(0, "report r.csv");
        assert!(
            outcome.output.contains("All 4 rows") && outcome.errors.contains("r.csv:6: the last line is cut short"),
            "{}",
            outcome.errors
        );
    }
}

#[test]
fn merging_warns_of_what_does_not_match() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", file([CELL]));
    sandbox.write("b.csv", file([Cell { cpu: "Other CPU", hash: "sha256:bb", ..CELL }]));
    let outcome = sandbox.exits(0, "report a.csv b.csv a.csv");
    assert!(
        ["different CPUs", "different texts", "given twice"].iter().all(|warning| outcome.errors.contains(warning)),
        "{}",
        outcome.errors
    );
    assert_eq!(table_rows(&outcome.output, &["band@aa"]).len(), 1);
}

#[test]
fn a_contradiction_is_loud() {
    let sandbox = Sandbox::new();
    sandbox.ok("run --problem robust1 --ratio 0.999 --repeat 1 --results r.csv");
    // With inner and excluded swapped, the volumes still add up.
    let swapped = sandbox
        .read("r.csv")
        .replacen("inner_volume", "@", 1)
        .replacen("excluded_volume", "inner_volume", 1)
        .replacen('@', "excluded_volume", 1);
    sandbox.write("r.csv", swapped);
    let outcome = sandbox.exits(1, "report r.csv --report out");
    assert!(outcome.errors.contains("UNSOUND") && outcome.errors.contains("0.421875"), "{}", outcome.errors);
    assert!(sandbox.read("out/report.md").contains("UNSOUND"));

    let rival = Cell { strategy: "2b", ..CELL }.rows().replace("8.0,1.5,6.5", "10.0,1.5,4.5");
    sandbox.write("r.csv", file([CELL]) + &rival);
    assert!(sandbox.exits(1, "report r.csv").errors.contains("band with 2b+"));
}

#[test]
fn names_stay_text_in_every_format() {
    let sandbox = Sandbox::new();
    let name = r#"<script>alert("x")</script>|\input{a}&$_%*[θ](b)"#;
    sandbox.write("r.csv", file([Cell { problem: name, ..CELL }]));
    sandbox.ok("report r.csv --report out");
    assert_eq!(sandbox.read("out/report.html").matches("<script").count(), 1);
    assert!(
        sandbox.read("out/report.md").contains(r#"&lt;script>alert("x")&lt;/script>\|\\input{a}&amp;\$\_%\*\[θ\](b)"#)
    );
    assert!(sandbox.read("out/report.tex").contains(r"$|$\textbackslash{}input\{a\}\&\$\_\%{*}{[}$\theta${]}(b)"));
    let svg = sandbox.read("out/plots/times.svg");
    let plot = roxmltree::Document::parse(&svg).unwrap();
    assert!(plot.descendants().any(|node| node.text().is_some_and(|text| text.contains("<script>alert"))));

    sandbox.write("=SUM(1).mbx", BAND);
    let printed = sandbox.ok("run --problem =SUM(1).mbx --ratio 0.5 --repeat 1 --results f.csv");
    assert_eq!(sandbox.records("f.csv")[0]["problem"], "'=SUM(1)");
    assert!(!table_rows(&sandbox.ok("report f.csv"), &["=SUM(1)"]).is_empty() && printed.contains("=SUM(1)"));
}

/// The quick, seeded form of the results reader's fuzz target.
#[test]
fn damaged_results_never_panic() {
    let variant = Cell { strategy: "2b+ order=depth", repetitions: 2, ..CELL };
    let original = file([variant, Cell { strategy: "2b+", ..variant }]).replacen("c0ffee", "decade", 1);
    let fields: Vec<_> = original.split_inclusive([',', '\n']).collect();
    let odd = [
        "0,",
        "1e308,",
        "1e-320,",
        "18446744073709551615,",
        "timeout,",
        "crashed,",
        "reproduce,",
        "\"",
        "é=,",
        ",",
        "\n",
        "1,",
    ];
    let accepted = (0..1500).filter(|&seed| {
        let (mut rng, mut damaged) = (fastrand::Rng::with_seed(seed), fields.clone());
        for _ in 0..rng.u8(1..4) {
            damaged[rng.usize(20..fields.len())] = rng.choice(odd).unwrap();
        }
        paveall::exercise_results_reader(damaged.concat().as_bytes())
    });
    assert!(accepted.count() > 100);
}

#[test]
fn odd_spaces_make_no_second_strategy_or_problem() {
    let sandbox = Sandbox::new();
    let original = file([Cell { problem: "band n=2", strategy: "2b+ order=depth", ..CELL }]);
    sandbox.write("r.csv", &original);
    let expected = sandbox.ok("report r.csv");
    for odd in ["\u{a0}", "\u{202f}", " \u{200b}", "  "] {
        let last = original.rfind("band").unwrap();
        sandbox.write(
            "r.csv",
            format!(
                "{}{}",
                &original[..last],
                original[last..].replacen(' ', odd, 1).replace("+ ", &format!("+{odd}"))
            ),
        );
        assert_eq!(sandbox.ok("report r.csv"), expected, "{odd:?}");
    }
}

#[test]
fn a_report_opens_with_its_answer_and_charts_every_problem() {
    let sandbox = Sandbox::new();
    let yardstick = Cell { problem: "satellite", strategy: "2b", ratio: 0.6, seconds: 2.0, ..CELL };
    let own = Cell { problem: "Δω²", strategy: "fast", ..CELL };
    sandbox.write("r.csv", file([yardstick, own, Cell { ratio: 0.99, status: "timeout", seconds: 9.0, ..own }]));
    sandbox.ok("report r.csv --report out");
    let answer = "fast reaches 1 of 2 targets, in at most 1.00 s (Δω²), which is 0.500× \\[0.496, 0.504\\] the yardstick, and misses Δω² at 0.99 (timeout).";
    assert_eq!(sandbox.read("out/report.md").lines().nth(2), Some(answer));
    assert!(sandbox.read("out/plots/times.svg").contains("Δω² at 0.99"));
    assert!(sandbox.read("out/report.tex").contains(r"$\Delta$$\omega$$^2$"));
    sandbox.refuses("report r.csv --excerpt nothing", &["answer", "yardsticks"]);
}
