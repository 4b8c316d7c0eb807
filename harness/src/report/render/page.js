"use strict";

/**
 * Orders two cells by rank where they have one, and by text otherwise.
 * @param {HTMLTableCellElement} first
 * @param {HTMLTableCellElement} second
 * @returns {number}
 */
function order(first, second) {
  const [a, b] = [first.dataset.rank, second.dataset.rank];
  if (a !== undefined && b !== undefined) return Number(a) - Number(b);
  return (first.textContent ?? "").localeCompare(second.textContent ?? "", undefined, { numeric: true });
}

for (const table of document.querySelectorAll("table")) {
  const headings = [...table.querySelectorAll("th")];
  headings.forEach((heading, column) => {
    heading.addEventListener("click", () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      const body = table.tBodies[0];
      body.append(...[...body.rows].sort((a, b) => sign * order(a.cells[column], b.cells[column])));
    });
  });
}

const [problem, strategy] = document.querySelectorAll("select");

/**
 * Whether an element is about another problem or strategy than the one chosen.
 * @param {HTMLElement} element
 * @returns {boolean}
 */
function isOther(element) {
  return [problem, strategy].some(({ id, value }) => value !== "" && (element.dataset[id] ?? value) !== value);
}

function filter() {
  for (const figure of document.querySelectorAll("figure")) figure.hidden = isOther(figure);
  for (const table of document.querySelectorAll("table")) {
    const columns = [...table.rows[0].cells].map(isOther);
    for (const row of table.rows) {
      row.hidden = isOther(row);
      [...row.cells].forEach((cell, column) => (cell.hidden = columns[column]));
    }
    table.hidden = [...table.tBodies[0].rows].every((row) => row.hidden);
  }
  // A strategy has one colour in every plot, so that is how its lines are known.
  const own = strategy.selectedOptions[0].dataset.colour;
  const others = new Set([...strategy.options].map((option) => option.dataset.colour).filter((colour) => own && colour !== own));
  for (const shape of document.querySelectorAll("svg polyline, svg polygon, svg rect")) {
    shape.classList.toggle("faded", ["stroke", "fill"].some((paint) => others.has(shape.getAttribute(paint) ?? "none")));
  }
  // One problem's plots are few enough to show.
  for (const figure of document.querySelectorAll("figure[data-problem]:not([hidden])")) {
    if (problem.value !== "") figure.closest("details")?.setAttribute("open", "");
  }
}

for (const select of [problem, strategy]) select.addEventListener("change", filter);
filter();

for (const link of document.querySelectorAll("a")) {
  link.addEventListener("click", () => document.querySelector(link.hash)?.setAttribute("open", ""));
}
