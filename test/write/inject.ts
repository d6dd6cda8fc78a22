/**
 * Preloaded into the command. It numbers every step that changes the file system, logs them to `STEP_LOG`, and does
 * what `FAULTS` asks: a JSON object from a step's number, or a function's name, to one of
 *
 * - an error code, with which the step fails; a write gets half way first
 * - a signal, sent just before the step; SIGKILL too lets a write get half way
 * - `sh <command>`, run just before the step.
 *
 * With the key `lowerLayer`, as on overlayfs, no folder that was there before the run can be renamed.
 */
import { execSync } from "node:child_process";
import fs from "node:fs";

type Call = (...args: unknown[]) => unknown;

const faults: Record<string, string> = JSON.parse(process.env.FAULTS ?? "{}");
const log = fs.openSync(process.env.STEP_LOG!, "w");
delete process.env.NODE_OPTIONS;

const functions = fs as unknown as Record<string, Call>;
const changing = "open writeFile close link symlink rename unlink mkdir rmdir truncate copyFile utimes fsync".split(
  " ",
);
const writable = new Set<unknown>();
let steps = 0;
let insideStep = false;

const isInLowerLayer = (path: string) =>
  "lowerLayer" in faults && !path.includes(".tsapply-") && fs.lstatSync(path).isDirectory();

function step(name: string, real: Call, args: unknown[]): unknown {
  const paths = args.slice(0, name === "writeFile" ? 1 : 2).map(String);
  fs.writeSync(log, `${name} ${paths.join(" ")}\n`);
  const fault = faults[steps++] ?? faults[name] ?? (name === "rename" && isInLowerLayer(paths[0]) ? "EXDEV" : "");
  const fails = fault.startsWith("E");
  if (name === "writeFile" && (fails || fault === "SIGKILL")) {
    const bytes = Buffer.from(args[1] as Buffer);
    real(args[0], bytes.subarray(0, bytes.length >> 1), args[2]);
  }
  if (fails) throw Object.assign(new Error("injected"), { code: fault });
  if (fault.startsWith("SIG")) process.kill(process.pid, fault);
  if (fault.startsWith("sh ")) execSync(fault.slice(3));
  const result = real(...args);
  if (name === "open") writable.add(result);
  return result;
}

for (const name of changing) {
  const real = functions[`${name}Sync`];
  functions[`${name}Sync`] = (...args) => {
    const onlyReads =
      name === "open" ? !["wx", "w", "r+"].includes(args[1] as string) : name === "close" && !writable.delete(args[0]);
    if (insideStep || onlyReads) return real(...args);
    insideStep = true;
    try {
      return step(name, real, args);
    } finally {
      insideStep = false;
    }
  };
}
