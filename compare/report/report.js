"use strict";

const collator = new Intl.Collator("en", { numeric: true });

// A number where the cell has one, else its text; null for an empty cell.
function sortKey(cell) {
  const text = cell.dataset.value ?? cell.textContent.trim();
  if (text === "") return null;
  return Number.isNaN(Number(text)) ? text : Number(text);
}

function compareKeys(a, b) {
  if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
  return typeof a === "number" ? a - b : collator.compare(a, b);
}

// Empty cells go last in either direction.
function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0];
  const rows = [...body.rows].map((row) => ({ row, key: sortKey(row.cells[heading.cellIndex]) }));
  rows.sort((a, b) =>
    a.key === null || b.key === null
      ? (a.key === null) - (b.key === null)
      : sign * compareKeys(a.key, b.key),
  );
  body.replaceChildren();
  for (const { row } of rows) body.append(row);
}

// A large campaign keeps each recording's pictures deflated until they are wanted.
async function unpack(section) {
  const holder = section.querySelector("[data-packed]");
  if (!holder) return;
  const bytes = Uint8Array.from(atob(holder.dataset.packed), (c) => c.charCodeAt(0));
  delete holder.dataset.packed;
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  holder.innerHTML = await new Response(stream).text();
}

function openSection(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
}

for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => sortBy(heading));
}
for (const section of document.querySelectorAll("details")) {
  section.addEventListener("toggle", () => unpack(section));
}
document.addEventListener("click", (event) => openSection(event.target.closest("a")?.hash ?? ""));
openSection(location.hash);
