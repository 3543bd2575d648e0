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

// A click on a method's name picks it out in every figure.
const release = Object.assign(document.createElement("button"), { className: "picked", hidden: true });
release.addEventListener("click", () => pick(null));
document.body.append(release);

function pick(button) {
  const index = button?.dataset.pick;
  for (const name of document.querySelectorAll("[data-pick]")) {
    name.setAttribute("aria-pressed", name.dataset.pick === index);
  }
  for (const part of document.querySelectorAll("[data-method]")) {
    part.classList.toggle("chosen", part.dataset.method === index);
  }
  for (const drawing of document.querySelectorAll("figure > svg")) {
    drawing.classList.toggle("picking", drawing.querySelector(".chosen") !== null);
  }
  release.hidden = !button;
  if (button) release.textContent = `${button.textContent} · show all`;
}

for (const button of document.querySelectorAll("[data-pick]")) {
  button.addEventListener("click", () => {
    pick(button.getAttribute("aria-pressed") === "true" ? null : button);
  });
}
