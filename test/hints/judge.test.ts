/** What a stop says about the hunks that fail. */
import assert from "node:assert/strict";
import { cases, run } from "../support/damage-run";
import { sandbox } from "../support/sandbox";
import { edit, lines, numbered } from "../support/text";

const change = (line: number, expected = `line ${line}`) => [
  `@@ -${line - 2},5 +${line - 2},5 @@`,
  ...[` line ${line - 2}`, ` line ${line - 1}`, `-${expected}`, "+changed", ` line ${line + 1}`, ` line ${line + 2}`],
];
const misfits = (count: number) => Array.from({ length: count }, (_, at) => change(at * 10 + 5, "invented")).flat();

describe("a stop", () => {
  cases(
    {
      "explains each hunk that fails": {
        patch: edit("f", ...change(5, "five"), ...change(15), ...change(25, "twenty-five")),
        says: /Hunk #1 of f almost[^]*"five"[^]*"line 5"\n.*Hunk #3 of f almost[^]*"twenty-five"/,
      },
      "shows each line that the file lacks": {
        patch: edit("f", ...change(5, "five")).replace(" line 7", " seven"),
        says: /line 5 differs[^]*and line 7 differs:\n.*"seven"\n.*"line 7"/,
      },
      "lists the hunks after the tenth": { patch: edit("f", ...misfits(14)), says: /hunks of f fail too: #11-#14\./ },
      "names a conflict beside a reject": {
        patch: edit("f", ...change(5, "five"), "@@ -50,2 +50,2 @@", "-no", "+such", " text"),
        args: ["--merge", "--check"],
        says: /Hunk #1 of f has a conflict at line 3\.\n.*Hunk #2 of f resembles nothing/,
      },
    },
    { before: { f: numbered(200) }, status: 1 },
  );

  it("names the failed hunks of every file", async () => {
    const names = Array.from({ length: 12 }, (_, at) => `f${at}`);
    const box = sandbox().write(Object.fromEntries(names.map((name) => [name, numbered(9)])));
    const { stderr } = await run(box, names.map((name) => edit(name, ...misfits(1))).join(""));
    for (const name of names) assert.match(stderr, new RegExp(`hint: .*unks? (#1 )?of ${name} `));
  });
});

describe('"probably applied"', () => {
  const guard = ["if (length > limit)", "\treturn too_long(length);"];
  const comment = ["/* A length that is over the limit would let the copy run past the end", " * of the buffer. */"];
  const patch = edit(
    "f",
    "@@ -4,4 +4,8 @@",
    " line 4",
    " line 5",
    ...[...comment, ...guard].map((text) => `+${text}`),
    " line 6",
    " line 7",
  );
  const having = (...texts: string[]) => sandbox().write({ f: numbered(9, { 5: ["line 5", ...texts].join("\n") }) });

  it("is said where the file has the change without its comment", async () => {
    const { status, stderr } = await run(having(...guard), patch, ["--merge"]);
    assert.ok(stderr.includes(lines("hint: These lines of f look like hunk #1:", `hint:   6: "${guard[0]}"`)), stderr);
    assert.equal(status, 1);
  });

  it("is not said of one short line whose words are part of another", async () => {
    const box = sandbox().write({ f: lines("def main():", "    fill(1)", "    pour(1)") });
    const call = edit("f", "@@ -2,3 +2,4 @@", "     fill(1)", "     pour(1)", " ", "+main()");
    const { status, stderr } = await run(box, call);
    assert.deepEqual([status, stderr.includes("probably")], [1, false]);
  });

  it("is not said of another change at that place, nor of the markers that this leaves", async () => {
    const box = having("if (name == NULL)", "\treturn no_name();");
    for (let round = 0; round < 2; round++) {
      const { status, stderr } = await run(box, patch, ["--merge"]);
      assert.deepEqual([status, stderr.includes("probably")], [1, false]);
    }
  });
});
