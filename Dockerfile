# Any Debian or Ubuntu image will do as the base.
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
COPY server/deploy/packages.sh server/deploy/
RUN server/deploy/packages.sh build wasm deb
COPY Makefile LICENSE ./
COPY tests/tests.mk tests/
COPY core core
COPY server server
COPY static static
COPY docs docs
RUN make deb

FROM ${BASE}
COPY --from=build /src/build/fxytd_*.deb /tmp/
RUN apt-get update \
    && apt-get install -y --no-install-recommends /tmp/fxytd_*.deb curl \
    && rm -rf /tmp/fxytd_*.deb /var/lib/apt/lists/* \
    && useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin fxytd \
    && install -d -o fxytd -g fxytd /data
USER 10001:10001
ENV FXYTD_HOST=0.0.0.0 FXYTD_DATA_DIR=/data
VOLUME /data
EXPOSE 8080
# Like the server, this ignores the FXYTD_PORT=tcp://… that Kubernetes sets for a service of this name.
HEALTHCHECK --interval=30s --timeout=3s \
    CMD case "$FXYTD_PORT" in *://*) FXYTD_PORT= ;; esac; \
        case "$FXYTD_HOST" in unix:*) set -- --unix-socket "${FXYTD_HOST#unix:}" ;; esac; \
        curl -fsS --noproxy '*' "$@" "http://127.0.0.1:${FXYTD_PORT:-${PORT:-8080}}/healthz" || exit 1
ENTRYPOINT ["fxytd"]
CMD ["serve"]
