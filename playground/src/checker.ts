// Checks the text after each pause in typing. A verdict is shown only beside the text that it is
// about: an edit withdraws it at once. A check that is under way has until the next one to end,
// since its worker remembers the proofs that it has found.

import type { EditorView } from "@codemirror/view";
import { byId, element } from "./dom.js";
import type { Engine } from "./engine.js";
import { listFindings, listTheorems, markFindings } from "./findings.js";
import type { Finding, News } from "./protocol.js";

const PAUSE_MS = 400;

type State = "checking" | "certified" | "failed" | "stopped";

export class Checker {
  private timer: number | undefined;
  /** Counts the checks whose words are no longer wanted. */
  private cancelled = 0;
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
    this.engine.stop();
    this.show("stopped", "Stopped. This text has no verdict.");
  }

  private cancel(): void {
    clearTimeout(this.timer);
    this.cancelled += 1;
  }

  private async check(): Promise<void> {
    this.engine.stop();
    const [text, cancelled] = [this.view.state.doc.toString(), this.cancelled];
    const isWanted = (): boolean => cancelled === this.cancelled;
    const answer = await this.engine.ask({ ask: "check", text }, (news) => {
      if (isWanted()) this.hear(news);
    });
    if (answer === undefined || !isWanted()) return;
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
