# test/slow/image.test.ts carries out these instructions without a container, so keep to the forms that it knows.
ARG BASE=node:22-bookworm-slim

FROM $BASE AS build
WORKDIR /build
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY scripts/build.js scripts/bundle.js scripts/
COPY src src
RUN node scripts/build.js && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM $BASE
WORKDIR /opt/okra
COPY --from=build /build/node_modules node_modules
COPY --from=build /build/dist dist
COPY package.json embedded.yml environment.yml ./
RUN mkdir bin && for name in okra okrad okractl; do ln -s "../dist/$name.js" "bin/$name"; done

# /tmp is the one folder that the chart leaves writable.
ENV PATH=/opt/okra/bin:$PATH HOME=/tmp
# A number, so that Kubernetes can tell that it is not root.
USER 1000:1000
ENTRYPOINT ["okrad"]
