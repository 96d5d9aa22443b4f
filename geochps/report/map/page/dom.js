// Finding and making elements. Users' text only ever enters the page as text nodes.

export const root = document.documentElement;
/** @type {(selector: string) => Part} */
export const one = (selector) => document.querySelector(selector);
/** @type {(selector: string) => Part[]} */
export const all = (selector) => Array.from(document.querySelectorAll(selector));
/** @param {string} name */
export const isOn = (name) => one(`input[name=${name}]`)?.checked ?? false;

/** @template {keyof HTMLElementTagNameMap} Tag
 *  @param {Tag} tag @param {string} className @param {...Content} children */
export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** @param {string} text @param {() => void} run */
export function actionButton(text, run, isEnabled = true) {
  const button = Object.assign(element("button", "action", text), { disabled: !isEnabled });
  L.DomEvent.on(button, "click", (event) => {
    L.DomEvent.stop(event);
    run();
  });
  return button;
}

// On a phone, what is above the map changes height. The control that did it stays under the finger.
/** @template T @param {HTMLElement} part @param {() => T} change */
export function keepingInPlace(part, change) {
  const { top } = part.getBoundingClientRect();
  const result = change();
  scrollBy(0, part.getBoundingClientRect().top - top);
  return result;
}
