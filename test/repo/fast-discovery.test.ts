import assert from "node:assert/strict";
import fs from "node:fs";
import fc from "fast-check";
import { discoverFromGit } from "../../lib/repo/discovery/ask-git";
import { readConfigFile } from "../../lib/repo/discovery/config-file";
import { discoverFromFiles } from "../../lib/repo/discovery/fast-discovery";
import { repository, sandbox } from "../support/sandbox";

function launchIn(box, cwd = ".", env = {}) {
  const all = Object.entries({ ...box.env, GIT_CEILING_DIRECTORIES: undefined, ...env });
  return { cwd: box.path(cwd), env: Object.fromEntries(all.filter(([, value]) => value !== undefined)) };
}

describe("an ordinary set-up, recognised without git", () => {
  const places = {
    "the top of a work tree": () => launchIn(repository()),
    "a subfolder": () => launchIn(repository({ "a/b/f": "" }), "a/b"),
    "a subfolder reached through a link": () => launchIn(repository({ "a/b/f": "", l: { link: "a/b" } }), "l"),
    "a repository inside another": () => launchIn(repository().init("inner"), "inner"),
    "settings at every level": () => {
      const box = repository().config({ "a.local": "4", "a.all": "4" });
      box.write({
        "../system": "[a]\nsystem = 1\nall = 1\n",
        "../home/.config/git/config": "[a]\nxdg = 2\nown = 2\n",
        "../home/.gitconfig": "[a]\nown = 3\nall = 3\n",
      });
      return launchIn(box, ".", { GIT_CONFIG_NOSYSTEM: undefined, GIT_CONFIG_SYSTEM: box.path("../system") });
    },
  };
  for (const [title, build] of Object.entries(places)) {
    it(`is what git says of ${title}`, () => {
      const launch = build();
      const resolved = ({ git, config, folder, hash }) => ({
        config,
        folder,
        hash,
        dir: fs.realpathSync(git.dir),
        bare: git.bare,
      });
      assert.deepEqual(resolved(discoverFromFiles(launch)), resolved(discoverFromGit(launch)));
    });
  }

  const unusual = {
    "git -c": (box) => launchIn(box, ".", { GIT_CONFIG_PARAMETERS: "'a.b'='c'" }),
    GIT_DIR: (box) => launchIn(box, ".", { GIT_DIR: ".git" }),
    "a ceiling": (box) => launchIn(box, "d", { GIT_CEILING_DIRECTORIES: box.dir }),
    "a git of unknown make": (box) => launchIn(box, ".", { GIT_CONFIG_NOSYSTEM: undefined }),
    "an include": (box) => launchIn(box.config({ "include.path": "more" })),
    "core.worktree": (box) => launchIn(box.config({ "core.worktree": "../d" })),
    "core.bare": (box) => launchIn(box.config({ "core.bare": "true" })),
    "an extension": (box) => launchIn(box.config({ "extensions.worktreeConfig": "true" })),
    "a linked worktree": (box) => (box.git("worktree", "add", "-q", "linked"), launchIn(box, "linked")),
    "the inside of .git": (box) => launchIn(box, ".git/refs"),
    "a .git folder that is no repository": (box) => launchIn(box.write({ "d/.git/": "" }), "d"),
  };
  for (const [title, build] of Object.entries(unusual)) {
    it(`leaves ${title} to git`, () => assert.equal(discoverFromFiles(build(repository({ "d/f": "" }))), undefined));
  }

  it("leaves another user's repository to git, for safe.directory", function () {
    if (process.geteuid?.() !== 0) this.skip();
    const box = repository();
    fs.chownSync(box.dir, 12345, 12345);
    assert.equal(discoverFromFiles(launchIn(box)), undefined);
  });
});

describe("a configuration file", () => {
  it("is read as git reads it, or not at all", () => {
    const box = sandbox();
    const piece = fc.constantFrom("x", "Y z", " ", "\t", '"', '""', "\\n", "\\\\", '\\"', "\\", "#", ";", "=", "\xe9");
    const value = fc.array(piece, { maxLength: 5 }).map((pieces) => `Key-1 = ${pieces.join("")}`);
    const other = fc.constantFrom("[Core]", '[a "B.c"]', "[a.B]", "[a] k = v", "  flag", "k=", "# no", "", "1k = v");
    const file = fc.array(fc.oneof(value, other), { maxLength: 3 }).map((lines) => `[top]\n${lines.join("\n")}\n`);
    let read = 0;
    const property = fc.property(file, (text) => {
      const entries = readConfigFile(text);
      if (!entries) return;
      read += entries.length;
      const listing = box.must("git", ["config", "--list", "-z", "--file", "-"], { input: text });
      const items = listing.split("\0").slice(0, -1);
      const expected = items.map((item) => (item.includes("\n") ? item : `${item}\ntrue`));
      assert.deepEqual(
        entries.map((entry) => entry.join("\n")),
        expected,
      );
    });
    fc.assert(property, { numRuns: 1000, seed: 1 });
    assert.ok(read > 200, `only ${read} settings were read`);
  });
});
