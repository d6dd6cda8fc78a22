#!/bin/sh
# Compiles nodegit's addon, unless one that loads is there already.
set -eu
cd "$(dirname "$0")/.."

loads() {
	node -e 'require("nodegit/build/Release/nodegit.node")' 2>/dev/null
}

loads && exit 0
if [ ! -d node_modules/nodegit ]; then
	echo "nodegit is not installed: npm left out optional dependencies." >&2
	exit 1
fi
scripts/system-packages.sh krb5-config:libkrb5-dev g++:g++ python3:python3

log=node_modules/nodegit-build.log
echo "Compiling nodegit and libgit2. This takes 3 to 6 minutes, once; the log is $log."
JOBS=${JOBS:-max} npm_config_build_from_source=true npm rebuild --foreground-scripts nodegit >"$log" 2>&1 && loads && exit 0
tail -n 20 "$log" >&2
echo "nodegit did not compile." >&2
exit 1
