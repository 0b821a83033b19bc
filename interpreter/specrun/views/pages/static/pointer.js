// What answers to the pointer: the charts over time, and the dependency graph.

function readoutText(value, type) {
  if (Number.isNaN(value) || !["percent", "number"].includes(type)) return valueText(value, type);
  return type === "percent" ? `${(value * 100).toFixed(2)}%` : String(Number(value.toPrecision(10)));
}

function watchChart(drawing, { type, curves }) {
  const [hairline, readout] = [make("div", "hairline"), make("div", "readout")];
  const [first, span] = [dates[record.base], dates[record.end] - dates[record.base]];
  const plotArea = () =>
    [...drawing.querySelectorAll(".plot-area")].map((area) => area.getBoundingClientRect()).find((box) => box.width);
  const dayAt = ({ clientX }) => {
    const area = plotArea();
    const share = Math.min(Math.max((clientX - area.left) / area.width, 0), 1);
    return positionOf(dates, Math.round(first + share * span));
  };
  const point = async (event) => {
    const day = dayAt(event);
    const [area, frame] = [plotArea(), drawing.getBoundingClientRect()];
    const x = area.left - frame.left + (span ? (dates[day] - first) / span : 0.5) * area.width;
    const top = `top: ${area.top - frame.top}px`;
    hairline.style.cssText = `${top}; left: ${x}px; height: ${area.height}px`;
    readout.style.cssText = `${top}; ${x < frame.width / 2 ? `left: ${x + 8}` : `right: ${frame.width - x + 8}`}px`;
    drawing.append(hairline, readout);
    const lines = curves.map(async ([label, packed]) => {
      const values = await unpackNumbers(packed);
      return `${label}: ${readoutText(values[day - record.base], type)}`;
    });
    readout.textContent = [isoDate(dates[day]), ...(await Promise.all(lines))].join("\n");
  };
  drawing.addEventListener("pointermove", point);
  drawing.addEventListener("pointerleave", () => {
    hairline.remove();
    readout.remove();
  });
  drawing.addEventListener("click", (event) => explainLevel(dates[dayAt(event)]));
}

function watchGraph(graph) {
  const rows = [...graph.querySelectorAll("li")];
  const pick = (chosen) => {
    const near = new Set([chosen]);
    for (const arc of graph.querySelectorAll(".arc")) {
      const ends = [Number(arc.dataset.source), Number(arc.dataset.reader)];
      if (arc.classList.toggle("picked", ends.includes(chosen))) ends.forEach((end) => near.add(end));
    }
    rows.forEach((row, place) => row.classList.toggle("picked", near.has(place)));
    graph.classList.toggle("picking", chosen !== null);
  };
  rows.forEach((row, place) => {
    for (const name of ["pointerenter", "focusin"]) row.addEventListener(name, () => pick(place));
    for (const name of ["pointerleave", "focusout"]) row.addEventListener(name, () => pick(null));
  });
}
