# From the root of the repository: docker build -f deploy/Dockerfile -t portent:0.1.0 .
FROM node:22-slim AS build
WORKDIR /app
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts && rm -rf node_modules/@portent

FROM node:22-slim
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
USER 1000:1000
ENTRYPOINT ["node", "dist/portent.js"]
CMD ["serve"]
