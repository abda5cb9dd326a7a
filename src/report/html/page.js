// @ts-check
// Starts each viewer when it is needed, and passes the keyboard to the one that was last used.
/// <reference path="viewer.js" />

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

/** What a key does, if anything. Home and End scroll the page if no timeline is in view.
 * @param {Viewer} viewer @param {KeyboardEvent} event @returns {(() => void) | undefined} */
function actionOf(viewer, { key, shiftKey, target }) {
  const isMeant = isInView(viewer.root) || viewer.root.contains(/** @type {Node} */ (target));
  if (target === viewer.words) {
    return key === "Enter" || key === "Escape" ? () => viewer.view.focus() : undefined;
  }
  const { loop, length } = viewer.run;
  if (key === "ArrowRight") return () => viewer.step(shiftKey ? 10 : 1);
  if (key === "ArrowLeft") return () => viewer.step(shiftKey ? -10 : -1);
  if (key === "Home" && isMeant) return () => viewer.go(0);
  if (key === "End" && isMeant) return () => viewer.go(length - 1);
  if (key.toLowerCase() === "l" && loop !== null) return () => viewer.go(loop);
  return key === "/" ? () => viewer.editFilter() : undefined;
}

/** @param {Element} root */
const isFolded = (root) => root.closest("details:not([open])") !== null;

/** Whether some of a viewer's timeline can be seen. @param {Element} root */
function isInView(root) {
  const { top, bottom } = part(root, ".timeline").getBoundingClientRect();
  return !isFolded(root) && bottom > 0 && top < innerHeight;
}

/** Whoever has scrolled on to another run means that one, unless they are typing a filter. */
function followView() {
  if (active && (isInView(active.root) || document.activeElement === active.words)) return;
  activate(parts(document, ".viewer").find(isInView));
}

/** @param {KeyboardEvent} event */
function press(event) {
  // Some keyboards need AltGr for `/`, and report it as Ctrl and Alt.
  const isShortcut = event.ctrlKey || event.altKey || event.metaKey;
  if (isShortcut && !event.getModifierState("AltGraph")) return;
  followView();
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
  document.addEventListener("scrollend", followView);
  document.addEventListener("keydown", press);
  document.addEventListener("click", click);
  part(document, "#theme").addEventListener("click", switchTheme);
}

start();
