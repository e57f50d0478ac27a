#!/usr/bin/env bash
# Writes this folder with the binary and the source of a release. Needs jq, buf and apidiff.
#
#   testdata/release/record.sh RELEASE_BINARY RELEASE_SOURCE
set -euo pipefail
binary=$(realpath "$1") source=$(realpath "$2")
cd "$(dirname "$0")"
here=$PWD
tstar() { "$binary" "$@"; }
quickly=(--effort 0.02 --replications 2000)
rm -rf api inputs portfolios results store
mkdir api inputs portfolios results store

# The protos, and the exported Go API.
buf build "$source" --exclude-source-info -o api/protos.binpb
for package in proto/tstar/v1 coordinator worker; do
  (cd "$source" && apidiff -w "$here/api/${package%%/*}.export" "./$package")
done

# Each command with its flags, as its help gives them, without the descriptions.
flags() {
  tstar "$@" --help | sed -n '/^Flags:/,/^$/p' |
    sed -En "s/^ +((-.), )?(--[a-z-]+)( ([^ ]+))?  .*/$*\t\3\t\2\t\5/p"
}
subcommands() { tstar __complete "$@" '' 2>/dev/null | cut -f1 | grep -v '^:\|^help$'; }
{
  flags
  for command in $(subcommands); do
    flags "$command"
    case $command in jobs | completion) for sub in $(subcommands "$command"); do flags "$command" "$sub"; done ;; esac
  done
} >api/flags.tsv

# Portfolios, in each format that convert writes.
cp "$source"/examples/{clinic.yaml,portfolio.json,office.csv,office-risks.csv} "$source/cmd/tstar/testdata/site.xer" inputs
tstar init inputs/starter.yaml >/dev/null 2>&1
tstar convert inputs/clinic.yaml -o portfolios/clinic.json -o portfolios/clinic.yaml -o portfolios/clinic.xlsx
tstar convert inputs/portfolio.json -o portfolios/substations.json -o portfolios/substations.yaml -o portfolios/substations.xlsx
tstar convert inputs/office.csv --with inputs/office-risks.csv -o portfolios/office.json -o portfolios/office.yaml -o portfolios/office.xlsx -o portfolios/office.csv
tstar convert inputs/site.xer --spread 0.8,1.5 -o portfolios/site.json -o portfolios/site.yaml
tstar convert inputs/starter.yaml -o portfolios/starter.json

# Results, named PORTFOLIO-TASK.
solve() { tstar "$2" "portfolios/$1.json" "${quickly[@]}" -o "results/$1-$2.${format:-json}" "${@:3}" >/dev/null || (($? == 3)); }
for task in plan levels rates schedule windows calendar; do solve office "$task"; done
solve office simulate --hindsight --replications 200
solve office frontier --points 3
solve substations plan
solve clinic levels --deadline 2027-06-01 --brief
format=yaml solve site plan --deadline 2027-02-05

# A data folder, left by a server that was stopped in the middle of a job.
scratch=$(mktemp -d)
"$binary" serve --listen 127.0.0.1:0 --data-dir "$scratch/data" --threads 1 --max-running 1 \
  --retention 876000h --log-format json 2>"$scratch/log" &
server=$!
trap 'kill "$server" 2>/dev/null || true; rm -rf "$scratch"' EXIT
until grep -q '"listening"' "$scratch/log"; do sleep 0.1; done
TSTAR_SERVER=$(jq -r 'select(.msg == "listening").address' "$scratch/log")
export TSTAR_SERVER
job() { tstar jobs list --json | jq -c --arg name "$1" '.jobs[]? | select(.request_id == $name)'; }
submit() { # leaves the job to the server
  "$binary" "${@:2}" --request-id "$1" --server "$TSTAR_SERVER" >/dev/null 2>&1 &
  until [ -n "$(job "$1")" ]; do sleep 0.01; done
  kill -KILL $! && wait $! 2>/dev/null || true
}
tstar plan portfolios/office.json "${quickly[@]}" --request-id finished --server "$TSTAR_SERVER" -o store/finished.json >/dev/null
submit cancelled levels portfolios/clinic.json --effort 100
tstar jobs cancel "$(job cancelled | jq -r .id)" >/dev/null
submit half-done levels portfolios/clinic.json --effort 0.5 --replications 2000
submit queued simulate portfolios/substations.json --replications 2000
until job half-done | jq -e '.progress.fraction > 0' >/dev/null; do sleep 0.01; done
tstar jobs list --json >store/jobs.json
kill -TERM "$server" && wait "$server"
jq -e '[.jobs[].state] == ["SUCCEEDED", "CANCELLED", "RUNNING", "QUEUED"]' store/jobs.json >/dev/null
! grep -q "job succeeded.*$(jq -r '.jobs[2].id' store/jobs.json)" "$scratch/log" || exit 1
tar -C "$scratch/data" --owner 0 --group 0 -czf store/data-dir.tar.gz etcd
