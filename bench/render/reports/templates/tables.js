// A click on a heading sorts a table, and a long table gets a filter. Each tbody is one row.
const FILTERED_FROM = 12;
const collator = new Intl.Collator(undefined, { numeric: true });

function compare(a, b, direction) {
  const [x, y] = [parseFloat(a), parseFloat(b)];
  if (isNaN(x) && isNaN(y)) return direction * collator.compare(a, b);
  if (isNaN(x) || isNaN(y)) return isNaN(x) - isNaN(y); // what has no number goes last
  return direction * (x - y || collator.compare(a, b));
}

function makeSortable(table) {
  const headings = [...table.tHead.rows[table.tHead.rows.length - 1].cells];
  headings.forEach((heading, column) => {
    const sort = () => {
      const direction = heading.ariaSort === "ascending" ? -1 : 1;
      const text = (row) => row.rows[0].cells[column].textContent;
      headings.forEach((other) => (other.ariaSort = null));
      heading.ariaSort = direction > 0 ? "ascending" : "descending";
      table.append(...[...table.tBodies].sort((a, b) => compare(text(a), text(b), direction)));
    };
    heading.tabIndex = 0;
    heading.addEventListener("click", sort);
    heading.addEventListener("keydown", (event) => event.key === "Enter" && sort());
  });
}

function addFilter(table) {
  const labels = (row) => [...row.querySelectorAll(table.matches(".list") ? "td" : "td.stub")];
  const names = [...table.tHead.rows[table.tHead.rows.length - 1].cells].map((c) => c.textContent);
  const rows = [...table.tBodies].map((row) => {
    const texts = labels(row).map((cell) => cell.textContent.toLowerCase());
    const pairs = texts.map((text, k) => `${names[k]}=${text}`.toLowerCase());
    return { row, text: texts.join(" "), words: [...pairs, ...texts.join(" ").split(" ")] };
  });
  const input = document.createElement("input");
  const count = document.createElement("span");
  input.type = "search";
  input.placeholder = input.ariaLabel = "Filter by words, or heading=value";
  count.className = "legend";
  input.addEventListener("input", () => {
    const wanted = input.value.toLowerCase().split(" ").filter(Boolean);
    for (const { row, text, words } of rows) {
      row.hidden = !wanted.every((w) => (w.includes("=") ? words.includes(w) : text.includes(w)));
    }
    count.textContent = ` ${rows.filter(({ row }) => !row.hidden).length} of ${rows.length} rows`;
  });
  table.parentElement.before(input, count);
}

for (const table of document.querySelectorAll("table")) {
  makeSortable(table);
  if (table.tBodies.length >= FILTERED_FROM) addFilter(table);
}
