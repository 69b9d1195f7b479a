#!/usr/bin/env bash
# Installs the committed code from its `cargo package` and from git, and lays out reads with each
# binary outside the checkout. Set CARGO_TARGET_DIR to reuse the dependencies of an earlier release build.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$scratch/target}")
export CARGO_TARGET_DIR
cd "$scratch"
git clone --quiet "$checkout" clone
cp clone/fixtures/lambda.{paf.gz,fa.gz,bam} .

# Installing from the unpacked crate is the build that `cargo package` would verify it with.
cargo package --locked --no-verify --manifest-path clone/Cargo.toml --target-dir packed
mkdir crate
tar -xzf packed/package/layout-robust-*.crate -C crate --strip-components 1
cargo install --locked --path crate --root from-package
cargo install --locked --git "file://$scratch/clone" --root from-git layout-robust
rm -rf clone crate

for root in from-package from-git; do
    "$root/bin/layout-robust" lambda.paf.gz -f lambda.fa.gz -o "$root/layout.tsv" --fasta "$root/asm.fa" \
        --truth lambda.bam --summary "$root/run.json" --report "$root/run.html"
    # Lambda has 48,502 bases.
    grep -E '^>ctg000001l length=4[5-9][0-9]{3} ' "$root/asm.fa"
    grep '"misjoins": 0' "$root/run.json"
    grep -q '<svg' "$root/run.html"
done
cmp from-package/layout.tsv from-git/layout.tsv
echo "both installs work"
