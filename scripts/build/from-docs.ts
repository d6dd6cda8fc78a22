/** The parts of docs/ that the manual page repeats. They are read from there, so that each has one source. */
import { readFileSync } from "node:fs";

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

/** The first table under a heading, whose rows must have so many cells. */
export function tableUnder(page: string, heading: string, columns: number): Row[] {
  const [table] = tablesOf(read(page).split(`# ${heading}\n`)[1] ?? "");
  if (table?.[0].length !== columns)
    throw new Error(`docs/${page} needs a table of ${columns} columns under "${heading}"`);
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

/** The outline of the example of the JSON. */
export function jsonOutline(): string[] {
  const example = /^```json\n([^`]*)^```$/m.exec(read("library.md"));
  if (!example) throw new Error("docs/library.md needs an example of the JSON");
  return outlineOf(JSON.parse(example[1]) as object, "");
}
