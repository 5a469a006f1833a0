package nearcache

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"net/url"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// A key file is, with big-endian numbers:
//
//	keyFileMagic
//	uint32   the version
//	any number of times: a uint32 length, and a serialized key of that length
//	uint32   the CRC-32C of all before it
const (
	keyFileMagic   = "COBNUTNC"
	keyFileVersion = 1
	numberBytes    = 4
	framingBytes   = len(keyFileMagic) + 2*numberBytes
)

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

func encodeKeys(keys []serial.Data) []byte {
	file := binary.BigEndian.AppendUint32([]byte(keyFileMagic), keyFileVersion)
	for _, data := range keys {
		file = append(binary.BigEndian.AppendUint32(file, uint32(len(data))), data...)
	}
	return binary.BigEndian.AppendUint32(file, checksum(file))
}

// decodeKeys returns views of file, or none at all.
func decodeKeys(file []byte) (keys []serial.Data, _ error) {
	if !bytes.HasPrefix(file, []byte(keyFileMagic)) {
		return nil, errors.New("it does not begin as a file of near cache keys does")
	}
	if len(file) < framingBytes {
		return nil, errors.New("it is cut short")
	}
	if version := binary.BigEndian.Uint32(file[len(keyFileMagic):]); version != keyFileVersion {
		return nil, fmt.Errorf("it has format version %d, and only version %d is known", version, keyFileVersion)
	}
	end := len(file) - numberBytes
	if checksum(file[:end]) != binary.BigEndian.Uint32(file[end:]) {
		return nil, errors.New("it is damaged: its checksum does not match")
	}
	for rest := file[len(keyFileMagic)+numberBytes : end]; len(rest) > 0; {
		n := 0
		if len(rest) >= numberBytes {
			n, rest = int(binary.BigEndian.Uint32(rest)), rest[numberBytes:]
		}
		if n < serial.HeaderBytes || n > len(rest) {
			return nil, fmt.Errorf("it is damaged: key %d has an impossible length", len(keys)+1)
		}
		keys, rest = append(keys, rest[:n:n]), rest[n:]
	}
	return keys, nil
}

// keyFile is a map's file, which this process alone may use until unlock.
type keyFile struct {
	path string
	// lock is on a file beside it, since each write replaces the file itself.
	lock *flock.Flock
}

// keyFileName gives each map its own name, which is one short element of a path.
func keyFileName(mapName string) string {
	const mostBytes = 150
	name := url.QueryEscape(mapName)
	if len(name) > mostBytes {
		name = fmt.Sprintf("%s=%x", name[:mostBytes], sha256.Sum256([]byte(mapName)))
	}
	return "nearcache-" + name + ".keys"
}

func lockKeyFile(directory, mapName string) (*keyFile, error) {
	directory, err := filepath.Abs(directory)
	if err == nil {
		err = os.MkdirAll(directory, 0o700)
	}
	if err != nil {
		return nil, fmt.Errorf("the preloader's directory: %w", err)
	}
	path := filepath.Join(directory, keyFileName(mapName))
	lock := flock.New(path + ".lock")
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("cannot lock %s: %w", path, err)
	case !locked:
		return nil, fmt.Errorf("another client is using %s; give each its own preloader directory", path)
	}
	return &keyFile{path, lock}, nil
}

func (f *keyFile) unlock() { _ = f.lock.Close() } // closing the descriptor frees it, come what may

// read refuses a file that a cache of mostBytes cannot have written.
func (f *keyFile) read(mostBytes int64) ([]serial.Data, error) {
	file, err := os.Open(f.path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	mostBytes += int64(framingBytes)
	data, err := io.ReadAll(io.LimitReader(file, mostBytes+1))
	if err != nil {
		return nil, err
	}
	if int64(len(data)) > mostBytes {
		return nil, errors.New("it is larger than the cache may be (max-bytes)")
	}
	return decodeKeys(data)
}

// write leaves either the old file or the new one, also after a crash.
func (f *keyFile) write(keys []serial.Data) error {
	draft := f.path + ".new"
	_ = os.Remove(draft) // left by a crash
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(encodeKeys(keys))
	err = cmp.Or(err, file.Sync(), file.Close())
	if err == nil {
		err = os.Rename(draft, f.path)
	}
	if err != nil {
		_ = os.Remove(draft)
	}
	return err
}
