#!/usr/bin/env bash
# Starts the cluster of docker-compose.yml, or changes its number of workers, and waits until it is ready.
# Usage: deploy/up.sh [WORKERS]
set -euo pipefail
workers=${1:-1}
[[ $# -le 1 && $workers =~ ^[0-9]+$ ]] || { echo "usage: $0 [WORKERS]" >&2; exit 2; }
cd "$(dirname "$0")/.."

if docker compose version >/dev/null 2>&1; then
	compose=(docker compose)
elif command -v docker-compose >/dev/null; then
	compose=(docker-compose)
else
	echo "$0: install Docker Compose, 1.29 or later" >&2
	exit 1
fi

# Compose reads .env by itself. A token that is already set there or in the environment is kept.
if [ -z "${FISSURE_TOKEN:-}" ] && ! grep -qs 'FISSURE_TOKEN=' .env; then
	(umask 077 && printf '\nexport FISSURE_TOKEN=%s\n' "$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')" >>.env)
	echo "Wrote a new token to .env." >&2
fi

echo "Building the image." >&2
deploy/image.sh "$("${compose[@]}" config | awk '$1 == "image:" { image = $2 } END { print image }')"
"${compose[@]}" up --detach --scale "worker=$workers"
if ! docker exec "$("${compose[@]}" ps -q coordinator)" /fissure health --timeout 2m http://127.0.0.1:4280 >/dev/null; then
	"${compose[@]}" logs --tail 20 >&2
	exit 1
fi

address() { "${compose[@]}" port "$1" "$2" | sed -n '1{s/^0\.0\.0\.0:/127.0.0.1:/;p;}'; }
echo "The cluster is ready."
if [ -z "${FISSURE_TOKEN:-}" ]; then
	echo "  Load the token:  . ./.env"
fi
echo "  Run a study:     fissure run STUDY --server nats://$(address broker 4222)"
echo "  Live page:       http://$(address coordinator 4280) (any user name; the token is the password)"
echo "  Stop:            ${compose[*]} down"
