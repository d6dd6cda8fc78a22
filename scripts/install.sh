#!/bin/sh
# Usage: install.sh install|uninstall <prefix>
# Installs the built checkout, with its run-time dependencies and the addon if it was compiled. Needs no network.
set -eu
cd "$(dirname "$0")/.."

prefix=$2
home=$prefix/lib/git-tsapply
command=$prefix/bin/git-tsapply
manual=$prefix/share/man/man1/git-tsapply.1
bash=$prefix/share/bash-completion/completions/git-tsapply
zsh=$prefix/share/zsh/site-functions/_git-tsapply

rm -rf "$home"
rm -f "$command" "$manual" "$bash" "$zsh"
[ "$1" = install ] || exit 0

files() {
	printf '%s\n' package.json README.md bin dist
	npm ls --omit=dev --omit=optional --all --parseable | sed -n "s|^$(pwd -P)/||p"
	# The addon needs nothing else of its package, nor any of that package's own dependencies.
	for file in package.json LICENSE build/Release/nodegit.node vendor/libgit2/COPYING vendor/libgit2/include/git2/version.h; do
		[ "${NODEGIT:-yes}" = no ] || [ ! -e "node_modules/nodegit/$file" ] || echo "node_modules/nodegit/$file"
	done
}

for path in "$home/" "$command" "$manual" "$bash" "$zsh"; do mkdir -p "${path%/*}"; done
files | tar -cf - -T - | tar -xf - -C "$home" --no-same-owner
ln -s ../lib/git-tsapply/bin/git-tsapply "$command"
cp dist/git-tsapply.1 "$manual"
"$command" --completion bash >"$bash"
"$command" --completion zsh >"$zsh"
echo "Installed $command"
