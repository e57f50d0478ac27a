#!/usr/bin/env bash
# Makes the certificates and the token that the manifests mount, in DIR, and prints them as Secrets.
# Run again on the same DIR, it renews the certificates and keeps the authorities, the token and the callers.
# Usage: make-secrets.sh DIR [NAMESPACE] | kubectl apply -f -
set -euo pipefail
dir=${1:?usage: make-secrets.sh DIR [NAMESPACE]}
namespace=${2:-tstar}
umask 077
mkdir -p "$dir"
cd "$dir"

new_key() { openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out "$1.key"; }

authority() { # NAME
  [ -f "$1.crt" ] && return
  new_key "$1"
  openssl req -x509 -key "$1.key" -subj "/CN=tstar $1" -days 3650 -addext keyUsage=keyCertSign -out "$1.crt"
}

secret() { # NAME TYPE KEY=FILE...
  printf -- '---\napiVersion: v1\nkind: Secret\nmetadata: {name: %s, namespace: %s}\ntype: %s\ndata:\n' "$1" "$namespace" "$2"
  for entry in "${@:3}"; do
    printf '  %s: %s\n' "${entry%=*}" "$(openssl base64 -A -in "${entry#*=}")"
  done
}

certificate() { # NAME AUTHORITY USES NAMES
  new_key "$1"
  openssl req -x509 -key "$1.key" -subj "/CN=$1" -days 365 -CA "$2.crt" -CAkey "$2.key" -out "$1.crt" \
    -addext basicConstraints=CA:FALSE -addext "extendedKeyUsage=$3" -addext "subjectAltName=$4"
  secret "$1-tls" kubernetes.io/tls "tls.crt=$1.crt" "tls.key=$1.key" "ca.crt=$2.crt"
}

# etcd has an authority of its own, so that no certificate made for tstar's ports opens it.
authority ca
authority etcd-ca
[ -f token ] || openssl rand -hex 32 >token
[ -f callers ] || echo '# A line for each caller: NAME TOKEN, or NAME TOKEN admin.' >callers

certificate tstar-coordinator ca serverAuth,clientAuth "DNS:tstar,DNS:tstar.$namespace,DNS:tstar.$namespace.svc,DNS:localhost,IP:127.0.0.1"
certificate tstar-worker ca serverAuth DNS:tstar-worker
# etcd checks a peer's address against these names by DNS, which a wildcard would not survive.
certificate tstar-etcd etcd-ca serverAuth,clientAuth DNS:tstar-etcd-0.tstar-etcd,DNS:tstar-etcd-1.tstar-etcd,DNS:tstar-etcd-2.tstar-etcd
certificate tstar-etcd-client etcd-ca clientAuth DNS:tstar-etcd-client
secret tstar-client Opaque token=token ca.crt=ca.crt
secret tstar-callers Opaque callers=callers
