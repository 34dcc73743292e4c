// A value as the page shows it. A distribution gets a histogram of its cost, and a run, whose costs
// may be without end, gets one of its values.

import { element } from "./dom.js";
import type { Content } from "./dom.js";
import type { Evaluated } from "./protocol.js";

const MOST_ROWS = 500;

/** Near enough to draw by, for `1/3`, `0.25` or `at least 0.25`. Anything else is NaN. */
function approximate(number: string): number {
  const [, top, bottom] = /^(-?\d+)\/(\d+)$/.exec(number) ?? [];
  if (top === undefined || bottom === undefined) return Number(number.replace(/^at least /, ""));
  // Either part alone may be too large for a float.
  return Number((BigInt(top) << 128n) / BigInt(bottom)) / 2 ** 128;
}

function withDecimal(number: string): string {
  const near = approximate(number);
  const helps = number.includes("/") && Number.isFinite(near) && near !== 0;
  return helps ? `${number} ≈ ${String(Number(near.toPrecision(5)))}` : number;
}

function fact(name: string, number: string): HTMLElement {
  return element("p", "fact", `${name}: `, element("strong", "", withDecimal(number)));
}

function table(className: string, headings: string[], rows: Content[][]): HTMLElement {
  const row = (tag: "th" | "td", cells: Content[]): HTMLElement =>
    element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  const made = element("table", className, row("th", headings));
  made.append(...rows.slice(0, MOST_ROWS).map((cells) => row("td", cells)));
  if (rows.length > MOST_ROWS) {
    made.createCaption().append(`The first ${String(MOST_ROWS)} of ${String(rows.length)} rows`);
  }
  return made;
}

function histogram(heading: string, rows: [label: string, chance: string][]): HTMLElement {
  const sizes = rows.map(([, chance]) => Math.max(approximate(chance) || 0, 0));
  const largest = sizes.reduce((most, size) => Math.max(most, size), 0);
  const bar = (size = 0): Content => {
    if (size === 0) return "";
    const made = element("div", "bar");
    made.style.width = `${String((100 * size) / largest)}%`;
    return made;
  };
  const cells = rows.map((row, at) => [...row, bar(sizes[at])]);
  return table("histogram", [heading, "probability", ""], cells);
}

function parts(value: Evaluated): HTMLElement[] {
  switch (value.kind) {
    case "value":
      return [element("pre", "", withDecimal(value.value))];
    case "run":
      return [
        fact("Expected cost", value.cost),
        fact("Probability of not ending", value.never),
        histogram("value", value.values),
      ];
    case "distribution":
      return [
        fact("Expected cost", value.cost),
        ...(value.mass === "1" ? [] : [fact("Total probability", value.mass)]),
        histogram("cost", value.costs),
        element(
          "details",
          "",
          element("summary", "", "Each outcome"),
          table("", ["cost", "probability", "value"], value.outcomes),
        ),
      ];
  }
}

export function showValue(value: Evaluated): HTMLElement[] {
  return [...value.warnings.map((text) => element("p", "finding warning", text)), ...parts(value)];
}
