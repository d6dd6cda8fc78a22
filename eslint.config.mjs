import js from "@eslint/js";
import tseslint from "typescript-eslint";
import { importRules, PURE_FOLDERS } from "./.ci/import-rules.mjs";

export default [
  { ignores: ["dist/", "node_modules/", "test/**/cases/"] },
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
  {
    files: ["lib/**/*.ts"],
    plugins: { imports: importRules },
    rules: { "imports/one-direction": "error", "imports/no-circle": "error", "no-restricted-globals": ["error", "console"] },
  },
  {
    files: PURE_FOLDERS.map((folder) => `lib/${folder}/**`),
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "^(?!\\.|node:(buffer|crypto|path|zlib)$)", allowTypeImports: true, message: "This folder does no I/O." }] },
      ],
      "no-restricted-globals": ["error", "console", "process"],
    },
  },
  // Code for mail and compressed patches is loaded, and given a thread, only when an input needs it.
  { files: ["lib/read/decode/formats/{load-package,unpack-in-worker}.ts"], rules: { "no-restricted-imports": "off" } },
];
