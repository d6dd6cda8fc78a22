/** The linter's rules for the shape of lib/: which folder may import which, and no circles. Types count too. */
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";

const LIB = resolve(import.meta.dirname, "../lib");

/** The folders of lib/, lowest first, each with the folders that it may import. */
const MAY_IMPORT = {
  base: [],
  patch: ["base"],
  merge: ["base"],
  hunk: ["base", "patch", "merge"],
  // The check of a merge may share no logic with the placing or the merging.
  check: ["base", "patch"],
  plan: ["base", "patch", "merge", "hunk", "check"],
  read: ["base", "patch", "merge", "hunk", "check", "plan"],
  state: ["base", "patch", "merge", "hunk", "plan", "read"],
  hints: ["base", "patch", "merge", "hunk", "plan", "read", "state"],
  report: ["base", "patch", "merge", "hunk", "plan", "read", "state", "hints"],
  repo: ["base", "merge", "plan"],
  write: ["base", "plan", "repo"],
  queue: ["base", "patch", "merge", "hunk", "plan", "read", "state", "hints", "report", "repo", "write"],
  sync: ["base", "merge", "plan", "repo", "write"],
  run: ["base", "patch", "merge", "hunk", "plan", "read", "state", "hints", "report", "repo", "write", "queue", "sync"],
  api: ["base", "patch", "hunk", "plan", "read", "hints", "report", "queue", "run"],
  cli: ["base", "hints", "report", "repo", "queue", "run"],
};

/** These compute, and touch nothing outside the process. */
export const PURE_FOLDERS = ["base", "patch", "merge", "hunk", "check", "plan", "read", "state", "hints", "report"];

const folderOf = (file) => relative(LIB, file).split("/")[0];

function resolveImport(from, specifier) {
  const file = `${resolve(dirname(from), specifier)}.ts`;
  return specifier.startsWith(".") && existsSync(file) ? file : undefined;
}

const known = new Map();

function importsOf(file) {
  if (!known.has(file)) {
    const specifiers = [...readFileSync(file, "utf8").matchAll(/(?:from |import\()"(\.[^"]*)"/g)];
    known.set(
      file,
      specifiers.flatMap(([, specifier]) => resolveImport(file, specifier) ?? []),
    );
  }
  return known.get(file);
}

/** The shortest chain of imports from one file to another, if there is one. */
function chain(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, files] of chains) {
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...files, next]);
  }
  return chains.get(to);
}

/** A rule that reports whatever `faultOf` says about each import of a file of the project. */
function importRule(faultOf) {
  return {
    create: (context) => ({
      "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration"(node) {
        const target = node.source?.value && resolveImport(context.filename, node.source.value);
        const message = target && faultOf(context.filename, target);
        if (message) context.report({ node, message });
      },
    }),
  };
}

export const importRules = {
  rules: {
    "one-direction": importRule((file, target) => {
      const [from, to] = [folderOf(file), folderOf(target)];
      const isAllowed = from === "index.ts" || from === to || MAY_IMPORT[from]?.includes(to);
      return isAllowed ? undefined : `${from}/ may not import ${to}/: see docs/architecture.md.`;
    }),
    "no-circle": importRule((file, target) => {
      const circle = chain(target, file)?.map((each) => relative(LIB, each));
      return circle && `Import circle: ${circle.join(" -> ")}`;
    }),
  },
};
