#!/bin/sh
# Usage: check-install.sh [--with-nodegit]
# Installs HEAD into scratch prefixes, from a tarball, from a git URL and with make, removes the checkout, and tries
# each install. Without the option, nodegit is left out. With it, npm compiles nodegit twice.
set -eu
source=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
	echo "check-install: $*" >&2
	exit 1
}

quietly() {
	"$@" >"$scratch/log" 2>&1 || { tail -n 30 "$scratch/log" >&2 && fail "failed: $*"; }
}

if [ "${1:-}" = --with-nodegit ]; then
	store=nodegit library='^libgit2 [0-9]' nodegit=yes omit=
	export JOBS=max npm_config_build_from_source=true
else
	store=git library='^libgit2 is missing' nodegit=no omit=--omit=optional
	# As on a machine with no compiler: wherever npm tries to build nodegit all the same, that fails at once.
	export CC=false CXX=false npm_config_build_from_source=true
fi

try() (
	route=$1
	PATH=$scratch/$route/bin:$PATH
	export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 MANPAGER=cat
	[ "$(command -v git-tsapply)" = "$scratch/$route/bin/git-tsapply" ] || fail "$route: no command"
	git tsapply --version | grep -q "$library" || fail "$route: $(git tsapply --version)"
	git tsapply -h | grep -q -e --3way || fail "$route: no summary of options"
	git tsapply --help | grep -q 'EXIT STATUS' || fail "$route: no manual"

	git init -q "work-$route" && cd "work-$route"
	seq 1 9 >file && git add file
	seq 1 9 | sed s/3/three/ >file && git diff >../patch
	seq 1 9 | sed s/5/five/ >file && git add file
	TSAPPLY_STORE=$store git tsapply -3 ../patch 2>/dev/null || fail "$route: the merge failed"
	[ "$(git show :file | tr -d '\n')" = 12three4five6789 ] || fail "$route: the merge is wrong"
	echo "ok: installed from $route, merged through the $store store"
)

git clone -q "$source" checkout
cp -a "$source/node_modules" checkout/
quietly npm --prefix checkout pack ./checkout
quietly npm install --global --prefix "$scratch/tarball" $omit ./git-tsapply-*.tgz
quietly npm install --global --prefix "$scratch/git-url" $omit "git+file://$scratch/checkout"
quietly make -C checkout install PREFIX="$scratch/make" NODEGIT=$nodegit
rm -rf checkout git-tsapply-*.tgz

for route in tarball git-url make; do try $route; done

node -e 'process.exit(typeof require(process.argv[1]).apply === "function" ? 0 : 1)' "$scratch/tarball/lib/node_modules/git-tsapply" ||
	fail "the library doesn't load"
quietly make -C "$source" uninstall PREFIX="$scratch/make"
[ -z "$(find make ! -type d)" ] || fail "make uninstall left files"
echo "ok: make uninstall left no file"
