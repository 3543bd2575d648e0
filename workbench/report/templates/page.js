"use strict";

// A click on a heading sorts its table; cells without a figure stay last in either direction.
for (const heading of document.querySelectorAll("table.sortable th")) {
  heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const words = heading.classList.contains("words");
    const body = heading.closest("table").tBodies[0];
    const rows = [...body.rows].sort((first, second) => {
      const [a, b] = [first, second].map((row) => row.cells[heading.cellIndex]);
      if (words) return sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
      const [x, y] = [a, b].map((cell) => Number(cell.dataset.order));
      return isNaN(x) || isNaN(y) ? isNaN(x) - isNaN(y) : sign * (x - y);
    });
    body.append(...rows);
  });
}

// A method is picked out in every figure by a click on its name, or from a list that stays in view.
const names = [...document.querySelectorAll("[data-pick]")];
const picker = document.createElement("select");
picker.className = "picker";
picker.setAttribute("aria-label", "Pick out a method");
picker.add(new Option("All methods", ""));
for (const [index, name] of new Map(names.map((name) => [name.dataset.pick, name.title]))) {
  picker.add(new Option(name, index));
}
if (picker.length > 2) document.body.append(picker);

function pick(index) {
  picker.value = index;
  for (const name of names) name.setAttribute("aria-pressed", name.dataset.pick === index);
  for (const part of document.querySelectorAll("[data-method]")) {
    part.classList.toggle("chosen", part.dataset.method === index);
  }
  for (const drawing of document.querySelectorAll("figure > svg")) {
    drawing.classList.toggle("picking", drawing.querySelector(".chosen") !== null);
  }
}

picker.addEventListener("change", () => pick(picker.value));
for (const name of names) {
  name.addEventListener("click", () => pick(picker.value === name.dataset.pick ? "" : name.dataset.pick));
}
