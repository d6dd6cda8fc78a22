/** Whatever is done to a part of an input, exit 0 means that its change is in the tree or that a warning names it. */
import assert from "node:assert/strict";
import fc from "fast-check";
import { blobId } from "../../lib/base/object-id";
import { contents, generation, run } from "../support/damage-run";
import { formatted, mail } from "../support/mailers";
import { asContextDiff } from "../support/other-diffs";
import { sandbox } from "../support/sandbox";
import { lines } from "../support/text";
import { quoted } from "./damages";

/** The change to one file: its line 5 is replaced, and perhaps its line 15 too. */
class Part {
  readonly before: string;
  readonly after: string;
  readonly places: number[];

  constructor(
    readonly name: string,
    private readonly style: "git" | "git without ids" | "diff -ru",
    hunks: number,
  ) {
    this.places = [5, 15].slice(0, hunks);
    [this.before, this.after] = [this.content([]), this.content(this.places)];
  }

  old = (line: number) => `${this.name} line ${line}`;
  fresh = (line: number) => `${this.name} new ${line}`;

  content(changed: number[]): string {
    return lines(...Array.from({ length: 20 }, (_, at) => (changed.includes(at + 1) ? this.fresh : this.old)(at + 1)));
  }

  get header(): string {
    const { name, style } = this;
    const ids = [this.before, this.after].map((text) => blobId(Buffer.from(text), "sha1").slice(0, 7)).join("..");
    const first = style === "diff -ru" ? `diff -ru a/${name} b/${name}` : `diff --git a/${name} b/${name}`;
    return lines(first, ...(style === "git" ? [`index ${ids} 100644`] : []), `--- a/${name}`, `+++ b/${name}`);
  }

  /** Each hunk, with its change written by `write`. */
  hunks(write = (old: string, fresh: string) => [`-${old}`, `+${fresh}`], marker = " "): string[] {
    const context = (from: number) => [0, 1, 2].map((step) => marker + this.old(from + step));
    return this.places.map((at) =>
      lines(
        `@@ -${at - 3},7 +${at - 3},7 @@`,
        ...context(at - 3),
        ...write(this.old(at), this.fresh(at)),
        ...context(at + 1),
      ),
    );
  }

  get text(): string {
    return this.header + this.hunks().join("");
  }

  each(write: (at: number, old: string, fresh: string) => string[]): string {
    return lines(...this.places.flatMap((at) => write(at, this.old(at), this.fresh(at))));
  }
}

type Harm = (part: Part, pick: (limit: number) => number) => string;

/** Edits one of the lines that match. */
const editing =
  (pattern: RegExp, edit: (line: string) => string): Harm =>
  ({ text }, pick) => {
    let left = pick(text.match(pattern)?.length ?? 1);
    return text.replace(pattern, (line) => (left-- === 0 ? edit(line) : line));
  };

const HARMS: Record<string, Harm> = {
  indented: ({ text }, pick) => quoted(text, ["  ", "    ", "\t"][pick(3)]),
  quoted: ({ text }) => quoted(text),
  "in a log": ({ text }) => quoted(text, "10:00:01 "),
  coloured: ({ text }) => text.replace(/^.+/gm, "\x1b[1m$&\x1b[m"),
  "a low count": editing(/^@@.*/gm, (line) => line.replaceAll(",7", ",3")),
  "a count that ends at the change": editing(/^@@.*/gm, (line) => line.replace(",7", ",4").replace(",7", ",3")),
  "a high count": editing(/^@@.*/gm, (line) => line.replaceAll(",7", ",9")),
  "a bare @@": editing(/^@@.*/gm, () => "@@"),
  "a lost @@ line": editing(/^@@.*\n/gm, () => ""),
  "a lost name": editing(/^(?:---|\+\+\+|diff) .*\n/gm, () => ""),
  "no header": (part) => part.hunks().join(""),
  "no hunks": (part) => part.header,
  "a lost added line": editing(/^\+\w.*\n/gm, () => ""),
  "a lost plus": editing(/^\+\w/gm, (start) => start.slice(1)),
  "a space for a plus": editing(/^\+\w/gm, (start) => ` ${start.slice(1)}`),
  "prose within": editing(/^[ +@-].*\n/gm, (line) => `\nAnd then:\n\n${line}`),
  "a context diff": (part) => asContextDiff(`diff --git a/x b/x\n${part.text.slice(part.text.indexOf("--- "))}`),
  "a normal diff": (part) =>
    `diff a/${part.name} b/${part.name}\n${part.each((at, old, fresh) => [`${at}c${at}`, `< ${old}`, "---", `> ${fresh}`])}`,
  "an ed script": (part) => part.each((at, _old, fresh) => [`${at}c`, fresh, "."]),
  "a combined diff": (part) =>
    part.header.replace(/.*/, `diff --cc ${part.name}`) +
    part
      .hunks((old, fresh) => [`--${old}`, `++${fresh}`], "  ")
      .join("")
      .replace(/^@@ (\S+)(.*)/gm, "@@@ $1 $1$2@"),
  "a word diff": (part) => part.header + part.hunks((old, fresh) => [`[-${old}-]{+${fresh}+}`], "").join(""),
  "an edit script": (part) => `*** Update File: ${part.name}\n${part.hunks().join("").replace(/^@@.*/gm, "@@")}`,
  "search and replace": (part) =>
    part.each((_at, old, fresh) => ["<<<<<<< SEARCH", old, "=======", fresh, ">>>>>>> REPLACE"]),
  "only a mention": ({ name }, pick) =>
    lines(
      [
        `Only in b: ${name}`,
        `Binary files a/${name} and b/${name} differ`,
        `Files a/${name} and b/${name} differ`,
        `File a/${name} is a regular file while file b/${name} is a directory`,
        `Submodule ${name} 1234567..89abcde:`,
        `* Unmerged path ${name}`,
        `Property changes on: ${name}`,
      ][pick(7)],
    ),
};

const MESSAGE = "Change it.\n\n- one thing\n- another\n\n    $ make\n    +1 error\n";
const WRAPPINGS: Record<string, (text: string) => string> = {
  bare: (text) => text,
  "with prose": (text) => `\nNext, this:\n\n${text}`,
  fenced: (text) => `Next:\n\n\`\`\`diff\n${text}\`\`\`\n\n`,
  mails: (text) => mail(formatted(text, MESSAGE)),
};

const scenario = fc.record({
  parts: fc.array(
    fc.record({
      style: fc.constantFrom("git", "git without ids", "diff -ru" as const),
      hunks: fc.integer({ min: 1, max: 2 }),
      harm: fc.option(fc.constantFrom(...Object.keys(HARMS)), { freq: 2, nil: undefined }),
    }),
    { minLength: 2, maxLength: 3 },
  ),
  wrapping: fc.constantFrom("bare", ...Object.keys(WRAPPINGS)),
  cut: fc.oneof({ weight: 3, arbitrary: fc.constant(0) }, fc.integer({ min: 1, max: 400 })),
  args: fc.constantFrom([], ["--repair"], ["--merge"], ["--repair", "--merge"]),
  die: fc.nat(9999),
});

const lineCount = (text: string) => text.split("\n").length;

describe("an input with parts that are damaged, cut, or another kind of diff", () => {
  const { timeout, ...settings } = generation(200);

  it("exits 0 only if each change is in the tree or is named in a warning", async () => {
    const box = sandbox();
    const seen = { applied: 0, named: 0, refused: 0 };
    const property = fc.asyncProperty(scenario, async ({ parts: drawn, wrapping, cut, args, die }) => {
      let input = "";
      const parts = drawn.map(({ style, hunks, harm }, index) => {
        const part = new Part(["tea.txt", "src/pot.c", "cup.md"][index], style, hunks);
        const text = harm ? HARMS[harm](part, (limit) => die % limit) : part.text;
        const wrapped = WRAPPINGS[wrapping](text);
        const start = input.length + wrapped.indexOf(text);
        input += wrapped;
        return { part, harm, start, end: start + text.length };
      });
      const whole = input;
      input = input.slice(0, input.length - cut);
      box.write(Object.fromEntries(parts.map(({ part }) => [part.name, part.before])));
      const { status, stderr } = await run(box, input, args);
      const story = `${args.join(" ")}\n${input}\n${stderr}`;
      assert.doesNotMatch(stderr, /unexpected error/, story);
      if (status !== 0) return void seen.refused++;

      const warnings = stderr.match(/^warning: .*/gm) ?? [];
      if (cut === 0 && parts.every(({ harm }) => !harm)) assert.deepEqual(warnings, [], story);
      const got = contents(box);
      for (const { part, harm, start, end } of parts) {
        const [first, last] = [start, end - 1].map((offset) => lineCount(whole.slice(0, offset)));
        const numbers = warnings.map((warning) => Number(/<stdin>:(\d+)/.exec(warning)?.[1]));
        const isNamed = numbers.some((line) => line >= first && line <= last) || warnings.join().includes(part.name);
        // What is cut off is no longer in the input. So it is with a hunk whose changed lines have all gone.
        const left = input.slice(start, end);
        const places = part.places.filter((at) => end <= input.length || left.includes(part.old(at)));
        const isApplied = got[part.name] === part.content(places);
        assert.ok(isApplied || isNamed, `${part.name} (${harm}) is dropped in silence: ${story}`);
        if (harm) seen[isApplied ? "applied" : "named"]++;
      }
    });
    await fc.assert(property, { ...settings, unbiased: true });
    if (process.env.DAMAGE_RUNS) console.log(seen);
    for (const count of Object.values(seen)) assert.ok(count > settings.numRuns / 50, JSON.stringify(seen));
  }).timeout(timeout);
});

describe("a diff that is commented out", () => {
  it("is prose", async () => {
    const [live, dead] = ["tea.txt", "src/pot.c"].map((name) => new Part(name, "git", 1));
    const box = sandbox().write({ [live.name]: live.before });
    const commented = dead.text.replace(/^(?=.)/gm, "#");
    assert.deepEqual(await run(box, commented + live.text + commented), { status: 0, stdout: "", stderr: "" });
  });
});

describe("a hunk that has lost its added line", () => {
  const [short, other] = ["tea.txt", "src/pot.c"].map((name) => new Part(name, "diff -ru", 1));
  const files = { [short.name]: short.before, [other.name]: other.before };

  it("is named when another file has to be merged", async () => {
    const box = sandbox().write({ ...files, [other.name]: other.before.replace("line 2", "edited") });
    const { stderr } = await run(box, HARMS["a lost added line"](short, () => 0) + other.text, ["--repair", "--merge"]);
    assert.match(stderr, /^warning: <stdin>:4: this hunk has fewer lines than it counts/m);
  });

  it("is named if an indented diff follows it", async () => {
    const input = HARMS["a lost added line"](short, () => 0) + HARMS.indented(other, () => 0);
    const { stderr } = await run(sandbox().write(files), input, ["--repair", "--merge"]);
    assert.match(stderr, /^warning: <stdin>:4: this hunk has fewer lines than it counts/m);
  });

  it("is not merged into the file whose ids disprove it", async () => {
    const withIds = new Part("tea.txt", "git", 1);
    const box = sandbox().write(files);
    const input = `${HARMS["a lost added line"](withIds, () => 0)} invented context\n`;
    assert.equal((await run(box, input, ["--repair", "--merge"])).status, 1);
    assert.equal(box.read("tea.txt"), withIds.before);
  });

  it("is refused if the input stops there, after empty lines too", async () => {
    const { status, stderr } = await run(sandbox().write(files), short.text.replace(/^\+\w[^]*/m, "\nThen:\n"), [
      "--repair",
    ]);
    assert.match(stderr, /a hunk stops after a removed line/);
    assert.equal(status, 128);
  });
});

describe("a part beside another that is damaged too", () => {
  const parts = ["tea.txt", "src/pot.c", "cup.md"].map((name) => new Part(name, "git without ids", 1));
  const box = () => sandbox().write(Object.fromEntries(parts.map(({ name, before }) => [name, before])));
  const harmed = (harm: string, index: number) => HARMS[harm](parts[index], () => 0);

  for (const harm of ["a normal diff", "an edit script", "search and replace"]) {
    it(`names each of two files in ${harm}`, async () => {
      const { stderr } = await run(box(), parts[0].text + harmed(harm, 1) + harmed(harm, 2));
      assert.equal(stderr.match(/^warning: .* is left out/gm)?.length, 2, stderr);
    });
  }

  for (const harm of ["indented", "quoted", "in a log"]) {
    it(`names a bare hunk after a patch that is ${harm}`, async () => {
      const { stderr } = await run(box(), harmed(harm, 0) + harmed("no header", 1), ["--repair", "--merge"]);
      assert.match(stderr, /^warning: <stdin>:13: .* is left out/m);
    });
  }

  it("doubts a hunk with no counts that ends the input with a removed line", async () => {
    const { stderr } = await run(box(), harmed("a bare @@", 0).replace(/^\+\w[^]*/m, ""), ["--repair"]);
    assert.match(stderr, /^warning: <stdin>:8: the patch ends after a removed line/m);
  });
});
