/** Short ways to write file contents and patches. */

/** Each argument as a line. */
export const lines = (...texts: string[]) => texts.map((text) => `${text}\n`).join("");

/** "line 1" to "line <count>". `edits` replaces lines by their number; `null` leaves one out. */
export function numbered(count: number, edits: Record<number, string | null> = {}): string {
  const texts = Array.from({ length: count }, (_, i) => (i + 1 in edits ? edits[i + 1] : `line ${i + 1}`));
  return texts.map((text) => (text === null ? "" : `${text}\n`)).join("");
}

export const crlf = (text: string) => text.replaceAll("\n", "\r\n");

/** Binary content that hardly compresses, and is the same for the same seed. */
export function noise(length: number, seed = 1): string {
  let state = seed;
  const next = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 24;
  return Buffer.from(Array.from({ length }, (_, i) => (i === 0 ? 0 : next()))).toString("latin1");
}

/** A git diff that edits one file. `body` is its hunks, a line for each argument. */
export const edit = (name: string, ...body: string[]) =>
  lines(`diff --git a/${name} b/${name}`, `--- a/${name}`, `+++ b/${name}`, ...body);

/** A git diff that creates a file of one line, or a symbolic link with mode 120000. */
export function creation(name: string, line = "new", mode = "100644"): string {
  const header = lines(`diff --git a/${name} b/${name}`, `new file mode ${mode}`, "--- /dev/null", `+++ b/${name}`);
  return header + lines("@@ -0,0 +1 @@", `+${line}`, ...ending(mode));
}

/** The reverse of `creation`. */
export function deletion(name: string, line = "old", mode = "100644"): string {
  const header = lines(`diff --git a/${name} b/${name}`, `deleted file mode ${mode}`, `--- a/${name}`, "+++ /dev/null");
  return header + lines("@@ -1 +0,0 @@", `-${line}`, ...ending(mode));
}

/** A git diff that renames or copies a file and leaves its content alone. */
export const move = (kind: "rename" | "copy", from: string, to: string) =>
  lines(`diff --git a/${from} b/${to}`, "similarity index 100%", `${kind} from ${from}`, `${kind} to ${to}`);

export const modeChange = (name: string, from = "100644", to = "100755") =>
  lines(`diff --git a/${name} b/${name}`, `old mode ${from}`, `new mode ${to}`);

export const noNewline = "\\ No newline at end of file";
const ending = (mode: string) => (mode === "120000" ? [noNewline] : []);
