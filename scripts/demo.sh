#!/bin/sh
# Shows a clean apply and a three-way merge in a scratch repository.
set -eu
PATH=$(cd "$(dirname "$0")/../bin" && pwd):$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 GIT_PAGER=cat

show() {
	printf '\n$ %s\n' "$*"
	"$@" 2>&1
}

edit() {
	sed "$1" menu.txt >menu.new && mv menu.new menu.txt
}

git init -q
printf '%s\n' Starters soup salad Mains risotto curry Drinks tea >menu.txt
git add menu.txt
edit 's/^soup$/leek soup/'
git diff >fix.patch
git checkout -q menu.txt

echo "A patch that fits:"
show git tsapply -v fix.patch
show git tsapply -R fix.patch

printf '\nThe file has moved on: "Mains" is now "Main courses".\n'
edit 's/^Mains$/Main courses/'
git add menu.txt
if show git tsapply fix.patch; then exit 1; fi

printf '\nA three-way merge keeps both changes:\n'
show git tsapply -3 fix.patch
printf '\n'
cat menu.txt
