#!/usr/bin/env bash
# Builds the images tstar:TAG and tstar-etcd:TAG from this checkout. It pulls no image.
# Usage: deploy/build-images.sh [TAG]
set -euo pipefail
cd "$(dirname "$0")/.."
tag=${1:-local}
context=$(mktemp -d)
trap 'rm -rf "$context"' EXIT

CGO_ENABLED=0 GOOS=linux go build -ldflags='-s -w' -o "$context/" ./cmd/tstar ./deploy/tstar-etcd
chmod 755 "$context"/*
cp deploy/Dockerfile "$context/tstar.Dockerfile"
cp deploy/tstar-etcd/Dockerfile "$context/tstar-etcd.Dockerfile"
for image in tstar tstar-etcd; do
  docker build --quiet --tag "$image:$tag" --file "$context/$image.Dockerfile" "$context"
done
