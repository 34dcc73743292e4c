// Colours the text by the VS Code extension's grammar, whose rules each match within one line.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { StringStream } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import grammar from "../../editors/vscode/excert.tmLanguage.json" with { type: "json" };

/** The tag for each start of a scope's name. The first that fits counts. */
const TAGS: [scope: string, tag: keyof typeof tags][] = [
  ["comment", "comment"],
  ["string", "string"],
  ["constant", "number"],
  ["keyword.operator.excert", "operator"],
  ["keyword", "keyword"],
  ["storage", "keyword"],
  ["entity.name.type", "typeName"],
  ["entity.name.function", "labelName"],
  ["support", "atom"],
  ["markup", "invalid"],
];

const RULES = grammar.patterns.map((rule) => ({
  // A rule with groups is a keyword and the name that it declares. Only the keyword is taken.
  pattern: new RegExp(rule.match, "uy"),
  scope: rule.name ?? rule.captures["1"].name,
  nextScope: rule.captures?.["2"].name,
}));

interface State {
  /** The scope of the next name, after a keyword that declares it. */
  declared: string | undefined;
}

function token(stream: StringStream, state: State): string | null {
  for (const { pattern, scope, nextScope } of RULES) {
    pattern.lastIndex = stream.pos;
    const found = pattern.exec(stream.string);
    if (found === null) continue;
    stream.pos += (nextScope === undefined ? found[0] : (found[1] ?? found[0])).length;
    const name = state.declared ?? scope;
    state.declared = nextScope;
    return TAGS.find(([start]) => name.startsWith(start))?.[1] ?? null;
  }
  stream.next();
  return null;
}

const language = StreamLanguage.define<State>({
  name: "excert",
  startState: () => ({ declared: undefined }),
  token,
  languageData: { commentTokens: { line: "--" }, closeBrackets: { brackets: ["(", "[", "{"] } },
});

const style = HighlightStyle.define([
  { tag: tags.comment, class: "code-comment" },
  { tag: [tags.string, tags.number], class: "code-literal" },
  { tag: tags.keyword, class: "code-keyword" },
  { tag: tags.typeName, class: "code-type" },
  { tag: tags.labelName, class: "code-function" },
  { tag: tags.atom, class: "code-hint" },
  { tag: tags.invalid, class: "code-hole" },
]);

export const colouring: Extension = [language, syntaxHighlighting(style)];
