"use strict";
// Draws a figure with plotly.js.
/* exported drawFigures, margins */

/** Plotly reads tags in its labels, so a name from a file is escaped to stay text. @param {string} text */
function inert(text) {
  return text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;").replace(/\n/g, "<br>");
}

/** @param {string} base64 */
function floats(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  return new Float32Array(bytes.buffer);
}

/** @param {Figure} figure */
function margins(figure) {
  return figure.shared ? { l: 70, r: 14, t: 84, b: 34 } : { l: 70, r: 14, t: 30, b: 48 };
}

/** @param {Layer} layer @param {Set<string>} listed the names that the legend has already */
function trace(layer, listed) {
  const colour = `rgb(${layer.colour})`;
  const { style, steps } = layer;
  const y = floats(layer.y);
  const showlegend = layer.name !== "" && !listed.has(layer.name);
  listed.add(layer.name);
  return {
    type: "scatter",
    name: inert(layer.name),
    legendgroup: inert(layer.name),
    showlegend,
    ...(steps ? { x0: steps[0], dx: steps[1] } : { x: floats(layer.x) }),
    y,
    mode: style === "points" ? "markers" : style === "joined" ? "lines+markers" : "lines",
    line: { color: colour, width: style === "area" ? 0 : style === "thin" ? 0.9 : 1.6, dash: style === "dashed" ? "dash" : "solid" },
    marker: y.length > 600 ? { color: colour, size: 4, opacity: 0.4 } : { color: colour, size: style === "joined" ? 5 : 7 },
    ...(style === "area" && { fill: "toself", fillcolor: `rgba(${layer.colour},0.25)` }),
    hoverinfo: style === "area" ? "skip" : layer.name ? "x+y+name" : "x+y",
  };
}

/** @param {Axis} axis @param {boolean} showgrid */
function axisLayout(axis, showgrid) {
  const span = Math.abs(axis.range[1] - axis.range[0]);
  return {
    title: { text: inert(axis.label), standoff: 6, font: { size: 12 } },
    range: [...axis.range],
    ticks: "outside",
    ticklen: 3,
    zeroline: false,
    showgrid,
    gridcolor: "#e8e8e8",
    exponentformat: "e",
    minexponent: 5,
    tickangle: 0,
    ...(axis.whole && span < 12 && { dtick: 1 }),
  };
}

/**
 * @param {Plot} plot @param {Figure} figure
 * @param {string} revision a zoom is kept while this stays the same
 * @param {number | null} chosen where the chosen item lies on the axis that chooses
 */
function drawFigure(plot, figure, revision, chosen) {
  const margin = margins(figure);
  const gap = (figure.shared ? 12 : 84) / Math.max(plot.clientWidth - margin.l - margin.r, 600);
  const unit = (1 - gap * (figure.panels.length - 1)) / figure.panels.reduce((sum, panel) => sum + panel.weight, 0);
  /** @type {Record<string, unknown>} */
  const axes = {};
  /** @type {object[][]} */
  const [data, images, shapes] = [[], [], []];
  const listed = new Set([""]);
  let left = 0;
  figure.panels.forEach((panel, n) => {
    const own = n === 0 ? "" : String(n + 1);
    const [x, y] = [`x${own}`, figure.shared ? "y" : `y${own}`];
    const domain = [left, Math.min(left + unit * panel.weight, 1)];
    left = domain[1] + gap;
    const nticks = Math.min(Math.floor(((domain[1] - domain[0]) * plot.clientWidth) / 45) + 1, 12);
    axes[`xaxis${own}`] = { ...axisLayout(panel.x, !panel.image), nticks, domain, anchor: y, side: figure.shared ? "top" : "bottom" };
    if (n === 0 || !figure.shared) axes[`yaxis${own}`] = { ...axisLayout(panel.y, !panel.image), anchor: x };
    // Plotly draws no axes for a panel without a trace.
    data.push({ type: "scatter", x: [], y: [], xaxis: x, yaxis: y, showlegend: false });
    data.push(...panel.layers.map((layer) => ({ ...trace(layer, listed), xaxis: x, yaxis: y })));
    const frame = { type: "rect", xref: `${x} domain`, yref: `${y} domain`, x0: 0, x1: 1, y0: 0, y1: 1 };
    shapes.push({ ...frame, line: { color: "#555", width: 1 } });
    if (panel.image) {
      const { x: xs, y: ys, address } = panel.image;
      const size = { sizex: Math.abs(xs[1] - xs[0]), sizey: Math.abs(ys[1] - ys[0]), sizing: "stretch" };
      images.push({ source: address, xref: x, yref: y, x: xs[0], y: ys[0], ...size, layer: "below" });
    }
    if (chosen !== null && panel.role && panel.role.does !== "pick") {
      const line = { color: "#000", width: 1, dash: "dot" };
      shapes.push({ type: "line", xref: `${x} domain`, x0: 0, x1: 1, yref: y, y0: chosen, y1: chosen, line });
    }
  });
  const legend = figure.shared ? { y: 0, yanchor: "top" } : { y: 1, yanchor: "bottom" };
  const layout = {
    ...axes,
    images,
    shapes,
    height: figure.height,
    margin: { ...margin, autoexpand: false },
    legend: { orientation: "h", x: 0, bgcolor: "rgba(0,0,0,0)", ...legend },
    showlegend: true,
    font: { family: "system-ui, sans-serif", size: 11, color: "#222" },
    hovermode: "closest",
    uirevision: revision,
  };
  plot.figure = figure;
  const config = { responsive: true, displaylogo: false, doubleClick: "reset", modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"] };
  return Plotly.react(plot, data, layout, config);
}

/**
 * Makes a holder show these figures, reusing the plots that it has.
 * @param {HTMLElement} holder @param {Figure[]} figures @param {string} revision @param {number | null} chosen
 */
function drawFigures(holder, figures, revision, chosen) {
  for (const spare of [...holder.children].slice(figures.length)) {
    Plotly.purge(/** @type {Plot} */ (spare.lastChild));
    spare.remove();
  }
  const drawn = figures.map((figure, n) => {
    const frame = holder.children[n] ?? holder.appendChild(document.createElement("figure"));
    if (!frame.firstChild) {
      frame.append(document.createElement("figcaption"), Object.assign(document.createElement("div"), { className: "plot" }));
    }
    const [caption, plot] = /** @type {[HTMLElement, Plot]} */ ([...frame.children]);
    caption.textContent = figure.title;
    plot.style.height = `${figure.height}px`;
    return drawFigure(plot, figure, revision, chosen);
  });
  return Promise.all(drawn);
}
