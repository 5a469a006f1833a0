LINT_VERSION := 2.15.0
MODULES = $(dir $(shell find . -name go.mod -not -path './.*'))
# Every build tag in the source that the toolchain does not set by itself.
TAGS = $(shell grep -rh --include='*.go' --exclude-dir='.?*' '^//go:build' . | cut -d' ' -f2- | grep -oE '[a-z0-9_.]+' \
	| grep -vxE 'linux|unix|amd64|arm64|race|cgo|ignore' | sort -u | paste -sd,)
# The first golangci-lint of the right version, if there is one.
LINTER = $(shell for l in golangci-lint "$$(go env GOPATH)/bin/golangci-lint" "$(CURDIR)/.cache/bin/golangci-lint"; do \
	if "$$l" version 2>/dev/null | grep -qE 'version v?$(LINT_VERSION) '; then echo "$$l"; break; fi; done)

.PHONY: bench-peers dist help run build test test-race lint linter bench page compat chaos chaos-mutant

help: ## List the targets
	@awk -F':.*## ' '/^[a-z-]+:.*## / { printf "%-13s %s\n", $$1, $$2 }' Makefile

run: ## Start a member; pass it flags with ARGS=
	go run ./cmd/member $(ARGS)

build: ## Build static binaries into bin/
	CGO_ENABLED=0 go build -trimpath -o bin/ ./cmd/...

test: ## Run the tests (needs only Go)
	go test ./...

test-race: ## Run the tests under the race detector (needs a C compiler)
	go test -race ./...

lint: linter ## Lint every Go module, tests too, with and without its build tags; vet it for arm64
	@set -e; for module in $(MODULES); do \
		echo "lint $$module"; cd "$(CURDIR)/$$module"; \
		GOARCH=arm64 go vet ./...; \
		for tags in '' $(TAGS); do \
			"$(LINTER)" run --allow-parallel-runners --build-tags "$$tags" ./...; \
		done; \
	done

linter:
	@test -n "$(LINTER)" || GOBIN="$(CURDIR)/.cache/bin" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINT_VERSION)

dist: ## Build archives and Debian packages for amd64 and arm64 into dist/
	packaging/dist

bench: ## Run the benchmarks
	go test -run '^$$' -bench . .

bench-peers: ## Measure beside Hazelcast, Redis and memcached, into docs/performance.md (15 minutes; needs a JDK and Maven)
	$(MAKE) -C bench peers

compat: ## Test with the official clients (needs a JDK, Maven, Python and Node); PEER=hazelcast, RUN=scenario
	$(MAKE) -C test compat

page: ## Test the status page in headless Chromium, or skip without it
	cd test && go test -count=1 -v ./page

chaos: ## Kill, freeze and split real members (splits need root, iproute2 and nftables); ROUNDS=10, SEED=n, RUN=scenario
	$(MAKE) -C test chaos

chaos-mutant: ## Show that the chaos checks catch a member that does not wait for its backups
	$(MAKE) -C test chaos-mutant
