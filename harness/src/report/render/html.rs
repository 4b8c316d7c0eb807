//! One self-contained page, with the plots inline, contents, filters, and tables that sort.

use html_escape::{encode_double_quoted_attribute as attribute, encode_text};

use crate::report::document::{Block, Detail, Document, Section};
use crate::report::table::{Entry, Table, Topic};

/// `svgs` has each of the document's plots, in order.
pub fn html(document: &Document, svgs: &[String]) -> String {
    let mut svgs = svgs.iter();
    let mut block = |block: &Block| match block {
        Block::Paragraph(text) => format!("<p>{}</p>\n", encode_text(text)),
        Block::Table(_, table) => table_text(table),
        Block::Plot(plot) => format!(
            "<figure role=\"img\" aria-label=\"{}\"{}>{}</figure>\n",
            attribute(&plot.description),
            tag(&plot.problem.clone().map(Topic::Problem)),
            svgs.next().map_or("", String::as_str)
        ),
    };
    let section = |(number, section): (usize, &Section)| {
        let blocks: String = section.blocks.iter().map(&mut block).collect();
        if section.heading.is_empty() {
            return blocks;
        }
        let (open, heading) =
            (if section.detail == Detail::Main { " open" } else { "" }, encode_text(&section.heading));
        format!("<details id=\"section-{number}\"{open}><summary><h2>{heading}</h2></summary>\n{blocks}</details>\n")
    };
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{title}</title>\n\
         <style>\n{style}</style>\n</head>\n<body>\n{navigation}<main>\n<h1>{title}</h1>\n{body}</main>\n\
         <script>\n{script}</script>\n</body>\n</html>\n",
        title = encode_text(&document.title),
        style = include_str!("page.css"),
        navigation = navigation(document),
        body = document.sections.iter().enumerate().map(section).collect::<String>(),
        script = include_str!("page.js"),
    )
}

fn navigation(document: &Document) -> String {
    let option = |name: &str, colour: &str| {
        format!("<option value=\"{}\" data-colour=\"{colour}\">{}</option>", attribute(name), encode_text(name))
    };
    let problems: String = document.problems.iter().map(|name| option(name, "")).collect();
    let strategies: String = document.strategies.iter().map(|(name, colour)| option(name, colour)).collect();
    let links = document.sections.iter().enumerate().filter(|(_, section)| !section.heading.is_empty());
    let links: String = links
        .map(|(number, section)| {
            format!("<li><a href=\"#section-{number}\">{}</a></li>\n", encode_text(&section.heading))
        })
        .collect();
    format!(
        "<nav>\n<label>Problem <select id=\"problem\"><option value=\"\">all</option>{problems}</select></label>\n\
         <label>Strategy <select id=\"strategy\"><option value=\"\">all</option>{strategies}</select></label>\n\
         <strong>Contents</strong>\n<ol>\n{links}</ol>\n</nav>\n"
    )
}

/// The attribute that the filters go by.
fn tag(topic: &Option<Topic>) -> String {
    match topic {
        Some(Topic::Problem(name)) => format!(" data-problem=\"{}\"", attribute(name)),
        Some(Topic::Strategy(name)) => format!(" data-strategy=\"{}\"", attribute(name)),
        None => String::new(),
    }
}

fn table_text(table: &Table) -> String {
    let class = |column| match column {
        _ if table.is_numeric(column) => " class=\"figure\"",
        _ if table.is_prose(column) => " class=\"prose\"",
        _ => "",
    };
    let heading = |(column, heading): (usize, &Entry)| {
        let text = encode_text(&heading.text).replace('\n', "<br>");
        format!("<th{}{}><button>{text}</button></th>", class(column), tag(&heading.topic))
    };
    let entry = |entry: &Entry| match entry.rank {
        Some(rank) => format!("<td data-rank=\"{rank:.6e}\">{}</td>", encode_text(&entry.text)),
        None => format!("<td>{}</td>", encode_text(&entry.text)),
    };
    let row = |row: &Vec<Entry>| {
        let tags: String = row.iter().map(|entry| tag(&entry.topic)).collect();
        format!("<tr{tags}>{}</tr>\n", row.iter().map(entry).collect::<String>())
    };
    let headings: String = table.headings.iter().enumerate().map(heading).collect();
    let rows: String = table.rows.iter().map(row).collect();
    format!(
        "<div class=\"table\"><table>\n<thead><tr>{headings}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table></div>\n"
    )
}
