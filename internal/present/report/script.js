"use strict";

// Printing unfolds a table up to this many rows.
const mostPrinted = 500;
const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });
const count = (n) => n.toLocaleString("en");

// matcher returns a test for text that holds every word typed into the input.
function matcher(input) {
  const words = (input ? input.value : "").toLowerCase().split(/\s+/).filter(Boolean);
  return (text) => words.every((word) => text().toLowerCase().replace(/\s/g, " ").includes(word));
}

function sortKey(cell) {
  if (cell.classList.contains("t")) return cell.textContent.trim() || null;
  const figure = parseFloat(cell.dataset.key ?? cell.textContent.replace(/[,<]/g, ""));
  return Number.isNaN(figure) ? null : figure;
}

// Empty cells come last in either direction.
function compare(a, b, direction) {
  if (a === null || b === null) return (a === null) - (b === null);
  return direction * (typeof a === "string" ? collator.compare(a, b) : a - b);
}

function setUpTable(box) {
  const body = box.querySelector("tbody");
  const input = box.querySelector("input");
  const unfold = box.querySelector(".tools button");
  const folded = Number(box.dataset.folded);
  let limit = folded;

  function show(most = limit) {
    const matches = matcher(input);
    let found = 0;
    for (const row of body.rows) {
      const hidden = !matches(() => Array.from(row.cells, (cell) => cell.textContent).join(" ")) || ++found > most;
      if (row.hidden !== hidden) row.hidden = hidden;
    }
    if (!input) return;
    box.querySelector("output").value = `${count(Math.min(found, most))} of ${count(found)} rows`;
    unfold.hidden = found <= folded;
    unfold.textContent = limit === folded ? "Show all" : "Show fewer";
  }

  const headers = box.querySelectorAll("th");
  headers.forEach((header, column) => {
    header.querySelector("button")?.addEventListener("click", () => {
      const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      const keyed = Array.from(body.rows, (row) => ({ row, key: sortKey(row.cells[column]) }));
      keyed.sort((a, b) => compare(a.key, b.key, direction));
      body.replaceChildren(); // far quicker than moving each row within the page
      body.append(...keyed.map(({ row }) => row));
      show();
    });
  });
  if (!input) return;
  input.addEventListener("input", () => show());
  unfold.addEventListener("click", () => {
    limit = limit === folded ? Infinity : folded;
    show();
  });
  addEventListener("beforeprint", () => show(Math.max(limit, mostPrinted)));
  addEventListener("afterprint", () => show());
  show();
}

function setUpGantt(gantt) {
  // Past this many matches, the groups stay folded, so that typing stays quick.
  const mostUnfolded = 100;
  const input = gantt.querySelector("input");
  input.addEventListener("input", () => {
    const matches = matcher(input);
    const groups = gantt.querySelectorAll("details");
    let found = 0;
    for (const group of groups) {
      const [summary, ...lanes] = group.children;
      const before = found;
      for (const lane of lanes) {
        lane.hidden = !matches(() => `${summary.firstChild.textContent} ${lane.firstChild.textContent}`);
        if (!lane.hidden) found++;
      }
      group.hidden = input.value !== "" && found === before;
    }
    for (const group of groups) group.open = found <= mostUnfolded;
    gantt.querySelector("output").value = input.value ? `${count(found)} found` : "";
  });
}

document.querySelectorAll(".table").forEach(setUpTable);
document.querySelectorAll(".gantt").forEach(setUpGantt);
