/** Whatever a filter, a merge driver or a hook can do under git, it can do here. */
import assert from "node:assert/strict";
import fs from "node:fs";
import { runCommand } from "../../lib/cli/command";
import { sameAsGit, type Scenario } from "../support/oracle";
import { repository, type Sandbox } from "../support/sandbox";
import { creation, edit, numbered } from "../support/text";

const change = edit("f", "@@ -1,2 +1,2 @@", "-old", "+new", " kept");

function filtered(config: Record<string, string>): Sandbox {
  return repository({ f: "old\nkept\n" }).write({ ".git/info/attributes": "* filter=x\n" }).config(config);
}

/** As the library runs: with no streams to lend. */
async function runInProcess(box: Sandbox, args: string[], input: string) {
  const said = { stdout: "", stderr: "" };
  const status = await runCommand(args, {
    cwd: box.dir,
    env: box.env,
    readStdin: () => Buffer.from(input),
    stdout: (bytes) => (said.stdout += bytes.toString()),
    stderr: (bytes) => (said.stderr += bytes.toString()),
  });
  return { status, ...said };
}

/** The sandbox's own streams are sockets, which git would pass on as they are. */
const betweenPipes: Scenario["launch"] = (box, command, options) =>
  box.run("bash", ["-o", "pipefail", "-c", 'cat | git "$@" 2>&1 | cat', "bash", ...command], options);

describe("a filter", () => {
  const smudging = (command: string, rest: Scenario = {}): Scenario => ({
    config: { "filter.x.clean": "cat", "filter.x.smudge": command, "filter.x.required": "true" },
    ...rest,
  });
  sameAsGit(
    {
      "reads /dev/stdin in a pipeline": smudging("cat /dev/stdin | tr a-z A-Z"),
      "opens /dev/stdin after all of it was sent": smudging("sleep 0.2; tr a-z A-Z </dev/stdin"),
      "writes /dev/stdout twice": smudging("echo first >/dev/stdout && cat >/dev/stdout"),
      "writes /dev/stderr": smudging("echo said >/dev/stderr && cat", { launch: betweenPipes }),
      "has pipes": smudging("test -p /dev/stdin && test -p /dev/stdout && cat"),
      "reads none of a large input": smudging("echo short", { dirty: { f: `old\nkept\n${numbered(50_000)}` } }),
      "has a background process finish its output": smudging("cat; (sleep 0.2; echo late) &"),
      "is one of many": smudging("tr a-z A-Z </dev/stdin", {
        patch: [..."abcdeghijk"].map((n) => creation(n)).join(""),
      }),
      "has a command that is not UTF-8": {
        setup: (box) => fs.appendFileSync(box.path(".git/config"), '[filter "x"]\nsmudge = echo \xe9\n', "latin1"),
      },
    },
    {
      files: { f: "old\nkept\n" },
      dirty: { f: "old\nkept\nunsaved work\n" },
      drift: { ".gitattributes": "? filter=x\n" },
      patch: change,
    },
  );

  it("that is long-running can use /dev/stdin and /dev/stdout", () => {
    const server = `
      const fs = require("fs");
      const [input, output] = [fs.openSync("/dev/stdin", "r"), fs.openSync("/dev/stdout", "a")];
      const send = (...list) => fs.writeSync(output, list.map((s) => (s.length + 4).toString(16).padStart(4, "0") + s).join("") + "0000");
      send("git-filter-server", "version=2"), send("capability=smudge"), send("status=success"), send("served\\n"), send();
      fs.readFileSync(input);`;
    const box = filtered({ "filter.x.process": "node ../server.js" }).write({ "../server.js": server });
    assert.deepEqual(box.tsapply([], { input: change }), { status: 0, stdout: "", stderr: "" });
    assert.equal(box.read("f"), "served\n");
  });

  describe("may leave a process behind, which is not waited for and can still speak", () => {
    const lingers =
      "(for i in $(seq 600); do test -e ../go && break; sleep 0.05; done; " +
      "test -e ../go && echo late >&2 && touch ../alive) >/dev/null </dev/null & cat";
    const runs = {
      "under the command": (box: Sandbox) => box.run("sh", ["-c", "git tsapply 2>../log"], { input: change }),
      "under the library": (box: Sandbox) => runInProcess(box, [], change),
    };
    for (const [title, run] of Object.entries(runs)) {
      it(title, async () => {
        const box = filtered({ "filter.x.smudge": lingers });
        assert.equal((await run(box)).status, 0);
        box.must("sh", [
          "-c",
          "touch ../go; for i in $(seq 400); do test -e ../alive && exit; sleep 0.05; done; false",
        ]);
      });
    }
  });

  it("is heard on /dev/stderr under the library, without a TMPDIR too", async () => {
    const box = filtered({ "filter.x.smudge": "echo said >/dev/stderr && tr a-z A-Z </dev/stdin" });
    box.env.TMPDIR = box.path("../none");
    assert.deepEqual(await runInProcess(box, [], change), { status: 0, stdout: "", stderr: "said\n" });
    assert.equal(box.read("f"), "NEW\nKEPT\n");
  });

  it("cleans each file once, however many trials a failure brings, and its failure is told once", () => {
    const box = filtered({ "filter.x.clean": "echo %f >>../log; false" }).write({ f: "other\n", g: "other\n" });
    const { status, stderr } = box.tsapply(["--check"], { input: change + change.replaceAll("/f", "/g") });
    assert.deepEqual([status, box.read("../log"), stderr.match(/failed 1$/gm)?.length], [1, "f\ng\n", 2]);
  });
});

describe("a merge driver", () => {
  const driving = (command: string, rest: Scenario = {}): Scenario => ({
    config: { "merge.x.driver": command },
    ...rest,
  });
  const withTmpdir =
    (name: string): Scenario["launch"] =>
    (box, command, options) =>
      box.run("git", command, { ...options, env: { TMPDIR: box.path(name) } });
  const conflict: Scenario = {
    files: { "d/f": numbered(9), ".gitattributes": "f merge=x\n" },
    change: { "d/f": numbered(9, { 5: "theirs" }) },
    drift: { "d/f": numbered(9, { 5: "ours" }) },
    args: ["-3"],
  };
  sameAsGit(
    {
      "reads the answer to its question": driving('read answer && test "$answer" = theirs && cp %B %A', {
        setup: (box, patch) => (box.write({ "../patch": patch }), "theirs\n"),
        args: ["-3", "../patch"],
      }),
      "writes /dev/stdout": driving("echo merging >/dev/stdout && cp %B %A", { launch: betweenPipes }),
      "finds its files from its own folder": driving('cp "$PWD/%B" "$PWD/%A"', { cwd: "d" }),
      "is not upset by a space in TMPDIR": driving("cp %B %A", {
        dirty: { "../a b/": "" },
        launch: withTmpdir("../a b"),
      }),
      "needs no TMPDIR": driving("cp %B %A", { launch: withTmpdir("../none") }),
    },
    conflict,
  );

  it("leaves standard output to the JSON", () => {
    const box = repository(conflict.files).config({ "merge.x.driver": "echo merging; cp %B %A" });
    const input = box.makePatch(conflict.change!);
    const { stdout, stderr } = box.commit(conflict.drift).tsapply(["-3", "--json"], { input });
    assert.equal(JSON.parse(stdout).ok, true);
    assert.match(stderr, /^merging$/m);
  });
});

describe("a smudge filter whose script the patch changes", () => {
  it("gets a warning, since it has run by the old script", () => {
    const box = repository({ rules: "s/x/old/\n", ".gitattributes": "z filter=x\n" });
    box.git("config", "filter.x.smudge", "sed -f ./rules");
    const input = edit("rules", "@@ -1 +1 @@", "-s/x/old/", "+s/x/new/") + creation("z", "x");
    const { status, stderr } = box.tsapply([], { input });
    assert.deepEqual([status, stderr], [0, "warning: z was filtered before rules was patched\n"]);
  });
});
