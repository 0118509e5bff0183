// The panel's figures, which enlarge; and skies, whose cells answer a click.

// A sky is laid out like a compass: north up, east right, the zenith in the middle.
function skyPoint(azimuth, elevation) {
  return [Math.sin(azimuth * RADIAN), -Math.cos(azimuth * RADIAN)].map((each) => (each * (90 - elevation)).toFixed(2));
}

function cellOutline([from, to, low, high]) {
  const count = Math.max(1, Math.ceil((to - from) / 4));
  const arc = (elevation) => Array.from({ length: count + 1 }, (_, at) => skyPoint(mix(from, to, at / count), elevation));
  return `M${[...arc(low), ...arc(high).reverse()].join("L")}Z`;
}

function skyRules() {
  const text = (point, words) => svgElement("text", { x: point[0], y: point[1] }, words);
  const rings = [0, 30, 60].map((elevation) => svgElement("circle", { r: 90 - elevation }));
  const heights = [30, 60].map((elevation) => text(skyPoint(0, elevation), `${elevation}°`));
  const bearings = Array.from({ length: 12 }, (_, at) => text(skyPoint(30 * at, at % 3 ? -11 : -7), at % 3 ? `${30 * at}°` : "NESW"[at / 3]));
  return svgElement("g", { class: "rules" }, ...rings, ...heights, ...bearings);
}

// Where a cell that is beyond a mark meets one that is not.
function skyMarkLines(sky, isBeyond) {
  const lines = [];
  for (const [, mark] of sky.marks) {
    const within = sky.cells.filter((cell) => !isBeyond(cell, mark));
    for (const [from, to, low, high] of sky.cells.filter((cell) => isBeyond(cell, mark))) {
      for (const [otherFrom, otherTo, otherLow, otherHigh] of within) {
        const [bottom, top] = [Math.max(low, otherLow), Math.min(high, otherHigh)];
        if (bottom > top) continue;
        const turn = near((otherFrom + otherTo) / 2, (from + to) / 2) - (otherFrom + otherTo) / 2;
        const [start, end] = [Math.max(from, otherFrom + turn), Math.min(to, otherTo + turn)];
        if (start <= end) lines.push(cellOutline([start, end, bottom, top]));
      }
    }
  }
  return svgElement("path", { class: "marks", d: lines.join("") });
}

function skyFigure(sky, opacity) {
  const { cells } = sky;
  const valueOf = (cell) => Number(String(cell[4]).replace("inf", "Infinity"));
  const isBeyond = (cell, mark) => (sky.harmful === "low" ? valueOf(cell) < mark : valueOf(cell) > mark);
  const paths = cells.map((cell) => svgElement("path", { d: cellOutline(cell), fill: cell[5], stroke: cell[5] }));
  const cursor = svgElement("path", { class: "cursor" });
  const label = `${sky.label}, over the sky. The arrow keys move between its cells.`;
  const chart = svgElement(
    "svg",
    { viewBox: "-108 -104 216 208", tabindex: 0, role: "application", "aria-label": label },
    svgElement("circle", { r: 90, class: "blank" }),
    svgElement("g", { class: "cells", opacity }, ...paths),
    skyMarkLines(sky, isBeyond),
    skyRules(),
    cursor,
  );
  const answer = Object.assign(element("p", "cell", "Click a cell to read its value. The horizon is at the edge."), { role: "status" });
  let chosen;
  const choose = (cell) => {
    if (!cell) return;
    chosen = cell;
    const [from, to, low, high] = cell.slice(0, 4).map((each) => showValue(each, "°"));
    const side = sky.harmful === "low" ? "below" : "above";
    const marks = sky.marks.map(([name, mark]) => ` It is ${isBeyond(cell, mark) ? "" : "not "}${side} ${showValue(mark, sky.unit)} (${name}).`);
    // Rounded to the harmful side, so that the number agrees with the words.
    const rounded = (sky.harmful === "low" ? Math.floor : Math.ceil)(Number((1000 * valueOf(cell)).toPrecision(7))) / 1000 + 0;
    answer.textContent = `Azimuth ${from} to ${to}, elevation ${low} to ${high}. ${sky.title}: ${showValue(rounded, sky.unit)}.${marks.join("")}`;
    cursor.setAttribute("d", cellOutline(cell));
  };
  const cellAt = (azimuth, elevation) =>
    cells.find(([from, to, low, high]) => elevation >= low && elevation < high && Math.abs(near(azimuth - (from + to) / 2, 0)) <= (to - from) / 2);
  chart.addEventListener("click", ({ clientX, clientY }) => {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(chart.getScreenCTM().inverse());
    const cell = cellAt(Math.atan2(x, -y) / RADIAN, 90 - Math.hypot(x, y));
    if (cell) return choose(cell);
    answer.textContent = "No cell was calculated there.";
    cursor.removeAttribute("d");
  });
  chart.addEventListener("keydown", (event) => {
    if (!event.key.startsWith("Arrow") || !cells.length) return;
    event.preventDefault();
    if (!chosen) return choose(cells.reduce((worst, cell) => (isBeyond(cell, valueOf(worst)) ? cell : worst)));
    const [from, to, low, high] = chosen;
    const [azimuth, elevation, beyond] = [(from + to) / 2, (low + high) / 2, 0.01];
    const steps = { ArrowLeft: [from - beyond, elevation], ArrowRight: [to + beyond, elevation], ArrowUp: [azimuth, high + beyond], ArrowDown: [azimuth, low - beyond] };
    choose(cellAt(...steps[event.key]));
  });
  const box = element("div", "sky", element("figcaption", "", sky.description || sky.title), answer, chart, element("div", "key", ...colourBar(sky)));
  box.style.setProperty("--opacity", opacity);
  return box;
}

function prepareFigures(content) {
  const dialog = element("dialog", "enlarged");
  document.body.append(dialog);
  for (const figure of document.querySelectorAll(".figures figure")) {
    const title = figure.firstChild.alt;
    const sky = content.skies.find(({ name }) => name === figure.dataset.name);
    if (sky) figure.replaceChildren(skyFigure(sky, content.opacity));
    const picture = figure.firstChild;
    const enlarge = () => {
      dialog.replaceChildren(button("close", () => dialog.close(), "Close"), picture);
      dialog.ariaLabel = title;
      dialog.onclose = () => figure.prepend(picture);
      dialog.showModal();
    };
    figure.append(Object.assign(button("more", enlarge, "Enlarge"), { ariaLabel: `Enlarge: ${title}` }));
    if (!sky) picture.addEventListener("click", () => (dialog.open ? dialog.close() : enlarge()));
  }
}
