# `voicecmd serve`, for plain Docker and as Home Assistant's add-on. See docs/home-assistant.md.
FROM python:3.13-slim-bookworm AS build
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev
COPY . /source
RUN python -m venv /opt/voicecmd && /opt/voicecmd/bin/pip install --no-cache-dir "/source[serve]"

FROM python:3.13-slim-bookworm
COPY --from=build /opt/voicecmd /opt/voicecmd
ENV PATH=/opt/voicecmd/bin:$PATH LANG=C.UTF-8
ARG BUILD_ARCH BUILD_VERSION
LABEL io.hass.type=addon io.hass.arch=$BUILD_ARCH io.hass.version=$BUILD_VERSION
VOLUME /data
EXPOSE 10300
ENTRYPOINT ["python", "-m", "voicecmd.integrations.addon"]
