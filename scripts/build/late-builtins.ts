import type { Plugin } from "esbuild";

/** Each of these takes Node one to five milliseconds to load, and a small run calls none of them. */
const LATE: Record<string, string[]> = {
  "node:child_process": ["spawn", "spawnSync"],
  "node:crypto": ["createHash"],
  "node:tty": ["isatty"],
  "node:v8": ["setFlagsFromString"],
  "node:zlib": ["crc32", "deflateSync", "gunzipSync", "gzipSync", "inflateSync"],
};

function standIn(module: string): string {
  // All of a bundle is one file, so there is only one `require` to create.
  if (module === "node:module") return "export const createRequire = () => launcherRequire;";
  const forward = (name: string): string =>
    `export const ${name} = (...args) => require("${module}").${name}(...args);`;
  return LATE[module].map(forward).join("\n");
}

/** Puts off loading those modules until one of their functions is called. */
export const lateBuiltins: Plugin = {
  name: "late-builtins",
  setup(build) {
    build.onResolve({ filter: /^node:/ }, ({ path, namespace }) =>
      namespace === "file" && (path in LATE || path === "node:module") ? { path, namespace: "late" } : undefined,
    );
    build.onLoad({ filter: /./, namespace: "late" }, ({ path }) => ({ contents: standIn(path) }));
  },
};
