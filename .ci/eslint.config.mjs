import js from "@eslint/js";
import tseslint from "typescript-eslint";

/** The folders of lib/, lowest first, each with the folders that it may import. */
const mayImport = {
  text: [],
  patch: ["text"],
  merge: ["text"],
  hunk: ["text", "patch", "merge"],
  plan: ["text", "patch", "merge", "hunk"],
  report: ["text", "patch", "merge", "hunk", "plan"],
  repo: ["text", "merge", "plan"],
  write: ["text", "plan", "repo"],
  run: ["text", "patch", "merge", "hunk", "plan", "report", "repo", "write"],
  cli: ["text", "report", "repo", "run"],
};
const pure = ["text", "patch", "merge", "hunk", "plan", "report"];

const layers = Object.entries(mayImport).map(([folder, allowed]) => {
  const patterns = [
    { regex: `^\\.\\./(?!(${allowed.join("|")})/|\\.\\./package\\.json)`, message: "Imports point one way: see docs/architecture.md." },
  ];
  if (pure.includes(folder)) {
    patterns.push({ regex: "^(?!\\.|node:(zlib|crypto)$)", message: "This folder does no I/O." });
  }
  return {
    files: [`lib/${folder}/**`],
    rules: {
      "no-restricted-imports": ["error", { patterns }],
      "no-restricted-globals": ["error", "console", ...(pure.includes(folder) ? ["process"] : [])],
    },
  };
});

export default [
  { ignores: ["dist/", "node_modules/"] },
  js.configs.recommended,
  ...tseslint.configs.recommended,
  // Patches and paths are bytes, so patterns name control characters on purpose.
  { rules: { "no-control-regex": "off", eqeqeq: "error" } },
  ...tseslint.configs.recommendedTypeChecked.map((config) => ({ ...config, files: ["lib/**/*.ts", "scripts/**/*.ts"] })),
  {
    files: ["lib/**/*.ts", "scripts/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["bin/git-tsapply"],
    languageOptions: { sourceType: "commonjs" },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
  ...layers,
];
