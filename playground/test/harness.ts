// Serves `dist/` on loopback, and opens it in the Chromium on the PATH.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, delimiter, join, resolve } from "node:path";
import { after } from "node:test";
import type { TestContext } from "node:test";
import { chromium } from "playwright-core";
import type { BrowserContextOptions, Page } from "playwright-core";
import { fragmentOf } from "../src/keeping.js";

/** As on a plain host, the site is in a folder, and `.wasm` has no media type of its own. */
const FOLDER = "/some/folder/";
const TYPES: Partial<Record<string, string>> = {
  html: "text/html",
  css: "text/css",
  js: "text/javascript",
};

const server = createServer((request, response) => {
  const name = request.url === FOLDER ? "index.html" : basename(request.url ?? "");
  const path = join("dist", name);
  if (!request.url?.startsWith(FOLDER) || !existsSync(path))
    return void response.writeHead(404).end();
  response.setHeader("Content-Type", TYPES[name.replace(/.*\./, "")] ?? "application/octet-stream");
  response.setHeader("Cache-Control", "no-store");
  response.end(readFileSync(path));
}).listen(0, "127.0.0.1");
await once(server, "listening");
export const site = `http://127.0.0.1:${String((server.address() as AddressInfo).port)}${FOLDER}`;

const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
assert(executablePath !== undefined, "put `chromium` on the PATH, or set CHROMIUM");
const browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });

after(async () => {
  await browser.close();
  server.close();
});

/** Runs the installed kind of excert, in a folder. */
export function native(args: string[], cwd: string, input = ""): string {
  const program =
    process.env.EXCERT ?? resolve("..", process.env.CARGO_TARGET_DIR ?? "target", "debug/excert");
  const { stdout, error } = spawnSync(program, args, {
    cwd,
    input,
    encoding: "utf8",
    maxBuffer: 1 << 26,
  });
  assert.ifError(error);
  return stdout;
}

/**
 * A new visitor's page, with a link to the text if one is given. The test fails on any error in the
 * page, and on any request to a server but the four of each load.
 */
export async function visit(
  test: TestContext,
  text?: string,
  options: BrowserContextOptions = {},
): Promise<Page> {
  const context = await browser.newContext(options);
  context.setDefaultTimeout(120_000);
  const page = await context.newPage();
  const faults: string[] = [];
  let expected: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  context.on("request", (request) => {
    const url = request.url();
    if (url.startsWith("blob:") || request.frame().page() !== page) return;
    if (url === site && request.frame() === page.mainFrame()) {
      expected = ["style.css", "main.js", "excert.wasm"].map((name) => site + name);
    } else if (expected.includes(url)) expected = expected.filter((other) => other !== url);
    else faults.push(`a request for ${url}`);
  });
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(site + (text === undefined ? "" : await fragmentOf(text)));
  await page.waitForSelector("body:not([inert])");
  return page;
}

/** The words of the verdict, once the check has ended. */
export function verdict(page: Page): Promise<string> {
  return page.locator("#status:is(.certified, .failed)").innerText();
}

/** What a button gave, once its work has ended. */
export async function press(page: Page, label: string): Promise<string> {
  await page.getByRole("button", { name: label }).click();
  return page.locator("#output[aria-busy=false]").innerText();
}

export async function evaluate(page: Page, expression: string): Promise<string> {
  await page.fill("#expression", expression);
  return press(page, "Evaluate");
}

export async function retype(page: Page, text: string): Promise<void> {
  await page.focus(".cm-content");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

/** Of a text that fits the window. */
export async function shownText(page: Page): Promise<string> {
  return (await page.locator(".cm-line").allTextContents()).join("\n");
}
