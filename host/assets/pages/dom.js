/* exported el, pre, table, statusTag */

/**
 * Makes an element from "tag.class.class". A string child becomes text, never markup.
 * @param {string} name
 * @param {Record<string, unknown>} properties
 * @param {...(Node | string | false | null | undefined)} children
 * @returns {HTMLElement}
 */
function el(name, properties, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = Object.assign(document.createElement(tag), { className: classes.join(" ") }, properties);
  element.append(...children.flatMap((child) => child || []));
  return element;
}

/** @param {unknown} value */
const pre = (value) => el("pre", {}, typeof value === "string" ? value : JSON.stringify(value, null, 2));

/** @param {(Node | string)[][]} rows */
const table = (rows) => el("table", {}, ...rows.map((cells) => el("tr", {}, ...cells.map((cell) => el("td", {}, cell)))));

/** @param {string | number} status */
const statusTag = (status) => el(`span.tag.s${String(status)[0]}`, {}, String(status));
