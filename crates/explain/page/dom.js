// Small helpers for the document.

/**
 * @template {Element} [E=HTMLElement]
 * @param {string} selector
 * @param {ParentNode} root
 * @returns {E}
 */
export function find(selector, root = document) {
  return /** @type {E} */ (root.querySelector(selector));
}

/**
 * @param {string} selector
 * @returns {HTMLInputElement}
 */
export const field = (selector) => find(selector);

/**
 * An element whose content stays text.
 * @param {string} tag
 * @param {string} text
 */
export function element(tag, text = "") {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

/**
 * A button that has no use just now keeps the focus, which `disabled` would drop.
 * @param {string} selector
 * @param {boolean} isOfUse
 */
export function enable(selector, isOfUse) {
  find(selector).setAttribute("aria-disabled", String(!isOfUse));
}

/**
 * Whether the key belongs to the control that has the focus.
 * @param {KeyboardEvent} event
 */
export function isForControl({ target, key, defaultPrevented }) {
  const own = key === " " ? "button, summary, [type=checkbox], " : "";
  const typing = "textarea, select, input:not([type=range], [type=checkbox]), dialog *";
  return defaultPrevented || (target instanceof Element && target.matches(own + typing));
}
