/** Reads the examples out of the docs, and runs them. */
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { binFolder, type Sandbox } from "../support/sandbox";

export const checkout = path.dirname(binFolder);

export interface Example {
  /** The `##` heading above it. */
  section: string;
  language: string;
  code: string;
}

/** `page` is from the top of the checkout. */
export const readPage = (page: string): string => fs.readFileSync(path.join(checkout, page), "utf8");

export function examplesIn(page: string): Example[] {
  let section = "";
  return [...readPage(page).matchAll(/^## (.*)|^```(\w+)\n([^]*?)^```/gm)].flatMap(([, title, language, code]) => {
    section = title ?? section;
    return title ? [] : { section, language, code };
  });
}

/** Does what the comment after `$EDITOR <file>` says: "<old> becomes <new>", or "resolve the conflict". */
function edit(box: Sandbox, file: string, comment: string): void {
  const [from, to] =
    comment === "resolve the conflict" ? [/^<{7}[^]*^={7}\n|^>{7}.*\n/gm, ""] : comment.split(" becomes ");
  const edited = box.read(file).replace(from, to);
  assert.notEqual(edited, box.read(file), comment);
  box.write({ [file]: edited });
}

/** Runs a command as a terminal would show it. It must fail if, and only if, it shows an error or a conflict. */
function outputOf(box: Sandbox, command: string): string {
  const [, file, comment] = /^\$EDITOR (\S+) +# (.*)/.exec(command) ?? [];
  if (file) edit(box, file, comment);
  const { status, stdout } = file ? { status: 0, stdout: "" } : box.run("sh", ["-c", `exec 2>&1; ${command}`]);
  assert.equal(status, /^(error:|U) /m.test(stdout) ? 1 : 0, `${command}\n${stdout}`);
  return stdout;
}

/** Runs each `console` and `js` example in turn, and compares what it prints. That of `js` is in the next block. */
export function runExamples(box: Sandbox, examples: Example[]): void {
  for (const [index, { language, code }] of examples.entries()) {
    if (language === "console") {
      const commands = [...code.matchAll(/^\$ (.*)/gm)].map(([, command]) => command);
      assert.equal(commands.map((command) => `$ ${command}\n${outputOf(box, command)}`).join(""), code);
    } else if (language === "js") {
      box.write({ "../node_modules/git-tsapply": { link: checkout }, "../example.mjs": code });
      const shown = examples[index + 1];
      const read = (text: string): unknown => (shown.language === "json" ? JSON.parse(text) : text);
      assert.deepEqual(read(box.must("node", ["../example.mjs"])), read(shown.code));
    }
  }
}
