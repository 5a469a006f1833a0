// Code generated from messages.txt; DO NOT EDIT.

package protocol

// The types of the requests that have a codec.
const (
	ClientAuthentication                  Type = 0x000100
	ClientAuthenticationCustom            Type = 0x000200
	ClientAddClusterViewListener          Type = 0x000300
	ClientCreateProxy                     Type = 0x000400
	ClientDestroyProxy                    Type = 0x000500
	ClientAddPartitionLostListener        Type = 0x000600
	ClientRemovePartitionLostListener     Type = 0x000700
	ClientGetDistributedObjects           Type = 0x000800
	ClientAddDistributedObjectListener    Type = 0x000900
	ClientRemoveDistributedObjectListener Type = 0x000a00
	ClientPing                            Type = 0x000b00
	ClientStatistics                      Type = 0x000c00
	ClientCreateProxies                   Type = 0x000e00
	ClientLocalBackupListener             Type = 0x000f00
	ClientTriggerPartitionAssignment      Type = 0x001000
	ClientAddMigrationListener            Type = 0x001100
	ClientRemoveMigrationListener         Type = 0x001200
	ClientSendSchema                      Type = 0x001300
	ClientFetchSchema                     Type = 0x001400
	ClientSendAllSchemas                  Type = 0x001500
	MapPut                                Type = 0x010100
	MapGet                                Type = 0x010200
	MapRemove                             Type = 0x010300
	MapReplace                            Type = 0x010400
	MapReplaceIfSame                      Type = 0x010500
	MapContainsKey                        Type = 0x010600
	MapContainsValue                      Type = 0x010700
	MapRemoveIfSame                       Type = 0x010800
	MapDelete                             Type = 0x010900
	MapFlush                              Type = 0x010a00
	MapTryRemove                          Type = 0x010b00
	MapTryPut                             Type = 0x010c00
	MapPutTransient                       Type = 0x010d00
	MapPutIfAbsent                        Type = 0x010e00
	MapSet                                Type = 0x010f00
	MapLock                               Type = 0x011000
	MapTryLock                            Type = 0x011100
	MapIsLocked                           Type = 0x011200
	MapUnlock                             Type = 0x011300
	MapAddEntryListenerToKey              Type = 0x011800
	MapAddEntryListener                   Type = 0x011900
	MapRemoveEntryListener                Type = 0x011a00
	MapAddPartitionLostListener           Type = 0x011b00
	MapRemovePartitionLostListener        Type = 0x011c00
	MapGetEntryView                       Type = 0x011d00
	MapEvict                              Type = 0x011e00
	MapEvictAll                           Type = 0x011f00
	MapKeySet                             Type = 0x012200
	MapGetAll                             Type = 0x012300
	MapValues                             Type = 0x012400
	MapEntrySet                           Type = 0x012500
	MapSize                               Type = 0x012a00
	MapIsEmpty                            Type = 0x012b00
	MapPutAll                             Type = 0x012c00
	MapClear                              Type = 0x012d00
	MapExecuteOnKey                       Type = 0x012e00
	MapSubmitToKey                        Type = 0x012f00
	MapExecuteOnAllKeys                   Type = 0x013000
	MapExecuteOnKeys                      Type = 0x013200
	MapForceUnlock                        Type = 0x013300
	MapFetchKeys                          Type = 0x013700
	MapFetchEntries                       Type = 0x013800
	MapFetchNearCacheInvalidationMetadata Type = 0x013d00
	MapAddNearCacheInvalidationListener   Type = 0x013f00
	MapSetTTL                             Type = 0x014300
	MapPutWithMaxIdle                     Type = 0x014400
	MapPutTransientWithMaxIdle            Type = 0x014500
	MapPutIfAbsentWithMaxIdle             Type = 0x014600
	MapSetWithMaxIdle                     Type = 0x014700
	QueueOffer                            Type = 0x030100
	QueuePut                              Type = 0x030200
	QueueSize                             Type = 0x030300
	QueueRemove                           Type = 0x030400
	QueuePoll                             Type = 0x030500
	QueueTake                             Type = 0x030600
	QueuePeek                             Type = 0x030700
	QueueIterator                         Type = 0x030800
	QueueDrainTo                          Type = 0x030900
	QueueDrainToMaxSize                   Type = 0x030a00
	QueueContains                         Type = 0x030b00
	QueueContainsAll                      Type = 0x030c00
	QueueCompareAndRemoveAll              Type = 0x030d00
	QueueCompareAndRetainAll              Type = 0x030e00
	QueueClear                            Type = 0x030f00
	QueueAddAll                           Type = 0x031000
	QueueAddListener                      Type = 0x031100
	QueueRemoveListener                   Type = 0x031200
	QueueRemainingCapacity                Type = 0x031300
	QueueIsEmpty                          Type = 0x031400
	TopicPublish                          Type = 0x040100
	TopicAddMessageListener               Type = 0x040200
	TopicRemoveMessageListener            Type = 0x040300
	TopicPublishAll                       Type = 0x040400
	ExecutorServiceShutdown               Type = 0x080100
	ExecutorServiceIsShutdown             Type = 0x080200
	ExecutorServiceCancelOnPartition      Type = 0x080300
	ExecutorServiceCancelOnMember         Type = 0x080400
	ExecutorServiceSubmitToPartition      Type = 0x080500
	ExecutorServiceSubmitToMember         Type = 0x080600
)

// The types of their events.
const (
	MembersViewEventType       Type = 0x000302
	PartitionsViewEventType    Type = 0x000303
	MemberGroupsViewEventType  Type = 0x000304
	ClusterVersionEventType    Type = 0x000305
	PartitionLostEventType     Type = 0x000602
	DistributedObjectEventType Type = 0x000902
	BackupEventType            Type = 0x000f02
	MigrationEventType         Type = 0x001102
	ReplicaMigrationEventType  Type = 0x001103
	KeyEntryEventType          Type = 0x011802
	EntryEventType             Type = 0x011902
	MapPartitionLostEventType  Type = 0x011b02
	InvalidationEventType      Type = 0x013f02
	BatchInvalidationEventType Type = 0x013f03
	ItemEventType              Type = 0x031102
	TopicEventType             Type = 0x040202
)

// serviceNames holds each service's name and then its methods' names, by id.
var serviceNames = map[int32]string{
	0x00: "Client authentication authenticationCustom addClusterViewListener createProxy destroyProxy addPartitionLostListener removePartitionLostListener getDistributedObjects addDistributedObjectListener removeDistributedObjectListener ping statistics deployClasses createProxies localBackupListener triggerPartitionAssignment addMigrationListener removeMigrationListener sendSchema fetchSchema sendAllSchemas tpcAuthentication addCPGroupViewListener",
	0x01: "Map put get remove replace replaceIfSame containsKey containsValue removeIfSame delete flush tryRemove tryPut putTransient putIfAbsent set lock tryLock isLocked unlock addInterceptor removeInterceptor addEntryListenerToKeyWithPredicate addEntryListenerWithPredicate addEntryListenerToKey addEntryListener removeEntryListener addPartitionLostListener removePartitionLostListener getEntryView evict evictAll loadAll loadGivenKeys keySet getAll values entrySet keySetWithPredicate valuesWithPredicate entriesWithPredicate addIndex size isEmpty putAll clear executeOnKey submitToKey executeOnAllKeys executeWithPredicate executeOnKeys forceUnlock keySetWithPagingPredicate valuesWithPagingPredicate entriesWithPagingPredicate fetchKeys fetchEntries aggregate aggregateWithPredicate project projectWithPredicate fetchNearCacheInvalidationMetadata removeAll addNearCacheInvalidationListener fetchWithQuery eventJournalSubscribe eventJournalRead setTtl putWithMaxIdle putTransientWithMaxIdle putIfAbsentWithMaxIdle setWithMaxIdle replaceAll putAllWithMetadata",
	0x02: "MultiMap put get remove keySet values entrySet containsKey containsValue containsEntry size clear valueCount addEntryListenerToKey addEntryListener removeEntryListener lock tryLock isLocked unlock forceUnlock removeEntry delete putAll",
	0x03: "Queue offer put size remove poll take peek iterator drainTo drainToMaxSize contains containsAll compareAndRemoveAll compareAndRetainAll clear addAll addListener removeListener remainingCapacity isEmpty",
	0x04: "Topic publish addMessageListener removeMessageListener publishAll",
	0x05: "List size contains containsAll add remove addAll compareAndRemoveAll compareAndRetainAll clear getAll addListener removeListener isEmpty addAllWithIndex get set addWithIndex removeWithIndex lastIndexOf indexOf sub iterator listIterator",
	0x06: "Set size contains containsAll add remove addAll compareAndRemoveAll compareAndRetainAll clear getAll addListener removeListener isEmpty",
	0x07: "FencedLock lock tryLock unlock getLockOwnership",
	0x08: "ExecutorService shutdown isShutdown cancelOnPartition cancelOnMember submitToPartition submitToMember",
	0x09: "AtomicLong apply alter addAndGet compareAndSet get getAndAdd getAndSet",
	0x0a: "AtomicRef apply compareAndSet contains get set",
	0x0b: "CountDownLatch trySetCount await countDown getCount getRound",
	0x0c: "Semaphore init acquire release drain change availablePermits getSemaphoreType",
	0x0d: "ReplicatedMap put size isEmpty containsKey containsValue get remove putAll clear addEntryListenerToKeyWithPredicate addEntryListenerWithPredicate addEntryListenerToKey addEntryListener removeEntryListener keySet values entrySet addNearCacheEntryListener putAllWithMetadata fetchEntryViews endEntryViewIteration",
	0x0e: "TransactionalMap containsKey get getForUpdate size isEmpty put set putIfAbsent replace replaceIfSame remove delete removeIfSame keySet keySetWithPredicate values valuesWithPredicate containsValue",
	0x0f: "TransactionalMultiMap put get remove removeEntry valueCount size",
	0x10: "TransactionalSet add remove size",
	0x11: "TransactionalList add remove size",
	0x12: "TransactionalQueue offer take poll peek size",
	0x13: "Cache addEntryListener clear removeAllKeys removeAll containsKey createConfig destroy entryProcessor getAll getAndRemove getAndReplace getConfig get iterate listenerRegistration loadAll managementConfig putIfAbsent put removeEntryListener removeInvalidationListener remove replace size addPartitionLostListener removePartitionLostListener putAll iterateEntries addNearCacheInvalidationListener fetchNearCacheInvalidationMetadata eventJournalSubscribe eventJournalRead setExpiryPolicy",
	0x14: "XATransaction clearRemote collectTransactions finalize commit create prepare rollback",
	0x15: "Transaction commit create rollback",
	0x16: "ContinuousQuery publisherCreateWithValue publisherCreate madePublishable addListener setReadCursor destroyCache",
	0x17: "Ringbuffer size tailSequence headSequence capacity remainingCapacity add readOne addAll readMany",
	0x18: "DurableExecutor shutdown isShutdown submitToPartition retrieveResult disposeResult retrieveAndDisposeResult",
	0x19: "CardinalityEstimator add estimate",
	0x1a: "ScheduledExecutor shutdown submitToPartition submitToMember getAllScheduledFutures getStatsFromPartition getStatsFromMember getDelayFromPartition getDelayFromMember cancelFromPartition cancelFromMember isCancelledFromPartition isCancelledFromMember isDoneFromPartition isDoneFromMember getResultFromPartition getResultFromMember disposeFromPartition disposeFromMember",
	0x1b: "DynamicConfig addMultiMapConfig addRingbufferConfig addCardinalityEstimatorConfig addListConfig addSetConfig addReplicatedMapConfig addTopicConfig addExecutorConfig addDurableExecutorConfig addScheduledExecutorConfig addQueueConfig addMapConfig addReliableTopicConfig addCacheConfig addFlakeIdGeneratorConfig addPNCounterConfig addDataConnectionConfig addWanReplicationConfig addUserCodeNamespaceConfig addVectorCollectionConfig",
	0x1c: "FlakeIdGenerator newIdBatch",
	0x1d: "PNCounter get add getConfiguredReplicaCount",
	0x1e: "CPGroup createCPGroup destroyCPObject",
	0x1f: "CPSession createSession closeSession heartbeatSession generateThreadId",
	0x20: "MC readMetrics changeClusterState getMapConfig updateMapConfig getMemberConfig runGc getThreadDump shutdownMember promoteLiteMember getSystemProperties getTimedMemberState matchMCConfig applyMCConfig getClusterMetadata shutdownCluster changeClusterVersion runScript runConsoleCommand changeWanReplicationState clearWanQueues addWanBatchPublisherConfig wanSyncMap checkWanConsistency pollMCEvents getCPMembers promoteToCPMember removeCPMember resetCPSubsystem triggerPartialStart triggerForceStart triggerHotRestartBackup interruptHotRestartBackup resetQueueAgeStatistics reloadConfig updateConfig forceCloseCPSession demoteDataMember getConfigFileContent setDiagnosticsConfig getDiagnosticsConfig",
	0x21: "Sql execute_reserved fetch_reserved close execute fetch mappingDdl",
	0x22: "CPSubsystem addMembershipListener removeMembershipListener addGroupAvailabilityListener removeGroupAvailabilityListener getCPGroupIds getCPObjectInfos",
	0x23: "CPMap get put set remove delete compareAndSet putIfAbsent",
	0x24: "VectorCollection put putIfAbsent putAll get remove set delete searchNearVector optimize clear size",
	0xfd: "Experimental pipelineSubmit",
	0xfe: "Jet submitJob terminateJob getJobStatus getJobIds joinSubmittedJob - getJobSubmissionTime getJobConfig resumeJob exportSnapshot getJobSummaryList existsDistributedObject getJobMetrics getJobSuspensionCause getJobAndSqlSummaryList isJobUserCancelled uploadJobMetaData uploadJobMultipart addJobStatusListener removeJobStatusListener updateJobConfig",
}
