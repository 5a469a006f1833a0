# The configuration of a Cobnut member, in Hazelcast's format. Every value here
# is the default. After a change, run
#
#   member check -c THIS_FILE
#
# which lists every setting, and then restart the member.
hazelcast:
  # Members and clients must give the same name.
  cluster-name: dev

  network:
    port:
      port: 5701
      # Take the next free port, of port-count in all, if that one is in use.
      auto-increment: true
      port-count: 100

    # A member listens on 127.0.0.1 only, until one of the next three settings
    # says otherwise. Traffic is not encrypted. Before you open it to a network,
    # set up security and the members' secret, below.
    interfaces:
      enabled: false
      # Listen on this host's address that fits.
      interfaces:
        - 10.0.0.*

    # Where others reach this member, if that is not where it listens.
    # public-address: grid-1.example.com:5701

    join:
      tcp-ip:
        enabled: false
        # Some of the members, or a DNS name for all. It may include this one.
        member-list:
          - 10.0.0.1
          - 10.0.0.2

  # Without this, entries may take 70% of the host's or the cgroup's memory.
  native-memory:
    enabled: false
    capacity:
      value: 4
      unit: GIGABYTES

  # Keep a partition's copies on different hosts where a host has several members.
  partition-group:
    enabled: false
    group-type: HOST_AWARE

  # A map takes the entry of its name, or else the longest pattern that fits,
  # or else "default". An entry takes nothing from another.
  # map:
  #   default:
  #     backup-count: 1
  #   "sessions-*":
  #     max-idle-seconds: 1800
  #     eviction:
  #       eviction-policy: LRU
  #       max-size-policy: PER_NODE
  #       size: 1000000

  # Clients and the admin port need a username and a password once this is on.
  # ${NAME} is replaced by that environment variable.
  # security:
  #   enabled: true
  #   client-authentication:
  #     realm: clients
  #   realms:
  #     - name: clients
  #       authentication:
  #         simple:
  #           users:
  #             - username: app
  #               password: ${APP_PASSWORD}

  properties:
    # What a member must know to join. Give all of them the same.
    # cobnut.security.member.secret: ${MEMBER_SECRET}

    # The status page and /metrics: a host, a host:port, or "off". Empty is
    # loopback, at the member's port + 3000.
    cobnut.admin.address: ""

    # text or json; debug, info, warn or error.
    cobnut.log.format: text
    cobnut.log.level: info

    # The same on every member, for the life of the cluster.
    hazelcast.partition.count: 271

    # Seconds that a stopping member may spend handing its partitions over.
    hazelcast.graceful.shutdown.max.wait: 600

    # "member topology" suggests CPUs for this host.
    # hazelcast.operation.thread.affinity: "2-5"
