# Hazelcast's defaults, on loopback, with no discovery and no call home.
hazelcast:
  cluster-name: dev
  properties:
    hazelcast.phone.home.enabled: false
    hazelcast.socket.bind.any: false
    hazelcast.local.localAddress: 127.0.0.1
    # Otherwise a member waits five seconds for others before it serves.
    hazelcast.wait.seconds.before.join: 0
    hazelcast.max.wait.seconds.before.join: 0
  network:
    port:
      port: ${port}
      auto-increment: false
    interfaces:
      enabled: true
      interfaces: [127.0.0.1]
    join:
      auto-detection:
        enabled: false
      multicast:
        enabled: false
      tcp-ip:
        enabled: true
        member-list: ["${join}"]
