# A Hazelcast member that listens on loopback and contacts only the member that it is to join.
hazelcast:
  cluster-name: dev
  properties:
    hazelcast.phone.home.enabled: false
    hazelcast.shutdownhook.policy: GRACEFUL
    hazelcast.wait.seconds.before.join: 0
    hazelcast.max.wait.seconds.before.join: 0
    hazelcast.internal.map.expiration.task.period.seconds: 1
    hazelcast.internal.map.expiration.cleanup.percentage: 100
    hazelcast.internal.map.expiration.cleanup.operation.count: 271
    hazelcast.socket.bind.any: false
    hazelcast.local.localAddress: 127.0.0.1
  network:
    port:
      port: ${port}
      auto-increment: false
    interfaces:
      enabled: true
      interfaces:
        - 127.0.0.1
    join:
      auto-detection:
        enabled: false
      multicast:
        enabled: false
      tcp-ip:
        enabled: true
        member-list:
          - ${join}
    rest-api:
      enabled: true
      endpoint-groups:
        HEALTH_CHECK:
          enabled: true
