#!/usr/bin/env bash
# Makes a source archive of the latest commit that builds offline: the dependencies are in `vendor`, and
# `vendor/LICENCES.tsv` lists their licences. Needs git and jq.
# Usage: reader-ffi/archive.sh FOLDER
set -euo pipefail

if [ $# -ne 1 ] || [[ $1 == -* ]]; then
  echo "usage: $0 FOLDER" >&2
  exit 2
fi
mkdir -p "$1"
folder=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
name=reader-$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
time=$(git log -1 --format=%ct)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

git archive --prefix="$name/" HEAD | tar -x -C "$work"
cd "$work/$name"
cargo vendor --quiet --locked --versioned-dirs --respect-source-config vendor
cargo metadata --locked --format-version 1 |
  jq -r '.packages[] | select(.source) | [.name, .version, .license // "see \(.license_file)"] | @tsv' >vendor/LICENCES.tsv
mkdir -p .cargo
printf '[source.crates-io]\nreplace-with = "vendored"\n\n[source.vendored]\ndirectory = "vendor"\n' >.cargo/config.toml
tar -C "$work" --sort=name --mtime="@$time" --owner=0 --group=0 --numeric-owner -cf - "$name" | gzip -n >"$folder/$name.tar.gz"
echo "$folder/$name.tar.gz"
