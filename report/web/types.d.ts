// The shapes that src/figure.rs, src/layer.rs and src/page.rs serialise, and the part of plotly.js that the page calls.

type Pair = [number, number];
interface Axis { label: string; range: Pair; whole: boolean; ticks: [number, string][] | null }
type Colour = [number, number, number];
interface Layer {
  name: string;
  style: "line" | "thin" | "dashed" | "cased" | "points" | "joined" | "area" | "block";
  colour: Colour;
  marker: string;
  hollow: boolean;
  x: string;
  y: string;
  steps: Pair | null;
}
type Role =
  | { does: "choose" }
  | { does: "rows"; items: number[] }
  | { does: "draw"; us_m_per_unit: number }
  | { does: "pick"; vertical: boolean; s_per_unit: number };
interface Panel {
  x: Axis;
  y: Axis;
  weight: number;
  image: { x: Pair; y: Pair; address: string } | null;
  layers: Layer[];
  role: Role | null;
}
interface Palette { labels: [string, string, string]; stops: Colour[] }
interface Figure {
  title: string;
  header: [string, string][];
  height: number;
  shared: boolean;
  m_per_unit: number | null;
  legend: { keys: Layer[]; bars: Palette[] };
  panels: Panel[];
}
interface PickSlot { label: string; position: number; time_s: number | null }
interface View { title: string; values: [string, string][]; figures: Figure[]; picks: PickSlot[] }
interface Section {
  title: string;
  facts: [string, string][];
  figures: Figure[];
  noun: string;
  items: [number, string][];
  views: Record<string, View>;
}
interface Page { title: string; version: string; sections: Section[] }

/** What src/report/edit.rs takes as an edit. */
type Edit =
  | { pick: { item: number; slot: number; time_s: number | null } }
  | { automatic: { item: number; slot: number } }
  | { stroke: { wave: "P" | "S"; depths_m: Pair; slownesses_us_m: Pair | null } };

/** A place in a panel, in its axes' units, with the pixels that one unit spans. */
interface Spot { panel: Panel; x: number; y: number; perUnit: Pair }
interface Plot extends HTMLDivElement {
  figure?: Figure;
  /** The depths that a log is being moved to, and the place of its chosen item. */
  wanted?: Pair;
  chosen?: number | null;
  layout?: Record<string, { range: Pair; domain: Pair }>;
}
declare const Plotly: {
  react(plot: HTMLElement, data: object[], layout: object, config: object): Promise<unknown>;
  relayout(plot: HTMLElement, change: object): Promise<unknown>;
  purge(plot: HTMLElement): void;
};
