#!/usr/bin/env bash
# Tries the committed tree as users get it: installed from a clone, and from a release archive.
# It needs Linux on amd64, with qemu-user, python3 and zip. Targets other than Linux are only built.
# Usage: deploy/check-release.sh [OS/ARCH...]   (all by default; both Linux ones are needed)
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
for tool in qemu-aarch64 python3; do
	command -v $tool >/dev/null || { echo "$0: install $tool" >&2; exit 1; }
done
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

git clone --quiet "file://$root" clone
(cd clone && GOBIN=$work/installed go install ./cmd/fissure)
VERSION=v0.0.0-check DIST=$work/dist clone/deploy/release.sh "$@"
(cd dist && sha256sum --quiet --check SHA256SUMS)
rm -rf clone
for arch in amd64 arm64; do
	mkdir $arch
	tar -xzf "dist/fissure-v0.0.0-check-linux-$arch.tar.gz" --strip-components 1 -C $arch
done
[ "$(amd64/fissure --version)" = "fissure v0.0.0-check" ]

# try NAME EXAMPLE COMMAND... writes an example out and runs it, into runs/NAME/EXAMPLE/results.
try() (
	dir=runs/$1/$2 example=$2
	shift 2
	mkdir -p "$dir" && cd "$dir" && exec 3>&2 >log 2>&1
	"$@" init "$example" . &&
		{ [ ! -e survey.sgy ] || "$@" bin survey.sgy --horizon horizon.csv --velocity 4200 -o bins; } &&
		"$@" run study.yaml -o results && [ -s results/report.html ] && exit
	cat log >&3
	exit 1
)

failed=0
examples=$(installed/fissure init | cut -d ' ' -f 1)
for example in ${examples:?no example is listed}; do
	printf '%s: ' "$example"
	try installed "$example" "$work/installed/fissure" &&
		try amd64 "$example" "$work/amd64/fissure" &&
		diff -rq --exclude run.json "runs/installed/$example/results" "runs/amd64/$example/results" &&
		try arm64 "$example" qemu-aarch64 "$work/arm64/fissure" &&
		python3 "$root/deploy/agree.py" "runs/amd64/$example/results" "runs/arm64/$example/results" ||
		failed=$((failed + 1))
done
echo "$(($(wc -w <<<"$examples") - failed)) passed, $failed failed"
[ $failed -eq 0 ]
