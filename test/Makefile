# Installs the official clients, builds their drivers, and runs the scenarios.

PEER ?= cobnut
RUN ?= .
DIR := $(abspath ../.cache/compat)

.PHONY: compat bench-invalidation install go-driver abuse chaos chaos-mutant upgrade soak
.DELETE_ON_ERROR:

# All four clients run at once, so that the others finish while Python, the slowest, works.
compat: install
	go test -count=1 -parallel 4 -timeout 15m -v ./compat -run 'TestCompat/$(RUN)' -peer $(PEER)

# How long a write takes to reach a Java client's near cache, on Cobnut and on Hazelcast.
bench-invalidation: $(DIR)/java/built
	go test ./compat -run '^$$' -bench Invalidation -benchtime 1x

install: $(DIR)/java/built $(DIR)/python/checked $(DIR)/node/driver.js go-driver

$(DIR)/java/installed: drivers/java/pom.xml
	rm -rf $(@D)
	mvn -B -q -f $< dependency:copy-dependencies -DoutputDirectory=$(@D)/lib
	touch $@

$(DIR)/java/built: $(wildcard drivers/java/*.java) $(DIR)/java/installed
	javac -Xlint:all,-classfile -Werror -proc:none -cp '$(@D)/lib/*' -d $(@D)/classes $(filter %.java,$^)
	touch $@

$(DIR)/python/installed: drivers/python/requirements.txt
	python3 -m venv --clear $(@D)
	$(@D)/bin/pip install -q -r $<
	touch $@

# The client's own annotations are incomplete, hence the two allowances.
$(DIR)/python/checked: $(wildcard drivers/python/*.py) $(DIR)/python/installed
	$(@D)/bin/mypy --strict --allow-untyped-calls --implicit-reexport --cache-dir $(@D)/mypy $(filter %.py,$^)
	touch $@

$(DIR)/node/installed: drivers/node/package.json drivers/node/package-lock.json
	mkdir -p $(@D) && cp $^ $(@D)
	cd $(@D) && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error
	touch $@

$(DIR)/node/driver.js: $(wildcard drivers/node/*.ts) drivers/node/tsconfig.json $(DIR)/node/installed
	cp $(filter drivers/%,$^) $(@D)
	cd $(@D) && node_modules/.bin/tsc

go-driver:
	go build -o $(DIR)/go/driver ./drivers/go

# Most cases wait for one of the member's timeouts, so eight run at once.
abuse:
	go test -count=1 -parallel 8 -v ./abuse -run 'TestAbuse/$(RUN)'
	go -C .. test -count=1 -run 'TestShutdownEndsEveryKindOfCall' .

# Each chaos scenario repeats its faults ROUNDS times. SEED=0 picks a seed.
ROUNDS ?= 1
SEED ?= 0
# MEMBER is the absolute path of a binary to test in place of today's.
MEMBER ?=

# The scenarios mostly wait for a failure to be noticed, so three run at once.
chaos:
	go test -count=1 -parallel 3 -timeout $$((10 * $(ROUNDS)))m -v ./chaos -run 'TestModel|TestChaos/$(RUN:TestChaos/%=%)' -seed $(SEED) -rounds $(ROUNDS) -member '$(MEMBER)'

chaos-mutant:
	go test -count=1 -v ./chaos -run TestMutant -mutant -seed $(SEED)

upgrade:
	go test -count=1 -v ./upgrade

DURATION ?= 30m
EVERY ?= 1m

# Each of its waits has a bound of its own.
soak:
	go test -count=1 -timeout 0 -v ./soak -duration $(DURATION) -every $(EVERY)
