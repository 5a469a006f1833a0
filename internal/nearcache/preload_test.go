package nearcache

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
)

// version1 must always load. It is never to be written again.
const version1 = "testdata/version1.keys"

func preloading(t *testing.T, cfg config.NearCache) (_ config.NearCache, path string) {
	cfg.Preloader = config.Preloader{Enabled: true, Directory: t.TempDir(), StoreInitialDelay: 10 * time.Second, StoreInterval: 30 * time.Second}
	return cfg, filepath.Join(cfg.Preloader.Directory, "nearcache-m.keys")
}

func storedKeys(t *testing.T, path string) []serial.Data {
	keys, err := (&keyFile{path: path}).read(1 << 20)
	require.NoError(t, err)
	return keys
}

func TestKeysAreStoredOnTimeAndFetchedAtTheNextStart(t *testing.T) {
	eachFormat(t, func(t *testing.T, cfg config.NearCache) {
		cfg, path := preloading(t, cfg)
		f := open(t, newOwner(), cfg)
		f.fill(0, 5, "secret")
		f.get(-1)
		sleep(9 * time.Second)
		require.NoFileExists(t, path)
		sleep(time.Second)
		require.Len(t, storedKeys(t, path), 5)
		f.fill(5, 250, "secret")
		sleep(29 * time.Second)
		require.Len(t, storedKeys(t, path), 5)
		sleep(time.Second)
		require.Len(t, storedKeys(t, path), 250)
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		require.NotContains(t, string(content), "secret")

		// An outage, before or after the restart, must not cost the keys.
		f.locked(func() { f.down = fault.Timeout })
		f.to.Interrupted()
		sleep(time.Minute)
		f.set.Close()
		f.change(7, "changed")
		f = open(t, f.owner, cfg)
		sleep(time.Minute)
		f.locked(func() { f.down = nil })
		sleep(2 * time.Second)
		require.Equal(t, 250, f.Stats().Entries)
		require.Equal(t, "changed", f.get(7))
		require.Zero(t, f.Stats().Misses)
	})
}

func TestAFailedPreloadDoesNotCostTheKeys(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cfg, path := preloading(t, config.DefaultNearCache())
		o, keys := newOwner(), []serial.Data{data(1), data(2)}
		o.change(1, "v")
		o.change(2, "v")
		o.lose()
		require.NoError(t, os.WriteFile(path, encodeKeys(keys), 0o600))
		var refuse func(*call.Call)
		refuse = func(c *call.Call) {
			c.Result.Err = fault.SplitBrain
			o.locked(func() { o.answering = refuse })
		}
		o.answering = refuse
		f := open(t, o, cfg)
		sleep(time.Minute)
		require.Equal(t, keys, storedKeys(t, path))

		o.locked(func() { o.answering = nil })
		sleep(time.Second)
		require.Equal(t, 2, f.Stats().Entries)
		f.fill(3, 4, "v")
		sleep(30 * time.Second)
		require.Len(t, storedKeys(t, path), 3)
	})
}

func TestKeysThatCanNeverBeFetchedDoNotStopTheStores(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cfg, path := preloading(t, config.DefaultNearCache())
		require.NoError(t, os.WriteFile(path, encodeKeys([]serial.Data{data(strings.Repeat("k", 2<<10))}), 0o600))
		f := open(t, newOwner(), cfg)
		f.fill(0, 1, "v")
		sleep(11 * time.Second)
		f.set.Close()
		require.Equal(t, []serial.Data{data(0)}, storedKeys(t, path))
		require.Regexp(t, `level=WARN .*cobnut.key.max.bytes`, f.log.String())
	})
}

func TestADamagedFileGivesAWarningAndAColdStart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cfg, path := preloading(t, config.DefaultNearCache())
		o, file := newOwner(), encodeKeys([]serial.Data{data(1), data(2)})
		o.change(1, "v")
		require.NoError(t, os.WriteFile(path, file[:len(file)-1], 0o600))
		require.NoError(t, os.WriteFile(path+".new", nil, 0o600))
		f := open(t, o, cfg)
		sleep(time.Second)
		require.Zero(t, f.Stats().Entries)
		f.get(1)
		sleep(10 * time.Second)
		f.set.Close()
		require.Regexp(t, `level=WARN .*starts cold.*nearcache-m\.keys.*checksum`, f.log.String())
		require.Equal(t, []serial.Data{data(1)}, storedKeys(t, path))
	})
}

func TestVersion1LoadsAndNoDamageToItDoes(t *testing.T) {
	require.Equal(t, []serial.Data{data("näme"), data(42), data([]byte{0, '\r', '\n', 0xff})}, storedKeys(t, version1))
	file, err := os.ReadFile(version1)
	require.NoError(t, err)
	for i := range file {
		_, err := decodeKeys(file[:i])
		require.Error(t, err, "cut at %d", i)
		flipped := slices.Clone(file)
		flipped[i] ^= 1 << (i % 8)
		_, err = decodeKeys(flipped)
		require.Error(t, err, "a bit of byte %d", i)
	}
	_, err = (&keyFile{path: version1}).read(10)
	require.ErrorContains(t, err, "max-bytes")
	file[len(keyFileMagic)+3] = 2
	_, err = decodeKeys(file)
	require.ErrorContains(t, err, "version 2")
}

func FuzzKeyFile(f *testing.F) {
	file, err := os.ReadFile(version1)
	require.NoError(f, err)
	f.Add(file)
	f.Add(file[:len(file)-numberBytes])
	f.Fuzz(func(t *testing.T, file []byte) {
		// With a checksum that fits, the input reaches the records.
		for _, file := range [][]byte{file, binary.BigEndian.AppendUint32(slices.Clone(file), checksum(file))} {
			if keys, err := decodeKeys(file); err == nil {
				require.Equal(t, file, encodeKeys(keys))
				require.False(t, slices.ContainsFunc(keys, func(d serial.Data) bool { return !d.Valid() }))
			}
		}
	})
}

func TestEveryMapHasItsOwnFileInsideTheDirectory(t *testing.T) {
	directory, long := filepath.Join(t.TempDir(), "a", "b"), strings.Repeat("/é", 300)
	names := []string{"", ".", "..", "../../x", "/../../x", `..\x`, "a\x00b", "a\nb", "a/b", "a%2Fb", "a b", "a+b", "m", "m.keys.lock", long, long + "x"}
	for _, name := range names {
		file, err := lockKeyFile(directory, name)
		require.NoError(t, err, "%q", name)
		defer file.unlock()
		require.Equal(t, directory, filepath.Dir(file.path))
		require.NoError(t, file.write(nil))
		_, err = lockKeyFile(directory, name)
		require.ErrorContains(t, err, file.path)
	}
	files, err := os.ReadDir(directory)
	require.NoError(t, err)
	require.Len(t, files, 2*len(names))
}
