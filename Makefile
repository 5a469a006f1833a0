LINT_VERSION := 2.15.0
# These hold all the assembly, and all the code that depends on a build tag.
MECHANISMS := ./ring ./affinity ./netio ./opthread ./nativemem
RACED ?= ./...
# These have costly checks, which -tags invariants turns on.
CHECKED := ./nativemem/... ./internal/store/... ./internal/types/... ./internal/engine/... ./internal/cluster/... ./internal/testkit/sim/...
MODULES = $(dir $(shell find . -name go.mod -not -path './.*'))
# The first golangci-lint of the right version, if there is one.
LINTER = $(shell for l in golangci-lint "$$(go env GOPATH)/bin/golangci-lint" "$(CURDIR)/.cache/bin/golangci-lint"; do \
	if "$$l" version 2>/dev/null | grep -qE 'version v?$(LINT_VERSION) '; then echo "$$l"; break; fi; done)

.PHONY: pgo bench-peers dist help run build test test-race test-invariants fuzz lint linter bench page compat abuse chaos chaos-mutant upgrade soak api

help: ## List the targets
	@awk -F':.*## ' '/^[a-z-]+:.*## / { printf "%-15s %s\n", $$1, $$2 }' Makefile

run: ## Start a member; pass it flags with ARGS=
	go run ./cmd/member $(ARGS)

build: ## Build static binaries into bin/, guided by a CPU profile
	CGO_ENABLED=0 go build -trimpath -pgo=cmd/member/cpu.pgo -o bin/ ./cmd/...

test: ## Run the tests (needs only Go)
	go test ./...

test-race: ## Run the tests under the race detector (needs a C compiler); RACED=packages
	go test -race $(RACED)

test-invariants: ## Run the core's tests and the simulator with the costly assertions on
	go test -tags invariants $(CHECKED)

fuzz: ## Fuzz every parser; FUZZTIME=3s for each target, RUN=pattern of package/Name, JOBS=how many at once
	internal/testkit/fuzztest/run

api: ## Promise new public names for good, by adding them to api/
	COBNUT_RECORD_API=1 go test -count=1 -run '^TestPromised' $$(git grep -l --untracked '^func TestPromised' -- '*_test.go' | xargs dirname | sort -u | sed 's|^|./|')

lint: linter ## Build, vet and lint every Go module, tests too
	@set -e; for module in $(MODULES); do \
		echo "lint $$module"; cd "$(CURDIR)/$$module"; \
		go build ./...; \
		go vet ./...; \
		"$(LINTER)" run --allow-parallel-runners ./...; \
	done
	"$(LINTER)" run --allow-parallel-runners --build-tags invariants ./internal/base/invariants $(CHECKED)
	GOARCH=arm64 go build $(MECHANISMS)

linter:
	@test -n "$(LINTER)" || GOBIN="$(CURDIR)/.cache/bin" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINT_VERSION)

dist: ## Build archives and Debian packages for amd64 and arm64 into dist/
	packaging/dist

pgo: ## Record the CPU profile that guides builds, after a change to the hot path (needs curl)
	bench/pgo

bench: ## Run the benchmarks
	go test -run '^$$' -bench . .

bench-peers: ## Measure beside Hazelcast, Redis and memcached, into docs/performance.md (17 minutes; needs a JDK and Maven)
	$(MAKE) -C bench peers

compat: ## Test with the official clients (needs a JDK, Maven, Python and Node); PEER=hazelcast, RUN=scenario
	$(MAKE) -C test compat

page: ## Test the status page in headless Chromium, or skip without it
	cd test && go test -count=1 -v ./page

abuse: ## Test members at their limits and against bad clients; RUN=case
	$(MAKE) -C test abuse

chaos: ## Kill, freeze and split real members (splits need root, iproute2 and nftables); ROUNDS=10, SEED=n, RUN=scenario, MEMBER=binary
	$(MAKE) -C test chaos

chaos-mutant: ## Show that the chaos checks catch a member that does not wait for its backups
	$(MAKE) -C test chaos-mutant

upgrade: ## Replace the members of each release with today's, under load (needs the git history)
	$(MAKE) -C test upgrade

soak: ## Load three members, restart one every minute, and watch data and memory; DURATION=30m, EVERY=1m
	$(MAKE) -C test soak
