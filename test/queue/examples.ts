/** The examples in the docs, and the repository that they speak of. */
import fs from "node:fs";
import path from "node:path";
import type { Sandbox } from "../support/sandbox";
import { queueOf } from "./fixtures";

export interface Example {
  heading: string;
  language: string;
  code: string;
}

export function examplesIn(page: string): Example[] {
  const text = fs.readFileSync(path.resolve(__dirname, "../../docs", page), "utf8");
  let heading = "";
  return [...text.matchAll(/^#+ (.*)|^```(\w+)\n([^]*?)^```/gm)].flatMap(([, title, language, code]) => {
    heading = title ?? heading;
    return title ? [] : { heading, language, code };
  });
}

/** The overlapping queue, committed under `patches/`. */
export function project(): Sandbox {
  const box = queueOf();
  fs.renameSync(box.path("../patches"), box.path("patches"));
  return box.commit();
}
