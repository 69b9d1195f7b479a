#!/usr/bin/env bash
# build_binary.sh [FOLDER]
# Builds a Linux binary that needs no library, not even the C library. Writes it to FOLDER
# (default: dist) as an archive with its checksum, and also as a wheel if maturin is installed.
set -euo pipefail

fail() {
    echo "error: $1" >&2
    exit 1
}

[[ $(uname -s) == Linux ]] || fail "this builds on Linux only; use \`cargo install --locked --path .\`"
[[ $("${CC:-cc}" -print-file-name=libc.a) == /* ]] ||
    fail "no C compiler with a static C library; install gcc and libc6-dev (Debian) or glibc-static (Fedora)"
folder=$(realpath -m "${1:-dist}")
cd "$(dirname "$0")/../.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Given to the last step alone, so that the rest is shared with any other release build.
static=(-C target-feature=+crt-static -C strip=symbols)
program=$(cargo rustc --locked --release --bin layout-robust --message-format json-render-diagnostics -- "${static[@]}" |
    sed -n 's/.*"executable":"\([^"]*\)".*/\1/p')
headers=$(readelf --program-headers --dynamic "$program")
[[ $headers != *INTERP* && $headers != *NEEDED* ]] || fail "$program still needs shared libraries"

version=$("$program" --version)
name=${version/ /-}-$(uname -m)-linux
mkdir -p "$folder" "$scratch/$name"
cp "$program" LICENSE README.md "$scratch/$name"
"$program" manual "$scratch/$name/man"
tar -czf "$folder/$name.tar.gz" --owner 0 --group 0 -C "$scratch" "$name"
(cd "$folder" && sha256sum "$name.tar.gz" > "$name.tar.gz.sha256")
echo "wrote $folder/$name.tar.gz"

if command -v maturin > /dev/null; then
    maturin build --release --compatibility manylinux2014 --out "$folder" -- "${static[@]}"
else
    echo "no wheel was made: run \`pip install maturin\` for one"
fi
