// The menu of examples: each file of the tutorial as it stands at each step, and the shipped files.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Example } from "../src/protocol.js";

const HEADING_OR_FENCE = /^## (?<heading>.*)$|^```(?<info>.*)\n(?<body>[^]*?)^```$/gm;
const IMPORT = /^import .*\n/gm;

/** The playground has one file, so an imported one is written out, below all the imports. */
function standalone(text: string, files: Map<string, string>): string {
  const whole = text.replace(/^import "(.*)"\n/gm, (_, name: string) => {
    const imported = files.get(name);
    if (imported === undefined) throw new Error(`the tutorial imports ${name} before it shows it`);
    return imported;
  });
  return [...new Set(whole.match(IMPORT))].join("") + whole.replace(IMPORT, "");
}

/** Adds to the files what each `>>` of a session does. It follows the same command without `>>`. */
function appendOutputs(session: string, files: Map<string, string>): void {
  const outputs = new Map<string, string>();
  for (const [, line = "", output = ""] of session.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
    const [command = "", file] = line.split(" >> ");
    const earlier = outputs.get(command);
    if (file === undefined) outputs.set(command, output);
    else if (earlier === undefined) throw new Error(`the tutorial hides the output of ${command}`);
    else files.set(file, (files.get(file) ?? "") + earlier);
  }
}

function tutorial(page: string): Example[] {
  const examples: Example[] = [];
  const files = new Map<string, string>();
  let section = "";
  for (const { groups } of page.matchAll(HEADING_OR_FENCE)) {
    const { heading, info = "", body = "" } = groups ?? {};
    section = heading ?? section;
    if (info === "console") appendOutputs(body, files);
    const name = /^xcert.* file=(\S+)/.exec(info)?.[1];
    if (name === undefined) continue;
    const text = info.endsWith(" append") ? `${files.get(name) ?? ""}\n${body}` : body;
    files.set(name, text);
    const title = examples.at(-1)?.title === section ? `${section}, continued` : section;
    examples.push({ group: "Tutorial", title, text: standalone(text, files), expression: "" });
  }
  // An expression of the page suits each example that defines the function that it calls.
  const calls = [...page.matchAll(/^\$ excert (?:eval \S+ '(.*)'|cost \S+ (\w+))$/gm)];
  for (const example of examples) {
    const suits = (call: string): boolean =>
      example.text.includes(`def ${call.replace(/\(.*/, "")}`);
    example.expression = calls.map(([, call, name]) => call ?? name ?? "").find(suits) ?? "";
  }
  return examples;
}

function shipped(group: string, folder: string): Example[] {
  const names = readdirSync(folder).filter((name) => name.endsWith(".xcert"));
  return names.sort().map((name) => ({
    group,
    title: name.replace(/\.xcert$/, ""),
    text: readFileSync(join(folder, name), "utf8"),
    expression: "",
  }));
}

/** `root` is the top of the repository. */
export function examples(root: string): Example[] {
  return [
    ...tutorial(readFileSync(join(root, "docs/tutorial.md"), "utf8").replaceAll("\r\n", "\n")),
    ...shipped("Case studies", join(root, "certificates")),
    ...shipped("Library", join(root, "lemmas")),
  ];
}
