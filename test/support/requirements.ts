import { execFileSync } from "node:child_process";
import { Sandbox } from "./sandbox";

let version: string | undefined;

/** What `git --version` prints for the git on PATH. */
export function gitVersion(): string {
  return (version ??= execFileSync("git", ["--version"], { encoding: "utf8" }).trimEnd());
}

/** Whether the git on PATH behaves as the target, 2.55, does. An older one is no oracle for what has changed since. */
export function gitIsTarget(): boolean {
  const [major, minor] = gitVersion().match(/\d+/g)!.map(Number);
  return major > 2 || minor >= 55;
}

/** A suite that needs a tool or a feature of git. Where the shell command `probe` fails, it is skipped and says why. */
export function describeIfWorks(probe: string, title: string, declare: () => void): void {
  const box = new Sandbox();
  const works = box.run("sh", ["-c", probe]).status === 0;
  box.remove();
  if (works) describe(title, declare);
  else describe.skip(`${title} (skipped: \`${probe}\` fails here)`, declare);
}
