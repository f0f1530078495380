# One image for every service. From the repository's root:
#   docker build -f deploy/Dockerfile -t airledger:0.1.0 .
FROM python:3.11-bookworm AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY protos/gen protos/gen
COPY services services
COPY clients clients
RUN python -m venv /opt/airledger \
 && /opt/airledger/bin/pip install --no-cache-dir -c constraints.txt ".[implode]"

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --no-create-home airledger \
 && install -d -o airledger -g airledger -m 700 /data
COPY --from=build /opt/airledger /opt/airledger
ENV PATH=/opt/airledger/bin:$PATH AIRLEDGER_DATA=/data AIRLEDGER_LISTEN=0.0.0.0:50051
USER 10001:10001
EXPOSE 50051
ENTRYPOINT ["airledger"]
CMD ["serve"]
