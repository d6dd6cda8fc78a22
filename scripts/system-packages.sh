#!/bin/sh
# Usage: system-packages.sh <command or file>:<Debian package>...
# Installs the packages for whatever is missing. Without root and apt, prints the command to run, and fails.
set -eu

missing=
for pair; do
	need=${pair%%:*}
	command -v "$need" >/dev/null || [ -e "$need" ] || missing="$missing ${pair#*:}"
done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
	echo "Installing$missing"
	export DEBIAN_FRONTEND=noninteractive
	# Another install, such as an unattended upgrade, is waited for.
	# shellcheck disable=SC2086
	apt-get update -qq && apt-get install -qq -o DPkg::Lock::Timeout=300 --no-install-recommends $missing >/dev/null && exit 0
fi
echo "Some system packages are missing. On Debian or Ubuntu, run:" >&2
echo "  sudo apt-get install$missing" >&2
exit 1
