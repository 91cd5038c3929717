# The image holds one static binary, so building it pulls nothing. image.sh lays out the context.
FROM scratch
COPY root/ /
# A new volume takes its owner from this folder.
COPY --chown=65532:65532 data/ /data/
USER 65532:65532
EXPOSE 4222 4280
ENTRYPOINT ["/fissure"]
CMD ["help"]
