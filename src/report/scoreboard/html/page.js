// Sorting, search, paging and a card for each contestant. The page is complete without this.
"use strict";

/** Rows in the document at a time: a browser takes seconds to lay out ten thousand. */
const PAGE = 100;
const RELOAD_MS = 10000;
const [RANK, NAME, TOTAL, FIRST_PROBLEM] = [0, 1, 2, 3];

const root = document.documentElement;
root.classList.add("js");

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${id}`);
  return found;
}

/**
 * Strings become text, never markup.
 * @param {string} tag
 * @param {(Node | string)[]} children
 */
function make(tag, children = [], className = "") {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/** @param {Element} parent @param {string} selector */
const textOf = (parent, selector) => parent.querySelector(selector)?.textContent ?? "";

/** Lower case and without accents. @param {string} text */
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** A bar filled to `part` of `whole`. @param {number} part @param {number} whole */
function meter(part, whole) {
  const bar = make("i");
  bar.style.setProperty("--at", `${(100 * part) / whole}%`);
  return bar;
}

/** Puts a button in place of the name in `cell`, so that the keyboard reaches it. @param {Element} cell */
function makePressable(cell) {
  const label = cell.children[0];
  label.replaceWith(make("button", [label.textContent ?? ""]));
}

/** @typedef {ReturnType<typeof readBoard>} Board */
/** @typedef {Board["rows"][number]} Row */

function readBoard() {
  const table = byId("board", HTMLTableElement);
  const headings = [...table.rows[0].cells];
  const problems = headings.slice(FIRST_PROBLEM).map((heading) => ({
    name: heading.dataset.name ?? "",
    subtasks: [...heading.querySelectorAll("data")].map((subtask) => ({
      name: subtask.textContent ?? "",
      points: Number(subtask.value),
    })),
  }));
  const rows = [...table.querySelectorAll("tr")].slice(1).map((element, place) => {
    const name = element.cells[NAME].children[0].textContent ?? "";
    const group = textOf(element.cells[NAME], "small");
    const words = fold(`${name} ${group} ${element.dataset.id ?? ""}`);
    return { element, place, name, group, words, decorated: false };
  });
  return { table, headings, problems, rows, icpc: table.classList.contains("icpc") };
}

/** The points of each subtask in an IOI cell. @param {Element} cell */
const earned = (cell) => (textOf(cell, "small") || textOf(cell, "b")).split(" ").map(Number);

/** Adds what only the rows on show need. @param {Board} board @param {Row} row */
function decorate(board, row) {
  if (row.decorated) return row.element;
  row.decorated = true;
  makePressable(row.element.cells[NAME]);
  board.problems.forEach(({ subtasks }, problem) => {
    const cell = row.element.cells[FIRST_PROBLEM + problem];
    if (board.icpc || !cell.querySelector("small")) return;
    const bars = earned(cell).map((points, index) => {
      const bar = meter(points, subtasks[index].points);
      bar.style.flex = String(subtasks[index].points);
      bar.title = `${subtasks[index].name}: ${points} / ${subtasks[index].points}`;
      return bar;
    });
    cell.append(make("span", bars, "strip"));
  });
  return row.element;
}

/** The rows by `column`, best first. @param {Board} board @param {number} column */
function sorted({ rows, icpc }, column) {
  if (column === RANK || column === TOTAL) return [...rows];
  if (column === NAME) {
    const collator = new Intl.Collator(undefined, { numeric: true });
    return rows.toSorted((a, b) => collator.compare(a.name, b.name));
  }
  const keys = rows.map(({ element }) => {
    const value = parseFloat(textOf(element.cells[column], "b"));
    return Number.isNaN(value) ? Number.MAX_VALUE : icpc ? value : -value;
  });
  return rows.toSorted((a, b) => keys[a.place] - keys[b.place]);
}

/** The chart of the leaders, with the line of `row` alone. @param {Board} board @param {Row} row */
function ownTimeline(board, row) {
  const plot = document.getElementById("timeline")?.cloneNode(true);
  const history = row.element.dataset.history;
  if (!(plot instanceof HTMLElement) || !history) return [];
  plot.removeAttribute("id");
  plot.querySelectorAll(".name, path:not(.line1)").forEach((part) => part.remove());
  const steps = history.split(" ").map((step) => {
    const [seconds, score] = step.split(":").map(Number);
    const x = (100 * seconds) / Number(plot.dataset.seconds);
    return `H${x}V${100 - (100 * score) / Number(board.table.dataset.max)}`;
  });
  plot.querySelector("path")?.setAttribute("d", `M0 100${steps.join("")}H100`);
  plot.querySelector("svg")?.setAttribute("aria-label", "The standing over time");
  return [plot];
}

/** @param {Board} board @param {Row} row */
function openCard(board, row) {
  const cells = row.element.cells;
  const problems = board.problems.map(({ name, subtasks }, problem) => {
    const cell = cells[FIRST_PROBLEM + problem];
    const value = textOf(cell, "b");
    const solved = value === "✗" ? "not solved" : `solved in minute ${value}`;
    const result = value && (board.icpc ? `${solved}, ${textOf(cell, "small")}` : value);
    const marks = [...cell.querySelectorAll("abbr")].map((mark) => mark.title);
    const state = [result, ...marks].filter(Boolean).join(", ");
    const points = value && !board.icpc ? earned(cell) : [];
    const lines = subtasks.slice(0, points.length).map((subtask, index) =>
      make("tr", [
        make("th", [subtask.name]),
        make("td", [meter(points[index], subtask.points)]),
        make("td", [`${points[index]} / ${subtask.points}`]),
      ]),
    );
    return make("table", [make("caption", [`${name}: ${state || "not tried"}`]), ...lines], "meters");
  });
  const total = textOf(cells[TOTAL], "b");
  const standing = board.icpc
    ? `${total} solved, penalty ${textOf(cells[TOTAL], "small")}`
    : `${total} of ${board.table.dataset.max} points`;
  const rank = Number(cells[RANK].textContent);
  const notes = [...cells[NAME].querySelectorAll("em")].map((note) => note.textContent);
  const facts = [row.group, rank && `rank ${rank}`, standing, ...notes].filter(Boolean);
  const tests = document.getElementById(`tests-${row.place}`)?.cloneNode(true);
  if (tests instanceof Element) tests.removeAttribute("id");
  byId("card-name", HTMLElement).textContent = row.name;
  byId("card-body", HTMLElement).replaceChildren(
    make("p", [facts.join(" · ")]),
    make("div", problems, "problems"),
    ...ownTimeline(board, row),
    tests ?? "",
  );
  byId("card", HTMLDialogElement).showModal();
}

function start() {
  const board = readBoard();
  const body = board.table.tBodies[0];
  const search = byId("search", HTMLInputElement);
  const group = byId("group", HTMLSelectElement);
  const points = byId("points", HTMLInputElement);
  const more = byId("more", HTMLButtonElement);
  const card = byId("card", HTMLDialogElement);

  // The view is kept in the address, so it survives a reload and can be sent to somebody.
  const saved = new URLSearchParams(location.hash.slice(1));
  search.value = saved.get("search") ?? "";
  group.selectedIndex = Math.max(0, [...group.options].findIndex(({ value }) => value === saved.get("group")));
  points.checked = saved.has("points");
  let column = board.headings[Number(saved.get("sort"))] ? Number(saved.get("sort")) : RANK;
  let reversed = saved.has("reversed");
  let limit = Number(saved.get("rows")) || PAGE;
  let theme = saved.get("theme") ?? "";
  let order = sorted(board, column);

  function show(most = limit) {
    const words = fold(search.value).split(/\s+/);
    const matches = (reversed ? order.toReversed() : order).filter(
      (row) => (!group.value || row.group === group.value) && words.every((word) => row.words.includes(word)),
    );
    const rows = document.createDocumentFragment();
    matches.slice(0, most).forEach((row) => rows.append(decorate(board, row)));
    body.replaceChildren(rows);
    more.hidden = matches.length <= most;
    more.textContent = `Show more (${matches.length - most} left)`;
    const filtered = matches.length < order.length;
    byId("shown", HTMLElement).textContent = filtered ? `${matches.length} of ${order.length}` : "";
    board.table.classList.toggle("points", points.checked);
    const ascends = column < TOTAL || (board.icpc && column > TOTAL);
    board.headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    board.headings[column].setAttribute("aria-sort", ascends === reversed ? "descending" : "ascending");
    if (theme) root.dataset.theme = theme;
  }

  /** @param {Element} element @param {string} event @param {() => void} change */
  function on(element, event, change = () => {}) {
    element.addEventListener(event, () => {
      change();
      show();
      const view = { search: search.value, group: group.value, points: points.checked, sort: column, reversed, rows: limit > PAGE && limit, theme };
      const set = Object.entries(view).filter(([, value]) => value);
      history.replaceState(null, "", `#${new URLSearchParams(set.map(([key, value]) => [key, String(value)]))}`);
    });
  }

  on(search, "input", () => (limit = PAGE));
  on(group, "change", () => (limit = PAGE));
  on(points, "change");
  on(more, "click", () => (limit += 4 * PAGE));
  on(byId("theme", HTMLButtonElement), "click", () => {
    const isDark = theme ? theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    theme = isDark ? "light" : "dark";
  });
  board.headings.forEach((heading, index) => {
    makePressable(heading);
    on(heading, "click", () => {
      reversed = index === column && !reversed;
      column = index;
      order = sorted(board, column);
    });
  });
  body.addEventListener("click", ({ target }) => {
    const element = target instanceof Element && target.closest("tr");
    const row = board.rows.find((row) => row.element === element);
    if (row) openCard(board, row);
  });
  addEventListener("beforeprint", () => show(Infinity));
  addEventListener("afterprint", () => show());
  if ("live" in root.dataset) {
    const isInUse = () => card.open || document.activeElement === search;
    setInterval(() => isInUse() || location.reload(), RELOAD_MS);
  }
  board.table.querySelector(".rest")?.remove();
  show();
}

document.addEventListener("DOMContentLoaded", start);
