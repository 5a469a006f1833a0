package config

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestQueueSettingsComeFromEveryLayer(t *testing.T) {
	const file = `
split-brain-protection: {two: {enabled: true, minimum-cluster-size: 2}}
queue:
  default: {backup-count: 0}
  jobs:
    max-size: 1
    split-brain-protection-ref: two
    queue-store: {enabled: false, class-name: a.Store}
    merge-policy: {class-name: com.hazelcast.spi.merge.DiscardMergePolicy}
`
	h := files{"f": file}.host("HZ_QUEUE_JOBS_MAXSIZE=2", "HZ_QUEUE_JOBS_BACKUPCOUNT=3")
	cfg, report, err := loadMember(h, "f", []string{"hz.queue.jobs.backup-count=2", "hz.queue.eu.*.async-backup-count=1"})
	require.NoError(t, err)
	require.Empty(t, report.Warnings)
	require.Equal(t, "$HZ_QUEUE_JOBS_MAXSIZE", report.setting("hz.queue.jobs.max-size").Source)
	for name, want := range map[string]Queue{
		"jobs@eu": {MaxSize: 2, BackupCount: 2, Merge: MergeDiscard, SplitBrainProtection: "two"},
		"eu.mail": {BackupCount: 1, AsyncBackupCount: 1},
		"other":   {},
	} {
		got, err := cfg.QueueConfig(name)
		require.NoError(t, err)
		require.Equal(t, want, got, name)
	}
}

func TestWhatAQueueCannotDoStopsTheStart(t *testing.T) {
	for setting, want := range map[string]string{
		"priority-comparator-class-name: a.ByAge":   "in the order that they went in",
		"queue-store: {class-name: a.Store}":        "nothing would be loaded or stored",
		"merge-policy: LatestUpdateMergePolicy":     `queue "q" cannot use LatestUpdateMergePolicy`,
		"merge-policy: HigherHitsMergePolicy":       "is not one of",
		"max-size: -1":                              "is not between",
		"max-sise: 1":                               "the nearest known name is max-size",
		"backup-count: 4, async-backup-count: 3":    `queue "q" has 7 backups`,
		"split-brain-protection-ref: nosuchsetting": "which is not configured",
	} {
		_, _, err := loadText("queue: {q: {" + setting + "}}")
		require.ErrorContains(t, err, want)
		require.ErrorContains(t, err, "f:1", "it names the line")
	}
	_, _, err := loadText("queue:", "hz.queue.q.priority-comparator-class-name=a.ByAge")
	require.ErrorContains(t, err, "runs no Java classes")

	cfg := Default()
	cfg.Queues = map[string]Queue{"q": {Merge: MergeLatestUpdate}}
	require.ErrorContains(t, cfg.Validate(), "cannot use LatestUpdateMergePolicy")
}

func TestQueueSettingsWithNoEffectAreNamed(t *testing.T) {
	_, report := mustLoad(t, "queue: {q: {empty-queue-ttl: 5, statistics-enabled: true, item-listeners: [{class-name: a.B}]}}")
	require.Equal(t, []string{
		"ignoring what Cobnut does not implement: queue.*.empty-queue-ttl, queue.*.statistics-enabled, queue.*.item-listeners",
	}, report.Warnings)
}
