#!/bin/sh
# pack.sh FOLDER FILE...
# Writes a compressed tarball in which the files lie within FOLDER.  All get one
# date, so that the tangled C counts as up to date.
set -eu
folder=$1
shift
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir "$stage/$folder"
tar -cf "$stage/files.tar" "$@"
cd "$stage"
tar -xf files.tar -C "$folder"
TZ=UTC find "$folder" -type f -exec touch -t 202311140000 {} +
find "$folder" -type f | LC_ALL=C sort >list
anonymous='--uid=0 --gid=0'
if tar --version | grep -q GNU; then anonymous='--owner=0 --group=0'; fi
# shellcheck disable=SC2086 # two options
tar -cf files.tar $anonymous --numeric-owner -T list
gzip -n <files.tar
