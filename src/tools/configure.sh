#!/bin/sh
# configure.sh DIRECTORY
# Finds the flags that this compiler and system need, and writes each kind to a
# file of its name in DIRECTORY.  CC, CPPFLAGS, CFLAGS, LDFLAGS and PKG_CONFIG
# come from the environment.
# shellcheck disable=SC2086 # a variable of flags holds several words
set -eu
out=$1
mkdir -p "$out"

# compiles 'HEADERS' FLAG...
compiles() {
  for header in $1; do echo "#include <$header>"; done >"$out/probe.c"
  echo 'int main(void) { return 0; }' >>"$out/probe.c"
  shift
  $CC $CPPFLAGS $CFLAGS $LDFLAGS "$out/probe.c" "$@" -o "$out/probe" 2>/dev/null
}

known() { $PKG_CONFIG "$@" 2>/dev/null; }

openmp=-fopenmp
compiles omp.h $openmp || openmp=

# SuiteSparse has told pkg-config of itself since version 7.
includes=$(known --cflags gsl || true)
libs=$(known --libs gsl || echo -lgsl -lgslcblas)
if known CHOLMOD; then
  includes="$includes -I$(known --variable=includedir CHOLMOD)"
  cholmod=$(known --libs CHOLMOD)
else
  cholmod=-lcholmod
fi
for header in gsl/gsl_errno.h suitesparse/cholmod.h; do
  compiles $header $includes && continue
  echo "$CC cannot compile with $header: run 'make setup', or set CPPFLAGS" >&2
  exit 1
done

# What CHOLMOD's own archive may call, as far as this system has it.
private=$cholmod
for name in amd camd colamd ccolamd metis suitesparseconfig lapack blas gfortran quadmath; do
  if compiles '' $private -l$name; then private="$private -l$name"; fi
done

# A partial link must yield machine code, even under -flto.  Apple's linker then
# makes hidden names local by itself.
partial='-r -nostdlib'
if compiles '' $partial -flinker-output=nolto-rel; then
  partial="$partial -flinker-output=nolto-rel"
fi

# In C an enumerator is an int, yet a newer clang warns if it meets a double.
quiet=
if compiles '' -Werror -Wenum-float-conversion; then
  quiet=-Wno-enum-float-conversion
fi

echo "${openmp:--fopenmp-simd} -pthread $includes $quiet" >"$out/compile"
echo "$private $openmp -pthread -lm" >"$out/private"
echo "$partial" >"$out/partial"
rm -f "$out/probe" "$out/probe.c"
echo "$cholmod $libs $openmp -pthread -lm" >"$out/link"
