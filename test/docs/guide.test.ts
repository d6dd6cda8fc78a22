/** Each section of the guide starts from the tree that it speaks of, and must end with the files that it promises. */
import assert from "node:assert/strict";
import { executable, repository, type Sandbox } from "../support/sandbox";
import { edit, lines } from "../support/text";
import { examplesIn, readPage, runExamples } from "./examples";

const SERIES = ["--series", "patches/series"];

function tea({ heat = 80, steep = 3, cups = "" } = {}): string {
  const steps = ["fill(500)", `heat(${heat})`, "add_leaves()", `steep(${steep})`, `pour(${cups})`, "return 0"];
  return lines("int brew(void)", "{", ...steps.map((step) => `\t${step};`), "}");
}

const fenced = (...hunk: string[]) => `Here is the fix:\n\n\`\`\`diff\n${edit("tea.c", "@@", ...hunk)}\`\`\`\n`;

/** `fix.patch` was made before a line of its context changed. */
function drifted(): Sandbox {
  const box = repository({ "tea.c": tea() });
  const patches = {
    "fix.patch": box.makePatch({ "tea.c": tea({ heat: 95 }) }),
    "cooler.patch": box.makePatch({ "tea.c": tea({ heat: 70 }) }),
  };
  return box.commit({ "tea.c": tea({ steep: 4 }) }).write(patches);
}

/** Two committed patches, neither of them applied. */
function withQueue(): Sandbox {
  const box = repository({ "tea.c": tea(), NEWS: "Tea is brewd.\n" });
  const hotter = box.makePatch({ "tea.c": tea({ heat: 95 }) });
  const cups = box.commit({ "tea.c": tea({ heat: 95 }) }).makePatch({ "tea.c": tea({ heat: 95, cups: "2" }) });
  return box.commit({
    "tea.c": tea(),
    "patches/01-hotter.patch": hotter,
    "patches/02-cups.patch": cups,
    "patches/series": lines("01-hotter.patch", "02-cups.patch"),
  });
}

const KETTLE = "node_modules/kettle/index.js";
const kettle = (heat: number) => lines(`exports.heat = ${heat};`, "exports.litres = 1;");

/** The package comes from a tarball, so npm needs no network. */
function withKettle(box: Sandbox): Sandbox {
  Object.assign(box.env, { npm_config_offline: "true", npm_config_audit: "false" });
  box.write({
    "../package/package.json": JSON.stringify({ name: "kettle", version: "1.2.0" }),
    "../package/index.js": kettle(80),
    "package.json": JSON.stringify({ name: "app", dependencies: { kettle: "file:../kettle.tgz" } }),
    ".gitignore": "node_modules\n",
  });
  box.must("tar", ["czf", "kettle.tgz", "package"], { cwd: ".." });
  box.must("npm", ["install"]);
  return box.commit();
}

interface Task {
  start: () => Sandbox;
  /** Comes between the section's examples, before the one with this number. */
  between?: [number, (box: Sandbox) => void];
  ends: Record<string, string>;
}

const TASKS: Record<string, Task> = {
  "Apply a patch": {
    start: drifted,
    ends: {
      "tea.c": tea({ heat: 95, steep: 4 }).replace(
        /\theat.*\n/,
        "<<<<<<< ours\n$&=======\n\theat(70);\n>>>>>>> theirs\n",
      ),
    },
  },
  "Apply a damaged patch": {
    start: () => {
      const box = repository({ "tea.c": tea() });
      return box.write({
        "pasted.patch": box.must("expand", [], { input: box.makePatch({ "tea.c": tea({ heat: 95 }) }) }),
        "answer.md": fenced(" \tadd_leaves();", "-\tsteep(3);", "+\tsteep(5);"),
        "invented.md": fenced("-\tpour();", "+\tpour(2);", " \treturn OK;", " }"),
      });
    },
    ends: { "tea.c": tea({ heat: 95, steep: 5 }) },
  },
  "Keep a tree patched": {
    start: () => {
      const box = repository({ "tea.c": tea() }).write({ ".git/hooks/": "" });
      box.git("branch", "no-patches");
      return box;
    },
    ends: { "tea.c": tea({ heat: 90, cups: "2" }), "patches/series": lines("01-hotter.patch", "02-cups.patch") },
  },
  "Patch an npm package": { start: () => withKettle(repository()), ends: { [KETTLE]: kettle(95) } },
  "Carry a queue to a new upstream": {
    start: () => {
      const box = withQueue();
      const fixed = { NEWS: "Tea is brewed.\n" };
      const series = `${box.read("patches/series")}03-typo.patch\n`;
      box.commit({ "patches/03-typo.patch": box.makePatch(fixed), "patches/series": series });
      box.git("switch", "-qc", "upstream");
      box.commit({ ...fixed, "tea.c": tea({ heat: 85 }) }).git("switch", "-q", "main");
      box.git("tsapply", ...SERIES, "--sync");
      return box;
    },
    ends: {
      "tea.c": tea({ heat: 95, cups: "2" }),
      "patches/series": lines("01-hotter.patch", "02-cups.patch", "# 03-typo.patch"),
    },
  },
  "Come from quilt or patch-package": {
    start: () => {
      const box = withQueue();
      box.must("quilt", ["push", "-a"]);
      return box;
    },
    between: [
      1,
      (box) => {
        assert.equal(box.read("tea.c"), tea({ heat: 95, cups: "2" }));
        box.git("tsapply", ...SERIES, "--sync", "-R");
        const patch = edit(
          KETTLE,
          "@@ -1,2 +1,2 @@",
          "-exports.heat = 80;",
          "+exports.heat = 95;",
          " exports.litres = 1;",
        );
        const header = `diff --git a/${KETTLE} b/${KETTLE}\n`;
        withKettle(box.write({ patches: null, "patches/kettle+1.2.0.patch": header + patch }));
      },
    ],
    ends: { [KETTLE]: kettle(95) },
  },
  "Use the library": { start: drifted, ends: { "tea.c": tea({ heat: 95, steep: 4 }) } },
};

describe("docs/guide.md", () => {
  const examples = examplesIn("docs/guide.md");

  it("has these tasks, and no example that is not run", () => {
    assert.deepEqual([...new Set(examples.map(({ section }) => section))], Object.keys(TASKS));
    assert.deepEqual([...new Set(examples.map(({ language }) => language))], ["console", "js", "text"]);
  });

  it("has at most 2,200 words", () => assert.ok(readPage("docs/guide.md").split(/\s+/).length <= 2200));

  for (const [title, { start, between: [at, step] = [0, undefined], ends }] of Object.entries(TASKS))
    it(title, () => {
      const box = start();
      const own = examples.filter(({ section }) => section === title);
      runExamples(box, own.slice(0, at));
      step?.(box);
      runExamples(box, own.slice(at));
      for (const [name, content] of Object.entries(ends)) assert.equal(box.read(name), content, name);
    });
});

describe("README.md", () => {
  const examples = examplesIn("README.md");

  it("shows what -3 prints", () => {
    const box = drifted();
    runExamples(box, examples);
    assert.equal(box.git("show", ":tea.c"), tea({ heat: 95, steep: 4 }));
  });

  it("has a hook that keeps a linked worktree patched", () => {
    const hook = examples.find(({ code }) => code.startsWith("#!/bin/sh"));
    const box = withQueue().write({ ".git/hooks/post-checkout": executable(hook.code) });
    box.git("worktree", "add", "-q", "../linked");
    assert.deepEqual([box.read("../linked/tea.c"), box.read("tea.c")], [tea({ heat: 95, cups: "2" }), tea()]);
  });
});
