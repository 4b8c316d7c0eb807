//! LaTeX for pdflatex: each table alone, and a document that includes the tables and the figures.

use crate::report::document::{Block, Document};
use crate::report::table::{Entry, Table};

/// A longer table is cut into parts, so that it can run over pages.
const MOST_ROWS: usize = 45;

const PREAMBLE: &str = r"\documentclass[10pt]{article}
\usepackage[utf8]{inputenc}
\usepackage[a4paper,margin=18mm]{geometry}
\usepackage{booktabs,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\begin{document}
\raggedright
";

/// The commands of math mode for α to ω, and for Α to Ω. A letter that looks Latin has none of its own.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi mathit{o} pi rho varsigma sigma tau upsilon phi chi psi omega";
const GREEK_CAPITALS: &str = "mathrm{A} mathrm{B} Gamma Delta mathrm{E} mathrm{Z} mathrm{H} Theta mathrm{I} mathrm{K} Lambda mathrm{M} mathrm{N} Xi \
    mathrm{O} Pi mathrm{P} Sigma Sigma mathrm{T} Upsilon Phi mathrm{X} Psi Omega";

/// Other signs that math mode has, with its text for each.
const SIGNS: [(char, &str); 27] = [
    ('µ', r"\mu"),
    ('×', r"\times"),
    ('÷', r"\div"),
    ('·', r"\cdot"),
    ('−', "-"),
    ('±', r"\pm"),
    ('≥', r"\geq"),
    ('≤', r"\leq"),
    ('≠', r"\neq"),
    ('≈', r"\approx"),
    ('→', r"\rightarrow"),
    ('∞', r"\infty"),
    ('†', r"\dagger"),
    ('∂', r"\partial"),
    ('∇', r"\nabla"),
    ('√', r"\surd"),
    ('°', r"^\circ"),
    ('′', "'"),
    ('¹', "^1"),
    ('²', "^2"),
    ('³', "^3"),
    ('ϑ', r"\vartheta"),
    ('ϕ', r"\phi"),
    ('ϵ', r"\epsilon"),
    ('ℓ', r"\ell"),
    // The signs for an increment and for ohms.
    ('\u{2206}', r"\Delta"),
    ('\u{2126}', r"\Omega"),
];

pub fn latex(document: &Document) -> String {
    let mut parts = vec![format!("{PREAMBLE}\\section*{{{}}}", escape(&document.title))];
    for section in &document.sections {
        parts.extend((!section.heading.is_empty()).then(|| format!("\\subsection*{{{}}}", escape(&section.heading))));
        parts.extend(section.blocks.iter().map(|block| match block {
            Block::Paragraph(text) => escape(text),
            Block::Table(_, table) => latex_table(table),
            Block::Plot(plot) => {
                let share = (f64::from(plot.picture.size().0) / 1000.0).min(1.0);
                format!("\\includegraphics[width={share:.2}\\linewidth]{{plots/{}.pdf}}", plot.name)
            }
        }));
    }
    parts.join("\n\n") + "\n\n\\end{document}\n"
}

/// For `\input`, in a float or outside one. A table wider than the line is scaled down to it.
pub fn latex_table(table: &Table) -> String {
    let columns = 0..table.headings.len();
    let align = |column| if table.is_numeric(column) { "r" } else { "l" };
    let heading = |column: usize| {
        let lines: Vec<_> = table.headings[column].text.lines().map(escape).collect();
        format!("\\shortstack[{}]{{{}\\strut}}", align(column), lines.join("\\\\"))
    };
    let prose: Vec<_> = columns.clone().map(|column| table.is_prose(column)).collect();
    let entry = |(entry, &is_prose): (&Entry, &bool)| match escape(&entry.text) {
        text if is_prose => format!("\\parbox[t]{{17em}}{{\\raggedright {text}\\strut}}"),
        text => text,
    };
    let (layout, headings): (String, Vec<_>) = columns.map(|column| (align(column), heading(column))).unzip();
    let part = |rows: &[Vec<Entry>]| {
        let line =
            |row: &Vec<Entry>| format!("{} \\\\\n", row.iter().zip(&prose).map(entry).collect::<Vec<_>>().join(" & "));
        format!(
            "\\noindent\\resizebox{{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}}{{!}}{{%\n\
             \\begin{{tabular}}{{{layout}}}\n\\toprule\n{} \\\\\n\\midrule\n{}\\bottomrule\n\\end{{tabular}}}}%\n",
            headings.join(" & "),
            rows.iter().map(line).collect::<String>()
        )
    };
    let parts: Vec<_> = table.rows.chunks(MOST_ROWS).map(part).collect();
    format!("% Needs \\usepackage{{booktabs,graphicx}}.\n{}", parts.join("\\par\\medskip\n"))
}

/// A character that pdflatex cannot set is written as its code point.
fn escape(text: &str) -> String {
    let letter =
        |alphabet: &str, index| format!("$\\{}$", alphabet.split(' ').nth(index).expect("the alphabet is whole"));
    let escape_one = |character: char| match character {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{character}"),
        // Braces keep these from being read as an argument of the line break before them, or as a ligature.
        '[' | ']' | '*' | '-' | '`' => format!("{{{character}}}"),
        '<' | '>' | '|' => format!("${character}$"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '…' => "\\ldots{}".to_owned(),
        '"' => "\\texttt{\\char34}".to_owned(),
        '\u{a0}' | '\u{202f}' => "~".to_owned(),
        '–' | '—' | '‘' | '’' | '“' | '”' => character.to_string(),
        '₀'..='₉' => format!("$_{}$", character as u32 - '₀' as u32),
        'α'..='ω' => letter(GREEK, character as usize - 'α' as usize),
        'Α'..='Ω' => letter(GREEK_CAPITALS, character as usize - 'Α' as usize),
        ' '..='~' | 'À'..='ÿ' if !"ÐÞðþ×÷".contains(character) => character.to_string(),
        _ => match SIGNS.iter().find(|(sign, _)| *sign == character) {
            Some((_, math)) => format!("${math}$"),
            None => format!("{{[}}U+{:04X}{{]}}", character as u32),
        },
    };
    text.chars().map(escape_one).collect()
}
