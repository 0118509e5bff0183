// Finds stations by name.

const MOST_FOUND = 8;

function addSearch(layers, lookUp) {
  const stations = layers.filter((layer) => layer.kind === "station" && columnOf(layer, "name") >= 0);
  const [field, list, count] = [byId("name"), byId("found"), byId("found-count")];
  let entries;
  const search = () => {
    // Those on the map when it opens come first, and of those the worst.
    entries ??= stations
      .flatMap((layer) => layer.worstFirst.map((index) => ({ layer, index, text: plainLetters(nameOf(layer, index)) })))
      .sort((a, b) => b.layer.visible - a.layer.visible || a.layer.grades[a.index] - b.layer.grades[b.index]);
    const [typed, matches] = [plainLetters(field.value).trim(), matcher(field.value)];
    const found = typed ? entries.filter(({ text }) => matches(text)) : [];
    found.sort((a, b) => (b.text === typed) - (a.text === typed));
    const items = found.slice(0, MOST_FOUND).map(({ layer, index }) => {
      const words = [element("span", "title", nameOf(layer, index)), " ", element("small", "", layer.title), " ", ...judgement(layer, index)];
      return element("li", "", button("", (event) => lookUp.show(layer, index, event.currentTarget), ...words));
    });
    list.replaceChildren(...items);
    const more = found.length > MOST_FOUND ? ` The first ${MOST_FOUND} are listed; the table has the others.` : "";
    const thinned = stations.some((layer) => layer.thinned) ? " This page has been thinned, so it lacks some stations." : "";
    count.textContent = typed ? `${found.length ? showValue(found.length, "") : "None"} found.${more}${thinned}` : "";
    return found;
  };
  field.addEventListener("input", search);
  byId("search").addEventListener("submit", (event) => {
    event.preventDefault();
    const [first] = search();
    if (first) lookUp.show(first.layer, first.index, field);
  });
}
