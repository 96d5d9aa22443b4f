// Finding and making elements. Users' text only ever enters the page as text nodes.

export const root = document.documentElement;
export const one = (selector) => document.querySelector(selector);
export const all = (selector) => [...document.querySelectorAll(selector)];
export const isOn = (name) => one(`input[name=${name}]`)?.checked ?? false;

export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export function actionButton(text, run, isEnabled = true) {
  const button = Object.assign(element("button", "action", text), { disabled: !isEnabled });
  L.DomEvent.on(button, "click", (event) => {
    L.DomEvent.stop(event);
    run();
  });
  return button;
}
