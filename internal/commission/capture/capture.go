// Package capture stores the requests to one meter and its replies in a file, so that the
// simulator can later answer as that meter did.
//
// Users keep these files and attach them to bug reports, so the JSON form of [File] is a stored
// format. [Replay] serves a loaded file.
package capture

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/shared/safefile"
	"github.com/wattline/wattline/internal/shared/textfile"
)

// Version is the version of the format that [File.Save] writes. [Load] must go on reading every
// earlier version.
const Version = 1

// fileMode is the mode of a new capture, before the umask.
const fileMode = 0o666

// maxCommas bounds the memory that decoding takes, since each item of a list becomes a whole
// [Exchange]. A sound capture of the largest size that can be read has fewer commas.
const maxCommas = 1_100_000

// These are the limits on the length of a PDU, in bytes.
const (
	minRequestLength = 1   // A function code alone.
	minReplyLength   = 2   // A function code and one byte, such as an exception code.
	maxPDULength     = 253 // The limit in the Modbus specification.
)

// File is a capture of one meter.
type File struct {
	Version int       `json:"capture_version"`
	Time    time.Time `json:"time"`

	// Model is the name of the model that the meter was taken for. It is empty if there was none.
	Model   string `json:"model"`
	SlaveID byte   `json:"slave_id"`

	// Exchanges are in the order in which they took place.
	Exchanges []Exchange `json:"exchanges"`
}

// Exchange is a request and its reply.
type Exchange struct {
	Request PDU `json:"request"`
	Reply   PDU `json:"reply"`
}

// isWhole reports whether both PDUs have a length that Modbus allows.
func (e Exchange) isWhole() bool {
	isTooShort := len(e.Request) < minRequestLength || len(e.Reply) < minReplyLength
	isTooLong := len(e.Request) > maxPDULength || len(e.Reply) > maxPDULength
	return !isTooShort && !isTooLong
}

// PDU is a Modbus function code and its data, without slave address or checksum. In a file it is
// hexadecimal, as in "04 00 15 00 02".
type PDU []byte

// MarshalText implements [encoding.TextMarshaler].
func (p PDU) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "% X", []byte(p)), nil
}

// UnmarshalText implements [encoding.TextUnmarshaler]. The spaces are optional.
func (p *PDU) UnmarshalText(text []byte) error {
	digits := strings.ReplaceAll(string(text), " ", "")
	data, err := hex.DecodeString(digits)
	if err != nil {
		return fmt.Errorf("expected hexadecimal bytes, got %q", text)
	}

	*p = data
	return nil
}

// Record adds an exchange. It copies both PDUs, since a bus uses its buffers again.
func (f *File) Record(request, reply []byte) {
	exchange := Exchange{Request: bytes.Clone(request), Reply: bytes.Clone(reply)}
	f.Exchanges = append(f.Exchanges, exchange)
}

// Save sets the version of the capture to [Version], and writes the capture to path. It replaces any
// file of that name. If it fails, that file is as it was.
func (f *File) Save(path string) error {
	data, err := f.encode()
	if err != nil {
		return saveError(err)
	}
	if err := safefile.Overwrite(path, data, fileMode); err != nil {
		return saveError(err)
	}
	return nil
}

// SaveKeeping is like [File.Save], but replaces only an earlier capture. Any other file could be a
// parameter backup, so it is renamed as by [safefile.WriteKeeping]. keptAs is its new name, or "".
func (f *File) SaveKeeping(path string) (keptAs string, err error) {
	if isCapture(path) {
		return "", f.Save(path)
	}

	data, err := f.encode()
	if err != nil {
		return "", saveError(err)
	}
	keptAs, err = safefile.WriteKeeping(path, data, fileMode)
	if err != nil {
		return "", saveError(err)
	}
	return keptAs, nil
}

// encode sets the version of the capture to [Version], and returns the content of its file.
func (f *File) encode() ([]byte, error) {
	f.Version = Version
	data, err := json.MarshalIndent(f, "", "  ")
	if err != nil {
		return nil, err
	}
	return append(data, '\n'), nil
}

func saveError(cause error) error {
	return fmt.Errorf("cannot save the capture: %w", cause)
}

// isCapture reports whether path is a file that holds a capture. It never reads a device or a pipe.
func isCapture(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	_, err = Load(path)
	return err == nil
}

// Load reads and checks the capture at path.
func Load(path string) (File, error) {
	data, err := textfile.Read(path)
	if err != nil {
		return File{}, err
	}

	if bytes.Count(data, []byte(",")) > maxCommas {
		return File{}, fmt.Errorf("%s is no capture: it has more commas than the limit of %d", path, maxCommas)
	}

	var file File
	err = json.Unmarshal(data, &file)

	// A newer format may not decode, so its version is the better explanation and comes first.
	if file.Version > Version {
		return File{}, fmt.Errorf("%s is a capture of version %d; this wattline reads up to %d",
			path, file.Version, Version)
	}
	if err != nil {
		return File{}, fmt.Errorf("%s is no capture: %w", path, err)
	}
	if file.Version < 1 {
		return File{}, fmt.Errorf("%s is no capture: it lacks capture_version", path)
	}

	for i, exchange := range file.Exchanges {
		if !exchange.isWhole() {
			return File{}, fmt.Errorf("%s: exchange %d is no whole request and reply", path, i+1)
		}
	}
	return file, nil
}
