// excert in a worker. Work is stopped by ending the worker, and the next question starts another.
// The worker's script and the compiled module are both in memory, so that makes no request.

import type { Answers, FromWorker, News, Question, Refusal } from "./protocol.js";

/** The bundle of `worker.ts`, which the build puts here. */
declare const WORKER_SCRIPT: string;

const script = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: "text/javascript" }));

interface Pending {
  settle: (answer: unknown) => void;
  hear: ((news: News) => void) | undefined;
}

export class Engine {
  private worker: Worker | undefined;
  /** In the order in which the worker will answer. */
  private readonly pending: Pending[] = [];

  constructor(private readonly module: WebAssembly.Module) {}

  /** Whether the next question goes to a worker that has heard none. */
  get isFresh(): boolean {
    return this.worker === undefined;
  }

  /** The answer is undefined if the work was stopped. */
  ask<Q extends Question>(
    question: Q,
    hear?: (news: News) => void,
  ): Promise<Answers[Q["ask"]] | Refusal | undefined> {
    return new Promise((settle) => {
      (this.worker ??= this.start()).postMessage(question);
      this.pending.push({ settle: settle as Pending["settle"], hear });
    });
  }

  /** Drops the work that is under way, if there is any. */
  stop(): void {
    if (this.pending.length > 0) this.end(undefined);
  }

  private start(): Worker {
    const worker = new Worker(script);
    worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => {
      if (worker !== this.worker) return;
      if ("news" in data) this.pending[0]?.hear?.(data.news);
      else if ("answer" in data) this.pending.shift()?.settle(data.answer);
      else this.end(data.broken);
    };
    worker.onerror = (): void => {
      if (worker === this.worker)
        this.end({ refused: "error: the browser could not run a worker" });
    };
    worker.postMessage(this.module);
    return worker;
  }

  private end(answer: Refusal | undefined): void {
    this.worker?.terminate();
    this.worker = undefined;
    for (const { settle } of this.pending.splice(0)) settle(answer);
  }
}
