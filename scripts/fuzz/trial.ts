import { runCommand } from "../../lib/cli/command";
import { failureCount } from "../../lib/plan/trial";
import { notesOf } from "../../lib/read/notes";
import { tryReadings } from "../../lib/read/readings";
import { warningsOf } from "../../lib/read/warnings";
import { setupInMemory } from "../repair-rates/in-memory";
import { type Arena, FILES } from "./arena";
import type { Case } from "./cases";

const STACK_FRAME = /^\s+at .*:\d+:\d+\)?$/m;
/** The wording of V8 and Node, for exceptions that were given a prefix on their way out. */
const JAVASCRIPT_ERROR =
  /^(?:fatal|error|warning): .*(?:unexpected error|Cannot (?:read|set|create|convert)|is not (?:a function|iterable)|Maximum call|Invalid \w+ length|out of range|Received |\bE[A-Z]{3,}: )/m;
/** With these, exit status 1 means that part of the patch was applied. */
const PARTIAL = ["--merge", "-3", "--reject"];

function isJson(text: string): boolean {
  try {
    return typeof JSON.parse(text) === "object";
  } catch {
    return false;
  }
}

export interface Outcome {
  status: number;
  faults: string[];
}

/** Reads and plans a case with no disk or git, which is many times faster. Any exception is a fault. */
export async function trialInMemory({ args, input }: Case): Promise<Outcome> {
  const [repair, reverse] = [args.includes("--repair"), args.includes("-R")];
  try {
    const read = await tryReadings(
      input,
      setupInMemory(FILES, { repair, reverse, onFailure: args.includes("--merge") ? "merge" : "fail" }),
    );
    const said = [...notesOf(read), ...(read.parsed.error ? [] : warningsOf(read, ""))];
    const faults = said.filter((text) => /^:(?:NaN|undefined|-?0)|\[object /.test(text));
    return { status: read.refusal || failureCount(read) > 0 ? 1 : 0, faults };
  } catch (error) {
    return { status: 128, faults: [String(error instanceof Error ? error.stack : error)] };
  }
}

/** Runs one case, says what was wrong with the outcome, and leaves the arena as it was. */
export async function trial(arena: Arena, each: Case): Promise<Outcome> {
  const { args, input, leftovers = {}, store } = each;
  const isRecovery = args.includes("--recover");
  const outside = arena.outside();
  arena.write(leftovers);
  const inside = arena.inside();
  let stdout = "";
  let stderr = "";
  const status = await runCommand(args, {
    cwd: arena.tree,
    env: { ...arena.env, TSAPPLY_STORE: store },
    readStdin: () => input,
    stdout: (bytes) => (stdout += bytes.toString()),
    stderr: (bytes) => (stderr += bytes.toString()),
  });

  const faults: string[] = [];
  if (STACK_FRAME.test(stderr) || JAVASCRIPT_ERROR.test(stderr)) faults.push("a JavaScript error was printed");
  if (![0, 1, 128, 129].includes(status)) faults.push(`exit status ${status}`);
  if (args.includes("--json") && !isJson(stdout)) faults.push("the output is not JSON");
  const changed = arena.inside() !== inside;
  const mayChange = status === 0 || (status === 1 && (isRecovery || args.some((arg) => PARTIAL.includes(arg))));
  if (changed && (!mayChange || args.includes("--check"))) faults.push("something changed that should not have");
  // A queue that stops keeps a record, for `--continue`.
  if (isRecovery || (status === 1 && args.includes("--skip-applied") && mayChange)) arena.reset();
  if (arena.outside() !== outside) faults.push("something outside the tree changed, or was left behind");
  if (!isRecovery && (changed || faults.length > 0)) arena.reset();
  return { status, faults: faults.length > 0 ? [...faults, stderr.slice(0, 1000)] : [] };
}
