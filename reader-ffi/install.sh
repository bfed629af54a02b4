#!/usr/bin/env bash
# Installs the headers, both libraries, a pkg-config file and a CMake package under a prefix.
# Usage: reader-ffi/install.sh PREFIX     (DESTDIR stages the install; needs an ELF system and binutils)
set -euo pipefail

if [ $# -ne 1 ] || [[ $1 == -* ]]; then
  echo "usage: $0 PREFIX" >&2
  exit 2
fi
prefix=$(realpath -m "$1")
root=${DESTDIR:-}$prefix
cd "$(dirname "$0")/.."

version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
soname=libreader.so.${version%%.*}
system_libs="-lpthread -ldl -lm"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cargo rustc --release --locked -p reader-ffi --crate-type staticlib
archive=${CARGO_TARGET_DIR:-target}/release/libreader.a

# Rust's archive exports its whole runtime, which would clash with any other Rust library in the host.
# So it is linked into one object, in which only our functions stay global.
mapfile -t functions < <(grep -oE '\breader_[a-z_]+\(' include/reader.h | tr -d '(' | sort -u)
ld -r --gc-sections "${functions[@]/#/--require-defined=}" "$archive" -o "$work/reader.o"
objcopy --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd --remove-section=.group \
  "${functions[@]/#/--keep-global-symbol=}" "$work/reader.o"
ar rcs "$work/libreader.a" "$work/reader.o"
# shellcheck disable=SC2086 # the list of libraries is meant to split
"${CC:-cc}" -shared -s -Wl,--gc-sections,-z,defs,-z,relro,-z,now,-soname,"$soname" "$work/reader.o" $system_libs \
  -o "$work/libreader.so.$version"

install -D -m 644 -t "$root/include" include/reader.h include/reader.hpp include/reader_walk.h
install -D -m 644 -t "$root/lib" "$work/libreader.a" "$work/libreader.so.$version"
ln -sf "libreader.so.$version" "$root/lib/$soname"
ln -sf "$soname" "$root/lib/libreader.so"

pointer_size=$(echo __SIZEOF_POINTER__ | "${CC:-cc}" -E -P -x c - | tr -d '[:space:]')

configure() {
  local text
  text=$(<"reader-ffi/packaging/$1.in")
  text=${text//@PREFIX@/"${prefix// /\\ }"}
  text=${text//@VERSION@/$version}
  text=${text//@SONAME@/$soname}
  text=${text//@POINTER_SIZE@/$pointer_size}
  printf '%s\n' "${text//@SYSTEM_LIBS@/$system_libs}" >"$work/$1"
  install -D -m 644 -t "$root/lib/$2" "$work/$1"
}
configure reader.pc pkgconfig
configure reader-config.cmake cmake/reader
configure reader-config-version.cmake cmake/reader
echo "installed reader $version under $root"
