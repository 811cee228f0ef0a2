#!/bin/sh
# packages.sh install [bench]   installs the Debian packages that are missing
# packages.sh need TOOL...      stops, in one line, at a tool that is missing
set -eu

packages='gcc libc6-dev binutils make perl pkgconf noweb libgsl-dev
  libsuitesparse-dev gnuplot-nox texlive-latex-base
  texlive-latex-recommended texlive-fonts-recommended lmodern clang
  clang-format clang-tidy libomp-dev shellcheck libperl-critic-perl groff-base time'

install() {
  if ! command -v apt-get >/dev/null; then
    echo "make setup needs apt-get; install the like of these by hand: $packages" >&2
    exit 1
  fi
  missing=
  for package in $packages ${1:+libsundials-dev libfftw3-dev}; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing="$missing $package"
  done
  [ -n "$missing" ] || return 0
  sudo=
  [ "$(id -u)" = 0 ] || sudo=sudo
  $sudo apt-get update -qq
  # shellcheck disable=SC2086 # one word a package
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
}

missing() {
  echo "$1 is missing: run 'make setup'" >&2
  exit 1
}

need() {
  case $1 in
  *.sty | *.tfm) kpsewhich "$1" >/dev/null || missing "$1" ;;
  *) command -v "$1" >/dev/null || missing "$1" ;;
  esac
}

if [ "$1" = install ]; then
  install "${2:-}"
else
  shift
  for tool; do need "$tool"; done
fi
