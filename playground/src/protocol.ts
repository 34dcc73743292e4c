// What the page asks of excert, and what it answers. `src/embedded.rs` is the other side.

/** A line and a column. Both count from 1, and a column is one code point wide. */
export type Position = [line: number, column: number];
export type Place = [start: Position, end: Position];

export interface Finding {
  severity: "error" | "warning";
  code: string;
  /** A headline, and then each note on a line of its own. */
  message: string;
  /** It is null for a fault in an imported file. */
  place: Place | null;
  /** What mends it, if all are made together. */
  edits: { place: Place; text: string }[];
}

export interface Checked {
  ok: boolean;
  summary: string;
  theorems: { name: string; line: number; status: string }[];
  findings: Finding[];
}

/** What a check has found after one of its stages. */
export type News =
  | { stage: "read"; findings: Finding[]; programs: string[] }
  | { stage: "proved"; findings: Finding[] };

/** Every number is exact, and so is text. */
export type Evaluated = { warnings: string[] } & (
  | { kind: "value"; value: string }
  | {
      kind: "distribution";
      outcomes: [cost: string, chance: string, value: string][];
      costs: [cost: string, chance: string][];
      mass: string;
      cost: string;
    }
  | { kind: "run"; values: [value: string, chance: string][]; never: string; cost: string }
);

export type Question =
  | { ask: "check" | "page" | "export"; text: string }
  | { ask: "cost"; text: string; name: string }
  | { ask: "evaluate"; text: string; expression: string }
  | { ask: "lsp"; messages: object[] };

export interface Answers {
  check: Checked;
  cost: { certificate: string };
  evaluate: Evaluated;
  page: { html: string };
  export: { bytes: number[] };
  lsp: { replies: { result?: unknown }[] };
}

export interface Refusal {
  refused: string;
}

/** The page sends a worker the compiled module first, and then questions. */
export type ToWorker = WebAssembly.Module | Question;

/** After `broken`, the worker must not be asked again. */
export type FromWorker = { news: News } | { answer: unknown } | { broken: Refusal };

export interface Example {
  group: string;
  title: string;
  text: string;
  /** One that is worth evaluating there. */
  expression: string;
}
