import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import ts from "typescript";

/** Writes the declarations of lib/index.ts, and of just those modules that they refer to. */
export function writeTypes(): void {
  const { config } = ts.readConfigFile("tsconfig.json", (path) => ts.sys.readFile(path)) as { config: object };
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ".");
  const pending = new Set(["index"]);
  for (const name of pending) {
    const source = ts.sys.readFile(`lib/${name}.ts`) ?? "";
    const { outputText, diagnostics = [] } = ts.transpileDeclaration(source, {
      compilerOptions: options,
      reportDiagnostics: true,
    });
    if (diagnostics.length > 0)
      throw new Error(`lib/${name}.ts: ${ts.flattenDiagnosticMessageText(diagnostics[0].messageText, "\n")}`);
    mkdirSync(dirname(`dist/types/${name}`), { recursive: true });
    writeFileSync(`dist/types/${name}.d.ts`, outputText);
    for (const { fileName } of ts.preProcessFile(outputText).importedFiles) {
      if (fileName.startsWith(".")) pending.add(resolve("/", dirname(name), fileName).slice(1));
    }
  }
}
