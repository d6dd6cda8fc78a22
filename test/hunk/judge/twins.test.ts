/** The block that a hunk was made for is gone or changed, and one like it is still there. */
import { cases, contents } from "../../support/damage-run";
import assert from "node:assert/strict";
import { exits } from "../../queue/in-process";
import { sandbox } from "../../support/sandbox";
import { creation, deletion, edit, lines, move, numbered } from "../../support/text";

const above = ["\trc = get(p, buf, len);", "\tif (rc < 0)", "\t\tgoto out;"];
const below = ["\tcopy(dst, buf, len);", "\trc = 0;", "out:"];
const check = "\tcheck(len);";
const head = (name: string) => `int ${name}(struct s *p)`;
const define = (name: string, ...body: string[]) => lines(head(name), "{", "\tlock(p);", ...body, "\treturn rc;", "}");
const hunk = (line: number, name: string, growth = 0) => [
  `@@ -${line},6 +${line + growth},7 @@ ${head(name)}`,
  ...above.map((text) => ` ${text}`),
  `+${check}`,
  ...below.map((text) => ` ${text}`),
];
const [unfixed, fixed] = [define("b", ...above, ...below), define("b", ...above, check, ...below)];
const rewritten = define("a", "\trc = forward(p);") + numbered(40);

describe("the judge, where only a twin is left", () => {
  it("gives one place to one hunk", async () => {
    const box = sandbox().write({ f: numbered(40) + unfixed });
    const said = await exits(box, 1, ["--merge"], { input: edit("f", ...hunk(4, "a"), ...hunk(55, "b", 1)) });
    assert.match(said, /Hunk #1 of f matches at line 44, but another hunk belongs there/);
    assert.equal(box.read("f"), numbered(40) + fixed);
  });

  cases(
    {
      "doesn't patch another function than the one named": { before: { f: rewritten + unfixed } },
      "doesn't take another function's fix for the patch": { before: { f: rewritten + fixed } },
      "follows code into a function that the named one calls": {
        before: { f: rewritten.replace("forward", "b") + unfixed },
        status: 0,
        says: /^$/,
      },
      "follows a function that was renamed": {
        before: { f: numbered(40) + unfixed },
        status: 0,
        says: /^$/,
      },
      "doesn't take a line that has moved for deleted": {
        before: { f: define("a", ...above, below[1], below[0], below[2], "\tunlock(p);") },
        patch: edit(
          "f",
          `@@ -4,7 +4,6 @@`,
          ...[...above, ...below, "\tunlock(p);"].map((text) => `${text === below[0] ? "-" : " "}${text}`),
        ),
        says: /patch failed/,
      },
    },
    { patch: edit("f", ...hunk(4, "a")), args: ["--merge", "--check"], status: 1, says: /at line 1 or at line 50/ },
  );
});

describe("a second --merge", () => {
  const patches = {
    "a file that becomes a folder": [{ l: "old\n" }, deletion("l") + creation("l/y")],
    "a folder that becomes a file": [{ "l/y": "old\n" }, deletion("l/y") + creation("l")],
    "a file that moves into a folder of its name": [{ l: "old\n" }, move("rename", "l", "l/y")],
  } as const;
  for (const [title, [files, input]] of Object.entries(patches)) {
    it(`finds ${title}`, async () => {
      const box = sandbox().write(files);
      await exits(box, 0, ["--merge"], { input });
      const once = contents(box);
      assert.match(await exits(box, 0, ["--merge"], { input }), /already there/);
      assert.deepEqual(contents(box), once);
    });
  }
});

describe("a patch that only seems to be there", () => {
  const copy = move("copy", "a", "b");
  cases(
    {
      "-R of a copy that is still there": { patch: copy, args: ["-R", "--skip-applied"], says: /-R can't undo that/ },
      "-R of a copy that is gone": {
        before: { a: "old\n" },
        patch: copy,
        args: ["-R", "--skip-applied"],
        status: 0,
        says: /^$/,
      },
      "a deletion whose path has backslashes": {
        before: { "src/f": "old\n" },
        patch: deletion("src\\f"),
        args: ["--skip-applied"],
        says: /backslashes/,
      },
      "one of whose files is left out": {
        patch: edit("a", "@@ -1 +1 @@", "-older", "+old") + creation("c"),
        args: ["--merge", "--exclude=c"],
        status: 0,
        says: /^<stdin> is already there, as far as its files were looked at\.\n$/,
      },
    },
    { before: { a: "old\n", b: "old\n" }, status: 1 },
  );
});
