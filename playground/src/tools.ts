// The buttons that ask something of the text. They share one worker and one place for the answer,
// so each stops the one before.

import type { EditorView } from "@codemirror/view";
import { button, byId, download, element } from "./dom.js";
import type { Content } from "./dom.js";
import { appendText } from "./editor.js";
import type { Engine } from "./engine.js";
import type { Answers, Question } from "./protocol.js";
import { showValue } from "./value.js";

export class Tools {
  private readonly output = byId("output", HTMLElement);
  private readonly programs = byId("programs", HTMLSelectElement);
  private readonly expression = byId("expression", HTMLInputElement);

  constructor(
    private readonly view: EditorView,
    private readonly engine: Engine,
  ) {
    const on = (id: string, type: string, act: (text: string) => Promise<void>): void => {
      byId(id, HTMLElement).addEventListener(type, (event) => {
        event.preventDefault();
        void act(view.state.doc.toString());
      });
    };
    on("cost", "submit", (text) => this.cost(text));
    on("evaluate", "submit", (text) => this.evaluate(text));
    on("typeset", "click", (text) => this.typeset(text));
    on("export", "click", (text) => this.export(text));
  }

  /** Forgets what was asked of another text. */
  reset(expression: string): void {
    this.engine.stop();
    this.expression.value = expression;
    this.show();
  }

  /** Offers these definitions to `cost`. The last is chosen, as it tends to use the others. */
  offer(programs: string[]): void {
    const chosen = programs.includes(this.programs.value) ? this.programs.value : programs.at(-1);
    const options = programs.map((name) => new Option(name, name, false, name === chosen));
    const none = new Option("no definition gives a distribution or a run", "");
    this.programs.replaceChildren(...(options.length > 0 ? options : [none]));
    byId("find-cost", HTMLButtonElement).disabled = options.length === 0;
  }

  show(...content: Content[]): void {
    this.output.ariaBusy = "false";
    this.output.replaceChildren(...content);
  }

  private async cost(text: string): Promise<void> {
    const name = this.programs.value;
    const answer = await this.ask({ ask: "cost", text, name }, `Finding the cost of ${name}…`);
    if (answer === undefined) return;
    const add = button("", "Add it to the text", () => {
      appendText(this.view, answer.certificate);
      this.show();
    });
    this.show(element("pre", "", answer.certificate.trim()), add);
  }

  private async evaluate(text: string): Promise<void> {
    const expression = this.expression.value;
    const answer = await this.ask({ ask: "evaluate", text, expression }, "Evaluating…");
    if (answer !== undefined) this.show(element("h2", "", expression), ...showValue(answer));
  }

  private async typeset(text: string): Promise<void> {
    const answer = await this.ask({ ask: "page", text }, "Typesetting…");
    if (answer === undefined) return;
    const page = new Blob([answer.html], { type: "text/html" });
    // The page's links to its parts need it to have an address and an origin. It can run no script.
    const frame = element("iframe", "");
    frame.title = "The typeset page";
    frame.setAttribute("sandbox", "allow-same-origin");
    frame.src = URL.createObjectURL(page);
    const save = button("", "Download", () => {
      download("playground.html", page);
    });
    const close = button("", "Close", () => {
      dialog.close();
    });
    const dialog = element("dialog", "", element("div", "row", save, close), frame);
    dialog.addEventListener("close", () => {
      URL.revokeObjectURL(frame.src);
      dialog.remove();
    });
    this.show();
    document.body.append(dialog);
    dialog.showModal();
  }

  private async export(text: string): Promise<void> {
    const answer = await this.ask({ ask: "export", text }, "Writing the proof object…");
    if (answer === undefined) return;
    download("playground.xproof", new Blob([new Uint8Array(answer.bytes)]));
    this.show(
      element("p", "", "The kernel alone can check the download against the saved text:"),
      element("pre", "", "excert verify playground.xproof --against playground.xcert"),
    );
  }

  /** Shows the wait, and any refusal. Only an answer is returned. */
  private async ask<Q extends Question>(
    question: Q,
    doing: string,
  ): Promise<Answers[Q["ask"]] | undefined> {
    this.engine.stop();
    const stop = button("", "Stop", () => {
      this.engine.stop();
      this.show(element("p", "", "Stopped."));
    });
    this.show(element("div", "row", element("span", "", doing), stop));
    this.output.ariaBusy = "true";
    const answer = await this.engine.ask(question);
    if (answer === undefined || !("refused" in answer)) return answer;
    this.show(element("pre", "finding error", answer.refused));
    return undefined;
  }
}
