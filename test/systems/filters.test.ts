import assert from "node:assert/strict";
import { sameAsGit, type Scenario } from "../support/oracle";
import { repository } from "../support/sandbox";
import { creation } from "../support/text";

const attributes = { ".gitattributes": "n* filter=x\n" };

/** Runs git from a line of bash, in which `run` stands for the command. */
const fromBash =
  (line: string): Scenario["launch"] =>
  (box, command, options) =>
    box.run("bash", ["-c", line.replace("run", 'git "$@"'), "bash", ...command], options);

describe("a filter's descriptors", () => {
  const smudge = (command: string) => ({ "filter.x.smudge": command, "filter.x.required": "true" });
  sameAsGit(
    {
      "include a file that the command inherited": {
        config: smudge("cat; cat <&7"),
        launch: fromBash("echo KEY >../home/key; run 7<../home/key"),
      },
      "include pipes, for reading and for writing": {
        config: smudge("cat; cat <&3; echo one >&4; echo two >&5"),
        launch: fromBash("set -o pipefail; run 3< <(echo KEY) 4>&1 5>&1 | cat"),
      },
      "are enough for many files under ulimit -n 64": {
        config: smudge("tr a-z A-Z"),
        patch: Array.from({ length: 80 }, (_, at) => creation(`n${at}`)).join(""),
        launch: fromBash("ulimit -n 64; run"),
      },
    },
    { files: attributes, patch: creation("n") },
  );

  it("include none of the command's own, such as its journal", () => {
    const box = repository(attributes).config(smudge("ls /dev/fd/"));
    box.must("git", ["tsapply", "--index"], { input: creation("n") });
    assert.equal(box.read("n"), box.must("ls", ["/dev/fd/"]));
  });
});

describe("a long-running filter that is not required", () => {
  const GREETING = "0016git-filter-server\\n000eversion=2\\n0000";
  const faults: Record<string, [said: string, error: RegExp]> = {
    "prints a banner": ["Welcome\\n", /^fatal: protocol error: bad line length character: Welc\n$/],
    "sends too long a packet": ["ffff", /^fatal: protocol error: bad line length 65531\n$/],
    "sends too short a packet": ["0003", /^fatal: protocol error: bad line length 3\n$/],
    "asks for an unknown capability": [`${GREETING}0015capability=magic\\n0000`, /unsupported capability 'magic'\n$/],
    "answers with no packet": [`${GREETING}0016capability=smudge\\n0000junk`, /length character: junk\n$/],
  };
  for (const [title, [said, error]] of Object.entries(faults)) {
    it(`ends the run, as under git, if it ${title}`, () => {
      const box = repository(attributes).config({ "filter.x.process": `printf '${said}'; cat >/dev/null` });
      for (const command of ["tsapply", "apply"]) {
        const { status, stderr } = box.run("git", [command], { input: creation("n") });
        assert.equal(status, 128);
        assert.match(stderr, error);
        // git leaves an empty file behind.
        if (command === "tsapply") assert.equal(box.git("status", "--short"), "");
      }
    });
  }
});
