//! What problem files mean, and what is said when they are wrong.

use paveall_solver::{Diagnostic, Problem, Solver};

/// The value of a constant expression, read back from a domain's bound.
fn value(constants: &str, expression: &str) -> f64 {
    let text = format!("{constants} Variables x in [{expression}, 1e6]; Constraints x <= 0; end");
    Problem::parse(&text).unwrap_or_else(|error| panic!("{error}")).variables()[0].bounds().lo()
}

fn solution_volume(text: &str) -> f64 {
    let problem = Problem::parse(text).unwrap_or_else(|error| panic!("{error}"));
    let summary = *Solver::new(&problem).ratio(0.9999).solve().unwrap().summary();
    ((summary.inner_volume + summary.boundary_volume / 2.0) * 100.0).round() / 100.0
}

fn error(text: &str) -> Diagnostic {
    Problem::parse(text).expect_err(text)
}

#[test]
fn precedence_is_that_of_mathematics() {
    let cases = [
        ("-3^2", -9.0),
        ("2^-1*4", 2.0),
        ("1 - 2 - 3", -4.0),
        ("8/4/2", 1.0),
        ("2*-3", -6.0),
        ("(-2)^3", -8.0),
        ("1 + 2*3^2", 19.0),
        ("max(1, 5, 2)", 5.0),
    ];
    for (expression, expected) in cases {
        assert_eq!(value("", expression), expected, "{expression}");
    }
}

#[test]
fn constants_may_be_vectors_and_matrices() {
    let constants = "Constants n = 2; v[n] = (3; 4); r[2] = (5, 6)'; M[2][2] = ((1, 2); (3, 4)); ones[3] = 1;";
    for (expression, expected) in [
        ("v(2)", 4.0),
        ("v'*r", 39.0),
        ("v*r", 39.0),
        ("M(2, 1)", 3.0),
        ("M(1)*v", 11.0),
        ("v'*M*v", 133.0),
        ("ones(3)", 1.0),
    ] {
        assert_eq!(value(constants, expression), expected, "{expression}");
    }
}

#[test]
fn functions_loops_and_vectors_expand() {
    let text = "CONSTANTS /* none */ VARIABLES x[2] in [0, 4]; ForAll y[2] in ([0, 1]; [0, 2]);
        function gap(a, b[2], k)  d = b(k) - a;  return d;  end
        constraints  for i = 1:2;  margin = gap(x(i), y, i);  margin <= 0;  end;  End";
    assert_eq!(solution_volume(text), 6.0);
    let problem = Problem::parse(text).unwrap();
    assert_eq!(problem.variables().iter().map(|variable| variable.name()).collect::<Vec<_>>(), ["x(1)", "x(2)"]);
    assert_eq!(problem.constraint_count(), 2);
}

#[test]
fn a_membership_is_two_inequalities() {
    assert_eq!(solution_volume("Variables x in [0, 9]; Forall y in [0, 1]; Constraints x + y in [2, 5]; end"), 2.0);
}

#[test]
fn the_universal_pattern_matches_whole_names() {
    let text =
        "//!--universal=\"y.*\"\nVariables x in [0, 4]; xy in [0, 1]; y1 in [0, 1]; Constraints y1 + xy <= x; end";
    let parameters =
        |problem: Problem| problem.parameters().iter().map(|parameter| parameter.name().to_owned()).collect::<Vec<_>>();
    assert_eq!(parameters(Problem::parse(text).unwrap()), ["y1"]);
    assert_eq!(parameters(Problem::parse_with_universal(text, "xy|y1").unwrap()), ["xy", "y1"]);
    assert!(Problem::parse_with_universal(text, "y").unwrap_err().message().contains("matches no variable"));
}

#[test]
fn typography_reads_as_ascii() {
    let text = "\u{feff}Variables\r\n  θ ∈ [−π, π];\r\nForall\r\n  é in [1, 2];\u{a0}\r\nConstraints\r\n  é·θ − 2 ≤ 0;\r\n  θ ≥ 0;\r\nend\r\n";
    assert_eq!(solution_volume(text), 1.0);
}

#[test]
fn strict_signs_and_objectives_warn_once() {
    let problem = Problem::parse("Variables x in [0, 2];\nMinimize x;\nConstraints x < 1; x > 0; end").unwrap();
    let lines: Vec<_> = problem.warnings().iter().map(Diagnostic::line).collect();
    assert_eq!(lines, [2, 3]);
}

#[test]
fn errors_give_the_place_the_cause_and_the_cure() {
    // The declaration is on line 3 and the constraint on line 5.
    let cases = [
        ("", "log(x) <= 0;", (5, 1), "unknown name `log`", "`ln`"),
        ("speed in [0, 1];", "sped <= x;", (5, 1), "unknown name", "`speed`"),
        ("y in [0, 1]\nz in [0, 1];", "x <= 0;", (3, 12), "missing semicolon", "`;`"),
        ("", "x <= 1\nx >= 0;", (5, 7), "missing semicolon", "`;`"),
        ("", "2x <= 1;", (5, 1), "missing operator", "`2*x`"),
        ("", "x(x + 1) <= 1;", (5, 1), "not a vector", "`*`"),
        ("y in [2, 1];", "x <= 0;", (3, 6), "reversed bounds", "smaller"),
        ("x in [0, 2];", "x <= 0;", (3, 1), "declared twice", "line 2"),
        ("", "x^2 = 1;", (5, 5), "equalities", "two inequalities"),
        ("y in [0, +oo];", "x <= 0;", (3, 11), "unbounded", "finite"),
        ("y in 1e9+[0, 1];", "x <= 0;", (3, 6), "one interval", "`[lower, upper]`"),
        ("y;", "x <= 0;", (3, 1), "unbounded", "`y in"),
        ("", "x <= 0,5;", (5, 7), "found `,`", "`0.5`"),
        ("", "x <= (0,5);", (5, 1), "cannot combine", "`0.5`"),
        ("", "sqrt(0,5) <= x;", (5, 1), "takes 1 argument", "`0.5`"),
        ("y in [0,5, 1];", "x <= 0;", (3, 10), "two bounds", "`0.5`"),
        ("y in (0, 1);", "x <= 0;", (3, 6), "a row of 2", "square brackets"),
        ("", "x^2^3 <= 1;", (5, 4), "ambiguous", "parentheses"),
        ("", "x**2 <= 1;", (5, 3), "found `*`", "`^`"),
        ("", "x^(0.1*20) <= 1;", (5, 3), "whole number", "`x^2`"),
        ("", "0 <= x <= 1;", (5, 8), "second comparison", "on its own"),
        ("v[2] in [0, 1];", "v(0) <= 1;", (5, 3), "out of range", "1 to 2"),
        ("function f(a) return a + x; end", "f(1) <= 1;", (3, 26), "not visible", "argument"),
    ];
    for (declaration, constraint, place, message, help) in cases {
        let error = error(&format!("Variables\nx in [0, 1];\n{declaration}\nConstraints\n{constraint}\nend"));
        assert!(error.message().contains(message) && error.help().is_some_and(|text| text.contains(help)), "{error:?}");
        assert_eq!((error.line(), error.column()), place, "{error:?}");
    }
}

#[test]
fn an_excerpt_puts_carets_under_the_place() {
    assert_eq!(
        error("Variables é in [0, 1];\r\nConstraints\r\n\té + oops <= 0; end").excerpt(),
        " é + oops <= 0; end\n     ^^^^"
    );
}

#[test]
fn oversized_problems_are_refused_with_the_limit() {
    let constraint = |text: &str| format!("Variables x in [0, 1]; Constraints {text} end");
    let doubling: String =
        (1..60).map(|level| format!("function f{level}(a) return f{0}(a) + f{0}(a + 1); end ", level - 1)).collect();
    let chain: String = (1..2000).map(|level| format!("function f{level}(a) return f{}(a); end ", level - 1)).collect();
    let cases = [
        (constraint(&format!("{}x{} <= 0;", "(".repeat(5000), ")".repeat(5000))), "nested"),
        (constraint(&"for i = 1:1; ".repeat(5000)), "nested"),
        (constraint("for i = 1:1e14; end"), "expands to more"),
        (constraint("for i = 1:1e6; x <= 1; end"), "constraints"),
        (format!("function f0(a) return a; end {doubling} {}", constraint("f59(x) <= 0;")), "expands to more"),
        (format!("function f0(a) return a; end {chain} {}", constraint("f1999(x) <= 0;")), "nested"),
        (format!("function f(a) return f(a); end {}", constraint("f(x) <= 0;")), "declared before"),
        ("Variables x[1000] in [0, 1]; Constraints x(1) <= 0; end".to_owned(), "256 variables"),
        ("Constants c[1e9][1e9] = 0; Constraints end".to_owned(), "entries"),
        (" ".repeat(5 << 20), "4 MiB"),
    ];
    for (text, message) in cases {
        let error = Problem::parse(&text).unwrap_err();
        assert!(error.message().contains(message), "{error} lacks {message}");
    }
}

#[test]
fn a_long_sum_is_not_deep() {
    assert_eq!(
        solution_volume(&format!("Variables x in [0, 2]; Constraints x{} <= 20000; end", " + x".repeat(19_999))),
        1.0
    );
}

/// The quick, seeded form of the parser's fuzz target.
#[test]
fn damaged_text_never_panics() {
    let original: Vec<char> =
        "//!--universal=\"y\"\nConstants c[2] = (1; 2.5e-1); k in [1, 2]; Variables x[2] in [-π, 1]; y in [0, 1];
        function f(a[2], b) t = a'*c; return t^-2 + max(b, 1, k); end Minimize x(1);
        Constraints for i = 1:2; /* é */ f(x, y)/x(i) ≤ atan2(y, 1); end x(1) in [0, 1];
        ∀ u in [0, oo]: not (u < y) implies exists z in [x(1), 2]: sum(j = 1:2, z^j) > chi(u, floor(y), ln(u)) or y <= 1; end"
            .chars()
            .collect();
    let mut accepted = 0;
    for seed in 0..5000 {
        let (mut rng, mut text) = (fastrand::Rng::with_seed(seed), original.clone());
        for _ in 0..rng.u8(1..4) {
            let (at, from) = (rng.usize(..text.len()), rng.usize(..original.len()));
            let pasted = original[from..].iter().take(rng.usize(..6)).copied();
            text.splice(at..(at + rng.usize(..6)).min(text.len()), pasted);
        }
        match Problem::parse(&String::from_iter(text)) {
            Ok(problem) => {
                accepted += usize::from(Solver::new(&problem).epsilon(1.0).memory_limit(1 << 14).solve().is_ok())
            }
            Err(error) => assert!(error.excerpt().ends_with('^')),
        }
    }
    assert!(accepted > 50, "only {accepted} texts were still valid");
}

#[test]
fn a_sign_that_ibex_reads_otherwise_gets_a_warning() {
    for (expression, warns) in
        [("x^-2*3", true), ("1/-x*4", true), ("1/-x^2/4", true), ("x^(-2)*3", false), ("3*-x*4 + 1/-x", false)]
    {
        let problem = Problem::parse(&format!("Variables x in [1, 2]; Constraints {expression} <= 1; end")).unwrap();
        assert_eq!(problem.warnings().iter().any(|warning| warning.message().contains("Ibex")), warns, "{expression}");
    }
}

#[test]
fn a_constant_takes_a_new_value_however_its_old_one_is_written() {
    let with = |declaration: &str| {
        format!("Constants a = 1; {declaration} Variables x in [0, 9]; Constraints x <= a + c; end")
    };
    let expected = Problem::parse(&with("c = 2.5;")).unwrap().listing();
    for old in
        ["c = 7;", "c = (a)*2;", "c = +(a), d = 1;", "c in[1, 2];", "c = sum(i = 1:2,\n i) /* ; */;", "c[1] = 3;"]
    {
        let text = Problem::define(&with(old), "c", "2.5 // a remark").unwrap();
        assert_eq!(Problem::parse(&text).unwrap().listing(), expected, "{old}");
        assert_eq!(text.lines().count(), with(old).lines().count());
    }
    for value in ["", "1; d = 2", "1 +\n2", "(1"] {
        assert!(Problem::define(&with("c = 7;"), "c", value).unwrap_err().message().contains("not valid"), "{value}");
    }
    assert_eq!(Problem::define(&with("c = 7;"), "x", "1").unwrap_err().help(), Some("its constants are a, c"));
}
