// Runs one instance of excert, and answers questions in turn. `engine/lib.rs` is the other side.

import type { FromWorker, News, Question, Refusal, ToWorker } from "./protocol.js";

/**
 * A browser gives a worker about half a megabyte for calls, and the module cannot see how much is
 * left. So the evaluator is told of a small stack, and skips a deep sample before that runs out.
 */
const STACK_BYTES = 320_000;

interface Exports {
  memory: WebAssembly.Memory;
  start(stackBytes: number): void;
  reserve(length: number): number;
  ask(): void;
}

function send(message: FromWorker): void {
  postMessage(message);
}

function explain(fault: unknown): Refusal {
  const said = fault instanceof Error ? fault.message : String(fault);
  // Each browser has its own words, and the module's own stack overflows into address 0.
  const cause = /call stack|recursion|out of bounds/i.test(said)
    ? "the browser's stack overflowed, as this is nested too deeply"
    : `excert ran out of memory, or the browser stopped it (${said})`;
  return { refused: `error: ${cause}\nThe installed program has more room.` };
}

/** Returns the function that answers a question. */
async function instantiate(module: WebAssembly.Module): Promise<(question: Question) => void> {
  let answer: unknown;
  // Addresses arrive signed, and the memory is a new buffer each time that it grows.
  const bytes = (at: number, length: number): Uint8Array =>
    new Uint8Array(excert.memory.buffer, at >>> 0, length);
  const read = (at: number, length: number): unknown =>
    JSON.parse(new TextDecoder().decode(bytes(at, length)));
  const host = {
    news: (at: number, length: number): void => {
      send({ news: read(at, length) as News });
    },
    answer: (at: number, length: number): void => {
      answer = read(at, length);
    },
  };
  const excert = (await WebAssembly.instantiate(module, { host })).exports as unknown as Exports;
  excert.start(STACK_BYTES);

  // Half of a surrogate pair is no character, so Rust would refuse the whole question.
  const wellFormed = (_: string, value: unknown): unknown =>
    typeof value === "string" ? value.toWellFormed() : value;
  const takeAnswer = (): unknown => {
    const taken = answer;
    answer = undefined;
    return taken;
  };
  return (question) => {
    try {
      const json = new TextEncoder().encode(JSON.stringify(question, wellFormed));
      bytes(excert.reserve(json.length), json.length).set(json);
      excert.ask();
      send({ answer: takeAnswer() });
    } catch (fault) {
      // A panic gives its own refusal before it traps.
      send({ broken: (takeAnswer() as Refusal | undefined) ?? explain(fault) });
    }
  };
}

let ready: ReturnType<typeof instantiate> | undefined;

addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
  if (ready === undefined) {
    ready = instantiate(data);
    return;
  }
  ready
    .then((ask) => {
      ask(data as Question);
    })
    .catch((fault: unknown) => {
      send({ broken: explain(fault) });
    });
});
