import { sameAsGit, sameAsGitInEachStore, type Scenario } from "../../support/oracle";
import { describeIfWorks } from "../../support/requirements";
import { creation, crlf, edit, numbered } from "../../support/text";
import { clashing, oneEdit, replacement } from "../fixtures";

const utf16 = (text: string) => Buffer.from(text, "utf16le");
const shouting = { "filter.loud.clean": "tr A-Z a-z", "filter.loud.smudge": "tr a-z A-Z" };

/** Edits `f` and creates `g`, whose forms on disk are `onDisk` of their forms in the repository. */
function converted(attributes: string, onDisk: (text: string) => string | Buffer, config = {}): Scenario {
  return {
    config,
    files: { ".gitattributes": `[fg] ${attributes}\n`, f: onDisk(numbered(12, { 5: "$Id$" })) },
    change: { f: onDisk(numbered(12, { 5: "$Id$", 6: "patched" })), g: onDisk("new $Id$\n") },
  };
}

const conversions = {
  "core.autocrlf=true": converted("", crlf, { "core.autocrlf": "true" }),
  "eol=crlf": converted("eol=crlf", crlf),
  ident: converted("ident", String),
  "a clean and smudge filter": converted("filter=loud", (text) => text.toUpperCase(), shouting),
  "working-tree-encoding": converted("working-tree-encoding=UTF-16LE", utf16),
};

describe("conversions", () => {
  sameAsGit({
    ...conversions,
    "core.autocrlf=input": { ...oneEdit, config: { "core.autocrlf": "input" }, dirty: { f: crlf(numbered(12)) } },
    "core.eol=crlf with text": converted("text", crlf, { "core.eol": "crlf" }),
    "core.eol=crlf alone": converted("", String, { "core.eol": "crlf" }),
    "text=auto": { ...converted("text=auto", String), dirty: { f: crlf(numbered(12, { 5: "$Id$" })) } },
    "text=auto leaves binary files alone": converted("text=auto eol=crlf", (text) => `\0${text}`),
    "-text overrides core.autocrlf": converted("-text", String, { "core.autocrlf": "true" }),
    "eol=lf overrides core.autocrlf": converted("eol=lf", String, { "core.autocrlf": "true" }),
    "a filter with ident and eol": converted("filter=loud ident eol=crlf", crlf, { "filter.loud.smudge": "cat" }),
    "a filter that is not defined": converted("filter=unknown", String),
    "a filter is given the path": {
      config: { "filter.name.smudge": "cat; echo %f" },
      files: { ".gitattributes": "*.x filter=name\n" },
      patch: creation("d/it's $HOME.x"),
    },
    "attributes of a subfolder": {
      files: { "d/.gitattributes": "/g eol=crlf\n" },
      patch: creation("d/g") + creation("g"),
    },
    "core.attributesFile": {
      config: { "core.attributesFile": "../all" },
      dirty: { "../all": "* eol=crlf\n" },
      patch: creation("g"),
    },
    "links are not converted": {
      ...conversions["a clean and smudge filter"],
      patch: creation("g", "target", "120000"),
    },
    "in reverse": { ...conversions["eol=crlf"], drift: conversions["eol=crlf"].change, args: ["-R"] },
    "core.autocrlf outside a repository": {
      init: false,
      dirty: { f: "old\r\n", "../home/.gitconfig": "[core]\nautocrlf = true\n" },
      patch: replacement("f"),
    },
    "CRLF in the context turns off the conversion on reading": {
      config: { "core.autocrlf": "true" },
      dirty: { f: crlf("a\nold\n") },
      patch: edit("f", "@@ -1,2 +1,2 @@", " a\r", "-old\r", "+new\r"),
    },
    "a CRLF file with no conversion does not fit": { ...oneEdit, dirty: { f: crlf(numbered(12)) }, status: 1 },
    "a patch that adds .gitattributes": { patch: creation(".gitattributes", "g eol=crlf") + creation("g") },
    "a patch that edits .gitattributes and a file": {
      files: { ".gitattributes": "f eol=lf\n", f: "old\n" },
      patch: replacement(".gitattributes", "f eol=lf", "f eol=crlf") + replacement("f"),
    },
  });

  describe("with the index", () => {
    const loud = conversions["a clean and smudge filter"];
    sameAsGitInEachStore(
      {
        ...conversions,
        "--cached converts nothing": { ...loud, args: ["--cached"] },
        "conflict markers are converted": { ...conversions["eol=crlf"], drift: clashing, args: ["-3"], status: 1 },
      },
      { args: ["--index"] },
    );
  });

  describeIfWorks("git lfs version", "through git-lfs", () => {
    const lfs = converted("filter=lfs -text", String, {
      "filter.lfs.process": "git-lfs filter-process",
      "filter.lfs.required": "true",
    });
    sameAsGit({ "in the work tree": lfs });
    sameAsGitInEachStore({ "with --index": { ...lfs, args: ["--index"] } });
  });
});
