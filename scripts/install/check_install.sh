#!/usr/bin/env bash
# check_install.sh [WAY...]
# Installs the committed code outside the checkout, and lays out reads with each binary in an empty
# environment. The ways, all by default:
#   package  `cargo install` of what `cargo package` makes
#   git      `cargo install --git`
#   sdist    `pip install` of the source archive that maturin makes
#   binary   the archive and the wheel from build_binary.sh, installed without a compiler
# Set CARGO_TARGET_DIR to reuse the dependencies of an earlier release build.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$scratch/target}")
export CARGO_TARGET_DIR
export PIP_DISABLE_PIP_VERSION_CHECK=1
cd "$scratch"
git clone --quiet "$checkout" clone
cp clone/fixtures/lambda.{paf.gz,fa.gz,bam} .

need_maturin() {
    command -v maturin > /dev/null && return
    python3 -m venv tools
    tools/bin/pip install --quiet maturin
    PATH=$scratch/tools/bin:$PATH
}

# The files get the present time, or cargo would take an earlier build for theirs.
unpack() {
    mkdir -p "$2"
    tar -xzf "$1" -C "$2" --strip-components 1 --touch
}

# Each way leaves its binary in installed/NAME/bin.
install_package() {
    # Installing from the unpacked crate is the build that `cargo package` would verify it with.
    cargo package --locked --no-verify --manifest-path clone/Cargo.toml --target-dir packed
    unpack packed/package/layout-robust-*.crate crate
    cargo install --locked --path crate --root installed/package
}

install_git() {
    cargo install --locked --git "file://$scratch/clone" --root installed/git layout-robust
}

install_sdist() {
    need_maturin
    (cd clone && maturin sdist --out ../sdist)
    unpack sdist/layout_robust-*.tar.gz source
    python3 -m venv installed/sdist
    installed/sdist/bin/pip install --no-cache-dir ./source
}

install_binary() {
    need_maturin
    clone/scripts/install/build_binary.sh dist
    (cd dist && sha256sum --check ./*.sha256)
    unpack dist/layout-robust-*.tar.gz installed/archive/bin
    python3 -m venv installed/wheel
    env -i installed/wheel/bin/pip install --no-index dist/layout_robust-*-manylinux*.whl
    cmp installed/{archive,wheel}/bin/layout-robust
}

(($#)) || set -- package git sdist binary
for way; do
    [[ $(type -t "install_$way") == function ]] || { echo "error: $way is not package, git, sdist or binary" >&2 && exit 2; }
    "install_$way"
done
rm -rf clone crate source

for root in installed/*; do
    env -i "$root/bin/layout-robust" lambda.paf.gz -f lambda.fa.gz -o "$root/layout.tsv" --fasta "$root/asm.fa" \
        --truth lambda.bam --summary "$root/run.json" --report "$root/run.html"
    # Lambda has 48,502 bases.
    grep -E '^>ctg000001l length=4[5-9][0-9]{3} ' "$root/asm.fa"
    [[ $(grep -oE '"misjoins": [0-9]+' "$root/run.json" | sort -u) == '"misjoins": 0' ]]
    grep -q '<svg' "$root/run.html"
    cmp "$root/layout.tsv" "${first:=$root}/layout.tsv"
done
echo "these installs work:" installed/*
