// Writes the page and its script to `dist/`. Run it in `playground/`.

import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";
import { examples } from "./examples.js";

const options = { bundle: true, minify: true, target: "es2022" } as const;

const worker = buildSync({ ...options, entryPoints: ["src/worker.ts"], write: false });
const { metafile } = buildSync({
  ...options,
  entryPoints: ["src/main.ts"],
  outfile: "dist/main.js",
  metafile: true,
  define: {
    WORKER_SCRIPT: JSON.stringify(worker.outputFiles.map(({ text }) => text).join("")),
    EXAMPLES: JSON.stringify(examples("..")),
  },
});
for (const file of ["index.html", "style.css"]) copyFileSync(file, `dist/${file}`);

// The licences of the bundled packages ask that their notices go with each copy.
const packages = Object.keys(metafile.inputs).flatMap(
  (path) => /(?<=^node_modules\/)(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
);
const notices = [...new Set(packages)].map(
  (name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`,
);
const own = `excert\n\n${readFileSync("../LICENSE-MIT", "utf8")}`;
writeFileSync("dist/licences.txt", [own, ...notices].join("\n\n"));
