#!/usr/bin/env bash
# Tries each way of installing what is committed, outside the checkout. It builds several times, so CI leaves it out.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$checkout/target}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

echo "== the Debian package"
package=$(packaging/deb.sh)
dpkg-deb --field "$package" Depends | grep libhdf5
dpkg-deb --extract "$package" "$work/deb"
(cd "$work" && deb/usr/bin/sonolith demo -o from-deb >/dev/null)

echo "== cargo install --git"
# Not in the checkout's target folder, or Cargo would take that build for this one.
env -u CARGO_TARGET_DIR cargo install --locked --git "file://$checkout" --rev "$(git rev-parse HEAD)" \
  --root "$work/installed" sonolith
(cd "$work" && installed/bin/sonolith demo -o from-git >/dev/null)

echo "== the wheel, and pip install from git"
./dev wheel
for source in target/wheels/*.whl "git+file://$checkout"; do
  python3 -m venv --clear "$work/venv"
  env -u CARGO_TARGET_DIR "$work/venv/bin/pip" install --quiet "$source"
  (cd "$work" && rm -rf from-pip && venv/bin/sonolith demo -o from-pip >/dev/null)
  (cd "$work" && venv/bin/python -c 'import sonolith; assert len(sonolith.sonic("from-pip/sonic.h5"))')
  if ldd "$work"/venv/lib/*/site-packages/sonolith/*.so | grep hdf5; then exit 1; fi
done

echo "== a program of someone else's, without libhdf5"
mkdir -p "$work/outside/src"
cp processing/examples/own_waveforms.rs "$work/outside/src/main.rs"
cp Cargo.lock "$work/outside"
{
  printf '[package]\nname = "outside"\nedition = "2024"\n[dependencies]\nndarray = "0.17"\n'
  for crate in moduli processing; do echo "sonolith-$crate = { path = \"$checkout/$crate\" }"; done
} >"$work/outside/Cargo.toml"
(cd "$work/outside" && cargo run --quiet && ! cargo tree | grep hdf5)

echo "== cargo package"
cargo package --locked --workspace --exclude sonolith-python
