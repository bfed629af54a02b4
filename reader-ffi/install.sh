#!/usr/bin/env bash
# Installs the headers, both libraries, a pkg-config file and a CMake package under a prefix.
# Usage: reader-ffi/install.sh PREFIX [CARGO-OPTION...]
# It honours DESTDIR, CARGO_BUILD_TARGET and READER_CARGO_PROFILE; for ELF also CC, LD, OBJCOPY and AR.
set -euo pipefail
# In newer versions of Bash, `&` and `\` in a path would otherwise be special in a substitution.
shopt -u patsub_replacement 2>/dev/null || true

if [ $# -lt 1 ] || [[ $1 == -* ]]; then
  echo "usage: $0 PREFIX [CARGO-OPTION...]" >&2
  exit 2
fi
case $1 in /* | [A-Za-z]:*) prefix=${1%/} ;; *) prefix=$PWD/${1%/} ;; esac
shift
root=${DESTDIR:-}$prefix
cd "$(dirname "$0")/.."

version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
major=${version%%.*}
profile=${READER_CARGO_PROFILE:-release}
built=${CARGO_TARGET_DIR:-target}/${CARGO_BUILD_TARGET:-}/$profile
[ "$profile" != dev ] || built=${built%dev}debug
facts=$("${RUSTC:-rustc}" --print cfg ${CARGO_BUILD_TARGET:+--target "$CARGO_BUILD_TARGET"})
build=(cargo rustc --locked --profile "$profile" -p reader-ffi "$@")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fact() { sed -n "s/^$1=\"\(.*\)\"/\1/p" <<<"$facts"; }

# Copies a file to a path under the prefix.
put() {
  mkdir -p "$root/$(dirname "$2")"
  install -m "${3:-644}" "$1" "$root/$2"
}

# Each of these installs the libraries, and says where they are and what the archive needs.
install_elf() {
  "${build[@]}" --crate-type staticlib
  shared=lib/libreader.so.$version soname=libreader.so.$major archive=lib/libreader.a
  system_libs="-lpthread -ldl -lm"
  # Rust's archive exports its whole runtime, which would clash with any other Rust library in the host.
  # So it is linked into one object, in which only our functions stay global.
  local functions=() name
  for name in $(grep -oE '\breader_[a-z_]+\(' include/reader.h | tr -d '(' | sort -u); do functions+=("$name"); done
  "${LD:-ld}" -r --gc-sections "${functions[@]/#/--require-defined=}" "$built/libreader.a" -o "$work/reader.o"
  "${OBJCOPY:-objcopy}" --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd --remove-section=.group \
    "${functions[@]/#/--keep-global-symbol=}" "$work/reader.o"
  "${AR:-ar}" rcs "$work/libreader.a" "$work/reader.o"
  # shellcheck disable=SC2086 # the list of libraries is meant to split
  "${CC:-cc}" -shared -s -Wl,--gc-sections,-z,defs,-z,relro,-z,now,-soname,"$soname" "$work/reader.o" $system_libs \
    -o "$work/libreader.so"
  put "$work/libreader.a" "$archive"
  put "$work/libreader.so" "$shared"
  ln -sf "libreader.so.$version" "$root/lib/$soname"
  ln -sf "$soname" "$root/lib/libreader.so"
}

install_mach_o() {
  shared=lib/libreader.$major.dylib soname=$prefix/$shared archive=lib/libreader.a system_libs=""
  "${build[@]}" --crate-type staticlib,cdylib -- -Clink-arg=-install_name "-Clink-arg=$soname" \
    -Clink-arg=-current_version "-Clink-arg=$version"
  put "$built/libreader.a" "$archive"
  put "$built/libreader.dylib" "$shared" 755
  ln -sf "libreader.$major.dylib" "$root/lib/libreader.dylib"
}

install_windows() {
  "${build[@]}" --crate-type staticlib,cdylib
  shared=bin/reader.dll soname=reader.dll
  if [ "$(fact target_env)" = msvc ]; then
    archive=lib/reader.lib import=lib/reader.dll.lib system_libs="ws2_32.lib userenv.lib ntdll.lib dbghelp.lib"
  else
    archive=lib/libreader.a import=lib/libreader.dll.a system_libs="-lws2_32 -luserenv -lntdll -ldbghelp"
  fi
  put "$built/${archive#lib/}" "$archive"
  put "$built/${import#lib/}" "$import"
  put "$built/reader.dll" "$shared" 755
}

# Fills in a template from `packaging`, and installs it in a folder.
configure() {
  local text name
  text=$(<"reader-ffi/packaging/$1.in")
  for name in escaped_prefix version shared soname archive import pointer_size system_libs; do
    text=${text//@$name@/${!name}}
  done
  printf '%s\n' "$text" >"$work/$1"
  put "$work/$1" "$2/$1"
}

import=""
case $(fact target_vendor)-$(fact target_os) in
  apple-*) install_mach_o ;;
  *-windows) install_windows ;;
  *) install_elf ;;
esac
for header in include/*; do put "$header" "$header"; done
# shellcheck disable=SC2034 # `configure` reads these by name
escaped_prefix=${prefix// /\\ } pointer_size=$(($(fact target_pointer_width) / 8))
configure reader.pc lib/pkgconfig
configure reader-config.cmake lib/cmake/reader
configure reader-config-version.cmake lib/cmake/reader
echo "installed reader $version under $root"
