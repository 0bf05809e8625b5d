#!/usr/bin/env bash
# Installs what is missing, builds gobo and runs it with the given arguments.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/scripts/setup.sh"
(cd "$root" && cargo build --release --locked --target-dir target)
gobo=$root/target/release/gobo

if (($# == 0)) && [[ $OSTYPE == linux* && -z ${DISPLAY:-}${WAYLAND_DISPLAY:-} ]]; then
    picture=$root/target/gobo.png
    "$gobo" render -o "$picture"
    echo "gobo: there is no display, so the picture is in $picture"
else
    exec "$gobo" "$@"
fi
