// Elements, and numbers as text.

// Makes an element. Text goes in as text, never as HTML.
function element(tag, className, ...content) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...content);
  return made;
}

function svgElement(tag, attributes, ...content) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...content);
  return made;
}

function button(className, onClick, ...content) {
  return Object.assign(element("button", className, ...content), { type: "button", onclick: onClick });
}

const byId = (id) => document.getElementById(id);

// Leaflet takes labels and attributions as HTML.
const asHtml = (text) => element("span", "", text).innerHTML;

const withUnit = (text, unit) => `${text} ${unit}`.replace(" °", "°").trim();
const fixed = (value, decimals) => value.toFixed(decimals).replace("-", "−");

function showValue(value, unit) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return String(value);
  return withUnit(value.toLocaleString("en", { maximumFractionDigits: 6 }).replace("-", "−"), unit);
}

function definitions(rows) {
  const lines = rows.map(([label, text, className = ""]) =>
    element("div", "", element("dt", "", label), element("dd", className, text)),
  );
  return element("dl", "", ...lines);
}

// A search ignores case and accents.
const plainLetters = (text) => String(text).normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

// Tells whether a text, already in plain letters, has all the words that were typed.
function matcher(typed) {
  const words = plainLetters(typed).split(/\s+/).filter(Boolean);
  return (text) => words.every((word) => text.includes(word));
}

// Screen readers read out whatever is put in this element.
function announce(text) {
  byId("spoken").textContent = text;
}
