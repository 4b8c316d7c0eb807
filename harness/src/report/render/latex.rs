//! A LaTeX document of the text and tables, in booktabs style, for pdflatex.

use crate::report::document::{Block, Document, Table};

const PREAMBLE: &str = r"\documentclass[10pt]{article}
\usepackage[utf8]{inputenc}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{array,booktabs,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\setlength{\tabcolsep}{4pt}
\begin{document}
";

const GREEK: [&str; 25] = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "epsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "mathit{o}",
    "pi",
    "rho",
    "varsigma",
    "sigma",
    "tau",
    "upsilon",
    "phi",
    "chi",
    "psi",
    "omega",
];

pub fn latex(document: &Document) -> String {
    let blocks = document.blocks.iter().enumerate().filter_map(|(index, (block, _))| match block {
        Block::Heading(_) | Block::Paragraph(_) if only_plots_follow(document, index) => None,
        Block::Heading(text) => Some(format!("\\subsection*{{{}}}", escape(text))),
        Block::Paragraph(text) => Some(escape(text)),
        Block::Table(table) => Some(table_text(table)),
        Block::Plot(_) => None,
    });
    let start = format!("{PREAMBLE}\\section*{{{}}}\n", escape(&document.title));
    blocks.fold(start, |page, block| format!("{page}\n{block}\n")) + "\n\\end{document}\n"
}

/// Whether the next thing in a block's section that is not text is a plot, which LaTeX cannot show.
fn only_plots_follow(document: &Document, index: usize) -> bool {
    let mut rest = document.blocks[index + 1..].iter().map(|(block, _)| block);
    matches!(rest.find(|block| !matches!(block, Block::Paragraph(_))), Some(Block::Plot(_)))
}

fn table_text(table: &Table) -> String {
    let columns = 0..table.headings.len();
    let prose_width = 0.7 / columns.clone().filter(|&column| table.is_prose(column)).count().max(2) as f64;
    let align = |column| if table.is_numeric(column) { "r" } else { "l" };
    let layout: String = columns
        .clone()
        .map(|column| match table.is_prose(column) {
            true => format!(">{{\\raggedright\\arraybackslash}}p{{{prose_width:.2}\\linewidth}}"),
            false => align(column).to_owned(),
        })
        .collect();
    let heading = |column: usize| {
        format!(
            "\\shortstack[{}]{{{}}}",
            align(column),
            table.headings[column].lines().map(escape).collect::<Vec<_>>().join("\\\\")
        )
    };
    let mut text = format!(
        "{{\\small\n\\begin{{longtable}}[l]{{{layout}}}\n\\toprule\n{} \\\\\n\\midrule\n\\endhead\n",
        columns.map(heading).collect::<Vec<_>>().join(" & ")
    );
    for row in &table.rows {
        text += &format!("{} \\\\\n", row.iter().map(|entry| escape(&entry.text)).collect::<Vec<_>>().join(" & "));
    }
    text + "\\bottomrule\n\\end{longtable}}"
}

/// A character that pdflatex cannot set is written as its code point.
fn escape(text: &str) -> String {
    let escape_one = |character: char| match character {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{character}"),
        // Braces keep these from being read as an argument of the line break before them, or as a ligature.
        '[' | ']' | '*' | '-' | '`' => format!("{{{character}}}"),
        '<' | '>' | '|' => format!("${character}$"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        'µ' => "$\\mu$".to_owned(),
        '×' => "$\\times$".to_owned(),
        '≥' => "$\\geq$".to_owned(),
        '≤' => "$\\leq$".to_owned(),
        '±' => "$\\pm$".to_owned(),
        '→' => "$\\rightarrow$".to_owned(),
        '∞' => "$\\infty$".to_owned(),
        'α'..='ω' => format!("$\\{}$", GREEK[character as usize - 'α' as usize]),
        ' '..='~' | 'À'..='ÿ' if !"ÐÞðþ÷".contains(character) => character.to_string(),
        _ => format!("{{[}}U+{:04X}{{]}}", character as u32),
    };
    text.chars().map(escape_one).collect()
}
