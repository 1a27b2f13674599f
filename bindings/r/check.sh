#!/usr/bin/env bash
# Lints, builds and checks the R package against a sklar binary:  bindings/r/check.sh target/debug/sklar
#
# Debian packages: r-base-core r-cran-jsonlite r-cran-lintr r-cran-posterior r-cran-processx
#                  r-cran-testthat r-cran-xts r-cran-zoo
set -euo pipefail

if [[ $# -ne 1 || ! -f $1 || ! -x $1 ]]; then
    echo "usage: $0 PATH_OF_THE_SKLAR_BINARY" >&2
    exit 2
fi
package=$(dirname "$(realpath "$0")")
SKLAR_BINARY=$(realpath "$1")
SKLAR_TEST_MANUAL=$(realpath "$package/../../docs/r.md")
work=$(mktemp -d)
trap 'wait; rm -rf "$work"' EXIT
cd "$work"

# R CMD check would ask CRAN for its index and a time server for the time. An empty repository will do.
mkdir -p library repository/src/contrib
touch repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$work/repository'))" >profile.R
export R_PROFILE_USER=$work/profile.R _R_CHECK_SYSTEM_CLOCK_=false
export SKLAR_BINARY SKLAR_TEST_MANUAL LC_ALL=C.UTF-8 R_LIBS=$work/library
# For code that runs once, compiling costs more than it saves.
export R_ENABLE_JIT=0

R CMD build "$package" >build.log 2>&1 || { cat build.log; exit 1; }
# lintr needs the installed package to see what the other files define. The check reuses it.
R CMD INSTALL --no-byte-compile --library=library sklar_*.tar.gz >install.log 2>&1 || { cat install.log; exit 1; }
Rscript -e 'lints <- lintr::lint_package(commandArgs(TRUE)); print(lints); quit(status = length(lints) > 0)' \
    "$package" >lint.log 2>&1 &
linter=$!

failed=0
R CMD check --no-manual --library=library --install=check:install.log sklar_*.tar.gz >check.log 2>&1 || failed=1
grep -v ' \.\.\. OK$' check.log
grep -qE '^Status: (OK|[0-9]+ NOTEs?)$' check.log || failed=1
# Here every test can run, so one that is skipped counts as failed.
grep -hs '^\[ FAIL 0 | WARN 0 | SKIP 0 ' sklar.Rcheck/tests/*.Rout || { cat sklar.Rcheck/tests/*.Rout* || true; failed=1; }
if wait "$linter"; then echo "lintr: no lints"; else cat lint.log; failed=1; fi
exit "$failed"
