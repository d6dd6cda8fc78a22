import assert from "node:assert/strict";
import { apply } from "../../lib";
import { stamps } from "../queue/fixtures";
import { contents, run } from "../support/damage-run";
import { executable, type Files, repository, sandbox } from "../support/sandbox";
import { creation, deletion, edit, lines, modeChange, move, noise, numbered } from "../support/text";

const hunk = (at: number, text: string) => [
  `@@ -${at - 3},7 +${at - 3},7 @@`,
  ...[-3, -2, -1].map((by) => ` line ${at + by}`),
  ...[`-line ${at}`, `+${text}`],
  ...[1, 2, 3].map((by) => ` line ${at + by}`),
];
const twoHunks = edit("f", ...hunk(5, "five"), ...hunk(15, "fifteen"));

describe("--merge, run twice", () => {
  const rows: Record<string, [Files, string | (() => string)]> = {
    hunks: [{ f: numbered(20, { 3: "mine" }) }, twoHunks],
    "a new file": [{}, creation("sub/g")],
    "a deletion": [{ g: "old\n" }, deletion("g")],
    "the deletion of a folder's last file": [{ "sub/g": "old\n" }, deletion("sub/g")],
    "a rename": [{ g: "a\n" }, move("rename", "g", "h")],
    "a copy": [{ g: "a\n" }, move("copy", "g", "h")],
    "a change of mode": [{ g: "a\n" }, modeChange("g")],
    "a binary change": [
      { g: noise(50) },
      () => repository({ g: noise(50) }).makePatch({ g: noise(50, 2) }, ["--binary"]),
    ],
    "a last newline": [{ g: "a\nb" }, edit("g", "@@ -1,2 +1,2 @@", " a", "-b", "\\ No newline at end of file", "+b")],
    "a part that rewrites an earlier one": [
      { f: numbered(20) },
      edit("f", ...hunk(5, "five")) + edit("f", ...hunk(5, "5")).replace("-line 5", "-five"),
    ],
  };
  for (const [title, [files, source]] of Object.entries(rows)) {
    it(`makes ${title} once`, async () => {
      const [box, patch] = [sandbox().write(files), typeof source === "string" ? source : source()];
      assert.notEqual((await run(box, patch, ["--status"])).stdout, "applied\t<stdin>\n");
      assert.equal((await run(box, patch, ["--merge"])).status, 0);
      const written = stamps(box);
      const stderr = "<stdin> is already there, and can be dropped.\n";
      assert.deepEqual(await run(box, patch, ["--merge"]), { status: 0, stdout: "", stderr });
      assert.deepEqual(stamps(box), written);
      assert.equal((await run(box, patch, ["--status"])).stdout, "applied\t<stdin>\n");
    });
  }

  it("makes patches that build on each other once", async () => {
    const second = edit("f", ...hunk(5, "5")).replace("-line 5", "-five");
    const box = sandbox().write({
      f: numbered(20, { 3: "mine" }),
      "../1": twoHunks,
      "../2": second.replace(" line 3", " mine"),
    });
    for (let round = 0; round < 2; round++) assert.equal((await run(box, "", ["--merge", "../1", "../2"])).status, 0);
    assert.equal(box.read("f"), numbered(20, { 3: "mine", 5: "5", 15: "fifteen" }));
  });

  for (const hasBase of [true, false]) {
    it(`adds nothing to a conflict that is not resolved, ${hasBase ? "with" : "without"} the base`, async () => {
      const box = repository({ f: numbered(20) });
      const made = box.makePatch({ f: numbered(20, { 5: "five", 15: "fifteen" }), g: "new\n" });
      const patch = hasBase ? made : made.replace(/^index .*\n/gm, "");
      box.write({ f: numbered(20, { 5: "mine" }), g: "mine\n" });
      assert.equal((await run(box, patch, ["--merge"])).status, 1);
      const marked = contents(box);
      assert.equal((await run(box, patch, ["--merge"])).status, 1);
      assert.deepEqual(contents(box), marked);
    });
  }
});

describe("a partly applied patch", () => {
  const patch = twoHunks + creation("g") + deletion("h") + move("rename", "i", "j") + modeChange("k");
  const tree = { f: numbered(20, { 5: "five" }), g: "new\n", j: "moved\n", k: executable("k\n") };

  it("is finished by --skip-applied --merge, which names what was there", async () => {
    const box = sandbox().write(tree);
    assert.equal((await run(box, patch, ["--status"])).stdout, "partial\t<stdin>\n");
    const { status, stderr } = await run(box, patch, ["--skip-applied", "--merge"]);
    assert.equal(status, 0, stderr);
    assert.deepEqual(stderr.match(/'\w'(?= is already there)/g), ["'g'", "'h'", "'j'", "'k'"]);
    assert.deepEqual(contents(box), { ...tree, f: numbered(20, { 5: "five", 15: "fifteen" }), k: "k\n" });
  });

  it("has the same verdicts in the JSON of every option", async () => {
    const { dir: cwd, env } = sandbox().write({ f: tree.f });
    for (const options of [{ status: true }, { status: true, merge: true }, { merge: true, check: true }]) {
      const [{ hunks }] = (await apply(twoHunks, { cwd, env, ...options })).patches[0].files;
      assert.deepEqual([hunks[0].verdict, hunks[1].verdict], ["present", "absent"]);
    }
    assert.equal((await apply(twoHunks, { cwd, env })).patches[0].files[0].hunks[0].verdict, "present");
  });
});

describe("--status --merge", () => {
  const rows: [state: string, status: number, edits: Record<number, string>][] = [
    ["unapplied", 0, {}],
    ["mergeable", 0, { 3: "mine" }],
    ["mergeable", 0, { 5: "five" }],
    ["applied", 0, { 4: "mine", 5: "five", 15: "fifteen" }],
    ["conflict", 1, { 5: "five", 15: "mine" }],
  ];
  for (const [state, status, edits] of rows) {
    it(`says ${state} of ${JSON.stringify(edits)}, and writes nothing`, async () => {
      const box = sandbox().write({ f: numbered(20, edits) });
      const result = await run(box, twoHunks, ["--status", "--merge"]);
      assert.deepEqual([result.status, result.stdout], [status, `${state}\t<stdin>\n`]);
      assert.deepEqual(contents(box), { f: numbered(20, edits) });
    });
  }
});

describe("two believable places", () => {
  const block = ["open(file)", "read(file)", "parse(text)", "close(file)", "return text"];
  const filler = (count: number) => Array.from({ length: count }, (_, line) => `// ${line}`);
  const f = lines(...filler(10), ...block, ...filler(20), ...block, "// end");
  const body = block.flatMap((text) => (text === "parse(text)" ? [`-${text}`, "+parse(check(text))"] : ` ${text}`));
  const patch = edit("f", "@@ -22,5 +22,5 @@", ...body);

  for (const option of ["--merge", "--skip-applied"]) {
    it(`are both named by ${option}, which takes neither`, async () => {
      const box = sandbox().write({ f });
      const { status, stderr } = await run(box, patch, [option]);
      assert.deepEqual([status, box.read("f")], [1, f]);
      assert.match(stderr, /hint: Hunk #1 of f may belong at line 11 or at line 36/);
    });
  }

  it("are told apart by the function name", async () => {
    const named = f.replace(/\/\/ 19\n/, "load() {\n").replace(/^(?=open|read|parse|close|return)/gm, " ");
    const box = sandbox().write({ f: named });
    const indented = edit("f", "@@ -22,5 +22,5 @@ load() {", ...body.map((text) => `${text[0]} ${text.slice(1)}`));
    assert.equal((await run(box, indented, ["--merge"])).status, 0);
    assert.match(box.read("f"), /parse\(text\).*parse\(check/s);
  });
});

describe("a hunk without context whose lines have moved", () => {
  const f = lines(...Array<string>(40).fill("// filler"), "checkPermissions(user, resource);");
  const bodies = { deletion: ["@@ -2 +1,0 @@", "-"], insertion: ["@@ -2,0 +3 @@", "+"] };
  for (const [kind, [header, sign]] of Object.entries(bodies)) {
    it(`is not settled by its empty side: ${kind}`, async () => {
      const box = sandbox().write({ f });
      const patch = edit("f", header, `${sign}checkPermissions(user, resource);`);
      const { status, stderr } = await run(box, patch, ["--merge", "--unidiff-zero"]);
      assert.deepEqual([status, box.read("f")], [1, f]);
      assert.match(stderr, /may belong at line \d or at line 41/);
    });
  }
});

describe("a missing file is not taken for deleted", () => {
  const rows: Record<string, [Files, string[]]> = {
    "where a lower -p finds it": [{ "src/g": "old\n" }, ["-p2"]],
    "where a higher -p finds it": [{ "src/g": "old\n" }, ["-p0"]],
    "where --directory finds it": [{ "vendor/src/g": "old\n" }, []],
  };
  for (const [title, [files, args]] of Object.entries(rows)) {
    it(title, async () => {
      const { status, stdout } = await run(sandbox().write(files), deletion("src/g"), ["--status", ...args]);
      assert.deepEqual([status, stdout], [1, "conflict\t<stdin>\n"]);
    });
  }

  it("but it is where another file only has its name", async () => {
    const { stdout } = await run(sandbox().write({ g: "other\n" }), deletion("src/g"), ["--status"]);
    assert.equal(stdout, "applied\t<stdin>\n");
  });
});
