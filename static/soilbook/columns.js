"use strict";

(() => {
  const { units, labels, columns, has_times: hasTimes } = JSON.parse(document.getElementById("column-data").textContent);
  const rows = [...document.querySelectorAll("[data-port]")];
  const field = (row, role) => row.querySelector(`[data-role=${role}]`);

  for (const row of rows) {
    const [variable, unit, depth] = ["variable", "unit", "depth"].map((role) => field(row, role));
    const everyUnit = [...unit.options];
    const offerUnits = () => {
      const chosen = unit.value;
      const fitting = (units[variable.value] ?? []).map((name) => everyUnit.find(({ value }) => value === name));
      unit.replaceChildren(everyUnit[0], ...fitting);
      unit.value = fitting.some(({ value }) => value === chosen) ? chosen : "";
    };
    offerUnits();
    variable.addEventListener("change", offerUnits);
    // The columns of one port are one sensor.
    const others = rows.filter((other) => other !== row && other.dataset.port === row.dataset.port);
    depth.addEventListener("input", () => others.forEach((other) => (field(other, "depth").value = depth.value)));
  }

  const choice = document.getElementById("plotted");
  if (!choice) return;
  const groups = new Map();
  for (const column of columns) {
    const title = labels[column.variable] ?? column.name;
    groups.set(title, [...(groups.get(title) ?? []), column]);
  }
  const order = Object.values(labels);
  const rank = (title) => (order.includes(title) ? order.indexOf(title) : order.length);
  choice.append(...[...groups.keys()].sort((a, b) => rank(a) - rank(b)).map((title) => new Option(title)));
  function draw() {
    const data = groups.get(choice.value).map(({ name, x, y }) => ({ name, y, x: hasTimes ? x.map((seconds) => new Date(1000 * seconds).toISOString().slice(0, 19)) : x, mode: "lines", line: { width: 1.2 } }));
    drawFigure(document.getElementById("column-plot"), data, { title: { text: hasTimes ? "Time by the logger's clock" : "Line of the file" } }, { title: { text: "Value as in the file" } });
  }
  choice.addEventListener("change", draw);
  document.addEventListener("DOMContentLoaded", draw);
})();
