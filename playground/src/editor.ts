// The editor, and the ways in which the rest of the page changes its text.

import { acceptCompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintGutter, lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import type { Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { colouring } from "./colouring.js";

export function createEditor(parent: HTMLElement, text: string, more: Extension): EditorView {
  const keys = [closeBracketsKeymap, defaultKeymap, searchKeymap, historyKeymap, lintKeymap];
  return new EditorView({
    parent,
    doc: text,
    extensions: [
      lineNumbers(),
      lintGutter(),
      highlightSpecialChars(),
      history(),
      bracketMatching(),
      closeBrackets(),
      colouring,
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "The program and its proofs" }),
      keymap.of([...keys.flat(), { key: "Tab", run: acceptCompletion }]),
      more,
    ],
  });
}

/** One undo brings the old text back. */
export function replaceText(view: EditorView, text: string): void {
  view.dispatch({
    changes: { from: 0, to: view.state.doc.length, insert: text },
    selection: { anchor: 0 },
    scrollIntoView: true,
    annotations: isolateHistory.of("full"),
  });
}

export function appendText(view: EditorView, text: string): void {
  const from = view.state.doc.length;
  view.dispatch({
    changes: { from, insert: text },
    selection: { anchor: from + text.length },
    scrollIntoView: true,
    annotations: isolateHistory.of("full"),
  });
}

export function goTo(view: EditorView, offset: number): void {
  const anchor = Math.min(offset, view.state.doc.length);
  view.dispatch({
    selection: { anchor },
    effects: EditorView.scrollIntoView(anchor, { y: "center" }),
  });
  view.focus();
}
