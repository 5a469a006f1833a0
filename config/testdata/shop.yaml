hazelcast:
  cluster-name: café
  network:
    port:
      port: 5801
      auto-increment: false
    interfaces:
      enabled: true
      interfaces:
        - 10.9.9.*
        - 127.0.0.*
    join:
      multicast:
        enabled: false
      tcp-ip:
        enabled: true
        member-list:
          - 127.0.0.4-5:5801
          - localhost
  partition-group:
    enabled: true
    group-type: CUSTOM
    member-group:
      - - 127.0.0.1
        - 127.0.0.4
      - - 127.0.0.5
  native-memory:
    enabled: true
    size:
      value: 2
      unit: GIGABYTES
  map:
    default:
      backup-count: 2
    plain: {}
    "eu.orders*":
      in-memory-format: NATIVE
      split-brain-protection-ref: three
      eviction:
        eviction-policy: LRU
        size: 1000
      merge-policy:
        class-name: com.hazelcast.spi.merge.DiscardMergePolicy
      near-cache:
        name: any
        max-idle-seconds: 30
  executor-service:
    default:
      pool-size: 4
  split-brain-protection:
    three:
      enabled: true
      minimum-cluster-size: 3
  queue:
    jobs:
      max-size: 10
      empty-queue-ttl: 60
      merge-policy:
        class-name: PassThroughMergePolicy
  security:
    enabled: true
    client-authentication:
      realm: people
    realms:
      - name: people
        authentication:
          simple:
            users:
              - username: app.one
                password: "007"
                roles:
                  - admin
    client-permissions:
      all:
        principal: admin
  properties:
    hazelcast.partition.count: 1999
    cobnut.security.member.secret: walnut
    app.colour: green
