import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { forEachStore } from "../support/oracle";
import { describeIfWorks } from "../support/requirements";
import { binFolder, repository, type Result, type Sandbox } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { creation, deletion, move, noise } from "../support/text";
import { oldToNew, Rig } from "./rig";

function assertFailsCleanly(box: Sandbox, message: RegExp, run: () => Result): void {
  const before = snapshot(box);
  const { status, stderr } = run();
  assert.match(stderr, message);
  assert.doesNotMatch(stderr, /--recover/);
  assert.deepEqual({ status, ...snapshot(box) }, { status: 128, ...before });
}

const threeFiles = () => repository({ a: "old\n", "b/b": "old\n", c: "old\n" });
const threeEdits = oldToNew("a") + oldToNew("b/b") + oldToNew("c");

const limited = ["-c", 'ulimit -f 16 && exec git tsapply "$@"', "sh"];
const manyFiles = Object.fromEntries(Array.from({ length: 300 }, (_, number) => [`file${number}`, ""]));

function withFilter(command: string): Sandbox {
  return threeFiles()
    .write({ ".git/info/attributes": "b/b filter=f\n" })
    .config({ "filter.f.clean": "cat", "filter.f.smudge": command, "filter.f.required": "true" });
}

/** Root may write anywhere, so the command becomes another user once it is loaded. */
function runUnprivileged(box: Sandbox, args: string[], input: string, prepare: () => void): Result {
  // Up to its first pause, the command only loads itself and reads its arguments.
  const command = JSON.stringify(path.join(binFolder, "git-tsapply"));
  const script = `require(${command}); if (process.getuid() === 0) process.setuid(65534);`;
  box.config({ "safe.directory": "*", "core.checkStat": "minimal", "core.trustctime": "false" }, "--global");
  if (process.getuid?.() === 0) box.must("chown", ["-R", "65534", box.root]);
  prepare();
  return box.run("node", ["-e", script, "--", "tsapply", ...args], { input, env: { TSAPPLY_STORE: "git" } });
}

function runAsUser(box: Sandbox, readOnly: string, args: string[], input: string): Result {
  const result = runUnprivileged(box, args, input, () => fs.chmodSync(box.path(readOnly), 0o555));
  fs.chmodSync(box.path(readOnly), 0o755);
  return result;
}

describeIfWorks('test "$(id -u)" = 0', "another user's file in a sticky folder", () => {
  it("fails its own run, and no later one", () => {
    // The file's new ctime would make it look changed to git, if a second had just begun.
    const box = threeFiles().config({ "core.trustctime": "false" });
    fs.chmodSync(box.path("b/b"), 0o666);
    const makeSticky = () => box.must("sh", ["-c", "chown 0:0 b b/b && chmod 1777 b"]);
    assertFailsCleanly(box, /Operation not permitted/, () => runUnprivileged(box, [], threeEdits, makeSticky));
    assert.equal(runUnprivileged(box, [], oldToNew("a"), makeSticky).status, 0);
  });

  it("leaves no draft behind if it is the index", () => {
    const box = threeFiles();
    const makeSticky = () => box.must("sh", ["-c", "chown 0:0 .git .git/index; chmod 666 .git/index; chmod 1777 .git"]);
    const run = () => runUnprivileged(box, ["--cached"], threeEdits, makeSticky);
    assertFailsCleanly(box, /Unable to write new index file: Operation not permitted/, run);
  });
});

describe("a temporary file that may not be removed", () => {
  it("is named, and holds up no later run", () => {
    const rig = new Rig({ patch: oldToNew("edited") });
    const failure = { [rig.steps().findIndex((step) => step.startsWith("rename"))]: "EPERM" };
    const removal = rig.run(failure).steps.findIndex((step) => /^unlink .*\.old$/.test(step));
    const { status, stderr } = rig.run({ ...failure, [removal]: "EPERM" });
    assert.match(stderr, /^warning: unable to remove the temporary file '.*\.old': Operation not permitted$/m);
    assert.deepEqual([status, rig.box.read("edited"), rig.run().status], [128, "old\n", 0]);
  });
});

describe("a run that fails leaves everything as it was", () => {
  it("at the file size limit", () => {
    const box = threeFiles();
    const input = oldToNew("a") + creation("large", "x".repeat(50_000)) + oldToNew("c");
    assertFailsCleanly(box, /failed to write to 'large': File too large/, () => box.run("sh", limited, { input }));
  });

  forEachStore((env) => {
    it("when a blob is over the file size limit", () => {
      const box = threeFiles();
      const input = creation("large", Buffer.from(noise(50_000), "latin1").toString("hex"));
      assertFailsCleanly(box, /^(error|fatal): /, () => box.run("sh", [...limited, "--cached"], { input, env }));
    });

    it("when the index is over the file size limit", () => {
      const box = threeFiles().commit(manyFiles);
      // The files come back with new ctimes, which can't be recorded under the same limit.
      box.config({ "core.trustctime": "false" });
      const run = () => box.run("sh", [...limited, "--index"], { input: threeEdits, env });
      assertFailsCleanly(box, /^(error|fatal): /, run);
    });

    it("when a required filter fails", () => {
      const box = withFilter("false");
      assertFailsCleanly(box, /smudge filter f failed/, () => box.tsapply(["--index"], { input: threeEdits, env }));
    });
  });

  for (const [what, name] of Object.entries({
    "a file's name": `new/${"n".repeat(300)}`,
    "a folder's name": `new/${"n".repeat(300)}/file`,
  })) {
    it(`when ${what} is too long`, () => {
      const box = threeFiles();
      assertFailsCleanly(box, /File name too long/, () => box.tsapply([], { input: threeEdits + creation(name) }));
    });
  }

  it("when the path of a .rej file is too long", () => {
    const box = threeFiles();
    const input = threeEdits + oldToNew(`${"d/".repeat(20_000)}file`);
    assertFailsCleanly(box, /^error: unable to write file 'd\/d\//m, () => box.tsapply(["--merge"], { input }));
  });

  describe("without permission", () => {
    for (const [title, readOnly, args, input] of [
      ["to write in a folder", "b", [], threeEdits],
      ["to delete from a folder", "b", ["--index"], deletion("a") + deletion("b/b") + oldToNew("c")],
      ["to lock the index", ".git", ["--index"], threeEdits],
    ] as const) {
      it(title, () => {
        const box = threeFiles();
        assertFailsCleanly(box, /Permission denied/, () => runAsUser(box, readOnly, [...args], input));
      });
    }

    it("but the work tree can be patched when only the repository is read-only", () => {
      const box = threeFiles();
      const { status, stderr } = runAsUser(box, ".git", [], threeEdits);
      assert.deepEqual([status, stderr], [0, ""]);
      assert.deepEqual(snapshot(box).files, { a: "644 new\n", "b/b": "644 new\n", c: "644 new\n" });
    });
  });
});

describe("a failed run's refresh of the index", () => {
  it("leaves no lock when git dies of the file size limit", () => {
    const box = threeFiles().commit(manyFiles).write({ a: "old\n" });
    const input = oldToNew("a") + creation(`new/${"n".repeat(300)}`);
    assertFailsCleanly(box, /File name too long/, () => box.run("sh", limited, { input }));
  });
});

describe("a patch that is applied in part", () => {
  const patches: Record<string, string> = {
    "a change of type": deletion("a") + creation("a", "target", "120000"),
    "a creation that comes first, and a change to it": creation("a", "old") + oldToNew("a") + deletion("a", "other"),
    "a chain of renames": deletion("a") + move("rename", "b/b", "a") + move("rename", "c", "b/b"),
  };
  for (const [title, input] of Object.entries(patches)) {
    it(`writes nothing over a file that it failed to remove: ${title}`, () => {
      for (const args of [["--reject"], ["--merge"], ["--reject", "--index"]]) {
        const box = threeFiles().stage({ a: "mine\n", c: "third\n" });
        const { index } = snapshot(box);
        const { status, stderr } = box.tsapply(args, { input });
        assert.match(stderr, /error: a: already exists in/);
        assert.deepEqual(
          [status, ...["a", "b/b", "c"].map((name) => box.read(name))],
          [1, "mine\n", "old\n", "third\n"],
        );
        assert.deepEqual(snapshot(box).index, index);
      }
    });
  }
});

describe("a signal", () => {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    it(`${signal} stops a slow filter, and leaves nothing behind`, () => {
      const box = withFilter(`kill -${signal.slice(3)} $PPID; exec sleep 1000`);
      const before = snapshot(box);
      const { status, stderr } = box.run("git-tsapply", ["--index"], { input: threeEdits });
      assert.deepEqual([status, stderr, snapshot(box)], [null, `fatal: interrupted by ${signal}\n`, before]);
    });

    it(`${signal} between steps undoes the run until it is committed`, () => {
      const rig = new Rig({ args: signal === "SIGTERM" ? ["--index"] : [] });
      const steps = rig.steps();
      const renames = steps.findIndex((step) => step.startsWith("rename"));
      for (const step of [0, renames - 3, renames + 2]) {
        const ended = rig.run({ [step]: signal });
        assert.deepEqual([ended.signal, ended.stderr], [signal, `fatal: interrupted by ${signal}\n`]);
        assert.deepEqual(rig.state(), rig.old);
      }
      assert.equal(rig.run({ [rig.commitStep(steps) + 1]: signal }).status, 0);
      assert.deepEqual(rig.state(), rig.new);
    });
  }
});

describe("a closed pipe", () => {
  it("ends the run quietly, with the patch applied whole", () => {
    const box = threeFiles().write({ "../home/patch": threeEdits });
    const script =
      "mkfifo ../home/pipe; (: <../home/pipe) & exec 3>../home/pipe; wait; " +
      "git-tsapply --index --stat --apply ../home/patch >&3";
    assert.deepEqual(box.run("sh", ["-c", script]), { status: 141, stdout: "", stderr: "" });
    const { files, unstaged, strays } = snapshot(box);
    assert.deepEqual([files.c, unstaged, strays], ["644 new\n", [], []]);
  });
});
