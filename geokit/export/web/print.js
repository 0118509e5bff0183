// The layout for print. It is made before the browser prints, so that the map can be drawn at its size there.

function preparePrinting(map, lookUp) {
  const legend = document.querySelector(".legend");
  let restore;
  addEventListener("beforeprint", () => {
    if (restore) return;
    const [middle, zoom, size, open] = [map.stop().getCenter(), map.getZoom(), map.getSize(), legend.open];
    legend.open = true;
    document.body.classList.add("sheet");
    // The sheet is plain flow, since Chromium shrinks a grid whose columns of text run over a page.
    map.getContainer().after(byId("panel"));
    map.invalidateSize({ pan: false });
    const shorter = ({ x, y }) => Math.min(x, y);
    const sheetZoom = zoom + Math.floor(4 * Math.log2(shorter(map.getSize()) / shorter(size))) / 4;
    map.setView(middle, sheetZoom, { reset: true });

    // A popup would be cut off by the map's edge, so its words are printed beneath the map.
    const [current, printed] = [lookUp.current(), element("section", "look-up")];
    if (current) {
      printed.append(element("h2", "", "The place ringed on the map"), current.box.cloneNode(true));
      byId("panel").prepend(printed);
      const clear = L.bounds([20, 20], map.getSize().subtract([legend.offsetWidth + 30, 40]));
      if (!clear.contains(map.latLngToContainerPoint(current.place))) map.setView(current.place, sheetZoom, { reset: true });
    }
    // Chromium would replay each canvas's strokes on paper, where clearing one paints it white.
    for (const canvas of map.getContainer().querySelectorAll("canvas")) {
      const context = canvas.getContext("2d");
      context.putImageData(context.getImageData(0, 0, canvas.width, canvas.height), 0, 0);
    }
    restore = () => {
      printed.remove();
      byId("answer").after(byId("panel"));
      document.body.classList.remove("sheet");
      [legend.open, restore] = [open, null];
      map.invalidateSize({ pan: false });
      map.setView(middle, zoom, { reset: true });
    };
  });
  addEventListener("afterprint", () => restore?.());
}
