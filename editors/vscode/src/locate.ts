// Finds the program before it is started. Given a bare name, Windows looks first in the current
// folder, which is the workspace's, and so would run a program that came with the files.

import { accessSync, constants, statSync } from "node:fs";
import { posix, win32 } from "node:path";

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** The full path of a name on the `PATH`. A command that names a folder is the user's own choice. */
export function locate(
  command: string,
  searchPath = process.env.PATH ?? "",
  platform = process.platform,
  exists = isProgram,
): string | undefined {
  const isWindows = platform === "win32";
  const paths = isWindows ? win32 : posix;
  if (paths.basename(command) !== command) {
    return command;
  }
  const endings = isWindows && !/\.(com|exe)$/i.test(command) ? [".com", ".exe"] : [""];
  // An empty or relative entry would mean the workspace again.
  return searchPath
    .split(paths.delimiter)
    .map((folder) => (isWindows ? folder.replaceAll('"', "") : folder))
    .filter((folder) => paths.isAbsolute(folder))
    .flatMap((folder) => endings.map((ending) => paths.join(folder, command + ending)))
    .find((file) => exists(file));
}
