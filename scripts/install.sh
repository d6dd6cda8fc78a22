#!/bin/sh
# Usage: install.sh install|uninstall <prefix>
# Installs the built checkout, with its run-time dependencies and the addon if it was compiled. Needs no network.
set -eu
cd "$(dirname "$0")/.."

prefix=$2
home=$prefix/lib/git-tsapply
command=$prefix/bin/git-tsapply
manual=$prefix/share/man/man1/git-tsapply.1
docs=$prefix/share/doc/git-tsapply
bash=$prefix/share/bash-completion/completions/git-tsapply
zsh=$prefix/share/zsh/site-functions/_git-tsapply

rm -rf "$home"
rm -f "$command" "$manual" "$docs" "$bash" "$zsh"
[ "$1" = install ] || exit 0

files() {
	printf '%s\n' package.json README.md bin dist docs
	npm ls --omit=dev --omit=optional --omit=peer --all --parseable | sed -n "s|^$(pwd -P)/||p"
	[ "${NODEGIT:-yes}" = no ] || [ ! -d node_modules/.git-tsapply ] || echo node_modules/.git-tsapply
}

for path in "$home/" "$command" "$manual" "$docs" "$bash" "$zsh"; do mkdir -p "${path%/*}"; done
files | tar -cf - -T - | tar -xf - -C "$home" --no-same-owner
ln -s ../lib/git-tsapply/bin/git-tsapply "$command"
cp dist/git-tsapply.1 "$manual"
ln -s ../../lib/git-tsapply/docs "$docs"
"$command" --completion bash >"$bash"
"$command" --completion zsh >"$zsh"
echo "Installed $command"
