#!/usr/bin/env bash
# Installs the last commit from a git URL, from an sdist and from a wheel, and runs the demo away from the checkout.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

python3 -m venv venv
venv/bin/pip install -q --disable-pip-version-check build
git clone -q "$root" source
venv/bin/python -m build --outdir dist source >build.log 2>&1 || { cat build.log; exit 1; }
rm -rf source

for form in dist/*.whl dist/*.tar.gz "git+file://$root"; do
  venv/bin/pip install -q --disable-pip-version-check "$form"
  heard=$(venv/bin/voicecmd demo --json 2>/dev/null)
  grep -q '"intent": "turn_on", "slots": {"room": "living_room"' <<<"$heard" || { echo "$form: $heard"; exit 1; }
  venv/bin/voicecmd export -o bundle >/dev/null
  venv/bin/voicecmd export --target zephyr -o "zephyr-${#form}" >/dev/null
  test -e "zephyr-${#form}/sample/prj.conf"
  venv/bin/pip uninstall -q -y voicecmd
  echo "runs when installed from $form"
done
