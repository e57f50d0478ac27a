# etcd, two coordinators and as many workers as you scale to, on one machine.
#   deploy/build-images.sh
#   docker compose -f deploy/compose.yaml up -d --scale worker=4
# The containers trust their own network, and the coordinators are published on loopback only.
# To serve other machines, replace --insecure by TLS and a token; see docs/cluster.md.

x-tstar: &tstar
  image: tstar:${TAG:-local}
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  stop_grace_period: 30s
  depends_on: [etcd]

x-coordinator: &coordinator
  <<: *tstar
  command: [coordinator, "--etcd=etcd:2379", "--listen=:7440", "--metrics-listen=:7442", --insecure]

services:
  etcd:
    image: tstar-etcd:${TAG:-local}
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    command:
      - /usr/local/bin/etcd
      - --data-dir=/data/etcd
      - --listen-client-urls=http://0.0.0.0:2379
      - --advertise-client-urls=http://etcd:2379
      # Entries of 1 MiB make etcd's default log in memory far too long.
      - --snapshot-count=500
      - --snapshot-catchup-entries=100
      - --log-level=warn
    volumes: ["etcd:/data"]

  coordinator-a:
    <<: *coordinator
    ports: ["127.0.0.1:${PORT_A:-7440}:7440"]

  coordinator-b:
    <<: *coordinator
    ports: ["127.0.0.1:${PORT_B:-7441}:7440"]

  worker:
    <<: *tstar
    command: [worker, "--etcd=etcd:2379", "--listen=:7440", "--threads=${THREADS:-2}", --insecure]

volumes:
  etcd:
