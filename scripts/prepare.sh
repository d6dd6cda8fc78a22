#!/bin/sh
# npm runs this to build the package before it packs it, and in its own clone when it installs from a git URL.
set -eu

# For `npm install -g <git URL>`, npm means to install the clone's dependencies, but passes `-g` on to that step. So
# the clone gets none, and the real destination is replaced by a link to the clone, which npm then deletes. Mend both.
# `bundleDependencies` in package.json makes npm wait for this before it unpacks anything else into that destination.
if [ -n "${_PACOTE_NO_PREPARE_:-}" ] && [ "${npm_config_global:-}" = true ]; then
	destination=$(npm root --global)/git-tsapply
	if [ -L "$destination" ] && [ "$(cd "$destination" && pwd -P)" = "$(pwd -P)" ]; then
		rm "$destination"
		mkdir "$destination"
	fi
fi
if [ ! -e node_modules/.bin/tsx ]; then
	npm install --global=false --prefix=. --no-save --ignore-scripts --include=dev --include=optional >&2
fi

# An install in a checkout gets the addon too. A package that is being packed gets it when it is installed.
case ${npm_command:-} in
install | ci | link | rebuild) node_modules/.bin/tsx scripts/build/nodegit/main.ts --optional ;;
esac
npm run --silent --global=false --prefix=. build
