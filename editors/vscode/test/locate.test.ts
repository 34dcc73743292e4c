import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { locate } from "../src/locate";

void test("the workspace's folder is never searched", () => {
  const always = () => true;
  assert.equal(locate("excert", ":.:bin:/opt/bin", "linux", always), "/opt/bin/excert");
  assert.equal(locate("excert", ";.;bin;C:bin", "win32", always), undefined);
});

void test("Windows gets its endings, and its folders may be quoted", () => {
  const program = "C:\\My Tools\\excert.exe";
  for (const name of ["excert", "excert.exe"]) {
    assert.equal(locate(name, 'C:\\bin;"C:\\My Tools"', "win32", (it) => it === program), program);
  }
});

void test("a path is taken as it is", () => {
  assert.equal(locate("/opt/excert", "", "linux"), "/opt/excert");
  assert.equal(locate("target\\excert.exe", "", "win32"), "target\\excert.exe");
});

void test("only a file that can be run counts", { skip: process.platform === "win32" }, (context) => {
  const root = mkdtempSync(join(tmpdir(), "excert-"));
  context.after(() => {
    rmSync(root, { recursive: true });
  });
  const folders = ["folder", "text", "program"].map((name) => join(root, name));
  for (const folder of folders) {
    mkdirSync(folder);
  }
  mkdirSync(join(root, "folder", "excert"));
  writeFileSync(join(root, "text", "excert"), "", { mode: 0o644 });
  writeFileSync(join(root, "program", "excert"), "", { mode: 0o755 });
  assert.equal(locate("excert", folders.join(delimiter)), join(root, "program", "excert"));
});
