import { sameAsGit, type Scenario } from "../../support/oracle";
import { creation } from "../../support/text";
import { clashing, nearby, oneEdit } from "../fixtures";

/** A row for each command line. */
const commandLines = (...texts: string[]): Record<string, Scenario> =>
  Object.fromEntries(texts.map((text) => [text, { args: text.split(" ") }]));

describe("arguments", () => {
  describe("that are accepted", () => {
    sameAsGit(
      {
        ...commandLines(
          "--binary --allow-binary-replacement",
          "--no-add --add",
          "--no-add --no-no-add",
          "--check --no-check",
          "--stat --no-stat --numstat --no-numstat --summary --no-summary",
          "--index --no-index --cached --no-cached",
          "-R --no-reverse",
          "-R -R --numstat",
          "-3 --no-3way --reject --no-reject",
          "-v --no-verbose",
          "-q -v",
          "-v -q",
          "--stat --apply --no-apply",
          "--rev --nums",
          "--whitesp nowarn --excl=f --verb",
          "-p 1 -C 2",
          "-p3 -p1",
          "-vp1",
          "-3v",
          "- --stat",
          "--",
          "-- -",
        ),
        "an operand after -- that looks like an option": { dirty: { "-v": creation("g") }, args: ["--", "-v"] },
        "operands that look like numbers": {
          dirty: { "007": creation("g"), "1e3": creation("h") },
          args: ["007", "1e3"],
        },
        "an operand named true after a flag": { dirty: { true: creation("g") }, args: ["--index", "true"] },
        "a value that looks like an option": { patch: creation("g"), args: ["--directory", "-v"] },
        "a value that looks like a number": { patch: creation("g"), args: ["--directory=010"] },
        "a bundle that ends in a number": { drift: nearby, args: ["-vC1"] },
        "a bundle that starts with -3": { drift: clashing, args: ["-3q"], status: 1 },
      },
      oneEdit,
    );
  });

  describe("that are usage errors", () => {
    sameAsGit(
      commandLines(
        "--frobnicate",
        "-x",
        "-vx",
        "--directory",
        "-p",
        "-C",
        "--stat=yes",
        "--whitespace=sometimes",
        "--no-include",
        "--unidiffZero",
        "-stat",
        "--re",
        "--al",
        "--in",
        "--ig",
        "--b",
        "--no-a",
        "-v\u00e9",
        "--help-all",
      ),
      { ...oneEdit, status: 129 },
    );
  });

  describe("that can't be honoured", () => {
    sameAsGit(commandLines("--reject -3"), { ...oneEdit, status: 128 });
    describe("outside a repository", () => {
      sameAsGit(commandLines("--index", "--cached", "-3"), { init: false, patch: creation("g"), status: 128 });
    });
    sameAsGit(
      {
        "a bad apply.whitespace": { config: { "apply.whitespace": "sometimes" } },
        "a bad apply.ignoreWhitespace": { config: { "apply.ignoreWhitespace": "sometimes" } },
      },
      { ...oneEdit, status: 128 },
    );
  });
});
