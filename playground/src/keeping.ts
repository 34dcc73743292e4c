// Where the text is kept: in the browser's storage across a reload, and in the fragment of a link,
// which no server is sent. A link holds the text compressed, in base64 for URLs.

const KEY = "excert-playground";
const PREFIX = "#text=";
/** A short link could otherwise unpack to more than the editor can hold. */
const MOST_BYTES = 1 << 20;

/** A tab's own text comes first, so that two tabs do not swap theirs at a reload. */
const STORES = ["sessionStorage", "localStorage"] as const;

export function storedText(): string | undefined {
  try {
    return STORES.map((store) => window[store].getItem(KEY)).find((text) => text !== null);
  } catch {
    return undefined;
  }
}

/** Tells whether it worked. A browser may forbid storage, or have no room left. */
export function storeText(text: string): boolean {
  try {
    for (const store of STORES) window[store].setItem(KEY, text);
    return true;
  } catch {
    return false;
  }
}

export async function fragmentOf(text: string): Promise<string> {
  const whole = new Blob([text]);
  if (whole.size > MOST_BYTES) throw new Error("A link can hold at most 1 MiB of text.");
  const packed = whole.stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** The text that a fragment holds, if it is one of ours. It throws if that cannot be read. */
export async function textOf(fragment: string): Promise<string | undefined> {
  if (!fragment.startsWith(PREFIX)) return undefined;
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next): void {
      size += chunk.length;
      if (size > MOST_BYTES) next.error();
      else next.enqueue(chunk);
    },
  });
  try {
    const base64 = fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
    const packed = new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]);
    const unpacked = packed.stream().pipeThrough(new DecompressionStream("deflate"));
    return await new Response(unpacked.pipeThrough(limit)).text();
  } catch {
    const fault = size > MOST_BYTES ? "holds more than 1 MiB of text" : "is damaged or cut short";
    throw new Error(`This link ${fault}, so it was not opened.`);
  }
}
