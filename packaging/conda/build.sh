#!/usr/bin/env bash
set -euxo pipefail

cargo-bundle-licenses --format yaml --output THIRDPARTY.yml
cargo install --locked --no-track --path . --root "$PREFIX"

program=$PREFIX/bin/layout-robust
share=$PREFIX/share
mkdir -p "$share"/{bash-completion/completions,zsh/site-functions,fish/vendor_completions.d}
"$program" completions bash > "$share/bash-completion/completions/layout-robust"
"$program" completions zsh > "$share/zsh/site-functions/_layout-robust"
"$program" completions fish > "$share/fish/vendor_completions.d/layout-robust.fish"
"$program" manual "$share/man/man1"
