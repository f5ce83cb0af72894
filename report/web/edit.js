// The controls that correct picks and slownesses. Only a served page has them.
/* exported make, Editor */

/** A drag that begins this many pixels from a pick takes hold of it. */
const GRIP_PIXELS = 10;
const US_M_PER_US_FT = 1 / 0.3048;

/**
 * An element. Strings among the children become text.
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag @param {object} [properties] @param {(Node | string)[]} children
 */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** A typed number, with a decimal point or comma. @param {HTMLInputElement} input */
function typed(input) {
  const number = input.value.trim() === "" ? NaN : Number(input.value.replace(",", "."));
  input.setCustomValidity(Number.isFinite(number) ? "" : "Type a number");
  input.addEventListener("input", () => input.setCustomValidity(""), { once: true });
  return input.reportValidity() ? number : null;
}

/** @param {string} name @returns {HTMLInputElement} */
function field(name) {
  return make("input", { type: "text", name, inputMode: "decimal", autocomplete: "off" });
}

/** @param {string} text @param {() => void} onclick */
function button(text, onclick) {
  return make("button", { type: "button", name: text, onclick }, text);
}

class Editor {
  /**
   * @param {(edit: Edit) => void} send @param {() => void} undo
   * @param {number | null} mPerUnit the unit of depth, if it draws slownesses and not picks
   */
  constructor(send, undo, mPerUnit) {
    const draws = mPerUnit !== null;
    this.mPerUnit = mPerUnit ?? 1;
    this.send = send;
    this.item = 0;
    /** @type {PickSlot[]} */
    this.picks = [];
    this.secondsPerUnit = 1;
    this.slot = make("select", { name: "trace", ariaLabel: "Trace", onchange: () => this.showTime() });
    this.time = field("time");
    this.unit = make("span");
    this.wave = make("select", { name: "wave", ariaLabel: "Wave" }, new Option("P"), new Option("S"));
    this.drawing = make("input", { type: "checkbox", name: "draw" });
    this.ends = ["top", "bottom", "slowness"].map(field);
    const [top, bottom, slowness] = this.ends;
    const stroke = (/** @type {boolean} */ erase) => {
      const [from, to, value] = [typed(top), typed(bottom), erase ? 0 : typed(slowness)];
      if (from === null || to === null || value === null) return;
      this.stroke([from, value * US_M_PER_US_FT], [to, value * US_M_PER_US_FT], erase);
    };
    const setTime = () => {
      const time = typed(this.time);
      if (time !== null) this.pick(time * this.secondsPerUnit);
    };
    /** @type {(Node | string)[]} */
    const controls = draws
      ? [this.wave, make("label", {}, this.drawing, " Draw on a coherence track, or from"), top, "to", bottom, this.mPerUnit === 1 ? "m at" : "ft at", slowness, "µs/ft"]
      : [this.slot, make("label", {}, "Pick ", this.time), this.unit];
    const more = draws
      ? [button("Erase", () => stroke(true))]
      : [button("No pick", () => this.pick(null)), button("Automatic", () => send({ automatic: this.place() }))];
    this.form = make("form", { className: "bar editor" }, ...controls, make("button", {}, "Set"), ...more, button("Undo", undo));
    this.form.onsubmit = (event) => {
      event.preventDefault();
      if (draws) stroke(false);
      else setTime();
    };
  }

  place() {
    return { item: this.item, slot: this.slot.selectedIndex };
  }

  /** @param {number | null} time_s */
  pick(time_s) {
    this.send({ pick: { ...this.place(), time_s } });
  }

  /** @param {Pair} a depth and slowness @param {Pair} b @param {boolean} erase */
  stroke(a, b, erase) {
    const [top, bottom] = a[0] <= b[0] ? [a, b] : [b, a];
    const wave = this.wave.value === "S" ? "S" : "P";
    /** @type {Pair} */
    const depths_m = [top[0] * this.mPerUnit, bottom[0] * this.mPerUnit];
    this.send({ stroke: { wave, depths_m, slownesses_us_m: erase ? null : [top[1], bottom[1]] } });
  }

  /** @param {number} item @param {View} view */
  show(item, view) {
    const chosen = Math.max(0, Math.min(this.slot.selectedIndex, view.picks.length - 1));
    [this.item, this.picks] = [item, view.picks];
    this.slot.replaceChildren(...view.picks.map((pick) => new Option(pick.label)));
    this.slot.selectedIndex = chosen;
    for (const { role } of view.figures.flatMap((figure) => figure.panels)) {
      if (role?.does === "pick") this.secondsPerUnit = role.s_per_unit;
    }
    this.unit.textContent = this.secondsPerUnit < 1e-4 ? "µs" : this.secondsPerUnit < 0.1 ? "ms" : "s";
    this.showTime();
  }

  showTime() {
    const time = this.picks[this.slot.selectedIndex]?.time_s;
    this.time.value = typeof time === "number" ? String(Number((time / this.secondsPerUnit).toPrecision(6))) : "";
  }

  /** What a drag from here does, if it is an edit. @param {Spot} start @param {MouseEvent} event */
  claim(start, event) {
    const role = start.panel.role;
    if (role?.does === "draw" && this.drawing.checked) {
      const scale = role.us_m_per_unit;
      return (/** @type {Spot} */ end) => this.stroke([start.y, start.x * scale], [end.y, end.x * scale], false);
    }
    if (role?.does !== "pick" || this.picks.length === 0) return null;
    const time = (/** @type {Spot} */ spot) => (role.vertical ? spot.y : spot.x) * role.s_per_unit;
    const distances = this.picks.map((pick) => Math.abs(pick.position - (role.vertical ? start.x : start.y)));
    this.slot.selectedIndex = distances.indexOf(distances.reduce((a, b) => Math.min(a, b)));
    this.showTime();
    const pixels = (Math.abs((this.picks[this.slot.selectedIndex].time_s ?? Infinity) - time(start)) / role.s_per_unit) * start.perUnit[Number(role.vertical)];
    return pixels <= GRIP_PIXELS || event.shiftKey ? (/** @type {Spot} */ end) => this.pick(time(end)) : null;
  }
}
