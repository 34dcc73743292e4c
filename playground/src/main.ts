// Loads excert, and joins the parts of the page. Names, checks and the buttons each have a worker,
// so that none waits for another.

import { EditorView } from "@codemirror/view";
import { Checker } from "./checker.js";
import { byId, download, element } from "./dom.js";
import { createEditor, replaceText } from "./editor.js";
import { Engine } from "./engine.js";
import { fragmentOf, storeText, storedText, textOf } from "./keeping.js";
import { Names } from "./names.js";
import type { Example } from "./protocol.js";
import { Tools } from "./tools.js";

/** The build puts them here. */
declare const EXAMPLES: [Example, ...Example[]];

const notice = byId("notice", HTMLElement);

function complain(fault: unknown): void {
  notice.textContent = fault instanceof Error ? fault.message : String(fault);
}

async function loadModule(): Promise<WebAssembly.Module> {
  const response = await fetch("excert.wasm");
  if (!response.ok) throw new Error(`excert.wasm has the status ${String(response.status)}`);
  // Compiling from the stream would need the host to know the file's media type.
  return WebAssembly.compile(await response.arrayBuffer());
}

function fillMenu(open: (example: Example) => void): void {
  const menu = byId("examples", HTMLSelectElement);
  for (const label of new Set(EXAMPLES.map(({ group }) => group))) {
    const options = EXAMPLES.flatMap(({ group, title }, at) =>
      group === label ? [new Option(title, String(at))] : [],
    );
    menu.append(Object.assign(element("optgroup", "", ...options), { label }));
  }
  menu.addEventListener("change", () => {
    const example = EXAMPLES[Number(menu.value)];
    if (example !== undefined) open(example);
  });
}

function keep(text: string): void {
  if (!storeText(text)) complain("The browser does not keep this text. Save it before you leave.");
  // A reload must not bring back the text of a link.
  if (location.hash !== "") history.replaceState(null, "", location.pathname + location.search);
}

async function share(text: string): Promise<void> {
  history.replaceState(null, "", await fragmentOf(text));
  try {
    await navigator.clipboard.writeText(location.href);
    notice.textContent = "The link is copied. It holds the whole text.";
  } catch {
    notice.textContent = "The address of this page now holds the whole text. Copy it from there.";
  }
}

async function start(module: WebAssembly.Module): Promise<void> {
  const names = new Names(new Engine(module));
  let isOpeningLink = false;
  const onEdit = EditorView.updateListener.of(({ docChanged, state }) => {
    if (!docChanged) return;
    notice.textContent = "";
    byId("examples", HTMLSelectElement).value = "";
    if (!isOpeningLink) keep(state.doc.toString());
    checker.start();
  });
  const text = storedText() ?? EXAMPLES[0].text;
  const view = createEditor(byId("editor", HTMLElement), text, [names.extension, onEdit]);
  const tools = new Tools(view, new Engine(module));
  const checker = new Checker(view, new Engine(module), (programs) => {
    tools.offer(programs);
    names.learn(view.state.doc);
  });

  const open = ({ text, expression }: Pick<Example, "text" | "expression">): void => {
    replaceText(view, text);
    tools.reset(expression);
    checker.start(0);
  };
  const openLink = async (): Promise<void> => {
    const text = await textOf(location.hash);
    if (text === undefined) return;
    // The address keeps this text, so the user's own stays in storage until there is an edit.
    isOpeningLink = true;
    open({ text, expression: "" });
    isOpeningLink = false;
  };
  fillMenu((example) => {
    open(example);
    byId("examples", HTMLSelectElement).value = String(EXAMPLES.indexOf(example));
  });
  addEventListener("hashchange", () => void openLink().catch(complain));
  byId("share", HTMLElement).addEventListener("click", () => {
    share(view.state.doc.toString()).catch(complain);
  });
  byId("save", HTMLElement).addEventListener("click", () => {
    download("playground.xcert", new Blob([view.state.doc.toString()]));
  });

  tools.reset(EXAMPLES.find((example) => example.text === text)?.expression ?? "");
  await openLink().catch(complain);
  checker.start(0);
  document.body.inert = false;
}

loadModule()
  .then(start)
  .catch((fault: unknown) => {
    document.body.inert = false;
    byId("status", HTMLElement).textContent = "excert could not be loaded.";
    complain(location.protocol === "file:" ? "This page must come from a web server." : fault);
  });
