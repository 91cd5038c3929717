#!/usr/bin/env bash
# Builds the container image, from Go and Docker alone. GOARCH chooses another architecture.
# Usage: deploy/image.sh [TAG]
set -euo pipefail
here=$(dirname "$0")
context=$(mktemp -d)
trap 'rm -rf "$context"' EXIT

mkdir -p "$context/data" "$context/root"
GOOS=linux "$here/build.sh" "$context/root/fissure"
cp "$here/Dockerfile" "$context"
# Whatever the caller's umask, the image's user must be able to run the binary.
chmod -R u=rwX,go=rX "$context"
docker build --quiet ${GOARCH:+--platform "linux/$GOARCH"} --tag "${1:-fissure:local}" "$context" >&2
