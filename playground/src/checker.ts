// Checks the text after each pause in typing. A verdict is shown only beside the text that it is
// about: an edit withdraws it at once, and drops the check that is under way.

import type { EditorView } from "@codemirror/view";
import { byId, element } from "./dom.js";
import type { Engine } from "./engine.js";
import { listFindings, listTheorems, markFindings } from "./findings.js";
import type { Finding, News } from "./protocol.js";

const PAUSE_MS = 400;

type State = "checking" | "certified" | "failed" | "stopped";

export class Checker {
  private timer: number | undefined;
  private readonly status = byId("status", HTMLElement);
  private readonly findings = byId("findings", HTMLElement);
  private readonly theorems = byId("theorems", HTMLElement);
  private readonly toggle = byId("toggle", HTMLButtonElement);

  /** `onRead` gets the names of the definitions that have a cost. */
  constructor(
    private readonly view: EditorView,
    private readonly engine: Engine,
    private readonly onRead: (programs: string[]) => void,
  ) {
    this.toggle.addEventListener("click", () => {
      if (this.status.className === "checking") this.stop();
      else this.start(0);
    });
  }

  start(delay = PAUSE_MS): void {
    this.cancel();
    this.show("checking", "Reading…");
    this.theorems.replaceChildren();
    this.findings.classList.add("stale");
    this.timer = window.setTimeout(() => void this.check(), delay);
  }

  private stop(): void {
    this.cancel();
    this.show("stopped", "Stopped. This text has no verdict.");
  }

  private cancel(): void {
    clearTimeout(this.timer);
    this.engine.stop();
  }

  private async check(): Promise<void> {
    const text = this.view.state.doc.toString();
    const answer = await this.engine.ask({ ask: "check", text }, (news) => {
      this.hear(news);
    });
    if (answer === undefined) return;
    if ("refused" in answer) {
      if (this.findings.classList.contains("stale")) this.showFindings([]);
      this.findings.prepend(element("li", "finding error", element("pre", "", answer.refused)));
      this.show("failed", "The check did not finish. This text has no verdict.");
      return;
    }
    this.showFindings(answer.findings);
    this.theorems.replaceChildren(...listTheorems(this.view, answer));
    this.show(answer.ok ? "certified" : "failed", answer.summary);
  }

  private hear(news: News): void {
    this.showFindings(news.findings);
    this.show("checking", news.stage === "read" ? "Proving…" : "Testing on samples…");
    if (news.stage === "read") this.onRead(news.programs);
  }

  private showFindings(findings: Finding[]): void {
    markFindings(this.view, findings);
    this.findings.replaceChildren(...listFindings(this.view, findings));
    this.findings.classList.remove("stale");
  }

  private show(state: State, words: string): void {
    this.status.className = state;
    this.status.textContent = words;
    this.toggle.textContent = state === "checking" ? "Stop" : "Check";
    this.toggle.hidden = state !== "checking" && state !== "stopped";
  }
}
