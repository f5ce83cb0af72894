// Clicks and drags in a figure, in the units of its axes. Whatever is not claimed here is plotly's zoom.
/* exported followPointer */
/* global margins */

/** A press that moves less than this many pixels is a click. */
const CLICK_PIXELS = 4;

/**
 * Where an event lies in the panel under it, or else in the panel that a drag began in.
 * @param {Plot} plot @param {MouseEvent} event @param {Panel} [within] @returns {Spot | null}
 */
function spotOf(plot, event, within) {
  const { figure, layout } = plot;
  if (!figure || !layout) return null;
  const [box, margin] = [plot.getBoundingClientRect(), margins(figure)];
  const [width, height] = [box.width - margin.l - margin.r, figure.height - margin.t - margin.b];
  const across = (event.clientX - box.left - margin.l) / width;
  const up = 1 - (event.clientY - box.top - margin.t) / height;
  for (const [n, panel] of figure.panels.entries()) {
    const own = n === 0 ? "" : String(n + 1);
    const [x, y] = [layout[`xaxis${own}`], layout[figure.shared ? "yaxis" : `yaxis${own}`]];
    const along = (across - x.domain[0]) / (x.domain[1] - x.domain[0]);
    if (within ? panel === within : along >= 0 && along <= 1 && up >= 0 && up <= 1) {
      const [xSpan, ySpan] = [x.range[1] - x.range[0], y.range[1] - y.range[0]];
      /** @type {Pair} */
      const perUnit = [Math.abs((width * (x.domain[1] - x.domain[0])) / xSpan), Math.abs(height / ySpan)];
      return { panel, x: x.range[0] + along * xSpan, y: y.range[0] + up * ySpan, perUnit };
    }
  }
  return null;
}

/**
 * @param {HTMLElement} holder of figures
 * @param {(spot: Spot) => void} click
 * @param {(spot: Spot, event: MouseEvent) => ((end: Spot) => void) | null} claim gives what to do at a drag's end
 */
function followPointer(holder, click, claim) {
  const press = (/** @type {PointerEvent} */ down) => {
    const plot = /** @type {Plot | null} */ (/** @type {Element} */ (down.target).closest(".plot"));
    const start = plot && down.button === 0 && spotOf(plot, down);
    if (!plot || !start) return;
    const finish = claim(start, down);
    const guide = document.createElementNS("http://www.w3.org/2000/svg", "svg");
    const line = guide.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "line"));
    const move = (/** @type {PointerEvent} */ now) => {
      const box = plot.getBoundingClientRect();
      const role = start.panel.role;
      let ends = [down.clientX, down.clientY, now.clientX, now.clientY];
      if (role?.does === "pick") {
        ends = role.vertical ? [down.clientX - 20, now.clientY, down.clientX + 20, now.clientY] : [now.clientX, box.top, now.clientX, box.bottom];
      }
      ["x1", "y1", "x2", "y2"].forEach((name, n) => line.setAttribute(name, String(ends[n] - (n % 2 ? box.top : box.left))));
    };
    if (finish) {
      // This keeps the mouse events that would follow from plotly.
      down.preventDefault();
      guide.classList.add("guide");
      plot.append(guide);
      addEventListener("pointermove", move);
    }
    const release = (/** @type {PointerEvent} */ up) => {
      removeEventListener("pointermove", move);
      guide.remove();
      const moved = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) >= CLICK_PIXELS;
      const end = spotOf(plot, up, start.panel);
      if (finish && end && (moved || down.shiftKey)) finish(end);
      else if (!moved) click(start);
    };
    addEventListener("pointerup", release, { once: true, capture: true });
  };
  holder.addEventListener("pointerdown", press, true);
}
