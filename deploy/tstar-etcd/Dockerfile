# etcd lies where etcd's own image has it, so that either image will do.
FROM scratch
COPY tstar-etcd /usr/local/bin/etcd
CMD ["/usr/local/bin/etcd"]
