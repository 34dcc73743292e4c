// What a check found, as marks in the editor and as a list beside it.

import { setDiagnostics } from "@codemirror/lint";
import type { Action, Diagnostic } from "@codemirror/lint";
import type { Text } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";
import { button, element } from "./dom.js";
import { goTo } from "./editor.js";
import type { Checked, Finding, Place, Position } from "./protocol.js";

function offset(text: Text, [number, column]: Position): number {
  const line = text.line(Math.min(number, text.lines));
  return (
    line.from +
    Array.from(line.text)
      .slice(0, column - 1)
      .join("").length
  );
}

function range(text: Text, [start, end]: Place): { from: number; to: number } {
  return { from: offset(text, start), to: offset(text, end) };
}

/** A fix is for the text that was checked, so it does nothing once that has changed. */
function fixes(text: Text, { edits }: Finding): Action[] {
  const changes = edits.map((edit) => ({ ...range(text, edit.place), insert: edit.text }));
  const apply = (view: EditorView): void => {
    if (view.state.doc === text) view.dispatch({ changes });
  };
  return changes.length === 0 ? [] : [{ name: "Apply the fix", apply }];
}

/** The findings must be of the editor's current text. */
export function markFindings(view: EditorView, findings: Finding[]): void {
  const text = view.state.doc;
  const mark = (finding: Finding): Diagnostic => ({
    ...(finding.place === null ? { from: 0, to: 0 } : range(text, finding.place)),
    severity: finding.severity,
    message: finding.message,
    actions: fixes(text, finding),
  });
  view.dispatch(setDiagnostics(view.state, findings.map(mark)));
}

export function listFindings(view: EditorView, findings: Finding[]): HTMLElement[] {
  const text = view.state.doc;
  return findings.map((finding) => {
    const [headline = "", ...notes] = finding.message.split("\n");
    const start = finding.place?.[0];
    const item = element("li", `finding ${finding.severity}`);
    item.append(start === undefined ? "In an import" : lineLink(view, start), " ", headline);
    if (notes.length > 0) item.append(element("pre", "", notes.join("\n")));
    for (const { name, apply } of fixes(text, finding)) {
      item.append(
        button("", name, () => {
          apply(view, 0, 0);
        }),
      );
    }
    return item;
  });
}

export function listTheorems(view: EditorView, { theorems }: Checked): HTMLElement[] {
  return theorems.map(({ name, line, status }) =>
    element("li", status, element("span", "badge", status), " ", lineLink(view, [line, 1], name)),
  );
}

function lineLink(view: EditorView, at: Position, label = `Line ${String(at[0])}`): HTMLElement {
  return button("link", label, () => {
    goTo(view, offset(view.state.doc, at));
  });
}
