// Draws a plan on the Leaflet map of a NiceGUI element. Names go in as text, never as HTML.
function drawPlan(id, { roads, sites }, fit) {
  const element = getElement(id);
  const map = element.map;
  if (element.drawn) element.drawn.remove();
  const drawn = (element.drawn = L.featureGroup());
  for (const { lines, weight, color } of roads) {
    if (lines.length) L.polyline(lines, { weight, color, interactive: false }).addTo(drawn);
  }
  const text = (content, color) => {
    const span = Object.assign(document.createElement("span"), { textContent: content });
    span.style.color = color;
    return span;
  };
  for (const { at, label, index, sign, color } of sites) {
    const icon = sign && L.divIcon({ html: text(sign, color), className: "sign", iconSize: [22, 22] });
    const marker = sign
      ? L.marker(at, { icon, keyboard: false })
      : L.circleMarker(at, { radius: sites.length > 60 ? 2 : 4, color, weight: 1, fillColor: "white", fillOpacity: 1 });
    marker.bindTooltip(() => text(label, "inherit")).on("click", () => emitEvent("site", index)).addTo(drawn);
  }
  map.invalidateSize();
  if (fit) map.fitBounds(drawn.getBounds(), { padding: [20, 20], animate: false });
  drawn.addTo(map);
}
