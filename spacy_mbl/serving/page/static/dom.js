// Making elements. Strings become text nodes, so a user's text is never read as markup.

export const $ = (selector) => document.querySelector(selector);

export function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children.filter((child) => child || child === 0));
  return made;
}

export const isolated = (text, className = "") => element("bdi", { className }, text);

// Only for the server's drawings, in which it has escaped all text.
export const drawn = (name, html) => element(name, { innerHTML: html });

export const counted = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

export function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "text/plain;charset=utf-8" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
