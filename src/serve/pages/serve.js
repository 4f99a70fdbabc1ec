// Keeps a page up to date. Every page is complete without this.
"use strict";

const REFRESH_MS = 10000;
/** While a verdict is awaited, the page asks soon, and then less and less often. */
const FIRST_POLL_MS = 300;
const LAST_GLANCE_MS = 3000;

const root = document.documentElement;
root.classList.add("js");

/** Storage can be switched off. @param {string} key @param {string} [value] */
function remembered(key, value) {
  try {
    if (value !== undefined) localStorage.setItem(key, value);
    return localStorage.getItem(key);
  } catch {
    return null;
  }
}

const theme = remembered("theme");
if (theme) root.dataset.theme = theme;

function switchTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.dataset.theme = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
  remembered("theme", root.dataset.theme);
}

/** The server's clock counts, so the browser only adds the time since it was told. */
const clock = { seconds: 0, step: 0, toldAt: 0 };

/** @param {Document} page */
function setClock(page) {
  const told = page.getElementById("clock")?.dataset;
  clock.seconds = Number(told?.seconds ?? 0);
  clock.step = Number(told?.step ?? 0);
  clock.toldAt = Date.now();
}

function tick() {
  const digits = document.querySelector("#clock time");
  if (!digits || clock.step === 0) return;
  const seconds = clock.seconds + clock.step * Math.floor((Date.now() - clock.toldAt) / 1000);
  if (seconds < 0) {
    clock.step = 0;
    void refresh();
    return;
  }
  const two = (/** @type {number} */ number) => String(Math.floor(number)).padStart(2, "0");
  digits.textContent = `${Math.floor(seconds / 3600)}:${two((seconds / 60) % 60)}:${two(seconds % 60)}`;
}

/** Marks the link to the questions while there is news that this browser has not shown. */
function markNews() {
  const link = document.getElementById("news");
  const latest = link?.dataset.latest;
  if (!link || latest === undefined) return;
  const key = `read ${link.dataset.reader}`;
  if (location.pathname === "/questions") remembered(key, latest);
  link.classList.toggle("unread", latest !== "" && remembered(key) !== latest);
}

/** Whether somebody has typed or chosen something in it. @param {Element} region */
function isInUse(region) {
  return region.querySelector("[data-edited]") !== null || region.querySelector("select:focus") !== null;
}

/** The markup of each region as the server last sent it. @type {Map<string, string>} */
const received = new Map();

/** @param {Element} region @param {Element} fresh */
function replace(region, fresh) {
  if (received.get(region.id) === fresh.innerHTML || isInUse(region)) return;
  received.set(region.id, fresh.innerHTML);
  const focusable = "a, button, summary, input, textarea, [tabindex]";
  const focused = [...region.querySelectorAll(focusable)].findIndex((one) => one === document.activeElement);
  const open = [...region.querySelectorAll("details[id][open]")].map((one) => one.id);
  const scrolled = region.querySelector(".scroll")?.scrollLeft ?? 0;
  region.replaceChildren(...fresh.childNodes);
  for (const id of open) document.getElementById(id)?.setAttribute("open", "");
  region.querySelector(".scroll")?.scrollTo(scrolled, 0);
  const again = region.querySelectorAll(focusable)[focused];
  if (again instanceof HTMLElement) again.focus({ preventScroll: true });
}

let timer = 0;
let glance = FIRST_POLL_MS;

function schedule() {
  clearTimeout(timer);
  const isWaiting = document.querySelector("[data-waiting]") !== null;
  glance = isWaiting ? Math.min(glance * 1.3, LAST_GLANCE_MS) : FIRST_POLL_MS;
  timer = setTimeout(refresh, isWaiting ? glance : REFRESH_MS);
}

async function refresh() {
  if (document.hidden || !("refreshes" in document.body.dataset)) return;
  try {
    const reply = await fetch(location.href, { signal: AbortSignal.timeout(REFRESH_MS) });
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    const isOtherPage = page.body.dataset.view !== document.body.dataset.view;
    if (reply.status >= 429 || page.body.dataset.view === undefined) throw new Error(reply.statusText);
    // The contest has begun or ended, or the session has.
    if (isOtherPage && !isInUse(document.body)) return location.reload();
    for (const region of document.querySelectorAll("[data-live]")) {
      const fresh = page.getElementById(region.id);
      if (fresh) replace(region, fresh);
    }
    setClock(page);
    markNews();
    document.getElementById("offline")?.setAttribute("hidden", "");
  } catch {
    document.getElementById("offline")?.removeAttribute("hidden");
  }
  schedule();
}

document.addEventListener("DOMContentLoaded", () => {
  for (const region of document.querySelectorAll("[data-live]")) received.set(region.id, region.innerHTML);
  document.getElementById("theme")?.addEventListener("click", switchTheme);
  document.addEventListener("input", ({ target }) => {
    if (target instanceof HTMLElement) target.dataset.edited = "";
  });
  document.addEventListener("visibilitychange", refresh);
  setClock(document);
  setInterval(tick, 250);
  markNews();
  schedule();
});
