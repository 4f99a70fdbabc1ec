# gavel with C, C++ and Python. docs/install.md says how to build and run it.
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN packaging/build /dist

FROM debian:bookworm-slim
COPY --from=build /dist/*.deb /tmp/
RUN apt-get update \
    && apt-get install -y --no-install-recommends /tmp/gavel_*.deb ca-certificates g++ python3 \
    && rm -rf /var/lib/apt/lists/* /tmp/gavel_*.deb \
    && useradd --create-home gavel
# Any user may write here, so that --user can name the owner of the mounted folder.
ENV GAVEL_CACHE_DIR=/tmp/gavel
USER gavel
WORKDIR /work
ENTRYPOINT ["gavel"]
