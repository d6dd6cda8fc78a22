import assert from "node:assert/strict";
import { parseArguments } from "../../lib/cli/arguments";
import { findLongOption } from "../../lib/cli/long-options";
import { OPTION_GROUPS } from "../../lib/cli/option-table";
import { sandbox } from "../support/sandbox";
import { creation } from "../support/text";

const longNames = (fromGit) =>
  OPTION_GROUPS.filter((group) => group.fromGit === fromGit).flatMap(({ options }) =>
    options.flatMap(({ long }) => long ?? []),
  );

describe("arguments", () => {
  it("reach the options as they were typed", () => {
    const args = ["-3vp2", "007", "--exclude", '"a b"', "--include=true", "--directory", "1e3", "-C0", "--", "--check"];
    assert.deepEqual(parseArguments(args), {
      threeWay: true,
      verbosity: "verbose",
      strip: 2,
      filters: [{ exclude: '"a b"' }, { include: "true" }],
      directory: "1e3",
      context: 0,
      operands: ["007", "--check"],
    });
  });

  it("let the last use of an option win", () => {
    const args = [
      "-p3",
      "-p1",
      "--no-add",
      "--add",
      "-v",
      "-q",
      "--ours",
      "--union",
      "--directory=x",
      "--no-directory",
    ];
    const expected = {
      strip: 1,
      noAdd: false,
      verbosity: "quiet",
      favour: "union",
      directory: undefined,
      operands: [],
    };
    assert.deepEqual(parseArguments(args), expected);
  });

  it("never give one of git's abbreviations to an option of ours", () => {
    const gits = longNames(true);
    const contested = gits
      .flatMap((name) => [...name].map((_letter, index) => name.slice(0, index + 1)))
      .filter((prefix) => longNames(false).some((ours) => ours.startsWith(prefix)));
    assert.ok(["v", "ver", "sta", "c"].every((prefix) => contested.includes(prefix)));
    for (const prefix of contested) {
      const meant = gits.filter((name) => name.startsWith(prefix));
      if (meant.length === 1) assert.equal(findLongOption(prefix, prefix).name, meant[0]);
      else assert.throws(() => findLongOption(prefix, prefix), /ambiguous option/);
    }
  });

  it("keep the abbreviations of the first release, whatever options are added", () => {
    const released = {
      "--sk": "skipApplied",
      "--skip": "skipApplied",
      "--m": "merge",
      "--at": "atomic",
      "--j": "json",
    };
    for (const [typed, key] of Object.entries({
      ...released,
      "--t": "favour",
      "--comm": "commit",
      "--rel": "relative",
    }))
      assert.deepEqual(Object.keys(parseArguments([typed])), [key, "operands"], typed);
    assert.equal(parseArguments(["--d=x"]).directory, "x");
  });

  it("take values and operands that look like something else", () => {
    assert.deepEqual(
      parseArguments(["--check", "true", "-", "--directory", "--", "--exclude=", "--series", "-1", "0x1"]),
      {
        check: true,
        directory: "--",
        filters: [{ exclude: "" }],
        series: "-1",
        operands: ["true", "-", "0x1"],
      },
    );
    assert.deepEqual(
      parseArguments(["--include", "a=b", "--directory=false", "--series=''", "--whitespace", "--no-x"]),
      {
        filters: [{ include: "a=b" }],
        directory: "false",
        series: "''",
        whitespace: "--no-x",
        operands: [],
      },
    );
  });

  it("allow ours the abbreviations that are left", () => {
    assert.deepEqual(parseArguments(["--rep", "--recov", "--statu"]), {
      repair: true,
      recover: true,
      status: true,
      operands: [],
    });
  });

  for (const [typed, meant] of Object.entries({ revrese: "reverse", "3-way": "3way", "skip-aplied": "skip-applied" })) {
    it(`suggest --${meant} for --${typed}`, () => {
      const { status, stderr } = sandbox().tsapply([`--${typed}`]);
      assert.equal(status, 129);
      assert.ok(stderr.startsWith(`error: unknown option \`${typed}'\nhint: Did you mean --${meant}?\n`), stderr);
    });
  }

  it("suggest nothing for an option that is like none", () => {
    assert.match(sandbox().tsapply(["--frobnicate"]).stderr, /^error: unknown option `frobnicate'\nusage: /);
  });

  it("keep bytes that are not UTF-8", function () {
    if (process.platform !== "linux") this.skip();
    const box = sandbox().write({ "caf\xe9.patch": creation("n") });
    box.must("sh", ["-c", `git tsapply --directory="$(printf 'd\\351')" "$(printf 'caf\\351.patch')"`]);
    assert.equal(box.read("d\xe9/n"), "new\n");
  });
});
