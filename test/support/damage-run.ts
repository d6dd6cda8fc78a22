/** Runs the command in this process, which is many times faster than starting it. */
import assert from "node:assert/strict";
import { runCommand } from "../../lib/cli/command";
import { type Files, type Result, type RunOptions, type Sandbox, sandbox } from "./sandbox";
import { snapshot } from "./snapshot";

export async function run(box: Sandbox, patch: string, args: string[] = [], where: RunOptions = {}): Promise<Result> {
  const output = { stdout: "", stderr: "" };
  const status = await runCommand(args, {
    cwd: box.path(where.cwd ?? "."),
    env: { ...box.env, ...where.env },
    readStdin: () => Buffer.from(patch, "latin1"),
    stdout: (bytes) => void (output.stdout += bytes.toString("latin1")),
    stderr: (bytes) => void (output.stderr += bytes.toString("latin1")),
  });
  return { status, ...output };
}

/** The contents of a sandbox's files, without their modes. */
export function contents(box: Sandbox): Record<string, string> {
  return Object.fromEntries(Object.entries(snapshot(box).files).map(([name, text]) => [name, text.slice(4)]));
}

export interface Case {
  before: Files;
  patch: string;
  args?: string[];
  /** Default: 0. */
  status?: number;
  /** Every file afterwards. Default: as before. */
  after?: Files;
  /** Matches standard error. */
  says: RegExp;
}

/** Declares a test for each row, run outside any repository. `shared` holds the fields that a row does not give. */
export function cases<Shared extends Partial<Case>>(
  table: Record<string, Omit<Case, keyof Shared> & Partial<Case>>,
  shared: Shared,
): void {
  for (const [title, row] of Object.entries(table)) {
    it(title, async () => {
      const { before, patch, args, status = 0, after, says } = { ...shared, ...row } as Case;
      const box = sandbox().write(before);
      const result = await run(box, patch, args);
      assert.match(result.stderr, says);
      assert.equal(result.status, status, result.stderr);
      assert.deepEqual(contents(box), status === 0 || row.after ? (after ?? before) : before);
    });
  }
}

/** `DAMAGE_RUNS` multiplies the number of generated cases, and `DAMAGE_SEED` chooses others. */
export function generation(usualRuns: number): { numRuns: number; seed: number; timeout: number } {
  const scale = Number(process.env.DAMAGE_RUNS ?? 1);
  return {
    numRuns: Math.ceil(usualRuns * scale),
    seed: Number(process.env.DAMAGE_SEED ?? 1),
    timeout: 600_000 * Math.max(1, scale),
  };
}
