FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/betaline \
    && /opt/betaline/bin/pip install --no-cache-dir --prefer-binary "/source[postgres,redis]"

FROM python:3.11-slim
COPY --from=build /opt/betaline /opt/betaline
RUN useradd --uid 1000 betaline && install -d -o betaline -m 700 /data
ENV PATH="/opt/betaline/bin:$PATH" BETALINE_DATA_DIR=/data PYTHONUNBUFFERED=1
USER betaline
WORKDIR /data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["betaline"]
CMD ["start", "--bind", "0.0.0.0:8000"]
