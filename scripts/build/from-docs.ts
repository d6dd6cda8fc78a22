/** The parts of docs/ that the manual page repeats. They are read from there, so that each has one source. */
import { readdirSync, readFileSync } from "node:fs";

/** A row of a Markdown table. Of its markup, only backquotes are left. */
type Row = string[];

const read = (page: string): string => readFileSync(`docs/${page}`, "utf8");

function cellsOf(line: string): Row {
  const plain = line.replace(/\[([^\]]*)\]\([^)]*\)/g, "$1").replace(/\*\*(\w[^*]*)\*\*/g, "$1");
  const cells = plain.split(/(?<!\\)\|/).slice(1, -1);
  return cells.map((cell) => cell.trim().replaceAll("\\|", "|"));
}

/** The tables of a text, without their headers. */
function tablesOf(text: string): Row[][] {
  return (text.match(/^(\|.*\n)+/gm) ?? []).map((table) => table.split("\n").slice(2, -1).map(cellsOf));
}

/** The first table of docs/compatibility.md: a case, what git does, and what we do. */
export function differences(): Row[] {
  const [table] = tablesOf(read("compatibility.md"));
  if (table?.[0].length !== 3) throw new Error("docs/compatibility.md must start with a table of three columns");
  return table;
}

/** The names in an object, with each list of objects on lines of its own. */
function outlineOf(object: object, indent: string): string[] {
  const lines: string[] = [];
  let line = `${indent}{`;
  for (const [name, value] of Object.entries(object)) {
    const item: unknown = Array.isArray(value) ? value[0] : undefined;
    if (line.length + name.length > 64) {
      lines.push(line);
      line = `${indent} `;
    }
    if (item && typeof item === "object") {
      const inner = outlineOf(item, `${indent}    `);
      lines.push(`${line} ${name}: [`, ...inner.slice(0, -1));
      line = `${inner.at(-1)} ],`;
    } else line += ` ${name},`;
  }
  return [...lines, `${line.slice(0, -1)} }`];
}

/** The outline of the docs' fullest example of the JSON, and the two tables after it: its fields, and a patch's outcomes. */
export function jsonReference(): { page: string; outline: string[]; fields: Row[]; outcomes: Row[] } {
  for (const page of readdirSync("docs").filter((name) => name.endsWith(".md"))) {
    const [, example, rest] = /^```json\n(\{\n[^`]*"exitCode"[^`]*"hunks"[^`]*)^```$([^]*)/m.exec(read(page)) ?? [];
    const [fields, outcomes] = example ? tablesOf(rest) : [];
    if (outcomes) return { page, outline: outlineOf(JSON.parse(example) as object, ""), fields, outcomes };
  }
  throw new Error("no page in docs/ has an example of the JSON with two tables after it");
}
