// @ts-check
// Starts each viewer when it is needed, and passes the keyboard to the one that was last used.
/// <reference path="viewer.js" />

/** A wide picture shrinks to this share of its size, and then scrolls. */
const LEAST_SCALE = 0.7;

/** @type {Map<Element, Viewer>} */
const viewers = new Map();
/** @type {?Viewer} */
let active = null;

/** @param {Element} root */
function viewerOf(root) {
  const viewer = viewers.get(root) ?? new Viewer(/** @type {HTMLElement} */ (root));
  viewers.set(root, viewer);
  return viewer;
}

/** @param {?Element | undefined} root */
function activate(root) {
  if (!root || root === active?.root) return;
  active?.root.classList.remove("active");
  root.classList.add("active");
  active = viewerOf(root);
  active.mark();
}

/** What a key does, if anything. Home and End scroll the page unless the focus is in the viewer.
 * @param {Viewer} viewer @param {KeyboardEvent} event @returns {(() => void) | undefined} */
function actionOf(viewer, { key, shiftKey, target }) {
  const isInside = viewer.root.contains(/** @type {Node} */ (target));
  if (target === viewer.words) {
    return key === "Enter" ? () => viewer.view.focus() : undefined;
  }
  const { loop, length } = viewer.run;
  if (key === "ArrowRight") return () => viewer.step(shiftKey ? 10 : 1);
  if (key === "ArrowLeft") return () => viewer.step(shiftKey ? -10 : -1);
  if (key === "Home" && isInside) return () => viewer.go(0);
  if (key === "End" && isInside) return () => viewer.go(length - 1);
  if (key.toLowerCase() === "l" && loop !== null) return () => viewer.go(loop);
  return key === "/" ? () => viewer.words.focus() : undefined;
}

/** @param {Element} root */
const isFolded = (root) => root.closest("details:not([open])") !== null;

/** @param {Element} root */
function isInView(root) {
  const { top, bottom } = root.getBoundingClientRect();
  return !isFolded(root) && bottom > 0 && top < innerHeight;
}

/** @param {KeyboardEvent} event */
function press(event) {
  if (event.ctrlKey || event.altKey || event.metaKey) return;
  // Whoever has scrolled on to another run means that one.
  const hasLeft = !active || (!isInView(active.root) && event.target !== active.words);
  if (hasLeft && event.key.startsWith("Arrow")) activate(parts(document, ".viewer").find(isInView));
  if (!active || isFolded(active.root)) return;
  const action = actionOf(active, event);
  if (!action) return;
  event.preventDefault();
  if (!active.root.contains(document.activeElement)) active.view.focus({ preventScroll: true });
  action();
}

/** @param {MouseEvent} event */
function click(event) {
  const target = /** @type {HTMLElement} */ (event.target);
  const section = target.closest("section");
  if (section && target.dataset.line) {
    for (const line of parts(section, ".listing .current")) line.classList.remove("current");
    const line = sourceLine(section, target.dataset.line);
    line?.classList.add("current");
    line?.scrollIntoView({ block: "center" });
  } else {
    // A result that is being unfolded is the one to step through.
    activate(target.closest("details:not([open])")?.querySelector(".viewer"));
  }
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  dataset.theme = (dataset.theme ?? preferred) === "dark" ? "light" : "dark";
}

function start() {
  for (const picture of parts(document, "svg")) {
    picture.style.minWidth = `${Number(picture.getAttribute("width")) * LEAST_SCALE}px`;
  }
  const roots = parts(document, ".viewer");
  const observer = new IntersectionObserver(
    (entries) => entries.forEach((entry) => entry.isIntersecting && viewerOf(entry.target)),
    { rootMargin: "100% 0px" },
  );
  for (const root of roots) {
    observer.observe(root);
    root.addEventListener("focusin", () => activate(root));
    root.addEventListener("mousedown", () => activate(root), { capture: true });
  }
  activate(roots.find((root) => !isFolded(root)));
  document.addEventListener("keydown", press);
  document.addEventListener("click", click);
  part(document, "#theme").addEventListener("click", switchTheme);
}

start();
