#!/usr/bin/env bash
# Runs a command on the lavapipe of Mesa 25, which Debian 13 ships, under the same new validation layer as
# scripts/swiftshader.sh: scripts/mesa25.sh target/release/gobo list
# On Debian 12 the driver comes from bookworm-backports. It is unpacked under target/ and not installed.
set -euo pipefail
scripts=$(cd "$(dirname "$0")" && pwd)
home=$(dirname "$scripts")/target/mesa25

if [[ ! -f $home/lavapipe.json ]]; then
    echo "gobo: unpacking Mesa 25 into $home" >&2
    mkdir -p "$home/apt/lists/partial"
    (
        cd "$home"
        # The mirror that serves this machine its own Mesa has the backports too.
        mirror=$(apt-cache madison mesa-vulkan-drivers | awk '$6 ~ /^bookworm\// { print $5; exit }')
        [[ -n $mirror ]] || { echo "gobo: this needs Debian 12's package lists; run apt-get update" >&2; exit 1; }
        echo "deb $mirror bookworm-backports main" >apt/sources.list
        # With its own lists and cache, apt needs no root and leaves the system as it was.
        cat >apt/apt.conf <<CONFIG
Dir::Etc::SourceList "$home/apt/sources.list";
Dir::Etc::SourceParts "-";
Dir::State::Lists "$home/apt/lists";
Dir::Cache "$home/apt";
APT::Sandbox::User "$(id -un)";
CONFIG
        apt-get -qq -c apt/apt.conf update
        apt-get -qq -c apt/apt.conf -t bookworm-backports download mesa-vulkan-drivers
        dpkg-deb --fsys-tarfile mesa-vulkan-drivers_*.deb | tar -x --strip-components=4 --wildcards '*/libvulkan_lvp.so'
        rm -r mesa-vulkan-drivers_*.deb apt
        echo '{ "file_format_version": "1.0.0", "ICD": { "library_path": "./libvulkan_lvp.so", "api_version": "1.4.0" } }' >lavapipe.json
    )
fi
exec "$scripts/swiftshader.sh" env VK_ICD_FILENAMES="$home/lavapipe.json" "$@"
