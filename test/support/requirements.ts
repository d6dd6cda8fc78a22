import { Sandbox } from "./sandbox";

/** A suite that needs a tool or a feature of git. Where the shell command `probe` fails, it is skipped and says why. */
export function describeIfWorks(probe: string, title: string, declare: () => void): void {
  const box = new Sandbox();
  const works = box.run("sh", ["-c", probe]).status === 0;
  box.remove();
  if (works) describe(title, declare);
  else describe.skip(`${title} (skipped: \`${probe}\` fails here)`, declare);
}
