// A sortable table of stations, lines or pairs, beneath the map and linked to it.

const ROWS_AT_ONCE = 100;

// The name and what decides the verdict come first.
function columnOrder(source) {
  const leading = ["name", source.verdictColumn, ...source.marginColumns, ...REASONS].map((name) => columnOf(source, name));
  return [...new Set([...leading.filter((column) => column >= 0), ...source.columns.keys()])].filter((column) => source.columns[column][0] !== "name");
}

// Verdicts sort by how bad they are. Blanks are last in either direction.
function sortedRows(source, column, direction) {
  if (column === null) return source.worstFirst;
  const isVerdict = column >= 0 && source.columns[column][0] === source.verdictColumn;
  const valueOf = (index) => (isVerdict ? source.grades[index] : column < 0 ? nameOf(source, index) : source.rows[index][column]);
  const { compare } = new Intl.Collator("en", { numeric: true });
  const isBlank = (value) => value === null || value === "";
  return [...source.worstFirst].sort((one, other) => {
    const [a, b] = [valueOf(one), valueOf(other)];
    if (isBlank(a) || isBlank(b)) return isBlank(a) - isBlank(b);
    return direction * (typeof a === "number" && typeof b === "number" ? a - b : compare(String(a), String(b)));
  });
}

// The list of every pair takes the place of the lines of the worst ones.
function tableSources({ layers, pairs }) {
  const isPairs = (layer) => pairs && columnOf(layer, "transmitter") >= 0 && columnOf(layer, "receiver") >= 0;
  const listed = layers.filter((layer) => layer.columns.length && (layer.kind === "station" || (layer.kind === "link" && !isPairs(layer))));
  const rank = (layer) => [!layer.visible, layer.kind !== "station", layer.grades[layer.worstFirst[0]], -layer.rows.length];
  listed.sort((a, b) => rank(a).map((each, at) => each - rank(b)[at]).find(Boolean) ?? 0);
  return pairs ? [...listed, pairs] : listed;
}

function addTable(map, sources, lookUp) {
  const choice = element("select", "", ...sources.map((each) => new Option(`${each.title} (${showValue(each.rows.length, "")})`)));
  const filter = Object.assign(element("input", ""), { type: "search", placeholder: "Filter by name", ariaLabel: "Filter by name" });
  const [status, head, body] = [element("p", ""), element("tr", ""), element("tbody", "")];
  const more = button("more", () => addRows(ROWS_AT_ONCE)?.querySelector("button").focus(), "Show more rows");
  const scroller = element("div", "rows", element("table", "", element("thead", "", head), body), more);
  const drawer = element("section", "", element("div", "tools", choice, filter, button("", () => toggle(false), "Close"), status), scroller);
  Object.assign(drawer, { id: "table", hidden: true, ariaLabel: "Stations and pairs" });
  choice.ariaLabel = "Table";
  status.role = "status";
  map.getContainer().after(drawer);
  let [source, columns, rows, sorting, onMap] = [null, [], [], null, new Set()];

  const isOnMap = (index) => onMap.has(index);
  const rowOf = (index) => {
    const name = button("", null, nameOf(source, index));
    const cells = columns.map((column) => {
      const [[key], value] = [source.columns[column], source.rows[index][column]];
      const kind = typeof value === "number" ? "number" : key === source.verdictColumn ? "verdict" : "";
      return element("td", kind, value === null ? "" : showValue(value, ""));
    });
    const row = element("tr", GRADES[source.grades[index]], Object.assign(element("th", "", name), { scope: "row" }), ...cells);
    return Object.assign(row, { ariaCurrent: isOnMap(index), onclick: () => lookUp.show(source, index, name) });
  };
  // Returns the first of the new rows.
  const addRows = (count) => {
    const added = rows.slice(body.rows.length, body.rows.length + count).map(rowOf);
    body.append(...added);
    more.hidden = body.rows.length === rows.length;
    return added[0];
  };
  const fill = () => {
    const matches = matcher(filter.value);
    rows = sortedRows(source, sorting.column, sorting.direction).filter((index) => matches(plainLetters(nameOf(source, index))));
    body.replaceChildren();
    addRows(ROWS_AT_ONCE);
    scroller.scrollTop = 0;
    const order = sorting.column === null ? ", worst first" : "";
    status.textContent = `${showValue(rows.length, "")} of ${showValue(source.rows.length, "")} rows${order}. ${source.note}`;
  };
  // The column −1 is the name, which a layer may lack.
  const heading = (column) => {
    const [, label, unit] = source.columns[column] ?? [null, "Name", ""];
    const sort = () => {
      sorting = { column, direction: sorting.column === column ? -sorting.direction : 1 };
      for (const each of head.cells) each.ariaSort = null;
      cell.ariaSort = sorting.direction > 0 ? "ascending" : "descending";
      fill();
    };
    const cell = Object.assign(element("th", "", button("", sort, unit ? `${label}, ${unit}` : label)), { scope: "col" });
    return cell;
  };
  const choose = () => {
    source = sources[choice.selectedIndex];
    onMap.clear();
    [columns, sorting] = [columnOrder(source), { column: null, direction: 1 }];
    head.replaceChildren(...[-1, ...columns].map(heading));
    fill();
  };
  const toggle = (open) => {
    drawer.hidden = !open;
    byId("open-table").ariaExpanded = open;
    if (open && !source) choose();
    map.closePopup().invalidateSize({ animate: false });
    (open ? choice : byId("open-table")).focus();
  };
  choice.addEventListener("change", choose);
  filter.addEventListener("input", fill);
  drawer.addEventListener("keydown", (event) => event.key === "Escape" && event.target !== filter && toggle(false));
  byId("open-table").addEventListener("click", () => toggle(drawer.hidden));

  // Whatever the map looks up is marked in the table, and brought into its view.
  map.on("lookup", ({ groups }) => {
    onMap = new Set(groups.find(({ layer }) => layer === source)?.indices);
    if (!source) return;
    const first = rows.findIndex(isOnMap);
    if (first >= body.rows.length && first < 20 * ROWS_AT_ONCE) addRows(first + 1 - body.rows.length);
    [...body.rows].forEach((row, at) => (row.ariaCurrent = isOnMap(rows[at])));
    const marked = [...body.rows].filter((row) => row.ariaCurrent === "true");
    const isInView = (row) => row.offsetTop >= scroller.scrollTop + head.offsetHeight && row.offsetTop + row.offsetHeight <= scroller.scrollTop + scroller.clientHeight;
    if (marked.length && !marked.some(isInView)) scroller.scrollTop = marked[0].offsetTop - head.offsetHeight;
  });
}
