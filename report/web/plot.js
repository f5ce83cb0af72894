"use strict";
// Draws a figure with plotly.js.
/* exported drawFigures, margins */
/* global depthsToShow, followWheel, scaleButtons, make, fillList */

/** About the width of a digit in an axis's label, and the least height of one label, in pixels. */
const DIGIT_PIXELS = 7;
const LABEL_PIXELS = 14;
/** A name of more letters than this is cut short on an axis, which would otherwise crowd out its panel. */
const LONGEST_LABEL = 28;
/** More markers than this are small and faint, so that their density shows. */
const MANY_MARKERS = 600;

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

/** What a panel's vertical axis takes, with its title. Names need more than numbers. @param {Panel} panel */
function axisPixels(panel) {
  const longest = (panel.y.ticks ?? []).reduce((most, [, label]) => Math.max(most, label.length), 0);
  return Math.max(70, Math.min(longest, LONGEST_LABEL) * DIGIT_PIXELS + 2.5 * LABEL_PIXELS);
}

/** @param {Figure} figure */
function margins(figure) {
  const l = axisPixels(figure.panels[0]);
  return figure.shared ? { l, r: 14, t: 84, b: 34 } : { l, r: 14, t: 30, b: 48 };
}

/** @param {Layer} layer */
function trace(layer) {
  const colour = `rgb(${layer.colour})`;
  const { style, steps, hollow } = layer;
  const y = floats(layer.y);
  const isFilled = style === "area" || style === "block";
  const isDashed = style === "dashed" || hollow;
  const size = layer.marker === "x-thin" ? 14 : style === "joined" ? 6 : 7;
  const marker = { symbol: layer.marker, size, color: hollow ? "#fff" : colour, line: { color: colour, width: 1.2 } };
  return {
    type: "scatter",
    name: inert(layer.name),
    legendgroup: inert(layer.name),
    showlegend: false,
    ...(steps ? { x0: steps[0], dx: steps[1] } : { x: floats(layer.x) }),
    y,
    mode: style === "points" ? "markers" : style === "joined" ? "lines+markers" : "lines",
    line: { color: colour, width: style === "area" ? 0 : style === "thin" ? 0.9 : 1.5, dash: isDashed ? "5px,3px" : "solid" },
    marker: y.length > MANY_MARKERS ? { ...marker, size: 4, opacity: 0.4 } : marker,
    ...(isFilled && { fill: "toself", fillcolor: style === "area" ? `rgba(${layer.colour},0.25)` : colour }),
    hoverinfo: isFilled ? "skip" : layer.name ? "x+y+name" : "x+y",
  };
}

/** A cased line is drawn over a wider white one. @param {Layer} layer */
function traces(layer) {
  const own = trace(layer);
  return layer.style === "cased" ? [{ ...own, line: { color: "#fff", width: 3.8 }, hoverinfo: "skip" }, own] : [own];
}

/**
 * The ticks that were given for an axis, with as many labels as fit its length.
 * @param {[number, string][]} ticks @param {number} pixels @param {"x" | "y" | "track"} kind
 */
function givenTicks(ticks, pixels, kind) {
  const widest = ticks.reduce((most, [, label]) => Math.max(most, label.length), 0) * DIGIT_PIXELS;
  const room = kind === "y" ? LABEL_PIXELS : kind === "x" ? widest + DIGIT_PIXELS : 1.5 * widest + DIGIT_PIXELS;
  const steps = ticks.length - 1;
  let stride = Math.max(1, Math.ceil((room * steps) / pixels));
  // A track's scale always shows both ends, which spaces push inside its width.
  while (kind === "track" && stride < steps && steps % stride !== 0) stride++;
  const text = (/** @type {[number, string]} */ [, label], /** @type {number} */ n) => {
    const push = "\u2007".repeat(label.length);
    if (kind === "track" && (n === 0 || n === steps)) return n === 0 ? push + inert(label) : inert(label) + push;
    if (n % stride !== 0) return "";
    return inert(label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1)}…` : label);
  };
  return { tickmode: "array", tickvals: ticks.map(([place]) => place), ticktext: ticks.map(text) };
}

/** @param {Axis} axis @param {number} pixels its length @param {"x" | "y" | "track"} kind */
function axisLayout(axis, pixels, kind) {
  const span = Math.abs(axis.range[1] - axis.range[0]);
  return {
    title: { text: inert(axis.label), standoff: 6, font: { size: 12 } },
    range: [...axis.range],
    ticks: "outside",
    ticklen: 3,
    zeroline: false,
    gridcolor: "rgba(0,0,0,0.09)",
    exponentformat: "e",
    minexponent: 5,
    tickangle: 0,
    ...(axis.whole && span < 12 && { dtick: 1 }),
    ...(kind !== "y" && { nticks: Math.min(Math.floor(pixels / 45) + 1, 12) }),
    ...(kind === "track" && { side: "top", fixedrange: true }),
    ...(axis.ticks && givenTicks(axis.ticks, pixels, kind)),
  };
}

/** Where the chosen item lies in a panel, if it does. @param {number | null} chosen @param {Role | null} role */
function placeOf(chosen, role) {
  if (chosen === null || !role || role.does === "pick") return null;
  // The places of records are their numbers, from 1.
  return role.does === "rows" ? role.items.indexOf(chosen - 1) + 1 || null : chosen;
}

/** @param {Palette} palette */
function colourBar({ labels: [name, low, high], stops }) {
  const shades = make("span", { className: "shades" });
  shades.style.background = `linear-gradient(to right, ${stops.map((colour) => `rgb(${colour})`)})`;
  return make("span", { className: "colour-bar" }, `${name} ${low}`, shades, high);
}

/**
 * @param {Plot} plot @param {Figure} figure
 * @param {string} revision a zoom is kept while this stays the same
 * @param {number | null} chosen where the chosen item lies on the axis that chooses
 */
function drawFigure(plot, figure, revision, chosen) {
  const margin = margins(figure);
  const [width, height] = [Math.max(plot.clientWidth - margin.l - margin.r, 600), figure.height - margin.t - margin.b];
  const gap = (figure.shared ? 10 : Math.max(...figure.panels.map(axisPixels)) + 14) / width;
  const unit = (1 - gap * (figure.panels.length - 1)) / figure.panels.reduce((sum, panel) => sum + panel.weight, 0);
  /** @type {Record<string, unknown>} */
  const axes = {};
  /** @type {object[][]} */
  const [data, images, shapes] = [[], [], []];
  const depthGrid = figure.m_per_unit && {
    range: depthsToShow(plot, figure, chosen),
    showgrid: true,
    nticks: 16,
    gridcolor: "rgba(0,0,0,0.35)",
    minor: { showgrid: true, gridcolor: "rgba(0,0,0,0.08)" },
  };
  let left = 0;
  figure.panels.forEach((panel, n) => {
    const own = n === 0 ? "" : String(n + 1);
    const [x, y] = [`x${own}`, figure.shared ? "y" : `y${own}`];
    const domain = [left, Math.min(left + unit * panel.weight, 1)];
    left = domain[1] + gap;
    const showgrid = !panel.image;
    const across = axisLayout(panel.x, (domain[1] - domain[0]) * width, figure.shared ? "track" : "x");
    axes[`xaxis${own}`] = { ...across, showgrid, domain, anchor: y };
    if (n === 0 || !figure.shared) axes[`yaxis${own}`] = { ...axisLayout(panel.y, height, "y"), showgrid, anchor: x, ...depthGrid };
    // Plotly draws no axes for a panel without a trace.
    data.push({ type: "scatter", x: [], y: [], xaxis: x, yaxis: y, showlegend: false });
    data.push(...panel.layers.flatMap(traces).map((drawn) => ({ ...drawn, xaxis: x, yaxis: y })));
    const frame = { type: "rect", xref: `${x} domain`, yref: `${y} domain`, x0: 0, x1: 1, y0: 0, y1: 1 };
    shapes.push({ ...frame, line: { color: "#555", width: 1 } });
    if (panel.image) {
      const { x: xs, y: ys, address } = panel.image;
      const size = { sizex: Math.abs(xs[1] - xs[0]), sizey: Math.abs(ys[1] - ys[0]), sizing: "stretch" };
      images.push({ source: address, xref: x, yref: y, x: xs[0], y: ys[0], ...size, layer: "below" });
    }
    const place = placeOf(chosen, panel.role);
    if (place !== null) {
      const line = { color: "#000", width: 1, dash: "dot" };
      shapes.push({ type: "line", xref: `${x} domain`, x0: 0, x1: 1, yref: y, y0: place, y1: place, line });
    }
  });
  data.push(...figure.legend.keys.map((key) => ({ ...trace(key), x: [null], y: [null], showlegend: true })));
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
  return Plotly.react(plot, data, layout, config).then(() => makeRoomForLegend(plot));
}

/** The margins within a plot are fixed, so a legend of several rows reaches out of it. @param {Plot} plot */
function makeRoomForLegend(plot) {
  const box = plot.getBoundingClientRect();
  const legend = plot.querySelector(".legend")?.getBoundingClientRect() ?? box;
  plot.style.margin = `${Math.max(0, box.top - legend.top)}px 0 ${Math.max(0, legend.bottom - box.bottom)}px`;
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
      const plot = make("div", { className: "plot" });
      frame.append(make("figcaption"), make("dl", { className: "header" }), plot);
      followWheel(plot);
    }
    const [caption, header, plot] = /** @type {[HTMLElement, HTMLElement, Plot]} */ ([...frame.children]);
    caption.replaceChildren(make("span", {}, figure.title), ...scaleButtons(plot, figure), ...figure.legend.bars.map(colourBar));
    fillList(header, figure.header);
    plot.style.height = `${figure.height}px`;
    return drawFigure(plot, figure, revision, chosen);
  });
  return Promise.all(drawn);
}
