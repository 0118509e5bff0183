// Opens the readout at a place that was clicked, typed, or chosen by name.

const NARROW_PIXELS = 700;
const MERCATOR_LIMIT = 85.0512;
const STATION_ZOOM = 12;

// Returns `show`, which goes to a feature, and `current`, which gives the open look-up if there is one.
function addLookUp(map, content, shown) {
  const { middle } = content;
  const frame = map.getContainer();
  const marks = L.layerGroup().addTo(map);
  let current = null;

  // The popup keeps clear of the controls. On a narrow map they give way to it instead.
  const popupOptions = () => {
    const { x, y } = map.getSize();
    const legend = document.querySelector(".legend");
    const [left, right] = x < NARROW_PIXELS ? [8, 8] : [56, Math.max(legend.offsetWidth + 20, 66)];
    const maxWidth = Math.min(330, x - left - right - 36);
    const padding = { autoPanPaddingTopLeft: [left, 8], autoPanPaddingBottomRight: [right, 44] };
    return { minWidth: Math.min(290, maxWidth), maxWidth, maxHeight: Math.max(120, y - 110), ...padding };
  };

  // With `opener`, the keyboard moves into the popup, and back to that element when it closes.
  const tell = (latitude, longitude, { opener, chosen } = {}) => {
    if (current) current.opener = null;
    map.closePopup();
    const found = featuresAt(map, content, latitude, longitude);
    const groups = shownGroups(found, shown, chosen);
    const box = readout(content, found, groups, latitude, longitude);
    const popup = L.popup(popupOptions()).setLatLng([latitude, longitude]).setContent(box);
    current = { place: L.latLng(latitude, longitude), box, opener };
    popup.on("remove", () => {
      current?.opener?.focus({ preventScroll: true });
      current = null;
      marks.clearLayers();
      frame.classList.remove("looking");
      map.fire("lookup", { groups: [] });
    });
    popup.openOn(map);
    frame.classList.toggle("looking", map.getSize().x < NARROW_PIXELS);
    const icon = L.divIcon({ className: "looked-up", iconSize: [20, 20] });
    L.marker(current.place, { icon, interactive: false, keyboard: false }).addTo(marks);
    Object.assign(box, { tabIndex: -1, role: "group", ariaLabel: "Look-up" });
    // Unfolding makes the popup taller. Leaflet's own update would take the focus away.
    box.addEventListener("toggle", () => box.isConnected && (popup._updateLayout(), popup._updatePosition(), popup._adjustPan()), true);
    popup.getElement().addEventListener("keydown", (event) => event.key === "Escape" && map.closePopup());
    if (opener) box.focus({ preventScroll: true });
    announce(spokenReadout(box));
    map.fire("lookup", { groups });
  };

  const goTo = (place, zoom, options) => {
    map.stop().setView(place, zoom, { animate: false });
    frame.scrollIntoView({ block: "nearest" });
    tell(place.lat, place.lng, options);
  };

  // The blank around a map of the world is no place, though its longitudes would wrap onto one.
  const tellOnEarth = ({ lat, lng }, options) => {
    if (Math.abs(lat) > MERCATOR_LIMIT || (content.world && Math.abs(lng) > 180)) map.closePopup();
    else tell(lat, content.world ? lng : near(lng, middle), options);
  };
  map.on("click", ({ latlng }) => tellOnEarth(latlng));
  frame.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target === frame) tellOnEarth(map.getCenter(), { opener: frame });
  });
  Object.assign(frame, { role: "region", ariaLabel: "Map. The arrow keys move it, and Enter looks up its centre." });

  byId("find").addEventListener("submit", (event) => {
    event.preventDefault();
    try {
      const [latitude, longitude] = parsePosition(byId("position").value);
      byId("find-error").textContent = "";
      goTo(L.latLng(latitude, near(longitude, middle)), map.getZoom(), { opener: byId("position") });
    } catch (error) {
      if (!(error instanceof PositionError)) throw error;
      byId("find-error").textContent = `${error.message} Give the latitude and then the longitude, like 39.23, 9.12 or 39°13′48″N 9°7′12″E.`;
      map.closePopup();
    }
  });

  // The points of a station, a line or a pair. There are none if a pair's stations have no place.
  const pointsOf = (layer, index) => {
    if (layer.kind !== "pair") return latLngs(layer.shapes[index], middle).flat(2);
    return layer.ends[index].filter(Boolean).map(([y, x]) => L.latLng(y, near(x, middle)));
  };

  const show = (layer, index, opener) => {
    const points = pointsOf(layer, index);
    if (!points.length) return announce(`${nameOf(layer, index)} is not on the map.`);
    layer.partOf?.(index).drawn.addTo(map);
    const options = { opener, chosen: { layer, index } };
    if (points.length === 1) return goTo(points[0], Math.max(map.getZoom(), content.world ? 4 : STATION_ZOOM), options);
    const bounds = L.latLngBounds(points);
    const place = points.length === 2 ? bounds.getCenter() : points[Math.floor(points.length / 2)];
    goTo(place, Math.min(map.getBoundsZoom(bounds.pad(0.3)), 15), options);
    const lines = layer.kind === "pair" ? [points] : latLngs(layer.shapes[index], middle).flat();
    L.polyline(lines, { pane: "chosen", interactive: false, color: "#00b8d4", weight: 9, opacity: 0.5 }).addTo(marks);
  };

  return { show, current: () => current };
}
