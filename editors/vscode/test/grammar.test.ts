import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { OnigScanner, OnigString, loadWASM } from "vscode-oniguruma";
import { Registry, parseRawGrammar } from "vscode-textmate";

const GRAMMAR = "excert.tmLanguage.json";

const registry = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(
    () => ({
      createOnigScanner: (patterns: string[]) => new OnigScanner(patterns),
      createOnigString: (text: string) => new OnigString(text),
    }),
  ),
  loadGrammar: () => Promise.resolve(parseRawGrammar(readFileSync(GRAMMAR, "utf8"), GRAMMAR)),
});

/** The innermost scope of each piece of a line, by the piece's text. */
async function scopes(line: string): Promise<Map<string, string | undefined>> {
  const grammar = await registry.loadGrammar("source.excert");
  assert.ok(grammar);
  const { tokens } = grammar.tokenizeLine(line, null);
  return new Map(tokens.map((it) => [line.slice(it.startIndex, it.endIndex), it.scopes.at(-1)]));
}

const CASES: [line: string, piece: string, scope: string][] = [
  ["theorem größe'(n: Nat)", "größe'", "entity.name.function"],
  ["loop def toss(p: Real)", "loop", "storage.type"],
  ["loop def toss(p: Real)", "toss", "entity.name.function"],
  ["theorem t(n: Nat)", "Nat", "entity.name.type"],
  ["data Tree<a> := Leaf", "Tree", "entity.name.type"],
  ['import "a--b.xcert"', '"a--b.xcert"', "string.quoted.double"],
  ["x - 1 -- by auto", "-- by auto", "comment.line.double-dash"],
  ["by' + 1", "by'", "variable.other"],
  ["x2 + in_range", "x2", "variable.other"],
  ["x2 + in_range", "in_range", "variable.other"],
  ["forall k in 1..n", "1", "constant.numeric"],
  ["exists k in 1..n", "exists", "keyword.control"],
  ["loop + 1", "loop", "variable.other"],
  ["exists + 1", "exists", "variable.other"],
  ["0.5 ≤ x", "0.5", "constant.numeric"],
  ["0.5 ≤ x", "≤", "keyword.operator"],
  ["a <==> b", "<==>", "keyword.operator"],
  ["by gauss(n), auto", "gauss", "entity.name.function.call"],
  ["by gauss(n), auto", "auto", "support.function.hint"],
  ["theorem t @auto", "@auto", "storage.modifier.mark"],
];

void test("each kind of token gets its scope", async () => {
  for (const [line, piece, scope] of CASES) {
    assert.equal((await scopes(line)).get(piece), `${scope}.excert`, `${piece} in ${line}`);
  }
});

void test("every keyword of the lexer is coloured as one", async () => {
  const lexer = readFileSync("../../src/syntax/lexer.rs", "utf8");
  const keywords = [...lexer.matchAll(/"([a-z]+)" => Kind::/g)].map((match) => match[1] ?? "");
  assert.ok(keywords.includes("theorem"));
  for (const keyword of keywords) {
    const scope = (await scopes(keyword)).get(keyword) ?? "";
    assert.match(scope, /^(keyword|storage|constant)\./, keyword);
  }
});
