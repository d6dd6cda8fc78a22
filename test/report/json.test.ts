import assert from "node:assert/strict";
import { repository, sandbox } from "../support/sandbox";
import { creation, crlf, edit, lines, numbered } from "../support/text";
import { json, outcomes, patchFiles, queueOf, series } from "../queue/fixtures";

const change = edit("f", "@@ -2,3 +2,3 @@", " line 2", "-line 3", "+three ", " line 4");

describe("--json", () => {
  it("gives offsets, repairs and whitespace errors", () => {
    const { patches, ...rest } = json(sandbox().write({ f: `top\n${numbered(9)}` }), [], { input: crlf(change) });
    assert.deepEqual(rest, { version: 1, exitCode: 0, ok: true, status: 0 });
    const [{ repairs, files }] = patches;
    assert.match(repairs.join(), /CRLF/);
    assert.deepEqual([files[0].hunks[0].line, files[0].hunks[0].offset], [3, 1]);
    assert.deepEqual(files[0].whitespaceErrors, [{ line: 7, problems: ["trailing whitespace"], text: "three " }]);
  });

  const failures: Record<string, [string | undefined, string[], number]> = {
    misfit: [change.replace("-line 3", "-other"), [], 1],
    partial: [`${change}${creation("g", "there")}`, ["--skip-applied"], 1],
    unreadable: [undefined, [], 128],
    empty: ["prose\n", [], 128],
    corrupt: [edit("f", "@@ -1,9 +1 @@", "-a"), [], 128],
    whitespace: [change, ["--whitespace=error"], 128],
    "unsafe-path": [creation("../out"), [], 128],
  };
  for (const [code, [patch, options, status]] of Object.entries(failures)) {
    it(`gives the reason for a failure: ${code}`, () => {
      const box = sandbox().write({ f: numbered(9), g: "there\n", "../p": patch ?? null, "../next": creation("n") });
      const result = json(box, [...options, "../p", "../next"]);
      assert.deepEqual([result.status, result.exitCode, result.ok], [status, status, false]);
      assert.deepEqual(outcomes(result), ["failed", "untried"]);
      assert.equal(result.patches[0].error?.code, code);
      assert.equal(result.error, status === 128 ? result.patches[0].error?.message : undefined);
    });
  }

  it("tells conflicts and rejects", () => {
    for (const [option, outcome, conflicts] of [
      ["-3", "conflict", 1],
      ["--merge", "conflict", 1],
      ["--reject", "rejects", 0],
    ] as const) {
      const result = json(queueOf().commit({ f: numbered(20, { 5: "mine" }) }), [option, ...series]);
      assert.deepEqual(outcomes(result), ["unresolved", "untried", "untried"]);
      const [file] = result.patches[0].files;
      assert.deepEqual([file.outcome, file.conflicts], [outcome, conflicts]);
    }
  });

  it("calls a patch applied only if it was written", () => {
    const box = queueOf().commit({ g: "mine\n" });
    assert.deepEqual(outcomes(json(box, ["--atomic", ...series])), ["fits", "fits", "failed"]);
    assert.deepEqual(outcomes(json(box, ["--cached", ...patchFiles(1, 2, 3)])), ["fits", "fits", "failed"]);
    assert.deepEqual(outcomes(json(box, series)), ["applied", "applied", "failed"]);
    assert.deepEqual(outcomes(json(box, ["--status", ...series])), ["skipped", "skipped", "failed"]);
  });

  it("reports a write that fails", () => {
    const box = repository({ f: numbered(5000) });
    const { status, stdout } = box.run("sh", ["-c", "trap '' XFSZ; ulimit -f 8; git tsapply --json"], {
      input: change,
    });
    const result = JSON.parse(stdout);
    assert.deepEqual([status, result.exitCode, outcomes(result)], [128, 128, ["fits"]]);
    assert.match(result.error, /File too large/);
    assert.equal(box.git("status", "--short"), "");
  });

  it("reports what goes wrong before any patch is read", () => {
    for (const [args, status] of [
      [["--nonsense"], 129],
      [["-C"], 129],
      [["--stat"], 129],
      [["--index"], 128],
      [series, 128],
    ] as const) {
      const { error, ...rest } = json(sandbox(), [...args]);
      assert.deepEqual(rest, { version: 1, exitCode: status, ok: false, patches: [], status });
      assert.ok(error);
    }
    assert.match(sandbox().tsapply(["--nonsense", "--js"]).stdout, /"exitCode": 129/);
    assert.equal(sandbox().tsapply(["--nonsense", "--", "--json"]).stdout, "");
  });

  it("keeps names that are not UTF-8", () => {
    const box = sandbox().write({ "../patches/series": lines("p\xff"), "../patches/p\xff": creation("caf\xe9") });
    const [{ nameBase64, files }] = json(box, series).patches;
    assert.deepEqual([nameBase64, files[0].path, files[0].pathBase64], [btoa("p\xff"), "caf\ufffd", btoa("caf\xe9")]);
  });
});

describe("options that make no sense together", () => {
  const clashes = {
    "--status":
      "--apply --3way --reject --intent-to-add --stat --numstat --summary --commit --skip-applied --atomic --no-add --build-fake-ancestor=x",
    "--commit":
      "--stat --numstat --summary --check --cached --reject --merge --reverse --intent-to-add --atomic --build-fake-ancestor=x",
    "--merge": "--index --cached --3way --ours --reject --intent-to-add --atomic",
    "--skip-applied": "--no-add",
    "--atomic": "--reject",
    "--json": "--stat --numstat --summary",
    "--recover": "--index --series=x --include=x --status",
  };
  for (const [option, others] of Object.entries(clashes)) {
    it(`are named: ${option}`, () => {
      const box = sandbox();
      for (const other of others.split(" ")) {
        const { status, stderr } = box.tsapply([other, option]);
        const message = `error: options '${option}' and '${other.split("=")[0]}' cannot be used together`;
        assert.deepEqual([status, stderr.split("\n")[0]], [129, message]);
      }
    });
  }

  it("are named: --series and a patch", () => {
    const { status, stderr } = sandbox().tsapply([...series, "p"]);
    assert.deepEqual(
      [status, stderr.split("\n")[0]],
      [129, "error: option '--series' and a <patch> cannot be used together"],
    );
  });
});
