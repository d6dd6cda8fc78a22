/**
 * Edits a real package in node_modules, saves the edits, and has a `postinstall` script keep them across reinstalls and
 * an upgrade. Each time the package must equal a fresh one that `git apply` has patched. patch-package must take the
 * patch too.
 */
import { appendFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { npm, unpackReleases } from "../packages";
import { git, inScratchFolder, output, runScript } from "../process";

const [NAME, OLD, NEW] = ["express", "4.18.1", "4.21.2"];
const FOLDER = `node_modules/${NAME}`;
const PATCH = `patches/${NAME}+${OLD}.patch`;
const SERIES = ["--series", "patches/series"];

function main(): void {
  inScratchFolder((scratch) => {
    const app = join(scratch, "app");
    const clean = (version: string): string => join(scratch, version);
    unpackReleases(NAME, [OLD, NEW], clean);
    const check = (step: string, version: string, isPatched = true): void => {
      const fresh = join(scratch, "fresh");
      rmSync(fresh, { recursive: true, force: true });
      mkdirSync(join(fresh, "node_modules"), { recursive: true });
      output(scratch, ["cp", "-a", clean(version), join(fresh, FOLDER)]);
      if (isPatched) git(fresh, "apply", join(app, PATCH));
      output(scratch, ["diff", "-r", "-x", "node_modules", join(fresh, FOLDER), join(app, FOLDER)]);
      console.log(`ok: ${step}`);
    };
    const install = (...args: string[]): void => {
      npm(app, ...args, "--silent", "--no-audit", "--no-fund");
      // npm runs the project's own postinstall only when no package is named.
      if (args.length > 1) npm(app, "install", "--silent", "--no-audit", "--no-fund");
    };

    mkdirSync(app);
    const postinstall = `node ${join(__dirname, "../../bin/git-tsapply")} ${SERIES.join(" ")} --sync`;
    writeFileSync(join(app, "package.json"), JSON.stringify({ name: "app", scripts: { postinstall } }));
    writeFileSync(join(app, ".gitignore"), "node_modules\n");
    install("install", `${NAME}@${OLD}`, "patch-package");
    git(app, "init", "-q");
    git(app, "add", "-A");
    git(app, "commit", "-qm", "An app");

    const edited = join(app, FOLDER, "lib/application.js");
    writeFileSync(
      edited,
      readFileSync(edited, "utf8").replace("this.enable('x-powered-by')", "this.disable('x-powered-by')"),
    );
    writeFileSync(join(app, FOLDER, "lib/ours.js"), "module.exports = 1;\n");
    git(app, "tsapply", ...SERIES, "--save", PATCH, "--base", clean(OLD));
    check("saved", OLD);
    install("ci");
    check("npm ci", OLD);
    appendFileSync(join(app, FOLDER, "lib/ours.js"), "// amended\n");
    git(app, "tsapply", ...SERIES, "--save", PATCH);
    rmSync(join(app, FOLDER), { recursive: true });
    install("install");
    check("amended, removed and installed again", OLD);

    git(app, "tsapply", ...SERIES, "--sync", "-R");
    check("taken off", OLD, false);
    npm(app, "exec", "patch-package");
    check("applied by patch-package", OLD);
    install("install", `${NAME}@${NEW}`);
    check("upgraded", NEW);
    console.log(readFileSync(join(app, PATCH), "utf8"));
    writeFileSync(join(app, "patches/series"), "");
    install("install");
    check("dropped", NEW, false);
  });
}

runScript(main);
