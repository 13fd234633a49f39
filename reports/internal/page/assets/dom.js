// Building blocks of the page. Text from a model enters it only as text nodes and attribute values.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return put(element, children);
}

// put replaces the children of an element. It flattens arrays and leaves out what is falsy.
function put(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) if (child) element.append(child);
  return element;
}

// html("p.note", {attributes}, children…) makes an element. The attributes may be left out.
function html(selector, ...rest) {
  return build("http://www.w3.org/1999/xhtml", selector, rest);
}

function svg(selector, ...rest) {
  return build("http://www.w3.org/2000/svg", selector, rest);
}

function build(namespace, selector, rest) {
  const [tag, ...classes] = selector.split(".");
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  const element = fill(document.createElementNS(namespace, tag), attributes, rest);
  element.classList.add(...classes.filter(Boolean));
  return element;
}

const ICONS = {
  good: "M3.5 8.5l3 3 6-7",
  bad: "M4 4l8 8M12 4l-8 8",
  unsure: "M5.5 6a2.5 2.5 0 1 1 3.7 2.2C8.4 8.7 8 9.1 8 10M8 12.8v.1",
  idle: "M4 8h8",
  first: "M4 3.5v9M12 3.5L7 8l5 4.5",
  previous: "M10.5 3.5L5.5 8l5 4.5",
  next: "M5.5 3.5l5 4.5-5 4.5",
  last: "M12 3.5v9M4 3.5L9 8l-5 4.5",
  plus: "M3.5 8h9M8 3.5v9",
  minus: "M3.5 8h9",
  theme: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2zM8 2v12M10 3v10M12 4v8",
};

function icon(name) {
  return svg("svg.icon", { viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: ICONS[name] }));
}

function button(text, onclick, attributes = {}) {
  return html("button", { type: "button", onclick, ...attributes }, text);
}

function iconButton(name, label, onclick) {
  return button(icon(name), onclick, { "aria-label": label, title: label, class: "square" });
}

// badge is a tone (good, bad, unsure or idle) as a shape, so that colour is never the only sign.
function badge(tone) {
  return html(`span.badge.${tone}`, icon(tone));
}

// prose sets what stands between backquotes as code.
function prose(text) {
  return text.split("`").map((part, i) => (i % 2 === 1 ? html("code", part) : part));
}

function number(n) {
  return n.toLocaleString("en");
}

function count(n, one, many = `${one}s`) {
  return `${number(n)} ${n === 1 ? one : many}`;
}

// reveal scrolls a box, and never the page, until an element in it is well in view.
function reveal(box, element) {
  const outer = box.getBoundingClientRect(), inner = element.getBoundingClientRect();
  const margin = Math.min(60, outer.height / 4);
  if (inner.top < outer.top + margin || inner.bottom > outer.bottom - margin) {
    box.scrollTop += inner.top - outer.top - Math.max(outer.height - inner.height, 0) / 2;
  }
}
