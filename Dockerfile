FROM node:24.16.0-bookworm-slim AS build
WORKDIR /build
COPY package.json package-lock.json ./
# Every native module carries its binary in its package, so neither install scripts nor a compiler are needed.
RUN npm ci --ignore-scripts
COPY . .
# true keeps node-opcua, which adds 71 MB.
ARG OPCUA=false
RUN npm run build \
  && if [ "$OPCUA" = true ]; then npm pkg delete devDependencies.node-opcua peerDependenciesMeta; fi \
  && npm prune --omit=dev --ignore-scripts

FROM node:24.16.0-bookworm-slim
WORKDIR /opt/shaftwatch
COPY --from=build /build/package.json /build/LICENSE ./
COPY --from=build /build/node_modules node_modules
COPY --from=build /build/dist dist
RUN ln -s /opt/shaftwatch/dist/cli/main.js /usr/local/bin/shaftwatch && install -d -o node -g node /var/lib/shaftwatch
USER node
VOLUME /var/lib/shaftwatch
EXPOSE 8080
ENTRYPOINT ["shaftwatch"]
CMD ["run", "/etc/shaftwatch/gateway.yaml"]
