/** The block that a hunk was made for is gone or changed, and one like it is still there. */
import { cases, contents } from "../../support/damage-run";
import assert from "node:assert/strict";
import { exits, treeOf } from "../../queue/in-process";
import { repository, sandbox } from "../../support/sandbox";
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
    assert.match(said, /Hunk #2 of f matches at line 44, but another hunk belongs there/);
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
    { patch: edit("f", ...hunk(4, "a")), args: ["--merge", "--check"], status: 1, says: /at line 1 or at line 53/ },
  );
});

describe("the judge, where a twin is close by", () => {
  it("doesn't go by line numbers that point between the two", async () => {
    const block = lines(...above, ...below, "\tnext();", "\tnext();");
    const box = sandbox().write({ f: numbered(12) + block + block + numbered(9) });
    const input = edit("f", "@@ -18,6 +18,7 @@", ...hunk(18, "a").slice(1));
    assert.match(await exits(box, 1, ["--merge", "--check"], { input }), /may belong at line 13 or at line 21/);
  });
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

describe("the name of a hunk's block", () => {
  const body = (size: string) =>
    lines("\tlock()", "\topen(key)", "\tflush()", `\tmake(${size})`, "\tread()", "\tcheck()", "\tdone()");
  const openers = [
    "func (s *Store) NAME(key string) {",
    "exports.NAME = function (key) {",
    "NAME: deps",
    "NAME:",
    "class NAME:",
  ];
  for (const opener of openers) {
    it(`is found in ${opener}`, async () => {
      const [own, sibling] = ["alpha", "beta"].map((name) => `${opener.replace("NAME", name)}\n`);
      const input = sandbox()
        .write({ "a/f": `top\n${own}${body("size")}`, "b/f": `top\n${own}${body("limit")}` })
        .run("diff", ["-up", "a/f", "b/f"]).stdout;
      const box = sandbox().write({ f: `top\n${own}\tfetch(key)\n${sibling}${body("size")}` });
      assert.match(await exits(box, 1, ["--merge", "--check"], { input }), /may belong at line 2 or at line 8/);
    });
  }

  const method = (name: string, more = "") => [
    `    def ${name}(self${more}):`,
    "        lock()",
    "        text = read()",
    "        load(text)",
    "        check()",
    "        count()",
    "        return text",
  ];
  const [opener, ...rest] = method("a");
  const patch = edit(
    "f",
    "@@ -2,7 +2,7 @@ class L:",
    ` ${opener}`,
    ...rest.flatMap((text, at) => (at === 2 ? [`-${text}`, "+        safe_load(text)"] : ` ${text}`)),
  );
  cases(
    {
      "counts in the context, where the method has changed": {
        before: { f: lines("class L:", ...method("z"), ...method("a", ", mode")) },
      },
      "and where it is gone": { before: { f: lines("class L:", ...method("z")) } },
    },
    { patch, args: ["--merge", "--check"], status: 1, says: /patch failed/ },
  );

  it("is settled by the base, where the hunk fits only a twin", async () => {
    const methods = (first: string[]) =>
      lines(
        "class L:",
        ...["a", "b"].flatMap((name, at) => [
          method(name)[0],
          "        begin()",
          "        wait()",
          ...(at ? rest : first),
        ]),
      );
    const box = repository({ f: methods(rest) }).write({ f: methods(rest.with(2, "        safe_load(text)")) });
    const input = box.git("diff");
    box.commit({ f: methods(rest.with(1, "        text = slurp()").with(2, "        parse(text)")) });
    await exits(box, 1, ["--merge"], { input });
    assert.match(box.read("f"), /safe_load[^]*def b\(/);
  });
});

describe("lines that lie beside their place", () => {
  const list = (...names: string[]) => lines(...names.map((name) => `  "${name}": true,`));
  const names = ["async", "chalk", "debug", "glob", "mocha", "yargs"];
  const insertion = edit(
    "f",
    "@@ -1,6 +1,7 @@",
    ...names.toSpliced(3, 0, "buffer").map((name) => `${name === "buffer" ? "+" : " "}${list(name).trimEnd()}`),
  );
  const helper = ["def sanitize(name):", "    name = basename(name)", "    return name"];
  cases(
    {
      "are not added a second time": { before: { f: list(...names.toSpliced(1, 0, "buffer")) }, patch: insertion },
      "are not taken for there below a line that they must precede": {
        before: { f: list(...names.toSpliced(4, 0, "buffer")) },
        patch: insertion,
      },
      "a function that git would define twice is warned of": {
        before: { f: numbered(90) + lines(...helper) },
        patch: edit("f", "@@ -2,2 +2,5 @@", " line 2", ...helper.map((text) => `+${text}`), " line 3"),
        args: ["--merge"],
        status: 0,
        after: { f: numbered(90, { 2: ["line 2", ...helper].join("\n") }) + lines(...helper) },
        says: /^warning: hunk #1 of f adds lines that the file already has at line 91/,
      },
      "a change between git's markers is not there": {
        before: { f: numbered(9, { 5: "<<<<<<< HEAD\nmine\n=======\nfive\n>>>>>>> topic" }) },
        patch: edit("f", "@@ -3,5 +3,5 @@", " line 3", " line 4", "-line 5", "+five", " line 6", " line 7"),
        says: /with conflicts/,
      },
    },
    { args: ["--merge", "--check"], status: 1, says: /patch failed/ },
  );
});

describe("a file's own state", () => {
  const swap = move("rename", "a", "b") + move("rename", "b", "a");
  cases(
    {
      "a swap can't be told": { patch: swap, says: /swapped already/ },
      "nor skipped": { patch: swap, args: ["--skip-applied"], says: /cannot tell/ },
      "a file is no link": { before: { l: "a" }, patch: creation("l", "a", "120000"), args: ["--status"], says: /^$/ },
      "an empty file is not one with content": {
        patch: lines("diff --git a/a b/a", "new file mode 100644"),
        says: /a: /,
      },
      "a new file is no sign that the path of a deletion is right": {
        before: { "src/old": "old\n", new: "new\n" },
        patch: lines(
          "--- src/old",
          "+++ /dev/null",
          "@@ -1 +0,0 @@",
          "-old",
          "--- /dev/null",
          "+++ src/new",
          "@@ -0,0 +1 @@",
          "+new",
        ),
        args: ["--status"],
        says: /^$/,
      },
    },
    { before: { a: "one\n", b: "two\n" }, args: ["--merge"], status: 1 },
  );

  it("a new script that is there is made executable", async () => {
    const box = sandbox().write({ s: "new\n" });
    await exits(box, 0, ["--merge"], { input: creation("s", "new", "100755") });
    assert.deepEqual(treeOf(box), { s: "755 new\n" });
  });
});

describe("the judge, where a hunk adds blank lines to a long run of them", () => {
  const blanks = (count: number) => Array<string>(count).fill("");
  const before = lines("top", ...blanks(40), "one", "two", "three");
  const growing = ["@@ -5,6 +5,24 @@", " ", " ", " ", ...blanks(18).map(() => "+"), " ", " ", " "];

  it("can't tell whether it is there", async () => {
    const box = sandbox().write({ f: before });
    await exits(box, 1, ["--merge"], { input: edit("f", ...growing) });
    assert.equal(box.read("f"), before);
  });

  it("goes by the line at which a later hunk stands", async () => {
    const box = sandbox().write({ f: before });
    const input = edit("f", ...growing, "@@ -42,3 +60,3 @@", " one", "-two", "+2", " three");
    const after = lines("top", ...blanks(58), "one", "2", "three");
    for (const says of [/^/, /already there/]) {
      assert.match(await exits(box, 0, ["--merge"], { input }), says);
      assert.equal(box.read("f"), after);
    }
  });
});

describe("the judge, where one hunk has put the next into another function", () => {
  it("finds the patch applied", async () => {
    const body = (name: string) => [`\t${name}_one();`, "\tshared();", "\tagain();", "\tonce_more();"];
    const before = lines("first()", ...body("a"), ...body("b"), ...body("c"), "\tend();");
    const input = edit(
      "f",
      ...["@@ -1,2 +1,3 @@", " first()", "+second()", " \ta_one();"],
      ...["@@ -5,6 +6,2 @@ first()", " \tonce_more();", ...body("b").map((text) => `-${text}`), " \tc_one();"],
      ...["@@ -13,2 +10,2 @@", " \tonce_more();", "-\tend();", "+\tfinish();"],
    );
    const box = sandbox().write({ f: before });
    await exits(box, 0, [], { input });
    assert.match(await exits(box, 0, ["--merge"], { input }), /already there/);
  });
});
