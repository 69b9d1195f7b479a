#!/usr/bin/env bash
set -euxo pipefail

# A home of its own then holds just the crates that were built in, with their licences.
export CARGO_HOME=$SRC_DIR/.cargo-home
# zlib is built in. Asked for it, the machine's own pkg-config would put its headers before conda's.
export ZLIB_NO_PKG_CONFIG=1
cargo install --locked --no-track --path . --root "$PREFIX"
(cd "$CARGO_HOME"/registry/src/* &&
    find . -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' \) -print0 | sort -z | xargs -0 tail -n +1) > THIRDPARTY.txt

program=$PREFIX/bin/layout-robust
share=$PREFIX/share
mkdir -p "$share"/{bash-completion/completions,zsh/site-functions,fish/vendor_completions.d}
"$program" completions bash > "$share/bash-completion/completions/layout-robust"
"$program" completions zsh > "$share/zsh/site-functions/_layout-robust"
"$program" completions fish > "$share/fish/vendor_completions.d/layout-robust.fish"
"$program" manual "$share/man/man1"
