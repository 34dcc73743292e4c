// Hover and completion, from excert's language server. It has a worker of its own, and proves
// nothing there, so it answers while a check runs.

import { autocompletion } from "@codemirror/autocomplete";
import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import type { Extension, Text } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";
import type { EditorView, Tooltip } from "@codemirror/view";
import { element } from "./dom.js";
import type { Engine } from "./engine.js";

const uri = "untitled:playground";
const NAME = /[\p{L}\p{N}\p{M}_'’′]*$/u;
const WHOLE_NAME = new RegExp(`^${NAME.source}`, "u");

/** CodeMirror's icon for each of the protocol's kinds. */
const ICONS: Partial<Record<number, string>> = {
  3: "function",
  4: "enum",
  6: "variable",
  7: "type",
  9: "namespace",
  10: "property",
  14: "keyword",
};

/** Both count from 0, in the units of a JavaScript string. */
interface Position {
  line: number;
  character: number;
}

interface Hover {
  contents: { value: string };
  range: { start: Position; end: Position };
}

interface Item {
  label: string;
  kind: number;
  detail: string;
  documentation: { value: string };
}

function offset(text: Text, { line, character }: Position): number {
  return Math.min(text.line(line + 1).from + character, text.length);
}

function completion({ label, kind, detail, documentation }: Item): Completion {
  const about = documentation.value || detail;
  const info = (): Node => element("pre", "about", about);
  return { label, type: ICONS[kind] ?? "text", ...(about === "" ? {} : { info }) };
}

export class Names {
  /** The text that the server has. */
  private known: Text | undefined;
  private version = 0;

  constructor(private readonly engine: Engine) {}

  get extension(): Extension {
    return [
      hoverTooltip((view, at) => this.hover(view, at), { hideOnChange: true }),
      autocompletion({ override: [(context) => this.complete(context)] }),
    ];
  }

  /** Has the server read a text, which it falls back on while the next one does not parse. */
  learn(text: Text): void {
    void this.request("textDocument/hover", text, 0);
  }

  private async hover({ state }: EditorView, at: number): Promise<Tooltip | null> {
    const found = await this.request<Hover>("textDocument/hover", state.doc, at);
    if (found === null) return null;
    return {
      pos: offset(state.doc, found.range.start),
      end: offset(state.doc, found.range.end),
      create: () => ({ dom: element("pre", "about", found.contents.value) }),
    };
  }

  private async complete(context: CompletionContext): Promise<CompletionResult | null> {
    const { state, pos, explicit } = context;
    const before = state.sliceDoc(Math.max(pos - 200, 0), pos);
    const begun = NAME.exec(before)?.[0] ?? "";
    const isAsked = explicit || /^[\p{L}_]/u.test(begun) || before.endsWith(".");
    const items =
      isAsked && (await this.request<Item[]>("textDocument/completion", state.doc, pos));
    if (!items) return null;
    return { from: pos - begun.length, options: items.map(completion), validFor: WHOLE_NAME };
  }

  private async request<Result>(method: string, text: Text, at: number): Promise<Result | null> {
    const messages = this.catchUp(text);
    const line = text.lineAt(at);
    const position: Position = { line: line.number - 1, character: at - line.from };
    messages.push({ id: 1, method, params: { textDocument: { uri }, position } });
    const answer = await this.engine.ask({ ask: "lsp", messages });
    const result =
      answer !== undefined && "replies" in answer ? answer.replies.at(-1)?.result : null;
    return (result ?? null) as Result | null;
  }

  /** The messages after which the server has this text. */
  private catchUp(now: Text): object[] {
    if (now === this.known && !this.engine.isFresh) return [];
    this.known = now;
    const text = now.toString();
    const textDocument = { uri, version: ++this.version };
    if (this.engine.isFresh) {
      return [
        { id: 0, method: "initialize", params: { capabilities: {} } },
        { method: "textDocument/didOpen", params: { textDocument: { ...textDocument, text } } },
      ];
    }
    const params = { textDocument, contentChanges: [{ text }] };
    return [{ method: "textDocument/didChange", params }];
  }
}
