PREFIX ?= /usr/local
# Not every shell expands the tilde in PREFIX=~/.local.
override PREFIX := $(patsubst ~/%,$(HOME)/%,$(PREFIX))
# NODEGIT=no skips compiling nodegit; git's plumbing then serves in its place.
NODEGIT ?= yes
export NODEGIT
# Where Wine, node.exe and git.exe are set up. A folder that has them is used as it is.
WINDOWS ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/git-tsapply/windows

SOURCES := $(shell find lib scripts/build docs -type f) package.json tsconfig.json
TEST_TOOLS := git-lfs:git-lfs guilt:guilt stg:stgit quilt:quilt zsh:zsh man:man-db script:bsdutils diff:diffutils \
	svn:subversion gzip:gzip xz:xz-utils bzip2:bzip2 \
	/usr/share/bash-completion/bash_completion:bash-completion

.PHONY: build nodegit test test-windows test-package-managers demo bench accuracy install uninstall clean
.NOTPARALLEL:

build: nodegit dist/LICENSES

# Not `npm ci`, which would fetch everything again whenever any dependency changes.
node_modules/.installed: package-lock.json
	npm install --no-save --ignore-scripts --include=dev
	@touch $@

nodegit: node_modules/.installed
ifneq ($(NODEGIT),no)
	@scripts/system-packages.sh $(firstword $(CXX)):g++ || true
	@node_modules/.bin/tsx scripts/build/nodegit/main.ts --optional
endif

# That file is the last thing that the build writes.
dist/LICENSES: node_modules/.installed $(SOURCES)
	npm run --silent build

test: build
	@scripts/system-packages.sh $(TEST_TOOLS)
	@bin/git-tsapply --version | grep '^libgit2 [0-9]' || { echo "The tests need nodegit, and it did not load." >&2; exit 1; }
	npm run --silent lint
	npm run --silent typecheck
	npm test --silent

test-windows: build
	@scripts/system-packages.sh xz:xz-utils bzip2:bzip2
	@scripts/windows/set-up.sh "$(WINDOWS)"
	npx tsx scripts/windows/main.ts "$(WINDOWS)" $(ARGS)

test-package-managers: build
	@scripts/check-package-managers.sh $(ARGS)

demo: build
	@scripts/demo.sh

bench: build
	@scripts/system-packages.sh /usr/bin/time:time patch:patch
	npx tsx scripts/bench/main.ts $(ARGS)

accuracy: node_modules/.installed
	@scripts/system-packages.sh patch:patch wiggle:wiggle xz:xz-utils bzip2:bzip2
	npx tsx scripts/accuracy/main.ts $(ARGS)

install: build
	@scripts/install.sh install "$(DESTDIR)$(PREFIX)"

uninstall:
	@scripts/install.sh uninstall "$(DESTDIR)$(PREFIX)"

clean:
	rm -rf dist
