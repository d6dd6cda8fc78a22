/** The pages for look-up agree with the code. */
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { OPTIONS } from "../../lib/cli/option-table";
import { parseSeries } from "../../lib/queue/series";
import { queueOf, overlapping } from "../queue/fixtures";
import type { Sandbox } from "../support/sandbox";
import { checkout, examplesIn, readPage, runExamples } from "./examples";

const filesIn = (folder: string, extension: string): string[] =>
  fs
    .readdirSync(path.join(checkout, folder), { recursive: true, encoding: "utf8" })
    .flatMap((name) => (name.endsWith(extension) ? `${folder}/${name}` : []));
const captured = (text: string, pattern: RegExp): string[] => [...text.matchAll(pattern)].map(([, found]) => found);
const sectionOf = (page: string, title: string): string => readPage(page).split(`\n## ${title}\n`)[1].split("\n## ")[0];
const sh = (box: Sandbox, code: string) => box.must("sh", ["-ec", code]);

describe("docs/reference.md", () => {
  const example = (language: string) => examplesIn("docs/reference.md").find((each) => each.language === language).code;

  it("lists the options that the help, the manual and the completion are made from, and no others", () => {
    const rows = sectionOf("docs/reference.md", "Options").replace(/^(?:[^|].*|\| `.*? \|.*)$/gm, (line) =>
      line.startsWith("|") ? line.split("|")[1] : "",
    );
    assert.deepEqual(
      captured(rows, /`(-[\w-]+)/g).sort(),
      OPTIONS.map(({ long, short }) => (long ? `--${long}` : `-${short}`)).sort(),
    );
  });

  it("shows a series file", () => {
    const entries = parseSeries(Buffer.from(example("text")), "series");
    assert.deepEqual(
      entries.map(({ strip, reverse }) => `${strip} ${reverse}`),
      ["undefined false", "0 false", "undefined true"],
    );
  });

  it("carries a merge into another repository", () => {
    const box = queueOf();
    sh(box, "git clone -q . ../upstream; cd ../upstream; git switch -qc side; git am -q ../patches/*.patch");
    sh(box, "cd ../upstream; git switch -q main; git merge -q --no-ff -m Merged side");
    assert.equal(sh(box, example("sh")), "Applying: Merged\n");
    assert.equal(box.git("show", "HEAD:f"), overlapping[2].f);
  });
});

describe("docs/library.md", () => {
  it("shows what its examples print", () => runExamples(queueOf(), examplesIn("docs/library.md")));
});

describe("docs/messages.md", () => {
  // The keys of foreign.ts are kinds of input, which share one code.
  const hints = filesIn("lib/hints", ".ts")
    .filter((name) => !name.endsWith("/foreign.ts"))
    .map(readPage)
    .join("");
  const run = filesIn("lib/run", ".ts").map(readPage).join("");
  const listed = captured(sectionOf("docs/messages.md", "Hints"), /^\| (`.*?) \|/gm).flatMap((cell) =>
    captured(cell, /`([\w-]+)`/g),
  );

  it("has every hint's code", () => {
    // A code is given where the hint is made, or is a key in a table of texts.
    const codes = [
      ...captured(hints + run, /code: "([a-z][\w-]+)"/g),
      ...captured(hints, /^ {2}"([\w-]+)": (?:\(|b`)/gm),
    ];
    assert.ok(codes.length > 40);
    assert.deepEqual(
      codes.filter((code) => !listed.includes(code)),
      [],
    );
  });

  it("has no code that is gone", () => {
    assert.deepEqual(
      listed.filter((code) => !new RegExp(`"(?:--)?${code}"|^ {2}${code}: `, "m").test(hints + run)),
      [],
    );
  });
});

describe("the docs", () => {
  const pages = ["README.md", ...filesIn("docs", ".md")];
  const exists = (name: string): boolean => fs.existsSync(path.join(checkout, name));
  const anchorsOf = (page: string): string[] =>
    captured(readPage(page), /^#+ (.*)/gm).map((title) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );

  it("link to pages and headings that exist", () => {
    const broken = pages.flatMap((page) =>
      captured(readPage(page), /\]\((?!https:)([^)]+)\)/g).flatMap((link) => {
        const [name, anchor] = link.split("#");
        const target = name ? path.join(path.dirname(page), name) : page;
        return exists(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`;
      }),
    );
    assert.deepEqual(broken, []);
  });

  it("name source files that exist", () => {
    const named = pages.flatMap((page) => captured(readPage(page), /[` ]([\w.-]+\/[\w./-]+\.(?:ts|mjs|sh))\b/g));
    assert.ok(named.length > 30);
    assert.deepEqual(
      named.filter((name) => !exists(name) && !exists(`lib/${name}`)),
      [],
    );
  });
});
