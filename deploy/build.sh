#!/usr/bin/env bash
# Builds the static binary that images and release archives hold.
# Usage: [GOOS=... GOARCH=... VERSION=...] deploy/build.sh OUTPUT
set -euo pipefail
[ $# -eq 1 ] || { echo "usage: $0 OUTPUT" >&2; exit 2; }
mkdir -p "$(dirname "$1")"
output=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
cd "$(dirname "$0")/.."
version=${VERSION:-$(git describe --tags --always --dirty 2>/dev/null || echo devel)}
CGO_ENABLED=0 go build -trimpath -o "$output" \
	-ldflags "-s -w -X $(go list -m)/internal/version.release=$version" ./cmd/fissure
