#!/bin/sh
# Usage: [ROUTES='make tarball git-url dependency'] check-install.sh [without] [cached] [compiled]
# Installs HEAD by each route into a scratch prefix, counts the builds of the addon, removes what it was installed
# from, and tries the install. The modes, all by default:
#   without    nodegit is declined: no compiler may start. Then the command that --version names must add it.
#   cached     the addon is in the cache: no compiler may start.
#   compiled   the cache is empty: the addon must be built once.
set -eu
source=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset NODEGIT
export XDG_CACHE_HOME="$scratch/cache" npm_config_prefer_offline=true

fail() {
	echo "check-install: ${route:+$route, $mode: }$*" >&2
	exit 1
}

quietly() {
	"$@" >"$scratch/log" 2>&1 || { tail -n 30 "$scratch/log" >&2 && fail "failed: $*"; }
}

# Compilers that log each call, and work only where a build is due.
mkdir compilers
for name in cc c++ gcc g++; do
	real=$(command -v $name || echo false)
	printf '#!/bin/sh\necho "$*" >>"%s/calls"\n[ "$mode" = compiled ] && exec "%s" "$@"\n' "$scratch" "$real" >compilers/$name
	chmod +x compilers/$name
done
unset CC CXX
PATH=$scratch/compilers:$PATH

fill_cache() {
	[ -d "$source/node_modules/.git-tsapply" ] || fail "the checkout has no addon: run 'make build' first"
	mkdir -p "$XDG_CACHE_HOME"
	cp -R "$source/node_modules/.git-tsapply" "$XDG_CACHE_HOME/git-tsapply"
}

install() {
	omit='' nodegit=yes url=git+file://$scratch/from/checkout
	[ "$mode" != without ] || omit=--omit=optional nodegit=no
	bin=$prefix/bin package=$prefix/lib/node_modules/git-tsapply
	case $route in
	make)
		package=$prefix/lib/git-tsapply
		quietly make -C from/checkout install PREFIX="$prefix" NODEGIT=$nodegit
		;;
	tarball) quietly npm install --global --prefix "$prefix" $omit ./from/git-tsapply-*.tgz ;;
	git-url) quietly npm install --global --prefix "$prefix" $omit "$url" ;;
	dependency)
		bin=$prefix/node_modules/.bin package=$prefix/node_modules/git-tsapply
		mkdir "$prefix" && echo '{}' >"$prefix/package.json"
		quietly npm install --prefix "$prefix" $omit "$url"
		;;
	*) fail "no such route" ;;
	esac
}

merge_through() {
	git init -q "$prefix.$1" && cd "$prefix.$1"
	seq 1 9 >file && git add file
	seq 1 9 | sed s/3/three/ >file && git diff >patch
	seq 1 9 | sed s/5/five/ >file && git add file
	PATH=$(git tsapply --shim):$PATH TSAPPLY_STORE=$1 git apply -3 --json patch >json 2>/dev/null || fail "the merge failed"
	[ "$(git show :file | tr -d '\n')" = 12three4five6789 ] || fail "the merge is wrong"
}

try() (
	export PATH="$bin:$PATH" GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 MANPAGER=cat
	[ "$(command -v git-tsapply)" = "$bin/git-tsapply" ] || fail "no command"
	git tsapply -h | grep -q -e --3way || fail "no summary of options"
	[ "$route" = dependency ] || git tsapply --help | grep -q 'EXIT STATUS' || fail "no manual"
	[ -s "$package/docs/install.md" ] && grep -q '^yargs-parser ' "$package/dist/LICENSES" || fail "no docs or licences"
	node -e 'process.exit(typeof require(process.argv[1]).apply === "function" ? 0 : 1)' "$package" ||
		fail "the library doesn't load"
	if [ "$mode" = without ]; then
		git tsapply --version | grep -q '^libgit2 is missing' || fail "$(git tsapply --version)"
		merge_through git
		fill_cache
		quietly sh -c "$(git tsapply --version | sed -n 's/^To build it, run: //p')"
	fi
	# The install must outlive the cache.
	rm -r "$XDG_CACHE_HOME/git-tsapply" || fail "the addon is not in the cache"
	git tsapply --version | grep -q '^libgit2 [0-9]' || fail "$(git tsapply --version)"
	merge_through nodegit
)

routes=${ROUTES:-make tarball git-url dependency}
mkdir packed
case $routes in *tarball*)
	: >calls
	git clone -q "$source" packing
	(cd packing && quietly npm pack --pack-destination ../packed)
	[ ! -s calls ] || fail "npm pack started a compiler"
	;;
esac

[ $# -gt 0 ] || set -- without cached compiled
for mode; do
	export mode
	case $mode in without | cached | compiled) ;; *) fail "no such mode: $mode" ;; esac
	for route in $routes; do
		prefix=$scratch/$route-$mode
		: >calls
		rm -rf "$XDG_CACHE_HOME"
		[ "$mode" != cached ] || fill_cache
		cp -R packed from && git clone -q "$source" from/checkout
		start=$(date +%s)
		install
		seconds=$(($(date +%s) - start))
		rm -rf from
		try
		if [ "$mode" = compiled ]; then
			builds=$(grep -c -e '-o .*nodegit\.node' calls || true)
			[ "$builds" = 1 ] || fail "the addon was built $builds times"
		else
			[ ! -s calls ] || fail "a compiler was started"
		fi
		if [ "$route" = make ]; then
			quietly make -C "$source" uninstall PREFIX="$prefix"
			[ -z "$(find "$prefix" ! -type d)" ] || fail "make uninstall left files"
		fi
		echo "ok: $route, $mode: installed in $seconds s"
	done
done
