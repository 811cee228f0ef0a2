#!/bin/sh
# tangle.sh [-L] DIRECTORY FILE.nw...
# Extracts every C file of the report.  With -L the compiler's messages point
# into the .nw files; without it the indentation is fit to read.  A file whose
# text has not changed keeps its date, so that make recompiles only the rest.
set -eu
lines=
if [ "$1" = -L ]; then
  lines=-L
  shift
fi
directory=$1
shift
mkdir -p "$directory"
noroots "$@" | sed 's/^<<\(.*\)>>$/\1/' | while IFS= read -r root; do
  case $root in
  *.[ch]) ;;
  *)
    echo "tangle: the chunk <<$root>> is never used" >&2
    exit 1
    ;;
  esac
  mkdir -p "$(dirname "$directory/$root")"
  notangle $lines -R"$root" "$@" >"$directory/$root.new"
  if cmp -s "$directory/$root.new" "$directory/$root"; then
    rm "$directory/$root.new"
  else
    mv "$directory/$root.new" "$directory/$root"
  fi
done
