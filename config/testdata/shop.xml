<?xml version="1.0" encoding="UTF-8"?>
<hazelcast xmlns="http://www.hazelcast.com/schema/config" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
           xsi:schemaLocation="http://www.hazelcast.com/schema/config hazelcast-config-5.7.xsd">
  <cluster-name>café</cluster-name>
  <network>
    <port auto-increment="false">5801</port>
    <interfaces enabled="true">
      <interface>10.9.9.*</interface>
      <interface>127.0.0.*</interface>
    </interfaces>
    <join>
      <multicast enabled="false"/>
      <tcp-ip enabled="true">
        <member>127.0.0.4-5:5801</member>
        <member>localhost</member>
      </tcp-ip>
    </join>
  </network>
  <partition-group enabled="true" group-type="CUSTOM">
    <member-group>
      <interface>127.0.0.1</interface>
      <interface>127.0.0.4</interface>
    </member-group>
    <member-group>
      <interface>127.0.0.5</interface>
    </member-group>
  </partition-group>
  <native-memory enabled="true">
    <capacity value="2" unit="GIGABYTES"/>
  </native-memory>
  <map name="default">
    <backup-count>2</backup-count>
  </map>
  <map name="plain"/>
  <map name="eu.orders*">
    <in-memory-format>NATIVE</in-memory-format>
    <split-brain-protection-ref>three</split-brain-protection-ref>
    <eviction eviction-policy="LRU" size="1000"/>
    <merge-policy>com.hazelcast.spi.merge.DiscardMergePolicy</merge-policy>
    <near-cache name="any">
      <max-idle-seconds>30</max-idle-seconds>
    </near-cache>
  </map>
  <executor-service>
    <pool-size>4</pool-size>
  </executor-service>
  <split-brain-protection name="three" enabled="true">
    <minimum-cluster-size>3</minimum-cluster-size>
  </split-brain-protection>
  <queue name="jobs">
    <max-size>10</max-size>
    <empty-queue-ttl>60</empty-queue-ttl>
    <merge-policy>PassThroughMergePolicy</merge-policy>
  </queue>
  <security enabled="true">
    <client-authentication realm="people"/>
    <realms>
      <realm name="people">
        <authentication>
          <simple>
            <user username="app.one" password="007">
              <role>admin</role>
            </user>
          </simple>
        </authentication>
      </realm>
    </realms>
    <client-permissions>
      <all-permissions principal="admin"/>
    </client-permissions>
  </security>
  <properties>
    <property name="hazelcast.partition.count">1999</property>
    <property name="cobnut.security.member.secret">walnut</property>
    <property name="app.colour">green</property>
  </properties>
</hazelcast>
