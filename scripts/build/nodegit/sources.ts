import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync } from "node:fs";
import { addon } from "../../../package.json";
import { NODEGIT_PARTS } from "./recipe";

function run(program: string, args: string[]): void {
  // npm takes its registry from the folder where the user started.
  const { status, stderr, error } = spawnSync(program, args, { cwd: process.env.INIT_CWD, encoding: "utf8" });
  if (status !== 0) throw new Error(`'${program} ${args[0]}' failed: ${error?.message ?? `\n${stderr.trimEnd()}`}`);
}

/** Fetches the pinned packages through npm and its cache, and unpacks each under its name. None of their scripts run. */
export function unpackSources(folder: string): void {
  const packages = Object.entries(addon.sources);
  const specs = packages.map(([name, { version }]) => `${name}@${version}`);
  run("npm", [
    "pack",
    "--prefer-offline",
    "--loglevel=error",
    "--global=false",
    "--pack-destination",
    folder,
    ...specs,
  ]);
  for (const [name, { version, integrity }] of packages) {
    const tarball = `${folder}/${name}-${version}.tgz`;
    if (`sha512-${createHash("sha512").update(readFileSync(tarball)).digest("base64")}` !== integrity)
      throw new Error(`the registry's ${name} ${version} does not have the checksum that package.json gives`);
    const parts = name === "nodegit" ? NODEGIT_PARTS.map((part) => `package/${part}`) : [];
    mkdirSync(`${folder}/${name}`);
    run("tar", ["-xzf", tarball, "-C", `${folder}/${name}`, "--strip-components=1", ...parts]);
  }
}
