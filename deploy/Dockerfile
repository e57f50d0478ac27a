# The context is a folder with a static tstar in it; build-images.sh makes one.
FROM scratch
COPY tstar /tstar
USER 65532:65532
EXPOSE 7440
ENTRYPOINT ["/tstar"]
