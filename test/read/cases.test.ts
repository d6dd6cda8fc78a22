/*
 * Each folder in cases/ is one test. Its `how` is a bash script that runs in a committed copy of before/, and that copy
 * must then equal after/, if there is one. The script has three helpers:
 *
 *   exits <status> <option>...   applies fix.patch, and expects that status
 *   says <pattern>               the last run printed it
 *   never <pattern>              it didn't
 */
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { sandbox } from "../support/sandbox";

const CASES = path.join(__dirname, "cases");

const SCRIPT = `
fail() { echo "$1"; cat ../out; exit 1; }
exits() { git tsapply "\${@:2}" ../fix.patch >../out 2>&1; got=$?; [ $got = "$1" ] || fail "\${*:2}: status $got, not $1"; }
says() { grep -aqiE -- "$1" ../out || fail "doesn't say /$1/"; }
never() { ! grep -aqiE -- "$1" ../out || fail "says /$1/"; }
. ../how || exit
[ ! -d ../after ] || diff -r --no-dereference -x .git -x '*.rej' . ../after
`;

describe("patches as they arrive", () => {
  for (const entry of fs.readdirSync(CASES, { withFileTypes: true })) {
    if (!entry.isDirectory()) continue;
    it(entry.name, () => {
      const box = sandbox();
      fs.cpSync(path.join(CASES, entry.name), box.root, { recursive: true, verbatimSymlinks: true });
      fs.renameSync(box.path("../before"), box.dir);
      const { status, stdout, stderr } = box.init().commit().run("bash", ["-c", SCRIPT]);
      assert.equal(status, 0, stdout + stderr);
    });
  }
});
