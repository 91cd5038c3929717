#!/usr/bin/env bash
# Builds release archives in dist/, with their checksums. It needs Go, git, tar and zip.
# Usage: [VERSION=v1.2.3] [DIST=folder] deploy/release.sh [OS/ARCH...]
set -euo pipefail
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- {linux,darwin,windows}/{amd64,arm64}
if [[ $* == *windows* ]] && ! command -v zip >/dev/null; then
	echo "$0: install zip, for the Windows archives" >&2
	exit 1
fi
export VERSION=${VERSION:-$(git describe --tags --always --dirty)}
mkdir -p "${DIST:=dist}"
dist=$(cd "$DIST" && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

# notices prints the licences of the modules that are linked in, which their terms ask to pass on.
notices() {
	{
		echo "Go $(go env GOROOT)"
		CGO_ENABLED=0 go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/fissure
	} | sort -u | while read -r module dir; do
		find "$dir" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) | sort |
			while read -r file; do
				printf '==== %s: %s ====\n\n%s\n\n' "$module" "$(basename "$file")" "$(cat "$file")"
			done
	done
}

for target in "$@"; do
	export GOOS=${target%/*} GOARCH=${target#*/}
	name=fissure-$VERSION-$GOOS-$GOARCH
	deploy/build.sh "$stage/$name/fissure$(go env GOEXE)"
	notices >"$stage/$name/THIRD-PARTY-NOTICES.txt"
	git ls-files -z README.md 'LICENSE*' docs deploy/kubernetes deploy/slurm | tar -cf - --null -T - | tar -xf - -C "$stage/$name"
	if [ "$GOOS" = windows ]; then
		archive=$dist/$name.zip
		rm -f "$archive"
		(cd "$stage" && zip -qr "$archive" "$name")
	else
		archive=$dist/$name.tar.gz
		tar -czf "$archive" -C "$stage" "$name"
	fi
	echo "$archive"
done

checksum=(shasum -a 256)
command -v sha256sum >/dev/null && checksum=(sha256sum)
(cd "$dist" && "${checksum[@]}" "fissure-$VERSION"-* >SHA256SUMS)
