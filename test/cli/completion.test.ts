import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { sandbox } from "../support/sandbox";

const PROMPT = "ready> ";

/** Types each line, a tab and Enter into a real shell on a terminal, and gives the words that `git` then received. */
async function complete(box, shell, setUp, typed) {
  const child = spawn("script", ["-qec", shell, "/dev/null"], { cwd: box.dir, env: { ...box.env, TERM: "xterm" } });
  let screen = "";
  child.stdout.on("data", (chunk) => (screen += chunk));
  const type = async (keys) => {
    screen = "";
    child.stdin.write(keys);
    while (!screen.split("<done>")[1]?.includes(PROMPT)) await once(child.stdout, "data");
  };
  const done = `; printf '<%s>\\n' done\n`;
  await type(`PS1='${PROMPT}'; ${setUp}${done}`);
  // Control-A goes to the start of the line, and Control-E back to its end.
  for (const line of typed) await type(`${line}\t\x01echo \x05 >>../completed${done}`);
  child.stdin.end("exit\n");
  await once(child, "close");
  return box.read("../completed").trimEnd().split("\n");
}

const completions = {
  "git tsapp": "git tsapply",
  "git tsapply --skip": "git tsapply --skip-applied",
  "git tsapply -3 --unid": "git tsapply -3 --unidiff-zero",
  "git tsapply --whitespace=now": "git tsapply --whitespace=nowarn",
  "git tsapply --series=fi": "git tsapply --series=fix.patch",
  "git tsapply --check fi": "git tsapply --check fix.patch",
};

describe("completion", () => {
  const shells = {
    bash: ["bash --norc", '. /usr/share/bash-completion/bash_completion; eval "$(git tsapply --completion bash)"'],
    zsh: ["zsh -f", "git tsapply --completion zsh >~/_git-tsapply; fpath+=(~); autoload compinit; compinit -u -D"],
  };
  for (const [name, [shell, setUp]] of Object.entries(shells)) {
    it(`completes options, their values and files in ${name}`, async () => {
      const box = sandbox().write({ "fix.patch": "" });
      assert.deepEqual(await complete(box, shell, setUp, Object.keys(completions)), Object.values(completions));
    });
  }

  it("is refused for another shell", () => {
    const { status, stderr } = sandbox().tsapply(["--completion", "fish"]);
    assert.equal(status, 129);
    assert.match(stderr, /^error: no completion for 'fish': choose bash or zsh\n/);
  });
});
