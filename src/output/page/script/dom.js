// Small helpers. The files of this folder are joined into one script, in the order of `html.rs`.
// Elements are built only here, and from text nodes, so users' text cannot become markup.

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @param {string} tag
 * @param {string} classes
 * @param {(Node | string)[]} children
 */
function element(tag, classes, children = []) {
  const made = document.createElement(tag);
  if (classes) made.className = classes;
  for (const child of children) made.append(child);
  return made;
}

/** @param {string} classes @param {string} text */
const span = (classes, text) => element("span", classes, [text]);

/** @param {string} href @param {string} text */
const link = (href, text) => Object.assign(element("a", "", [text]), { href });

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function shape(tag, attributes, children = []) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  for (const child of children) made.append(child);
  return made;
}

/** The names of the classes that apply. @param {Record<string, boolean>} classes */
const classesOf = (classes) =>
  Object.keys(classes)
    .filter((name) => classes[name])
    .join(" ");

/**
 * Sets lengths for the style sheet.
 * @param {HTMLElement} on
 * @param {Record<string, number>} pixels
 */
function setLengths(on, pixels) {
  for (const [name, value] of Object.entries(pixels))
    on.style.setProperty(`--${name}`, `${value}px`);
}

/** The width of a character in the panes. */
const CHARACTER = (() => {
  const ruler = element("code", "", ["0".repeat(20)]);
  document.body.append(ruler);
  const width = ruler.getBoundingClientRect().width / 20;
  ruler.remove();
  return width || 7.2;
})();

/** @param {number} value @param {number} least @param {number} most */
const clamp = (value, least, most) => Math.max(least, Math.min(value, most));

/** @param {string} text @param {number} most */
const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/** @param {string[]} texts */
const longest = (texts) => texts.reduce((most, text) => Math.max(most, text.length), 0);

/**
 * The numbers from `start` up to `end`, which is left out.
 * @param {number} start
 * @param {number} end
 */
const range = (start, end) => Array.from({ length: Math.max(0, end - start) }, (_, i) => start + i);

/**
 * How many of the ascending numbers are below `limit`.
 * @param {number[]} sorted
 * @param {number} limit
 */
function countBelow(sorted, limit) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
