/* The `-p` and `--directory` that lead to a file whose place is known, as one beyond a symbolic link is. */
import { b, type ByteString } from "../../base/bytes";
import { PATH_LIMIT } from "../../base/limits";
import { SYMLINK } from "../../base/mode";
import { ancestorsOf, baseName, joinPath, parentOf } from "../../base/paths";
import { type FilePatch, sourceOf } from "../../patch/model";
import type { Snapshot } from "../../plan/snapshot";
import type { Adviser, Failure } from "../failure";
import { asWord } from "../hint";

const LINKS_FOLLOWED = 40;

/** The `-p` and `--directory` under which the whole patch applies with this file at `path`, if there are any. */
export async function optionsFor(failure: Failure, file: FilePatch, path: ByteString): Promise<ByteString | undefined> {
  const { setup, call, trial } = failure;
  const base = file.format === "traditional" || setup.parse.relative ? call.folder : "";
  if (call.isInSeries || baseName(path) !== baseName(sourceOf(file))) return undefined;
  if (!path.startsWith(base) || /^(?:\.\.)?\//.test(path)) return undefined;
  const named = sourceOf(file)
    .slice(base.length + (setup.parse.root ?? "").length)
    .split("/");
  const folders = path.slice(base.length).split("/");
  while (named.length > 0 && named.at(-1) === folders.at(-1)) for (const parts of [named, folders]) parts.pop();
  const [strip, folder] = [(trial.parsed.strip ?? 1) + named.length, folders.join("/")];
  if (!(await failure.appliesWith({}, { strip, root: folder && b`${folder}/` }))) return undefined;
  const options = named.length > 0 ? [b`-p${strip}`] : [];
  if (folder !== "" || setup.parse.root) options.push(b`--directory=${asWord(folder || b`.`)}`);
  return options.length > 0 ? options.join(" ") : undefined;
}

function outermostLink(path: ByteString, tree: Snapshot): ByteString | undefined {
  return [...ancestorsOf(path.slice(0, PATH_LIMIT))].findLast((folder) => tree.probe(folder).mode === SYMLINK);
}

/** Where a link leads. Links are followed only within the tree. Undefined for a loop. */
export function realPathOf(link: ByteString, tree: Snapshot): ByteString | undefined {
  const rest = link.split("/");
  let real: ByteString = "";
  for (let followed = 0, part = rest.shift(); part !== undefined; part = rest.shift()) {
    if (part === "" || part === ".") continue;
    if (part === ".." && real === "") return [part, ...rest].join("/");
    const next: ByteString = part === ".." ? parentOf(real) : joinPath(real, part);
    const target = part !== ".." && tree.probe(next).mode === SYMLINK ? tree.read(next)?.toString("latin1") : undefined;
    if (target === undefined) real = next;
    else if (target.startsWith("/")) return [target, ...rest].join("/");
    else if (++followed > LINKS_FOLLOWED) return undefined;
    else rest.unshift(...target.split("/"));
  }
  return real;
}

/** git patches nothing through a link, and package managers such as pnpm make one of every package's folder. */
export const linkedFolder: Adviser = async (failure) => {
  const { tree } = failure.setup;
  const result = failure.failedFiles.find((each) => each.failure && outermostLink(sourceOf(each.declared), tree));
  const path = result && sourceOf(result.declared);
  const link = path && outermostLink(path, tree);
  const real = link ? realPathOf(link, tree) : undefined;
  if (!result || !path || !link || real === undefined) return undefined;
  const cause = b`${link} is a symbolic link, and nothing is patched through one. The real folder is ${real || "."}.`;
  const option = await optionsFor(failure, result.declared, joinPath(real, path.slice(link.length + 1)));
  const cure = option ? b`The patch applies with ${option}.` : b`Patch the files there.`;
  return [{ code: "linked-folder", text: b`${cause} ${cure}`, option }];
};
