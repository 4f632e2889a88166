// A click on a heading sorts a table, and a long table gets a filter. Each tbody is one row.
const FILTERED_FROM = 12;
// Row labels stay in view, as long as they leave this share of the width to the numbers.
const SHARE_FOR_NUMBERS = 0.3;
// In pixels, the width of A4 and Letter paper between wide margins.
const PAPER_WIDTH = 640;
const collator = new Intl.Collator(undefined, { numeric: true });

function headingsOf(table) {
  return [...table.tHead.rows[table.tHead.rows.length - 1].cells];
}

function compare(a, b, direction) {
  const [x, y] = [parseFloat(a), parseFloat(b)];
  if (isNaN(x) && isNaN(y)) return direction * collator.compare(a, b);
  if (isNaN(x) || isNaN(y)) return isNaN(x) - isNaN(y); // what has no number goes last
  return direction * (x - y || collator.compare(a, b));
}

function makeSortable(table) {
  const headings = headingsOf(table);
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

// Write a text in lower case, with single spaces between its words and none around "=".
function normalised(text) {
  return text.toLowerCase().replace(/\s*=\s*/g, "=").replace(/\s+/g, " ").trim();
}

// Split a query into the table's own "heading=value" pairs, which may hold spaces, and other words.
function termsOf(query, pairs) {
  const words = normalised(query).split(" ").filter(Boolean);
  const terms = [];
  while (words.length) {
    let count = words.length;
    while (count > 1 && !pairs.has(words.slice(0, count).join(" "))) count--;
    terms.push(words.splice(0, count).join(" "));
  }
  return terms;
}

function addFilter(table) {
  const names = headingsOf(table).map((cell) => cell.textContent);
  const searched = table.matches(".list") ? "td" : "td.stub";
  let rows, pairs;
  const index = () => {
    rows = [...table.tBodies].map((row) => {
      const texts = [...row.rows[0].querySelectorAll(searched)].map((cell) => cell.textContent);
      const text = normalised(texts.join(" "));
      // A label such as "A q=0.1" has pairs of its own.
      const own = [...texts.map((value, k) => normalised(`${names[k]}=${value}`)), ...text.split(" ")];
      return { row, text, own };
    });
    pairs = new Set(rows.flatMap(({ own }) => own));
  };
  const input = document.createElement("input");
  const count = document.createElement("span");
  input.type = "search";
  input.placeholder = input.ariaLabel = "Filter by words, or heading=value";
  count.className = "legend";
  input.addEventListener("input", () => {
    if (!rows) index();
    const terms = termsOf(input.value, pairs);
    for (const { row, text, own } of rows) {
      row.hidden = !terms.every((term) => (term.includes("=") ? own : text).includes(term));
    }
    count.textContent = ` ${rows.filter(({ row }) => !row.hidden).length} of ${rows.length} rows`;
  });
  table.parentElement.before(input, count);
}

// Give each column of labels its place at the left edge. If they are too wide, the first ones go.
function pinLabels(table) {
  const widths = headingsOf(table)
    .filter((cell) => cell.matches(".stub"))
    .map((cell) => cell.getBoundingClientRect().width);
  const total = widths.reduce((sum, width) => sum + width, 0);
  let left = Math.min(0, (1 - SHARE_FOR_NUMBERS) * table.parentElement.clientWidth - total);
  widths.forEach((width, k) => {
    table.style.setProperty(`--left-${k + 1}`, `${left}px`);
    left += width;
  });
}

// Paper cannot scroll, so a table that is too wide for it is shrunk.
function fitToPaper(table) {
  table.style.width = "min-content";
  table.style.setProperty("--print-zoom", Math.min(1, PAPER_WIDTH / table.offsetWidth));
  table.style.width = "";
}

for (const table of document.querySelectorAll(".scroll table")) {
  makeSortable(table);
  if (table.tBodies.length >= FILTERED_FROM) addFilter(table);
  new ResizeObserver(() => pinLabels(table)).observe(table);
  addEventListener("beforeprint", () => fitToPaper(table));
}
