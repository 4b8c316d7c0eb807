//! One self-contained page, with the plots inline and tables that sort.

use html_escape::{encode_double_quoted_attribute, encode_text};

use crate::report::document::{Block, Document, Entry, Table};

/// `plots` has the path and the SVG of each of the document's plots, in order.
pub fn html(document: &Document, plots: &[(&str, String)]) -> String {
    let mut svgs = plots.iter().map(|(_, svg)| svg.as_str());
    let blocks = document.blocks.iter().map(|(block, _)| match block {
        Block::Heading(text) => format!("<h2>{}</h2>", encode_text(text)),
        Block::Paragraph(text) => format!("<p>{}</p>", encode_text(text)),
        Block::Table(table) => table_text(table),
        Block::Plot(plot) => {
            let description = encode_double_quoted_attribute(&plot.description);
            format!("<figure role=\"img\" aria-label=\"{description}\">{}</figure>", svgs.next().unwrap_or_default())
        }
    });
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{title}</title>\n\
         <style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}\n<script>\n{script}</script>\n</body>\n</html>\n",
        title = encode_text(&document.title),
        style = include_str!("page.css"),
        body = blocks.collect::<Vec<_>>().join("\n"),
        script = include_str!("sort.js"),
    )
}

fn table_text(table: &Table) -> String {
    let class = |column| if table.is_numeric(column) { " class=\"figure\"" } else { "" };
    let heading = |(column, text): (usize, &String)| {
        format!("<th{}><button>{}</button></th>", class(column), encode_text(text).replace('\n', "<br>"))
    };
    let entry = |entry: &Entry| match entry.rank {
        Some(rank) => format!("<td data-rank=\"{rank:.6e}\">{}</td>", encode_text(&entry.text)),
        None => format!("<td>{}</td>", encode_text(&entry.text)),
    };
    let rows: String =
        table.rows.iter().map(|row| format!("<tr>{}</tr>\n", row.iter().map(entry).collect::<String>())).collect();
    let headings: String = table.headings.iter().enumerate().map(heading).collect();
    format!("<div class=\"table\"><table>\n<thead><tr>{headings}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table></div>")
}
