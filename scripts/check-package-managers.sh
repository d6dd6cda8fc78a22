#!/bin/sh
# Usage: check-package-managers.sh [npx] [pnpm] [yarn1] [yarn4] [bun]
# Packs the built checkout, and has each package manager install it into a project whose postinstall script patches a
# file. Each dependency is then put to use. The managers themselves come from npm, into the cache. Yarn 4 runs with
# Plug'n'Play, and without our scripts.
set -eu
source=$(cd "$(dirname "$0")/.." && pwd)
"$source/scripts/system-packages.sh" xz:xz-utils bzip2:bzip2
tools=${XDG_CACHE_HOME:-$HOME/.cache}/git-tsapply/package-managers
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
tarball=$scratch/$(cd "$source" && npm pack --silent --ignore-scripts --pack-destination "$scratch")
registry=$(npm config get registry)
export NODEGIT=no YARN_NPM_REGISTRY_SERVER="$registry" YARN_ENABLE_TELEMETRY=0 YARN_ENABLE_IMMUTABLE_INSTALLS=false DO_NOT_TRACK=1

fail() {
	echo "check-package-managers: $manager: $*" >&2
	exit 1
}

quietly() {
	"$@" >"$scratch/log" 2>&1 || { tail -n 30 "$scratch/log" >&2 && fail "failed: $*"; }
}

# Puts a package's commands first on PATH.
use() {
	[ -d "$tools/$manager/node_modules/.bin" ] || quietly npm install --prefix "$tools/$manager" --no-audit "$1"
	PATH=$tools/$manager/node_modules/.bin:$PATH
}

# Each of these is read by a package that is loaded only for it.
check_formats() {
	xz <patches/new.patch >new.xz
	bzip2 <patches/new.patch >new.bz2
	printf '%s\n' 'From: A <a@example.com>' 'Subject: =?UTF-8?Q?caf=C3=A9?=' 'MIME-Version: 1.0' \
		'Content-Type: multipart/mixed; boundary=b' '' --b 'Content-Type: text/x-patch' \
		'Content-Transfer-Encoding: base64' '' "$(base64 <patches/new.patch)" --b-- >new.eml
	for patch in new.xz new.bz2 new.eml; do
		echo old >file
		quietly $run git-tsapply $patch
		[ "$(cat file)" = new ] || fail "$patch was not applied"
	done
}

check() (
	mkdir -p "$scratch/$manager/patches" && cd "$scratch/$manager"
	sync='git-tsapply --series patches/series --sync'
	printf '{ "scripts": { "postinstall": "%s" }, "dependencies": { "git-tsapply": "file:%s" } }\n' "$sync" "$tarball" >package.json
	echo old >file
	echo new.patch >patches/series
	printf '%s\n' '--- a/file' '+++ b/file' '@@ -1 +1 @@' -old +new >patches/new.patch
	case $manager in
	npx) rm package.json && run="npx --yes --package $tarball --" && quietly $run $sync ;;
	pnpm) use pnpm@10 && run='pnpm exec' && quietly pnpm install ;;
	yarn1) use yarn@1 && run='yarn --silent' && quietly yarn install --registry "$registry" --cache-folder "$scratch/cache" ;;
	yarn4)
		use @yarnpkg/cli-dist@4 && run=yarn && : >yarn.lock && quietly yarn install
		[ -e .pnp.cjs ] || fail "Plug'n'Play is not in use"
		;;
	bun) use bun@1 && run='bun run --silent' && quietly bun install ;;
	*) fail "no such package manager" ;;
	esac
	[ "$(cat file)" = new ] || fail "the file was not patched"
	check_formats
	$run git-tsapply -h | grep -q -e --3way || fail "no summary of options"
	$run git-tsapply --version | grep -q '^git-tsapply [0-9]' || fail "no version"
	shim=$($run git-tsapply --shim) || fail "no shim"
	# The hint is ours alone.
	if [ "$manager" = yarn4 ]; then run='yarn exec'; elif [ "$manager" != npx ]; then run=; fi
	$run env PATH="$shim:$PATH" git apply patches/new.patch 2>&1 | grep -q '^hint:' || fail "the shim doesn't lead here"
	echo "ok: $manager"
)

[ $# -gt 0 ] || set -- npx pnpm yarn1 yarn4 bun
for manager; do check; done
