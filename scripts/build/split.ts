/**
 * Splits the command in two: the modules that a kind of run calls, and the rest, which is loaded if it is ever called.
 * Loading code costs a small run more than running it does. A wrong guess at the first part costs only time.
 *
 * Where the first part imports functions and classes from the rest, it gets stand-ins that load the rest and pass the
 * call on. A module from which it imports anything else joins the first part. esbuild links the two parts as ES modules,
 * which are then rewritten as functions, since Node keeps no code cache for modules.
 */
import { readFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { build, type BuildOptions, type Plugin } from "esbuild";

export const ENTRY = "lib/cli/main.ts";

type StandIn = "function" | "class";

/** What a module imports from others in lib/, without types: the names, by the other module's path. */
function importsOf(path: string): Map<string, string[]> {
  const imports = new Map<string, string[]>();
  for (const [, list, from] of sourceOf(path).matchAll(
    /^(?:import|export) \{([^}]*)\} from "(\.[^"]*)(?<!\.json)"/gm,
  )) {
    const target = `${join(dirname(path), from)}.ts`;
    const names = list.split(",").flatMap((item) => /^\s*(?!type )(\w+)/.exec(item)?.[1] ?? []);
    const values = names.filter((name) => !declares(target, "type|interface", name));
    if (values.length > 0) imports.set(target, [...(imports.get(target) ?? []), ...values]);
  }
  return imports;
}

function sourceOf(path: string): string {
  const source = readFileSync(path, "utf8");
  if (/^export let /m.test(source)) throw new Error(`${path} exports a variable, which the two parts can't share`);
  return source;
}

function declares(path: string, keywords: string, name: string): boolean {
  return new RegExp(`^export (?:${keywords}) ${name}\\b`, "m").test(sourceOf(path));
}

/** A stand-in can be called, or constructed, but it is another object than the real one. */
function standInFor(name: string, target: string, importer: string): StandIn | undefined {
  const otherUse = new RegExp(`(?:extends|instanceof|[=!]==) ${name}\\b|\\b${name}(?:\\.\\w| [=!]==)`);
  if (otherUse.test(sourceOf(importer))) return undefined;
  return declares(target, "(?:async )?function\\*?", name)
    ? "function"
    : declares(target, "class", name)
      ? "class"
      : undefined;
}

/**
 * For each module of the rest that the first part imports from, the stand-ins that it needs. Adds to `first` what that
 * leads to: a `called` module that only the rest imports stays in the rest.
 */
function findStandIns(first: Set<string>, called: Set<string>): Map<string, Map<string, StandIn>> {
  const standIns = new Map<string, Map<string, StandIn>>();
  for (const importer of first) {
    for (const [target, names] of importsOf(importer)) {
      for (const name of names) {
        const kind = !called.has(target) && standInFor(name, target, importer);
        if (kind) standIns.set(target, (standIns.get(target) ?? new Map<string, StandIn>()).set(name, kind));
        else first.add(target);
      }
    }
  }
  for (const path of first) standIns.delete(path);
  return standIns;
}

function splitting(called: Set<string>): Plugin {
  const first = new Set([ENTRY]);
  const standIns = findStandIns(first, called);
  const keys = [...standIns].flatMap(([path, names]) => [...names.keys()].map((name) => `${path} ${name}`));
  const standIn = (path: string, [name, kind]: [string, StandIn]): string => {
    const real = `rest()[${keys.indexOf(`${path} ${name}`)}]`;
    return `export function ${name}(...args) { return ${kind === "class" ? "new " : ""}(0, ${real})(...args); }`;
  };
  const imports = keys.map((key, at) => key.replace(/(.*) (.*)/, `import { $2 as _${at} } from "./$1";`));
  const made = new Map([
    ["start", `import { main } from "./${ENTRY}"; exported.main = main;`],
    // Both entries import all of the first part, so esbuild puts that in the one chunk that they share.
    ["first", `import "made:start";`],
    ["rest", `import "made:start"; ${imports.join("")} exported.push(${keys.map((_, at) => `_${at}`).join()});`],
    ...[...standIns].map(([path, names]) => [path, [...names].map((each) => standIn(path, each)).join("\n")] as const),
  ]);
  return {
    name: "split",
    setup(build) {
      build.onResolve({ filter: /^made:/ }, ({ path }) => ({ path: path.slice("made:".length), namespace: "made" }));
      build.onResolve({ filter: /^\./, namespace: "file" }, ({ path, importer, resolveDir }) => {
        const target = relative(".", `${join(resolveDir, path)}.ts`);
        return first.has(relative(".", importer)) && standIns.has(target)
          ? { path: target, namespace: "made" }
          : undefined;
      });
      build.onLoad({ filter: /./, namespace: "made" }, ({ path }) => ({ contents: made.get(path), resolveDir: "." }));
    },
  };
}

/** Takes the import statements out of a minified module, and declares their names at its top. */
function withoutImports(code: string): string {
  const bindings = new Map<string, string[]>();
  const body = code.replace(
    /\bimport(?:\{([\w$, ]*)\}from)?"([^"]+)";/g,
    (_all, names: string | undefined, from: string) => {
      if (names) bindings.set(from, [...(bindings.get(from) ?? []), names.replaceAll(" as ", ":")]);
      return "";
    },
  );
  const valueOf = (from: string): string => (from.startsWith(".") ? "firstPart" : `require("${from}")`);
  return [...bindings].map(([from, names]) => `const{${names.join()}}=${valueOf(from)};`).join("") + body;
}

/**
 * Returns the source of two functions. The first is the command, as bin/git-tsapply calls it. It asks its second argument
 * to load the other by `restName`, which changes with the code, so that a run never mixes the parts of two builds.
 */
export async function splitCommand(
  called: Set<string>,
  options: BuildOptions,
): Promise<{ first: string; rest: string; restName: string }> {
  const { outputFiles } = await build({
    ...options,
    entryPoints: { first: "made:first", rest: "made:rest" },
    entryNames: "[name]-[hash]",
    plugins: [splitting(called), ...(options.plugins ?? [])],
    format: "esm",
    splitting: true,
    minify: true,
    // They are in dist/LICENSES.
    legalComments: "none",
    write: false,
  });
  const [shared, rest] = ["chunk-", "rest-"].map((name) =>
    outputFiles.find(({ path }) => basename(path).startsWith(name)),
  );
  const [, code, list] = /^(.*)\bexport\{([\w$, ]*)\};\n$/s.exec(shared?.text ?? "") ?? [];
  if (outputFiles.length !== 3 || !rest || !list) throw new Error("esbuild did not split the command in two");
  const restName = basename(rest.path);
  const firstPart = `{${list.replace(/([\w$]+) as ([\w$]+)/g, "$2:$1")}}`;
  const prologue = `"use strict";const launcherRequire=require,exported=`;
  const loadRest = `let loadedRest;const rest=()=>loadedRest??=loadPart("${restName}")(require,${firstPart});`;
  return {
    first: `(function(require,loadPart){${prologue}{};${loadRest}${withoutImports(code)}\nreturn exported})`,
    rest: `(function(require,firstPart){${prologue}[];${withoutImports(rest.text)}\nreturn exported})`,
    restName,
  };
}
