/**
 * Makes the README's comparison: the same small jobs for git-tsapply, git, GNU patch, quilt and patch-package. The files
 * lie in `node_modules/kettle`, since patch-package patches nothing else. Needs `patch` and `quilt`.
 */
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CACHE, cached, npm } from "../packages";
import { inScratchFolder, run, runScript } from "../process";

const FOLDER = "node_modules/kettle";
const PATCH = "patches/kettle+1.0.0.patch";
const SAVED = join(__dirname, "../../test/read/saved");

const patchPackage = cached(join(CACHE, "patch-package-8.0.1"), (folder) =>
  npm(folder, "install", "--prefix", folder, "--ignore-scripts", "patch-package@8.0.1"),
);

/** Each tool's command for one patch and, if it has one, for following a series. */
const TOOLS: Record<string, { apply: string; follow?: string }> = {
  "git tsapply": { apply: `git tsapply ${PATCH}`, follow: "git tsapply --series patches/series --sync" },
  "git tsapply --repair": { apply: `git tsapply --repair ${PATCH}` },
  "git apply": { apply: `git apply ${PATCH}` },
  "GNU patch": { apply: `patch -p1 --force -i ${PATCH}` },
  quilt: { apply: "quilt push -a", follow: "quilt pop -af; quilt push -a" },
  "patch-package": {
    apply: `${patchPackage}/node_modules/.bin/patch-package --error-on-fail`,
    follow: `${patchPackage}/node_modules/.bin/patch-package --error-on-fail`,
  },
};

function inProject<T>(files: Record<string, string | Buffer>, work: (top: string) => T): T {
  return inScratchFolder((top) => {
    const manifests = { "package.json": "{}", [`${FOLDER}/package.json`]: '{"name":"kettle","version":"1.0.0"}' };
    for (const [name, content] of Object.entries({
      ...manifests,
      "patches/series": "kettle+1.0.0.patch\n",
      ...files,
    })) {
      mkdirSync(dirname(join(top, name)), { recursive: true });
      writeFileSync(join(top, name), content);
    }
    return work(top);
  });
}

const sh = (top: string, command: string): number => run(top, ["sh", "-c", command]).status;
const read = (file: string): string | undefined => (existsSync(file) ? readFileSync(file, "latin1") : undefined);

function change(name: string): string {
  const path = `${FOLDER}/${name}`;
  return `diff --git a/${path} b/${path}\n--- a/${path}\n+++ b/${path}\n@@ -1,2 +1,2 @@\n-old\n+new\n end\n`;
}

/** Puts the folder before each file's name, and keeps the damage. */
function inFolder(patch: Buffer): Buffer {
  const encoding = patch[0] === 0xff ? "utf16le" : "latin1";
  return Buffer.from(patch.toString(encoding).replace(/(?:menu|hours)\.txt|deploy\.sh/g, `${FOLDER}/$&`), encoding);
}

function savedForm(command: string, patch: Buffer): "right" | "wrong with exit 0" | "refused" {
  return inProject({ [PATCH]: inFolder(patch) }, (top) => {
    cpSync(join(SAVED, "before"), join(top, FOLDER), { recursive: true });
    if (sh(top, command) !== 0) return "refused";
    const isRight = (name: string): boolean => read(join(top, FOLDER, name)) === read(join(SAVED, "after", name));
    const isExecutable = (statSync(join(top, FOLDER, "deploy.sh")).mode & 0o100) !== 0;
    return readdirSync(join(SAVED, "after")).every(isRight) && isExecutable ? "right" : "wrong with exit 0";
  });
}

/** What is left by a run that can't patch the second of two files. */
function afterFailure(command: string, second: string): string {
  const files = { [`${FOLDER}/a`]: "old\nend\n", [`${FOLDER}/b`]: second };
  return inProject({ ...files, [PATCH]: change("a") + change("b") }, (top) => {
    const status = sh(top, command);
    const states = Object.entries(files).map(([name, content]) => {
      const now = read(join(top, name));
      return now === content ? "unchanged" : now === content.replace("old", "new") ? "patched" : "damaged";
    });
    return `exit ${status}, files ${states.join(" and ")}`;
  });
}

function takesOffDeleted(command: string): boolean {
  return inProject({ [`${FOLDER}/a`]: "old\nend\n", [PATCH]: change("a") }, (top) => {
    sh(top, command);
    if (read(join(top, FOLDER, "a")) !== "new\nend\n") throw new Error(`${command} did not apply the patch`);
    rmSync(join(top, PATCH));
    writeFileSync(join(top, "patches/series"), "");
    sh(top, command);
    return read(join(top, FOLDER, "a")) === "old\nend\n";
  });
}

runScript(() => {
  const forms = readdirSync(SAVED).filter((name) => name.endsWith(".patch") && name !== "clean.patch");
  for (const [tool, { apply, follow }] of Object.entries(TOOLS)) {
    if (savedForm(apply, readFileSync(join(SAVED, "clean.patch"))) !== "right")
      throw new Error(`${tool} fails on the undamaged patch`);
    const results = forms.map((name) => savedForm(apply, readFileSync(join(SAVED, name))));
    const count = (result: string): string => `${results.filter((each) => each === result).length} ${result}`;
    // A limit on the size of files stands in for a full disk.
    const limited = `trap '' XFSZ; ulimit -f 64; ${apply}`;
    console.log(tool);
    console.log(
      `  ${forms.length} damaged forms: ${count("right")}, ${count("wrong with exit 0")}, ${count("refused")}`,
    );
    console.log(`  after a hunk fails: ${afterFailure(apply, "other\nend\n")}`);
    console.log(`  after a write fails: ${afterFailure(limited, `old\nend\n${"more\n".repeat(100_000)}`)}`);
    if (follow) console.log(`  takes off a patch that was deleted: ${takesOffDeleted(follow)}`);
  }
});
