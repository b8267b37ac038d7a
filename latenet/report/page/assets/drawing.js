// What the charts and the map share. All of the page's scripts are joined into one, in the order of document.py.
"use strict";

const NAVY = "#1F3864", BLUE = "#2F6DB5", ORANGE = "#D9822B", DARK_ORANGE = "#B85C00", GREY = "#5A6270";
const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: GREY };
const TOOLTIP = { bgcolor: "#fff", bordercolor: GREY, align: "left", font: { ...FONT, size: 13, color: "#1B2230" } };
const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, scrollZoom: false };
const PAPER_WIDTH = 680;
const WHOLE = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 0 });
const FOUR_DIGITS = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 4 });

/** Plotly reads tags, entities and %{…} in any text. Every name passes through here, and so stays text. */
function plain(text) {
  return String(text).replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? letters.slice(0, most - 1).join("") + "…" : text;
}

function amount(value) {
  return (value >= 1000 ? WHOLE : FOUR_DIGITS).format(value);
}

function withUnit(value, unit) {
  return `${amount(value)} ${unit}`.trim();
}

function count(number, noun) {
  return `${amount(number)} ${noun}${number === 1 ? "" : "s"}`;
}

/** Takes the data out of the element that is to show it. */
function dataOf(element) {
  const data = JSON.parse(element.firstElementChild.textContent);
  element.replaceChildren();
  return data;
}

/** Calls draw(width, onPaper) now, whenever the width changes, and around printing. */
function keepDrawn(element, draw) {
  let width = element.clientWidth, onPaper = false;
  const toScreen = () => draw((width = element.clientWidth), false);
  toScreen();
  new ResizeObserver(() => !onPaper && element.clientWidth !== width && toScreen()).observe(element);
  addEventListener("beforeprint", () => draw(PAPER_WIDTH, (onPaper = true)));
  addEventListener("afterprint", () => {
    onPaper = false;
    toScreen();
  });
}
