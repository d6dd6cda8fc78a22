/** What the command does when a merge fails its check, or is passed over on thin evidence. */
import assert from "node:assert/strict";
import { cases, run } from "../support/damage-run";
import { repository, sandbox } from "../support/sandbox";
import { edit, lines, numbered } from "../support/text";

const context = (...texts: string[]) => texts.map((text) => ` ${text}`);

describe("a function that upstream has elsewhere", () => {
  const helper = ["int helper(int x)", "{", "\treturn twice(x);", "}"];
  const adding = [
    "@@ -2,6 +2,10 @@",
    ...context("line 2", "line 3", "line 4"),
    ...helper.map((text) => `+${text}`),
    ...context("line 5", "line 6", "line 7"),
  ];
  const change = (line: number) => [
    `@@ -${line - 1},3 +${line + 3},3 @@`,
    ` line ${line - 1}`,
    `-line ${line}`,
    `+new ${line}`,
    ` line ${line + 1}`,
  ];

  for (const others of [0, 150]) {
    const patch = edit("f", ...adding, ...Array.from({ length: others }, (_, at) => change(at * 5 + 20)).flat());
    for (const option of ["--merge", "--skip-applied"]) {
      it(`is warned of under ${option}, where it fits, beside ${others} other hunks`, async () => {
        const { status, stderr } = await run(sandbox().write({ f: numbered(900) + lines(...helper) }), patch, [option]);
        assert.match(stderr, /^warning: hunk #1 of f adds lines that the file already has at line 901/);
        assert.equal(status, 0);
      });
    }
  }

  it("is warned of in the middle of a queue", async () => {
    const box = sandbox().write({
      f: numbered(30) + lines(...helper),
      "../1": edit("f", ...adding),
      "../2": edit("f", ...change(20)),
    });
    assert.match(
      (await run(box, "", ["--skip-applied", "../1", "../2"])).stderr,
      /^warning: \.\.\/1: hunk #1 of f adds/,
    );
  });

  for (const hasBase of [false, true]) {
    it(`is refused where it needs a merge, ${hasBase ? "with" : "without"} the base, and the other hunks go in`, async () => {
      const box = repository({ f: numbered(30) });
      const diff = box.makePatch({ f: numbered(30, { 4: ["line 4", ...helper].join("\n"), 20: "new 20" }) });
      box.write({ f: numbered(30, { 2: "mine" }) + lines(...helper) });
      const { status, stderr } = await run(box, hasBase ? diff : diff.replace(/^index .*\n/m, ""), ["--merge"]);
      assert.match(stderr, /hunk #1 adds lines that the file already has at line 31/);
      assert.deepEqual([status, box.read("f")], [1, numbered(30, { 2: "mine", 20: "new 20" }) + lines(...helper)]);
    });
  }
});

describe("lines that a patch adds again", () => {
  const adding = (line: number, above: string, added: string[], below: string) =>
    edit(
      "f",
      `@@ -${line},2 +${line},${added.length + 2} @@`,
      ` ${above}`,
      ...added.map((text) => `+${text}`),
      ` ${below}`,
    );
  const body = ["int f(void)", "{", "\tunlock(mutex);", "\tfirst();", "\tsecond();", "}"];
  const statement = adding(4, body[3], [body[2]], body[4]);
  cases(
    {
      "are warned of if they define a function that has another body": {
        before: { f: numbered(9) + lines("def clean(path):", "    return realpath(path)") },
        patch: adding(2, "line 2", ["def clean(path):", "    check(path)", "    return normpath(path)"], "line 3"),
        says: /^warning: hunk #1 of f adds lines that the file already has at line 10/,
      },
      "are no doubt in another section": {
        before: { f: lines("[a]", "timeout = 30", "[b]", "port = 1", "host = b") },
        patch: adding(4, "port = 1", ["timeout = 30"], "host = b"),
      },
      "nor as a statement that the author saw": { before: { f: lines(...body) }, patch: statement },
      "but are if that statement may have come since": {
        before: { f: lines(...body) },
        patch: statement.replace("-4,2 +4", "-3,2 +3"),
        says: /^warning: hunk #1 of f adds lines that the file already has at line 3/,
      },
    },
    { args: ["--merge", "--check"], status: 0, says: /^$/ },
  );
});

describe("a patch for one record, beside a sibling", () => {
  const formats: Record<string, (name: string, value: number) => string[]> = {
    YAML: (name, value) => [`- name: ${name}`, "  cache: true", `  soft: ${value}`, `  hard: ${value}`, "  tries: 3"],
    XML: (name, value) => ["<dependency>", `  <id>${name}</id>`, `  <version>${value}</version>`, "</dependency>"],
    INI: (name, value) => [`[${name}]`, "enabled = true", `port = ${value}`, "mode = normal", ""],
    JSON: (name, value) => [`  "${name}": {`, '    "dev": true,', `    "version": ${value},`, '    "x": 1', "  },"],
  };
  for (const [format, record] of Object.entries(formats)) {
    const file = (...records: string[][]) => numbered(4) + lines(...records.flat(), "# a", "# b", "# c");
    const trees = {
      "has the new value, and the record a third": file(record("beta", 60), record("alpha", 45)),
      "has the new value, and the record is gone": file(record("beta", 60)),
      "has the old value, and the record is gone": file(record("beta", 30)),
    };
    for (const [title, f] of Object.entries(trees)) {
      it(`stops or warns in ${format}, if the sibling ${title}`, async () => {
        const box = sandbox().write({ "a/f": file(record("alpha", 30)), "b/f": file(record("alpha", 60)), f });
        const { status, stderr } = await run(box, box.run("diff", ["-u", "a/f", "b/f"]).stdout, ["--merge"]);
        assert.match(
          stderr,
          status === 0 ? /^warning: hunk #1 of f is taken for applied/ : /with conflicts|Hunk #1 of f/,
        );
      });
    }
  }
});

describe("a patch that only looks applied", () => {
  const record = (name: string, timeout: number) => [
    "  {",
    `    "name": "${name}",`,
    '    "cache": true,',
    `    "timeout": ${timeout},`,
    '    "retries": 3',
    "  },",
  ];
  const records = (...each: string[][]) => lines("[", ...each.flat(), "]");
  const [old, fresh] = [record("alpha", 30), record("alpha", 60)];
  const patch = edit(
    "f",
    "@@ -2,7 +2,7 @@",
    ...context(...old.slice(0, 3)),
    `-${old[3]}`,
    `+${fresh[3]}`,
    ...context(...old.slice(4), "  {"),
  );
  const bare = edit("f", "@@ -2 +1,0 @@", "-debug_level = 1");
  const inSrc = lines("--- src/Makefile", "+++ src/Makefile", "@@ -1 +1 @@", "-CC = cc", "+CC = gcc");

  cases(
    {
      "in a sibling of a record that has changed": {
        before: { f: records(record("beta", 60), record("alpha", 45)) },
        args: ["--skip-applied"],
        status: 1,
        says: /patch failed/,
      },
      "in a sibling of a record that is gone": {
        before: { f: records(record("beta", 60), ["  {", "  }"]) },
        says: /^warning: hunk #1 of f is taken for applied, but line 3 is like/,
      },
      "since the line that it removes, without context, was edited": {
        before: { f: lines("name = tea", "debug_level = 2", "cups = 2") },
        patch: bare,
        args: ["--skip-applied", "--unidiff-zero"],
        says: /^warning: hunk #1 of f is taken for applied, but line 2 is like/,
      },
      "also if it was edited at its start, and is not the hunk's first line": {
        before: { f: lines("'use strict';", "const cache = new Map();") },
        patch: edit("f", "@@ -2,2 +1,0 @@", "-// Never emptied.", "-var cache = new Map();"),
        args: ["--skip-applied", "--unidiff-zero"],
        says: /^warning: hunk #1 of f is taken for applied, but line 2 is like/,
      },
      "(which is no doubt once that line is gone)": {
        before: { f: lines("name = tea", "cups = 2") },
        patch: bare,
        args: ["--skip-applied", "--unidiff-zero"],
        says: /^$/,
      },
      "in a namesake that a wrong -p finds": {
        before: { Makefile: "CC = gcc\n", "src/Makefile": "CC = cc\n" },
        patch: inSrc,
        says: /^warning: the change to Makefile may be meant for src\/Makefile/,
      },
      "since such a namesake vouches for a deletion": {
        before: { Makefile: "CC = gcc\n", "src/Makefile": "CC = cc\n", "src/old": "old\n" },
        patch: inSrc + lines("--- src/old", "+++ /dev/null", "@@ -1 +0,0 @@", "-old"),
        args: ["--skip-applied"],
        status: 1,
        says: /^error/,
      },
    },
    { patch, args: ["--merge"] },
  );

  it("by ids that were left when a hunk was added to it", async () => {
    const box = repository({ f: numbered(40) });
    const added = lines("@@ -29,3 +29,3 @@", " line 29", "-line 30", "+second", " line 31");
    const input = box.write({ f: numbered(40, { 5: "first" }) }).git("diff") + added;
    assert.match((await run(box, input, ["--status"])).stdout, /^partial/);
    assert.equal((await run(box, input, ["--merge"])).status, 0);
    assert.equal(box.read("f"), numbered(40, { 5: "first", 30: "second" }));
  });

  for (const index of ["--no-sparse-index", "--sparse-index"]) {
    it(`since the file that it deletes is outside the sparse checkout, with ${index}`, async () => {
      const box = repository({ "app/f": "tea\n", "docs/notes": "old\n" });
      const input = box.makePatch({ "docs/notes": null });
      box.git("sparse-checkout", "set", index, "app");
      assert.match((await run(box, input, ["--status"])).stdout, /^conflict/);
      assert.equal((await run(box, input, ["--merge", "--check"])).status, 1);
    });
  }
});

describe("--repair, where a hunk with a wrong number fits two functions", () => {
  it("warns if it went to another than its header names", async () => {
    const body = ["    open()", "    sleep(1)", "    close()"];
    const box = sandbox().write({ f: lines("def get():", ...body, "", "", "", "", "def delete():", ...body) });
    const hunk = [` ${body[0]}`, `-${body[1]}`, "+    sleep(2)", ` ${body[2]}`];
    const naming = (name: string) =>
      run(box, edit("f", `@@ -5,3 +5,3 @@ def ${name}():`, ...hunk), ["--repair", "--check"]);
    assert.doesNotMatch((await naming("get")).stderr, /warning/);
    assert.match((await naming("delete")).stderr, /^warning: hunk #1 of f .* may belong at line 11/m);
  });
});

describe("a hunk that repeats lines of its own context", () => {
  it("does so on purpose, and gets no warning", async () => {
    const note = ["see the note under", ".B THE OTHER SECTION", "further below."];
    const box = sandbox().write({ f: lines("top", ...note, "end") });
    const patch = edit(
      "f",
      "@@ -2,4 +2,8 @@",
      ...context(...note),
      "+Likewise,",
      ...note.map((text) => `+${text}`),
      " end",
    );
    assert.deepEqual(await run(box, patch, ["--merge"]), { status: 0, stdout: "", stderr: "" });
  });
});
