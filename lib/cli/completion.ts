import { OPTIONS, type OptionSpec } from "./option-table";

const offered = OPTIONS.filter(({ summary }) => summary !== undefined);

/** With nothing offered, the shell goes on to complete a file name. */
function bashValues({ long, completes }: OptionSpec): string[] {
  return typeof completes === "object" ? [`\t--${long}=*) __gitcomp "${completes.join(" ")}" "" "\${cur#*=}" ;;`] : [];
}

/** For a value that is a word of its own. */
function bashNextWord({ long, completes }: OptionSpec): string[] {
  return typeof completes === "object" ? [`\t--${long}) __gitcomp "${completes.join(" ")}"; return ;;`] : [];
}

/** git's bash completion calls `_git_<command>`, with the current word in `$cur`. Its zsh port does the same. */
function bash(): string[] {
  const words = offered.flatMap(({ long, argument }) => (long ? `--${long}${argument ? "=" : ""}` : []));
  return [
    "# Completion for git tsapply. It builds on git's own, which must be loaded too.",
    "_git_tsapply() {",
    '\tcase "${prev-}" in',
    ...offered.flatMap(bashNextWord),
    "\tesac",
    '\tcase "$cur" in',
    ...offered.flatMap(bashValues),
    "\t--*=*) ;;",
    `\t--*) __gitcomp "${words.join(" ")}" ;;`,
    "\tesac",
    "}",
  ];
}

function zshSpecs({ long, short, key, argument, completes, summary = "" }: OptionSpec): string[] {
  const action =
    typeof completes === "object"
      ? `(${completes.join(" ")})`
      : { file: "_files", folder: "_files -/", none: " " }[completes ?? "none"];
  const rest = `[${summary.replace(/[[\]:]/g, "\\$&")}]${argument ? `:${argument}:${action}` : ""}`;
  const names = [
    short && `-${short}${argument ? "+" : ""}`,
    long && `${key === "filters" ? "*" : ""}--${long}${argument ? "=" : ""}`,
  ];
  return names.flatMap((name) => (name ? `  '${`${name}${rest}`.replaceAll("'", "'\\''")}' \\` : []));
}

/** zsh's own git completion calls `_git-<command>` if it finds a file of that name in `$fpath`. */
function zsh(): string[] {
  return [
    "#compdef git-tsapply",
    "#description apply a patch to files or the index, without losing work",
    "_arguments -S -s \\",
    ...offered.flatMap(zshSpecs),
    "  '*:patch:_files'",
  ];
}

export function completionScript(shell: string): string | undefined {
  const lines = shell === "bash" ? bash() : shell === "zsh" ? zsh() : undefined;
  return lines && `${lines.join("\n")}\n`;
}
