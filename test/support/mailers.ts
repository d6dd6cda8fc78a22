/** What mailers make of a text. All are byte strings. */
import { execFileSync } from "node:child_process";
import { gzipSync } from "node:zlib";

export const gzipped = (text: string) => gzipSync(Buffer.from(text, "latin1")).toString("latin1");

/** By the program of that name, which has no counterpart in Node. */
export const compressed = (program: "gzip" | "bzip2" | "xz", text: string, ...options: string[]) =>
  execFileSync(program, ["-1", ...options], { input: Buffer.from(text, "latin1") }).toString("latin1");

export const SEPARATOR = `From ${"1".repeat(40)} Mon Sep 17 00:00:00 2001\n`;
export const DIFFSTAT = "---\n f | 2 +-\n 1 file changed, 1 insertion(+), 1 deletion(-)\n\n";

export const mail = (body: string, ...fields: string[]) =>
  `${SEPARATOR}${["From: Pat <pat@example.com>", "Subject: [PATCH] Change", ...fields].join("\n")}\n\n${body}`;

/** As `git format-patch` writes it. */
export const formatted = (patch: string, message = "Why.\n") => `${message}${DIFFSTAT}${patch}-- \n2.55.0\n\n`;

export function quotedPrintable(text: string, width = 76): string {
  const escape = (byte: string) => `=${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  const fold = (line: string) => {
    const rows = [""];
    for (const token of line.replace(/[^\t -<>-~]|[ \t]$|^F(?=rom )/g, escape).match(/=..|[^]/g) ?? []) {
      if (rows.at(-1)!.length + token.length >= width) rows.push("");
      rows[rows.length - 1] += token;
    }
    return rows.join("=\n");
  };
  return text.split("\n").map(fold).join("\n");
}

export const base64 = (text: string, width = 76) =>
  Buffer.from(text, "latin1")
    .toString("base64")
    .replace(new RegExp(`.{1,${width}}`, "g"), "$&\n");

/** With DelSp, which lets a line end in a space of its own. */
export function flowed(text: string, width = 30): string {
  const stuff = (row: string) => row.replace(/^(?=[ >]|From )/, " ");
  const fold = (line: string) => {
    if (line === "-- " || line === " ") return stuff(line);
    if (/^(diff |@@ |--- [a/]|\+\+\+ [b/])/.test(line)) return line;
    const [, text, cr] = /^([^]*?)(\r?)$/.exec(line)!;
    const rows = [...(text.match(new RegExp(`[^]{1,${width}}`, "g")) ?? [""]), ...(text.endsWith(" ") ? [""] : [])];
    return rows.map(stuff).join(" \n") + cr;
  };
  return text.split("\n").map(fold).join("\n");
}

export const part = (body: string, ...fields: string[]) => `${fields.map((field) => `${field}\n`).join("")}\n${body}`;

export const multipart = (boundary: string, ...parts: string[]) =>
  `${parts.map((each) => `--${boundary}\n${each}\n`).join("")}--${boundary}--\n`;

export const attachment = (content: string, type = "text/x-patch") =>
  part(
    base64(content),
    `Content-Type: ${type}`,
    "Content-Transfer-Encoding: base64",
    "Content-Disposition: attachment",
  );

export const withParts = (...parts: string[]) =>
  mail(multipart("=_b1", ...parts), "MIME-Version: 1.0", 'Content-Type: multipart/mixed;\n\tboundary="=_b1"');

export const inQuotedPrintable = (body: string, width?: number) =>
  mail(quotedPrintable(body, width), "Content-Transfer-Encoding: quoted-printable");
export const inBase64 = (body: string, width?: number) =>
  mail(base64(body, width), "Content-Transfer-Encoding: base64");
export const inFlowed = (body: string, width?: number) =>
  mail(flowed(body, width), "Content-Type: text/plain; charset=utf-8; format=flowed; delsp=yes");
