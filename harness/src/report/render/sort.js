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
