# Installs the peers, and measures Cobnut beside them. ARGS go to ./peers.

DIR := $(abspath ../.cache/bench)
HAZELCAST := 5.7.0
JAR := $(DIR)/hazelcast-$(HAZELCAST).jar
JAVA ?= java

.PHONY: peers install

peers: install
	cd .. && CGO_ENABLED=0 go build -trimpath -pgo=cmd/member/cpu.pgo -o $(DIR)/member ./cmd/member
	go run ./peers -member $(DIR)/member -hazelcast $(JAR) -java $(JAVA) -docs $(abspath ../docs) $(ARGS)

# The packages are unpacked and not installed, since installing them would start two services.
export PATH := $(PATH):$(DIR)/debian/usr/bin
export LD_LIBRARY_PATH := $(DIR)/debian/usr/lib/$(shell uname -m)-linux-gnu

install: $(JAR) $(if $(and $(shell command -v redis-server),$(shell command -v memcached)),,$(DIR)/debian)

$(JAR):
	mvn -B -q dependency:copy -Dartifact=com.hazelcast:hazelcast:$(HAZELCAST) -DoutputDirectory=$(DIR)

$(DIR)/debian:
	mkdir -p $(DIR)/debs
	cd $(DIR)/debs && apt-get download $$(apt-get install -s --no-install-recommends redis-server memcached | awk '/^Inst/ { print $$2 }')
	for deb in $(DIR)/debs/*.deb; do dpkg-deb -x "$$deb" $@; done
